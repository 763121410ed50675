import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { inRoot } from "./paths.ts";

const LAUNCHER: string = existsSync(inRoot("dev")) ? "./dev demo" : "./demo";

export const DEFAULT_ACCOUNT = "19-2000145399/0800";

export const USAGE = `Usage: ${LAUNCHER} [options]

  --port N                 The edge's port (8787). The shop and the sandbox take the next three.
  --state DIR              Where keys, payments and the ledger are kept (.demo)
  --runtime NAME           What runs the edge: workerd (the default) or server
  --no-build               Run what was last built
  --no-bank                Transfers only: give the edge no PSD2 settings and no certificate
  --fio-url URL            Fio's API (the sandbox's). Plain http is accepted on loopback only.
  --webhook-url URL        Send webhooks here instead of to the demo shop
  --allowed-origin ORIGIN  Let a page of your own show forms too. May be repeated.
  --merchant-account ACC   The demo merchant's account (${DEFAULT_ACCOUNT})
  --merchant-bic BIC       Its bank, if the account is not Czech
  --var NAME=VALUE         Set one of the edge's settings. May be repeated.

To use another bank than the sandbox:

  --bank-url URL           Its API. Plain http is accepted on loopback only.
  --client-id ID
  --client-secret SECRET
  --bank-pages-url URL     Its pages for payers, if they are elsewhere
  --cert FILE --key FILE   The client certificate and its key, in PEM
  --ca FILE                The authority of its certificate, if that is a private one`;

/** A bank, and who we are to it. The three files are paths. */
export interface Bank {
  url: string;
  pagesUrl: string | undefined;
  clientId: string;
  clientSecret: string;
  cert: string | undefined;
  key: string | undefined;
  ca: string | undefined;
}

export const RUNTIMES = ["server", "workerd"] as const;

export type Runtime = (typeof RUNTIMES)[number];

export interface Options {
  runtime: Runtime;
  port: number;
  state: string;
  build: boolean;
  help: boolean;
  webhookUrl: string | undefined;
  allowedOrigins: string[];
  /** Absent for the default. */
  merchantAccount: string | undefined;
  merchantBic: string | undefined;
  vars: Record<string, string>;
  /** The edge gets no PSD2 bank. The sandbox still runs, as the payer's bank and as Fio. */
  noBank: boolean;
  /** Absent for the sandbox's Fio. */
  fioUrl: string | undefined;
  /** Absent for the sandbox. */
  bank: Bank | undefined;
}

type Values = Record<string, string | undefined>;

const FLAGS = ["no-build", "no-bank", "help", "h"];
const BANK_OPTIONS = ["client-id", "client-secret", "bank-pages-url", "cert", "key", "ca"];
const TEXT_OPTIONS = [
  "port",
  "state",
  "runtime",
  "webhook-url",
  "allowed-origin",
  "merchant-account",
  "merchant-bic",
  "fio-url",
  "bank-url",
  ...BANK_OPTIONS,
];

export function readOptions(args: string[]): Options {
  // Not strict, because strict parsing refuses a secret that starts with a dash.
  const { tokens } = parseArgs({
    args,
    strict: false,
    tokens: true,
    options: Object.fromEntries([...TEXT_OPTIONS, "var"].map((name) => [name, { type: "string" }])),
  });
  const values: Values = {};
  const vars: Record<string, string> = {};
  const flags = new Set<string>();
  const allowedOrigins: string[] = [];
  for (const token of tokens) {
    if (token.kind !== "option") throw new Error(`unexpected argument '${args[token.index]}'`);
    if (FLAGS.includes(token.name)) {
      if (token.value !== undefined) throw new Error(`${token.rawName} takes no value`);
      flags.add(token.name);
    } else if (![...TEXT_OPTIONS, "var"].includes(token.name))
      throw new Error(`unknown option ${token.rawName}`);
    else if (token.value === undefined) throw new Error(`${token.rawName} needs a value`);
    else if (token.name === "var") Object.assign(vars, readVar(token.value));
    else if (token.name === "allowed-origin") allowedOrigins.push(token.value);
    else values[token.name] = token.value;
  }
  const port = Number(values.port ?? 8787);
  if (!Number.isInteger(port) || port < 1 || port > 65532) {
    throw new Error("--port must be a number from 1 to 65532");
  }
  const noBank = flags.has("no-bank");
  if (noBank && values["bank-url"] !== undefined) {
    throw new Error("--no-bank and --bank-url cannot go together");
  }
  const fioUrl = values["fio-url"];
  if (fioUrl !== undefined) checkSecure("--fio-url", fioUrl);
  return {
    runtime: readRuntime("--runtime", values.runtime ?? "workerd"),
    port,
    state: resolve(values.state ?? inRoot(".demo")),
    build: !flags.has("no-build"),
    help: flags.has("help") || flags.has("h"),
    webhookUrl: values["webhook-url"],
    allowedOrigins,
    merchantAccount: values["merchant-account"],
    merchantBic: values["merchant-bic"],
    vars,
    noBank,
    fioUrl,
    bank: readBank(values),
  };
}

export function readRuntime(source: string, name: string): Runtime {
  const runtime = RUNTIMES.find((each) => each === name);
  if (!runtime) throw new Error(`${source} must be ${RUNTIMES.join(" or ")}`);
  return runtime;
}

function readVar(text: string): Record<string, string> {
  const [, name, value] = /^(\w+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new Error("--var must be NAME=VALUE");
  return { [name]: value };
}

function checkSecure(option: string, url: string): void {
  const { protocol, hostname } = URL.parse(url) ?? { protocol: "", hostname: "" };
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
  if (protocol !== "https:" && !(protocol === "http:" && isLoopback)) {
    throw new Error(`${option} must be an https URL. Plain http is accepted on loopback only.`);
  }
}

function readBank(values: Values): Bank | undefined {
  const { "bank-url": url, "client-id": clientId, "client-secret": clientSecret } = values;
  if (url === undefined) {
    const stray = BANK_OPTIONS.find((name) => values[name] !== undefined);
    if (stray) throw new Error(`--${stray} goes with --bank-url`);
    return undefined;
  }
  checkSecure("--bank-url", url);
  if (!clientId || !clientSecret)
    throw new Error("--bank-url needs --client-id and --client-secret");
  const { cert, key, ca } = values;
  if (!cert !== !key) throw new Error("--cert and --key go together");
  return { url, pagesUrl: values["bank-pages-url"], clientId, clientSecret, cert, key, ca };
}
