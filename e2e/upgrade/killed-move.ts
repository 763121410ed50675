// A merchant with enough stored that its move into the ledger's tables takes many steps, and a
// workerd that is killed among them.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { inParallel } from "../bench/figures.ts";
import type { Json } from "../harness/api.ts";
import type { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { ScriptedPayer } from "../harness/payer.ts";
import { countRows, databases } from "../harness/storage.ts";
import { until } from "../harness/wait.ts";

const PAYMENTS = 2500;
const CREDITS = 3000;

/** Fills a released build, and gives what is to be done on today's. */
export async function killedMove(released: Demo): Promise<(today: Demo) => Promise<void>> {
  const accounts = [{ account: "CZ7820600000001000000013" }];
  const merchant = await Merchant.add(released, { accounts });
  const payable = await merchant.create();
  await inParallel(4, PAYMENTS, async () => {
    // This keeps under the key's rate limit.
    await Promise.all([merchant.create({ expires_in: 86_400 }), sleep(40)]);
  });
  const transfer = (_: unknown, index: number): Json => ({
    account: accounts[0]?.account,
    amount: "1.00",
    variable_symbol: String(index + 1),
  });
  await released.bank.post("/transfers", Array.from({ length: CREDITS }, transfer));
  const connection = await merchant.connect(["aisp"], "single");
  await merchant.post(`/connections/${connection.id}/reconcile`);
  await until("the credits to be announced", () => merchant.deliveries.length > CREDITS, 300_000);
  const ids = async (list: string): Promise<string[]> =>
    (await merchant.all(`${list}?limit=100`)).map(({ id }) => id);
  await until(
    "the last credit",
    async () => (await merchant.get("/credits?status=pending")).data.length === 0,
  );
  const before = [await ids("/payments"), await ids("/credits")];

  return async (today) => {
    const [ledgers, d1] = [databases(today.state, "BookObject"), databases(today.state, "d1")];
    for (const [files, table, most] of [
      [ledgers, "credits", CREDITS],
      [d1, "listings", PAYMENTS],
    ] as const) {
      const start = countRows(files, table);
      const moved = (): number => Math.abs(countRows(files, table) - start);
      const listed = merchant.send("GET", "/credits").catch(() => undefined);
      // Another merchant's ledger may move its few rows meanwhile.
      for (let waited = 0; moved() < 500; waited++) {
        assert(waited < 30_000, `no ${table} were moved`);
        await sleep(1);
      }
      let count = 0;
      await today.crash(() => {
        count = moved();
      });
      assert(count < most, `the kill came after all the ${table} were moved`);
      console.log(`ok  workerd is killed with ${count} of over ${most} ${table} moved`);
      await listed;
    }
    await new ScriptedPayer().pay(payable.url, { payer: "shop" });
    assert.deepEqual([await ids("/payments"), await ids("/credits")], before);
    await merchant.post(`/connections/${connection.id}/reconcile`);
    await merchant.reaches(payable, "settled");
    assert.deepEqual((await ids("/credits")).slice(1), before[1]);
    const announced = merchant.deliveries
      .map(({ headers, body }) => [JSON.parse(body).data.id, headers["webhook-id"]])
      .filter(([id]) => id.startsWith("cre_"));
    assert.equal(
      new Set(announced.map(String)).size,
      new Map(announced as [string, string][]).size,
    );
    console.log("ok  each of them is listed once, and no credit is announced again");
  };
}
