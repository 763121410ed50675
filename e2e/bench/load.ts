// Load from wrk, since Node.js sends requests more slowly than the server answers them.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { isLoopback } from "../harness/loopback.ts";
import { BODY } from "./creating.ts";

export interface Load {
  origin: string;
  keys: string[];
  method: "GET" | "POST";
  clients: number;
  seconds: number;
}

/** Calls `/v1/payments`, and gives the answers a second. Every one must be a success. */
export async function rateOf({ origin, keys, method, clients, seconds }: Load): Promise<number> {
  if (!isLoopback(origin)) throw new Error("Load goes to loopback only.");
  const { stdout } = await promisify(execFile)("wrk", [
    ...["--threads", "1", "--connections", String(clients), "--duration", String(seconds)],
    ...["--timeout", "30", "--script", join(import.meta.dirname, "load.lua")],
    ...[`${origin}/v1/payments`, "--", method, JSON.stringify(BODY), ...keys],
  ]);
  const { answered, failed, microseconds } = JSON.parse(stdout.trim().split("\n").at(-1) ?? "");
  if (failed > 0 || answered === 0) throw new Error(`Requests to ${origin} failed:\n${stdout}`);
  // Requests that were under way must not run into the next candidate's time.
  await sleep(200);
  return answered / (microseconds / 1e6);
}
