// The edge's own speed, on loopback.
import { readFileSync } from "node:fs";
import { Agent, request } from "node:https";
import { UPLOAD_LIMIT, uploadSize } from "../../scripts/upload.ts";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { ScriptedPayer } from "../harness/payer.ts";
import { until } from "../harness/wait.ts";
import { BODY, type Caller, CLIENTS, creating, keysOf } from "./creating.ts";
import { type Figure, inParallel, interleaved, timed } from "./figures.ts";

function peakMemory(demo: Demo): number {
  const sizes = demo.log().matchAll(/"wasm_kib":(\d+)/g);
  return [...sizes].reduce((peak, [, kib]) => Math.max(peak, Number(kib) / 1024), 0);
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
  figures.push(
    {
      name: "Worker upload, gzip",
      ours: uploadSize() / 1000,
      unit: "kB",
      target: UPLOAD_LIMIT / 1000,
    },
    { name: "Its wasm memory under that load", ours: peakMemory(demo), unit: "MiB", target: 32 },
  );
  await demo.remove();
  return figures;
}

export async function growth(): Promise<Figure[]> {
  const filled = async (count: number): Promise<{ demo: Demo; key: Caller; ids: string[] }> => {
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
  let next = 0;
  const calls: Record<string, (store: typeof small) => Promise<unknown>> = {
    Read: ({ key, ids }) => key(next++).get(`/payments/${ids.pop()}`),
    List: ({ key }) => key(next++).get("/payments?status=open"),
    Create: ({ key }) => key(next++).post("/payments", BODY),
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
