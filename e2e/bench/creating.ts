// Creating a payment, beside a bare Worker.
import { Api } from "../harness/api.ts";
import type { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { startBaseline } from "./baseline.ts";
import { type Figure, inParallel, interleaved, timed } from "./figures.ts";

export const BODY = { amount: "1245.44", currency: "CZK", reference: "order", expires_in: 86_400 };
export const CLIENTS = 16;
const BURST = 160;
/** Where the time of a create goes: the bare Worker, with our other calls added one by one. */
const PROFILE: Record<string, string> = {
  "/limit": "… the bare Worker with the rate limiter",
  "/limit/merchant": "… and the merchant's look-up in D1",
  "/limit/merchant/row": "… and the list's row in a second object, and the alarm",
};

type Send = (index: number) => Promise<unknown>;
export type Caller = (index: number) => Api;

/** One merchant under several keys, since each key has a rate limit. */
export async function keysOf(demo: Demo): Promise<Caller> {
  const apis = [demo.api];
  for (let more = 0; more < 4; more++) {
    const { secret_key } = await demo.admin.post(`/merchants/${demo.info.merchant_id}/rotate-key`);
    apis.push(new Api(demo.api.url, secret_key));
  }
  return (index) => apis[index % apis.length] ?? demo.api;
}

/** Merchants that call in turn, so that each is as quiet as a small shop, and is looked up anew. */
async function roundRobin(demo: Demo): Promise<Caller> {
  const merchants: Api[] = [];
  while (merchants.length < 10) merchants.push(await Merchant.add(demo));
  let next = 0;
  return () => merchants[next++ % merchants.length] ?? demo.api;
}

export async function creating(demo: Demo): Promise<Figure[]> {
  const [quiet, busy] = [await roundRobin(demo), await keysOf(demo)];
  // Each has a workerd of its own, as ours has, so that none is warmed by another's requests.
  const baselines = await Promise.all(
    ["/", ...Object.keys(PROFILE)].map(async (path, index) => {
      const baseline = await startBaseline(demo.state, index);
      return { path, baseline, api: new Api((await baseline.ready).origin) };
    }),
  );
  const compare = async (
    name: string,
    rounds: number,
    caller: Caller,
    measure: (send: Send) => Promise<number>,
  ): Promise<Figure[]> => {
    const senders: [string, Send][] = [
      ["ours", (index) => caller(index).post("/payments", BODY)],
      ...baselines.map(({ path, api }): [string, Send] => [path, () => api.post(path, BODY)]),
    ];
    const candidates = senders.map(([which, send]) => [which, () => measure(send)] as const);
    const times = await interleaved(rounds, Object.fromEntries(candidates));
    const figure = (label: string, which: string): Figure => ({
      name: label,
      ours: times[which] ?? Number.NaN,
      peer: times["/"],
      unit: "ms",
    });
    return [
      { ...figure(name, "ours"), target: 1.75 },
      ...Object.entries(PROFILE).map(([path, label]) => figure(label, path)),
    ];
  };
  const single = (send: Send): Promise<number> => timed(() => send(0));
  const burst = async (send: Send): Promise<number> =>
    (await timed(() => inParallel(CLIENTS, BURST, send))) / BURST;
  await compare("Warming up", 30, quiet, single);
  const figures = [
    ...(await compare("Create a payment, median", 301, quiet, single)),
    ...(await compare("Create with 16 clients, time for each", 11, busy, burst)),
  ];
  for (const { baseline } of baselines) await baseline.dispose();
  return figures;
}
