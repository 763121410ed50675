// Runs the edge as dist/paybybank-server, and starts it again if it is killed.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { edgeLog } from "./log.ts";
import type { Bank } from "./options.ts";
import { inRoot } from "./paths.ts";

/** Gives what stops it, once it answers. `fail` hears if it will not start, now or after a kill. */
export async function startServer(
  port: number,
  state: string,
  bank: Bank | undefined,
  settings: Record<string, string>,
  fail: (reason: string) => never,
): Promise<() => Promise<void>> {
  const address = `127.0.0.1:${port}`;
  const args = ["--data", join(state, "server"), "--listen", address];
  // Nothing of our own environment, which may hold the real settings.
  const env = {
    BANK_CERT_FILE: bank?.cert,
    BANK_KEY_FILE: bank?.key,
    BANK_CA_FILE: bank?.ca,
    ...settings,
  };
  const log = edgeLog(state);
  let child: ChildProcess;
  let isStopping = false;

  async function start(): Promise<void> {
    const started = spawn(inRoot("dist", "paybybank-server"), args, {
      env,
      stdio: ["ignore", "pipe", "pipe"],
    });
    child = started;
    createInterface(started.stdout).on("line", log);
    // The demo sets its own shop up, and prints its own addresses.
    createInterface(started.stderr).on("line", (line) => {
      if (!/^(Listening on|Set up your shop)/.test(line)) console.error(line);
    });
    let isReady = false;
    started.on("error", (error) => fail(`the server did not start. ${error.message}`));
    started.on("close", (_code, signal) => {
      if (isStopping) return;
      if (!isReady && signal !== "SIGKILL") fail("the server did not start.");
      console.error("demo: the server has ended, and is started again.");
      void start();
    });
    while (child === started && !(await answers(address))) await sleep(10);
    isReady = true;
  }

  process.on("exit", () => child.kill());
  await start();
  return async () => {
    isStopping = true;
    if (child.kill()) await once(child, "close");
  };
}

function answers(address: string): Promise<boolean> {
  return fetch(`http://${address}/healthz`, { method: "HEAD" }).then(
    () => true,
    () => false,
  );
}
