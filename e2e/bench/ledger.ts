// How the ledger's speed depends on what it holds and on what it reads.

import type { Json } from "../harness/api.ts";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { ScriptedPayer } from "../harness/payer.ts";
import { until } from "../harness/wait.ts";
import { BODY, type Caller, CLIENTS, keysOf } from "./creating.ts";
import { type Figure, inParallel, interleaved, timed } from "./figures.ts";

interface Store {
  demo: Demo;
  key: Caller;
  connection: string;
  /** In an order that has nothing to do with their age. */
  payments: Json[];
}

/** One merchant with so many payments, each made through the API. */
async function filled(count: number): Promise<Store> {
  let demo = await Demo.start({ runtime: "workerd" });
  const [key, payments] = [await keysOf(demo), [] as Json[]];
  while (payments.length < count) {
    await inParallel(CLIENTS, 5000, async (index) => {
      const { id, symbols } = await key(index).post("/payments", BODY);
      payments.push({ id, symbols });
    });
    // Local workerd keeps a file open for each object. It also leaves every object cold.
    if (payments.length < count) demo = await demo.restart();
  }
  const [{ id, url }, holder] = [await demo.api.post("/connections"), new ScriptedPayer()];
  await holder.request(await holder.consent(await holder.follow(url), { payer: "shop" }));
  payments.sort((one, other) => one.id.localeCompare(other.id));
  return { demo, key, connection: id, payments };
}

let next = 0;

/** Each gives the time of its one measured request. */
const CALLS: Record<string, (store: Store) => Promise<number>> = {
  Read: ({ key, payments }) => timed(() => key(next++).get(`/payments/${payments.pop().id}`)),
  List: ({ key }) => timed(() => key(next++).get("/payments?status=open")),
  "Search by symbol": ({ key, payments }) =>
    timed(async () => {
      const { data } = await key(next++).get(
        `/payments?variable_symbol=${payments.pop().symbols.variable}`,
      );
      if (data.length !== 1) throw new Error(`A symbol found ${data.length} payments.`);
    }),
  "Settle one credit": async ({ demo, key, connection, payments }) => {
    await demo.bank.post("/transfers", {
      amount: BODY.amount,
      variable_symbol: payments.pop().symbols.variable,
    });
    return timed(async () => {
      const { accounts } = await key(next++).post(`/connections/${connection}/reconcile`);
      if (accounts[0].entries === 0) throw new Error("No credit was read.");
    });
  },
  "Search by two rare statuses": ({ key }) =>
    timed(async () => {
      const { data } = await key(next++).get("/payments?status=executed,settled");
      if (data.length !== 25) throw new Error(`Only ${data.length} payments were settled.`);
    }),
  "The console's search": ({ key, payments }) =>
    timed(async () => {
      const { data } = await key(next++).get(`/payments?search=${payments.pop().symbols.variable}`);
      if (data.length !== 1) throw new Error(`A search found ${data.length} payments.`);
    }),
  "The same for an amount that all have": ({ key }) =>
    timed(async () => {
      const { data } = await key(next++).get(`/payments?search=${BODY.amount}`);
      if (data.length !== 25) throw new Error(`An amount found only ${data.length} payments.`);
    }),
  "The console's overview": ({ key }) =>
    timed(async () => {
      const [{ received }] = await Promise.all(
        ["/overview", "/payments?limit=10"].map((path) => key(next++).get(path)),
      );
      if (received.length === 0) throw new Error("The overview shows no money.");
    }),
  Create: ({ key }) => timed(() => key(next++).post("/payments", BODY)),
};

export async function growth(): Promise<Figure[]> {
  const [large, small] = [await filled(50_000), await filled(5000)];
  for (const store of [small, large]) store.demo = await store.demo.restart();
  const figures: Figure[] = [];
  for (const [name, call] of Object.entries(CALLS)) {
    const times = await interleaved(101, { ours: () => call(large), peer: () => call(small) });
    figures.push({
      name: `${name} with 50,000 payments stored, beside 5,000`,
      ...times,
      unit: "ms",
      target: 1.2,
    });
  }
  figures.push({
    name: "Wasm memory with the 50,000",
    ours: large.demo.peakMemory(),
    unit: "MiB",
    target: 32,
  });
  for (const { demo } of [small, large]) await demo.remove();
  return figures;
}

export async function statement(): Promise<Figure[]> {
  let memory = 0;
  const read = async (entries: number): Promise<number> => {
    const demo = await Demo.start({ runtime: "workerd" });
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
    const has = async (filter: string): Promise<boolean> =>
      (await merchant.get(`/credits?limit=1${filter}`)).data.length > 0;
    const time = await timed(async () => {
      await merchant.post(`/connections/${connection.id}/reconcile`);
      // There are no credits until the last page has come.
      const isRead = async (): Promise<boolean> =>
        (await has("")) && !(await has("&status=pending"));
      await until("the statement", isRead, 600_000);
    });
    const settled = (await merchant.all("/payments?status=settled&limit=100")).length;
    if (settled !== entries / 100) throw new Error(`${settled} payments were settled.`);
    memory = Math.max(memory, demo.peakMemory());
    await demo.remove();
    return time / 1000;
  };
  const times = await interleaved(3, { peer: () => read(1000), ours: () => read(10_000) });
  return [
    { name: "A statement of 10,000 entries, beside 1,000", ...times, unit: "s", target: 12 },
    { name: "Wasm memory while reading it", ours: memory, unit: "MiB", target: 32 },
  ];
}
