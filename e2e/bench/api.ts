// The edge's own speed, on loopback.
import { readFileSync } from "node:fs";
import { Agent, request } from "node:https";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { ScriptedPayer } from "../harness/payer.ts";

import { creating } from "./creating.ts";
import { type Figure, inParallel, interleaved, timed } from "./figures.ts";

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
  const demo = await Demo.start({ runtime: "workerd" });
  const figures = [await callback(demo), ...(await creating(demo))];
  figures.push({
    name: "The Worker's wasm memory under that load",
    ours: demo.peakMemory(),
    unit: "MiB",
    target: 32,
  });
  await demo.remove();
  return figures;
}
