// A server of ours, run by itself, so that its start and its memory are nobody else's.
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdirSync, openSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

export class Program {
  readonly origin: string;
  readonly #path: string;
  readonly #data: string;
  readonly #env: Record<string, string>;
  #process: ChildProcess | undefined;

  constructor(path: string, data: string, origin: string, env: Record<string, string> = {}) {
    this.origin = origin;
    this.#path = path;
    this.#data = data;
    this.#env = env;
    mkdirSync(data, { mode: 0o700 });
    process.once("exit", () => this.#process?.kill());
  }

  /** Returns as soon as `call` succeeds. The log goes to a file beside the data. */
  async start(call: () => Promise<unknown>): Promise<void> {
    const log = openSync(`${this.#data}.log`, "a");
    const args = ["--data", this.#data, "--listen", new URL(this.origin).host];
    const child = spawn(this.#path, args, { env: this.#env, stdio: ["ignore", log, log] });
    this.#process = child;
    closeSync(log);
    await once(child, "spawn");
    for (const deadline = Date.now() + 30_000; ; await sleep(2)) {
      try {
        return void (await call());
      } catch (cause) {
        if (child.exitCode === null && Date.now() < deadline) continue;
        throw new Error(`${this.#path} did not start. See ${this.#data}.log.`, { cause });
      }
    }
  }

  /** Its resident memory, in MB. */
  memory(): number {
    const args = ["-o", "rss=", "-p", String(this.#process?.pid)];
    return (Number(execFileSync("ps", args, { encoding: "utf8" })) * 1024) / 1e6;
  }

  async stop(): Promise<void> {
    if (this.#process?.kill()) await once(this.#process, "exit");
  }
}
