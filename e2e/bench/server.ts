// paybybank-server: its speed beside a bare server and beside the Worker, its memory and its start.
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { inRoot, ROOT } from "../../demo/runner/paths.ts";
import { Api } from "../harness/api.ts";
import { Demo } from "../harness/demo.ts";
import { closedPort } from "../harness/loopback.ts";
import { Program } from "../harness/program.ts";
import { BODY, CLIENTS } from "./creating.ts";
import { type Figure, inParallel, interleaved, timed } from "./figures.ts";
import { type Load, rateOf } from "./load.ts";
import { serverPages } from "./pages.ts";

const BARE: string = resolve(
  ROOT,
  process.env.CARGO_TARGET_DIR ?? "target",
  "native/examples/bare",
);
const STORED = 50_000;
const ROUNDS = 5;
/** The most that a merchant can have. Each has a rate limit. */
const KEYS = 50;

/** The keys of a new merchant. */
async function addMerchant(admin: Api): Promise<string[]> {
  const { secret_key } = await admin.post("/merchants", {
    name: "Test Shop",
    accounts: [{ account: "19-2000145399/0800" }],
  });
  const api = new Api(new URL("/v1", admin.url).href, secret_key);
  const more = Array.from({ length: KEYS - 1 }, (_, index) => ({
    name: `Key ${index}`,
    access: "full",
  }));
  const keys: string[] = [secret_key];
  for (const key of more) keys.push((await api.post("/keys", key)).secret_key);
  return keys;
}

/** A new server for transfers only, with one merchant. */
async function startServer(data: string): Promise<{ server: Program; keys: string[] }> {
  const origin = await closedPort();
  const admin = new Api(`${origin}/admin`, randomBytes(24).toString("hex"));
  const server = new Program(inRoot("dist", "paybybank-server"), data, origin, {
    PUBLIC_URL: origin,
    FIO_URL: await closedPort(),
    ADMIN_KEY: admin.key ?? "",
    ENCRYPTION_KEYS: randomBytes(32).toString("base64"),
  });
  await server.start(() => admin.get("/merchants"));
  return { server, keys: await addMerchant(admin) };
}

async function creating(folder: string): Promise<Figure[]> {
  const { server, keys } = await startServer(join(folder, "creating"));
  const bare = new Program(BARE, join(folder, "bare"), await closedPort());
  await bare.start(() => new Api(bare.origin).post("/", BODY));
  const demo = await Demo.start({ runtime: "workerd", args: ["--no-bank"] });
  const worker = { origin: demo.info.edge_url, keys: await addMerchant(demo.admin) };

  const load = (origin: string, clients: number, more: Partial<Load> = {}) => {
    return (): Promise<number> =>
      rateOf({ origin, keys, method: "POST", clients, seconds: 1, ...more });
  };
  const candidates = {
    oursAlone: load(server.origin, 1),
    bareAlone: load(bare.origin, 1),
    ours: load(server.origin, CLIENTS),
    bare: load(bare.origin, CLIENTS),
    // The requests that wrk leaves unanswered at its end would be a large share of one second's.
    worker: load(worker.origin, CLIENTS, { keys: worker.keys, seconds: 4 }),
    generator: load(bare.origin, CLIENTS, { method: "GET" }),
  };
  await interleaved(1, candidates);
  const rates = await interleaved(ROUNDS, candidates);
  await Promise.all([server.stop(), bare.stop(), demo.remove()]);

  const time = (name: string, ours: number, peer: number): Figure => ({
    name,
    ours: 1e6 / ours,
    peer: 1e6 / peer,
    unit: "µs",
    target: 2,
  });
  const rate = (name: string, ours: number, peer: number, target: number): Figure => ({
    name,
    ours,
    peer,
    unit: "a second",
    target,
    isMinimum: true,
  });
  return [
    time("Create on the server, beside a bare one", rates.oursAlone, rates.bareAlone),
    time("The same with 16 clients, time for each", rates.ours, rates.bare),
    rate("Creates, beside the Worker on workerd", rates.ours, rates.worker, 8),
    rate(
      "Empty requests from the load generator, beside the fastest creates",
      rates.generator,
      Math.max(rates.ours, rates.bare),
      2,
    ),
  ];
}

async function footprint(folder: string): Promise<Figure[]> {
  const { server, keys } = await startServer(join(folder, "footprint"));
  const api = (index: number): Api => new Api(`${server.origin}/v1`, keys[index % keys.length]);
  const first = await api(0).post("/payments", BODY);
  await sleep(2000);
  const idle = server.memory();
  await inParallel(CLIENTS, STORED - 1, (index) => api(index).post("/payments", BODY));
  const filled = server.memory();
  const { start } = await interleaved(ROUNDS, {
    start: async () => {
      await server.stop();
      return timed(() => server.start(() => api(0).get(`/payments/${first.id}`)));
    },
  });
  await server.stop();
  const stored = `${STORED.toLocaleString("en")} payments`;
  return [
    { name: "The server's memory when idle", ours: idle, unit: "MB", target: 30 },
    { name: `Its memory right after ${stored}`, ours: filled, unit: "MB", target: 150 },
    { name: "From its start until it shows one of those", ours: start, unit: "ms", target: 1000 },
  ];
}

export async function server(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), "pay-by-bank-bench-"));
  const figures = [...(await creating(folder)), ...(await footprint(folder))];
  rmSync(folder, { recursive: true });
  return [...figures, ...(await serverPages())];
}
