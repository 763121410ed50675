// The edge's own speed, on loopback.
import { readFileSync } from "node:fs";
import { Agent, request } from "node:https";
import { gzipSync } from "node:zlib";
import { Api } from "../harness/api.ts";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { ScriptedPayer } from "../harness/payer.ts";
import { until } from "../harness/wait.ts";
import { inRoot } from "../runner/paths.ts";
import { type Figure, inParallel, interleaved, timed } from "./figures.ts";
import { startFloor } from "./floor.ts";

const BODY = { amount: "1245.44", currency: "CZK", reference: "order", expires_in: 86_400 };
const CLIENTS = 16;
const BURST = 160;
/** Where the time of a create goes: the bare Worker, with our other calls added one by one. */
const PROFILE: Record<string, string> = {
  "/limit": "… the bare Worker with the rate limiter",
  "/limit/merchant": "… and the merchant's look-up in D1",
  "/limit/merchant/row": "… and the list's row in D1, and the alarm",
};

type Way = (index: number) => Promise<unknown>;

/** One merchant under several keys, since each key has a rate limit. */
async function keysOf(demo: Demo): Promise<(index: number) => Api> {
  const apis = [demo.api];
  for (let more = 0; more < 4; more++) {
    const { secret_key } = await demo.admin.post(`/merchants/${demo.info.merchant_id}/rotate-key`);
    apis.push(new Api(demo.api.url, secret_key));
  }
  return (index) => apis[index % apis.length] ?? demo.api;
}

function peakMemory(demo: Demo): number {
  const sizes = demo.log().matchAll(/"wasm_kib":(\d+)/g);
  return [...sizes].reduce((peak, [, kib]) => Math.max(peak, Number(kib) / 1024), 0);
}

async function creating(demo: Demo): Promise<Figure[]> {
  const [floor, key] = [await startFloor(demo.state), await keysOf(demo)];
  const bare = new Api((await floor.ready).origin);
  const ways: Record<string, Way> = {
    ours: (index) => key(index).post("/payments", BODY),
    bare: () => bare.post("/", BODY),
    ...Object.fromEntries(Object.keys(PROFILE).map((path) => [path, () => bare.post(path, BODY)])),
  };
  const race = async (
    name: string,
    rounds: number,
    measure: (way: Way) => Promise<number>,
  ): Promise<Figure[]> => {
    const contestants = Object.entries(ways).map(
      ([which, way]) => [which, () => measure(way)] as const,
    );
    const times = await interleaved(rounds, Object.fromEntries(contestants));
    const figure = (label: string, which: string): Figure => ({
      name: label,
      ours: times[which] ?? Number.NaN,
      peer: times.bare,
      unit: "ms",
    });
    return [
      { ...figure(name, "ours"), target: 2 },
      ...Object.entries(PROFILE).map(([path, label]) => figure(label, path)),
    ];
  };
  const single = (way: Way): Promise<number> => timed(() => way(0));
  await race("Warming up", 30, single);
  const figures = [
    ...(await race("Create a payment, median", 101, single)),
    ...(await race(
      "Create with 16 clients, time for each",
      3,
      async (way) => (await timed(() => inParallel(CLIENTS, BURST, way))) / BURST,
    )),
  ];
  await floor.dispose();
  return figures;
}

async function callback(demo: Demo): Promise<Figure> {
  await demo.bank.must("PATCH", "/settings", { latency_ms: 100 });
  const merchant = await Merchant.add(demo);
  const [cert, key, ca] = [demo.info.cert, demo.info.key, demo.info.ca].map((path) =>
    readFileSync(path),
  );
  const agent = new Agent({ cert, key, ca, keepAlive: true });
  const bankCall = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const url = `${demo.info.bank_url}/api/oauth2/register/${demo.info.client_id}`;
      request(url, { agent }, (reply) => reply.resume().on("end", resolve))
        .on("error", reject)
        .end();
    });
  const { ours, peer } = await interleaved(15, {
    ours: async () => {
      const [payment, payer] = [await merchant.create(), new ScriptedPayer()];
      const back = await payer.consent(await payer.follow(`${payment.url}/start`));
      const time = await timed(async () => {
        if (!(await payer.follow(back)).includes("/sign/"))
          throw new Error("The payer was not sent to sign.");
      });
      await merchant.post(`/payments/${payment.id}/cancel`);
      return time;
    },
    peer: () => timed(() => inParallel(1, 4, bankCall)),
  });
  return {
    name: "From the consent callback to the signing redirect",
    ours,
    peer,
    unit: "ms",
    target: 1.15,
  };
}

export async function api(): Promise<Figure[]> {
  const demo = await Demo.start();
  const figures = [await callback(demo), ...(await creating(demo))];
  const upload = ["index.js", "index_bg.wasm"].reduce(
    (sum, name) => sum + gzipSync(readFileSync(inRoot("edge/build", name))).length,
    0,
  );
  figures.push(
    { name: "Worker upload, gzip", ours: upload / 1000, unit: "kB", target: 1000 },
    { name: "Its wasm memory under that load", ours: peakMemory(demo), unit: "MiB", target: 32 },
  );
  await demo.remove();
  return figures;
}

export async function growth(): Promise<Figure[]> {
  const filled = async (
    count: number,
  ): Promise<{ demo: Demo; key: (index: number) => Api; ids: string[] }> => {
    const demo = await Demo.start();
    const [key, ids] = [await keysOf(demo), [] as string[]];
    await inParallel(CLIENTS, count, async (index) =>
      ids.push((await key(index).post("/payments", BODY)).id),
    );
    // Both are then measured on a fresh workerd, with every object cold.
    return { demo: await demo.restart(), key, ids };
  };
  const [small, large] = [await filled(500), await filled(5000)];
  const figures: Figure[] = [];
  let turn = 0;
  const calls: Record<string, (store: typeof small) => Promise<unknown>> = {
    Read: ({ key, ids }) => key(turn++).get(`/payments/${ids.pop()}`),
    List: ({ key }) => key(turn++).get("/payments?status=open"),
    Create: ({ key }) => key(turn++).post("/payments", BODY),
  };
  for (const [name, call] of Object.entries(calls)) {
    const times = await interleaved(101, {
      ours: () => timed(() => call(large)),
      peer: () => timed(() => call(small)),
    });
    figures.push({
      name: `${name} with 5,000 payments stored, beside 500`,
      ...times,
      unit: "ms",
      target: 1.2,
    });
  }
  figures.push({
    name: "Wasm memory while making the 5,000",
    ours: peakMemory(large.demo),
    unit: "MiB",
    target: 32,
  });
  for (const { demo } of [small, large]) await demo.remove();
  return figures;
}

export async function statement(): Promise<Figure[]> {
  let memory = 0;
  const read = async (entries: number): Promise<number> => {
    const demo = await Demo.start();
    const merchant = await Merchant.add(demo, { webhook_url: null });
    // All are credits, and one in a hundred pays a payment.
    const transfers = Array.from({ length: entries }, (_, index) => ({
      amount: "10.00",
      variable_symbol: String(index + 1),
    }));
    for (let index = 0; index < entries; index += 100)
      await merchant.create({ amount: "10.00", symbols: { variable: String(index + 1) } });
    await demo.bank.post("/transfers", transfers);
    const connection = await merchant.connect();
    const time = await timed(async () => {
      await merchant.post(`/connections/${connection.id}/reconcile`);
      await until(
        "the statement",
        async () => (await merchant.get("/credits?status=pending&limit=1")).data.length === 0,
        600_000,
      );
    });
    const settled = (await merchant.all("/payments?status=settled&limit=100")).length;
    if (settled !== entries / 100) throw new Error(`${settled} payments were settled.`);
    memory = Math.max(memory, peakMemory(demo));
    await demo.remove();
    return time / 1000;
  };
  const times = await interleaved(3, { peer: () => read(1000), ours: () => read(10_000) });
  return [
    { name: "A statement of 10,000 entries, beside 1,000", ...times, unit: "s", target: 12 },
    { name: "Wasm memory while reading it", ours: memory, unit: "MiB", target: 32 },
  ];
}
