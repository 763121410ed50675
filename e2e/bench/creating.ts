// Creating a payment, beside a bare Worker.
import { Api } from "../harness/api.ts";
import type { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { type Figure, inParallel, interleaved, timed } from "./figures.ts";
import { startFloor } from "./floor.ts";

export const BODY = { amount: "1245.44", currency: "CZK", reference: "order", expires_in: 86_400 };
export const CLIENTS = 16;
const BURST = 160;
/** Where the time of a create goes: the bare Worker, with our other calls added one by one. */
const PROFILE: Record<string, string> = {
  "/limit": "… the bare Worker with the rate limiter",
  "/limit/merchant": "… and the merchant's look-up in D1",
  "/limit/merchant/row": "… and the list's row in D1, and the alarm",
};

type Way = (index: number) => Promise<unknown>;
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
async function inTurn(demo: Demo): Promise<Caller> {
  const merchants: Api[] = [];
  while (merchants.length < 10) merchants.push(await Merchant.add(demo));
  let turn = 0;
  return () => merchants[turn++ % merchants.length] ?? demo.api;
}

export async function creating(demo: Demo): Promise<Figure[]> {
  const [quiet, busy] = [await inTurn(demo), await keysOf(demo)];
  // Each has a workerd of its own, as ours has, so that none is warmed by another's requests.
  const floors = await Promise.all(
    ["/", ...Object.keys(PROFILE)].map(async (path, place) => {
      const floor = await startFloor(demo.state, place);
      return { path, floor, api: new Api((await floor.ready).origin) };
    }),
  );
  const race = async (
    name: string,
    rounds: number,
    caller: Caller,
    measure: (way: Way) => Promise<number>,
  ): Promise<Figure[]> => {
    const ways: [string, Way][] = [
      ["ours", (index) => caller(index).post("/payments", BODY)],
      ...floors.map(({ path, api }): [string, Way] => [path, () => api.post(path, BODY)]),
    ];
    const contestants = ways.map(([which, way]) => [which, () => measure(way)] as const);
    const times = await interleaved(rounds, Object.fromEntries(contestants));
    const figure = (label: string, which: string): Figure => ({
      name: label,
      ours: times[which] ?? Number.NaN,
      peer: times["/"],
      unit: "ms",
    });
    return [
      { ...figure(name, "ours"), target: 2 },
      ...Object.entries(PROFILE).map(([path, label]) => figure(label, path)),
    ];
  };
  const single = (way: Way): Promise<number> => timed(() => way(0));
  const burst = async (way: Way): Promise<number> =>
    (await timed(() => inParallel(CLIENTS, BURST, way))) / BURST;
  await race("Warming up", 30, quiet, single);
  const figures = [
    ...(await race("Create a payment, median", 301, quiet, single)),
    ...(await race("Create with 16 clients, time for each", 11, busy, burst)),
  ];
  for (const { floor } of floors) await floor.dispose();
  return figures;
}
