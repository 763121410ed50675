// `./dev demo`: the sandbox bank, the edge and the shop, in the foreground and on loopback.
import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { type DemoMerchant, provideMerchant } from "./merchant.ts";
import {
  type Bank,
  DEFAULT_ACCOUNT,
  type Options,
  type Runtime,
  readOptions,
  USAGE,
} from "./options.ts";
import { inRoot } from "./paths.ts";
import { newFioToken, startSandbox } from "./sandbox.ts";
import { startServer } from "./server.ts";
import { readJson, writeJson } from "./state.ts";

interface Keys {
  format: 1;
  admin_key: string;
  encryption_key: string;
  /** Each runtime has its own data, and so its own merchant. This one is workerd's. */
  merchant?: DemoMerchant;
  server_merchant?: DemoMerchant;
}

const BUILT: Record<Runtime, string[]> = {
  server: ["dist/paybybank-server"],
  workerd: ["edge/build/index.js", "dist/widget/pay-by-bank.js", "dist/console"],
};

let isEnding = false;
let stopEdge: (() => Promise<void>) | undefined;

/** The server holds its folder until it has drained, so the next start must not come earlier. */
async function end(): Promise<void> {
  isEnding = true;
  await stopEdge?.();
  process.exit(0);
}

function stop(reason: string): never {
  console.error(`demo: ${reason}`);
  process.exit(1);
}

function ensureFree(port: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const probe = createServer();
    probe.on("error", () =>
      reject(new Error(`port ${port} is in use. Choose others with --port.`)),
    );
    probe.listen(port, "127.0.0.1", () => probe.close(() => resolve()));
  });
}

function bankSettings(bank: Bank): Record<string, string> {
  return {
    BANK_URL: bank.url,
    BANK_PAGES_URL: bank.pagesUrl ?? "",
    BANK_CLIENT_ID: bank.clientId,
    BANK_CLIENT_SECRET: bank.clientSecret,
    TPP_NAME: "pay-by-bank demo",
    PROVIDER_ADDRESS: "Ukázková 1, 110 00 Praha",
    PROVIDER_CONTACT: "support@operator.example",
    PROVIDER_SUPERVISOR: "None, since this is a demo",
    PROVIDER_TERMS_URL: "https://operator.example/terms",
    PROVIDER_PRIVACY_URL: "https://operator.example/privacy",
  };
}

async function run(options: Options): Promise<void> {
  const { port, state, runtime } = options;
  for (const built of BUILT[runtime]) {
    if (!existsSync(inRoot(built))) throw new Error(`${built} is not built. Run ./dev build.`);
  }
  for (let offset = 0; offset < (options.bank ? 2 : 4); offset++) await ensureFree(port + offset);
  mkdirSync(state, { recursive: true });
  const readyFile = join(state, "demo.json");
  rmSync(readyFile, { force: true });

  const keysFile = join(state, "keys.json");
  const keys: Keys = readJson<Keys>(keysFile) ?? {
    format: 1,
    admin_key: randomBytes(24).toString("hex"),
    encryption_key: randomBytes(32).toString("base64"),
  };
  writeJson(keysFile, keys);

  // Cookies ignore ports, so the shop gets another host name to be another site.
  const edgeUrl = `http://127.0.0.1:${port}`;
  const shopUrl = `http://localhost:${port + 1}`;
  const bank =
    options.bank ??
    (await startSandbox(
      join(state, "bank"),
      port + 2,
      port + 3,
      `${edgeUrl}/callback`,
      options.merchantAccount ?? DEFAULT_ACCOUNT,
      () => isEnding || stop("the sandbox has ended."),
    ));
  const sandboxUrl = options.bank ? undefined : bank.pagesUrl;
  const fioUrl = options.fioUrl ?? (sandboxUrl && `${sandboxUrl}/fio`);
  const psd2Bank = options.noBank ? undefined : bank;
  const settings = {
    PUBLIC_URL: edgeUrl,
    ...(psd2Bank && bankSettings(psd2Bank)),
    ...(fioUrl && { FIO_URL: fioUrl }),
    ADMIN_KEY: keys.admin_key,
    ENCRYPTION_KEYS: keys.encryption_key,
    ALLOW_PRIVATE_WEBHOOKS: "true",
    ...options.vars,
  };
  if (runtime === "server") {
    stopEdge = await startServer(port, state, psd2Bank, settings, stop);
  } else {
    const { startWorkerd } = await import("./workerd.ts");
    await startWorkerd(port, state, psd2Bank, settings);
  }
  const entry = runtime === "server" ? "server_merchant" : "merchant";
  const merchant = await provideMerchant(edgeUrl, keys.admin_key, shopUrl, options, keys[entry]);
  writeJson(keysFile, { ...keys, [entry]: merchant });

  const { startShop } = await import("../shop/server.ts");
  await startShop({
    url: shopUrl,
    edgeUrl,
    secretKey: merchant.secret_key,
    webhookSecret: merchant.webhook_secret,
    transfersOnly: options.noBank,
    ordersFile: join(state, "orders.jsonl"),
  });

  // New at each start, so that no other file has to hold it.
  const fioToken = sandboxUrl && !options.fioUrl ? await newFioToken(sandboxUrl) : undefined;
  writeJson(readyFile, {
    edge_url: edgeUrl,
    shop_url: shopUrl,
    console_url: `${edgeUrl}/console`,
    bank_url: bank.url,
    bank_pages_url: bank.pagesUrl ?? bank.url,
    client_id: bank.clientId,
    cert: bank.cert,
    key: bank.key,
    ca: bank.ca,
    fio_url: fioUrl,
    fio_token: fioToken,
    merchant_id: merchant.id,
    secret_key: merchant.secret_key,
    webhook_secret: merchant.webhook_secret,
    admin_key: keys.admin_key,
  });
  console.log(`
  Shop   ${shopUrl}   <- open this one
  Edge   ${edgeUrl}
  Bank   ${bank.pagesUrl ?? bank.url}

  Console   ${edgeUrl}/console
  Its key   ${merchant.secret_key}${fioToken ? `\n  A token for its "Connect Fio"   ${fioToken}` : ""}

  The keys are in ${readyFile}, and the log is beside it. Ctrl-C stops everything.
`);
}

try {
  // `--plan` is how ./dev checks the options, and learns for which runtime to build first, if any.
  const isPlan = process.argv[2] === "--plan";
  const options = readOptions(process.argv.slice(isPlan ? 3 : 2));
  if (isPlan) console.log(options.build && !options.help ? options.runtime : "run");
  else if (options.help) console.log(USAGE);
  else {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, end);
    await run(options);
  }
} catch (error) {
  stop(error instanceof Error ? error.message : String(error));
}
