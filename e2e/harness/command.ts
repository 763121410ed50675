// Runs dist/paybybank as a user would, with no settings but those given.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { inRoot } from "../../demo/runner/paths.ts";
import type { Json } from "./api.ts";
import type { Demo } from "./demo.ts";

export const PROGRAM: string = inRoot("dist", "paybybank");

export interface Output {
  code: number | null;
  out: string;
  err: string;
}

/** The PAYBYBANK_ variables, without that prefix. */
export type Settings = Record<string, string | undefined>;

/** A text is split at its spaces, and a list is passed as it is. */
export type Words = (string | string[])[];

export class Command {
  readonly settings: Settings;

  constructor(settings: Settings = {}) {
    this.settings = settings;
  }

  static asOperator({ info }: Demo): Command {
    return new Command({
      URL: info.edge_url,
      ADMIN_KEY: info.admin_key,
      BANK_URL: info.bank_url,
      CERT: info.cert,
      KEY: info.key,
      CA: info.ca,
    });
  }

  with(settings: Settings): Command {
    return new Command({ ...this.settings, ...settings });
  }

  get env(): Settings {
    const entries = Object.entries(this.settings);
    return Object.fromEntries(entries.map(([name, value]) => [`PAYBYBANK_${name}`, value]));
  }

  run(...words: Words): Promise<Output> {
    return this.answering("", ...words);
  }

  /** With no answer, standard input stays open and silent. */
  async answering(answer: string | undefined, ...words: Words): Promise<Output> {
    const args = words.flatMap((each) => (typeof each === "string" ? each.split(" ") : each));
    const child = spawn(PROGRAM, args, { env: this.env, timeout: 100_000 });
    // The program need not read its input before it ends.
    child.stdin.on("error", () => {});
    if (answer !== undefined) child.stdin.end(answer);
    const [out, err, [code]] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
      once(child, "exit"),
    ]);
    return { code, out, err };
  }

  /** Gives the output of a run that must succeed. */
  async must(...words: Words): Promise<string> {
    const { code, out, err } = await this.run(...words);
    if (code !== 0) throw new Error(`paybybank ${words.join(" ")} gave ${code}: ${err}`);
    return out;
  }

  async json(...words: Words): Promise<Json> {
    return JSON.parse(await this.must(...words, "--format json"));
  }
}
