// A merchant with enough stored that its move into today's tables takes many steps, and a workerd
// that is killed among them.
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
/** More rows than all the other merchants have. */
const MARGIN = 100;

interface Move {
  what: string;
  size: number;
  left: () => number;
}

/** What the storage of a release has yet to go through, in order. */
function movesOf(state: string): Move[] {
  const [ledgers, d1] = [databases(state, "BookObject"), databases(state, "d1")];
  const unfilled = (table: string) => (): number => CREDITS - countRows(ledgers, table);
  if (countRows(ledgers, "entries") > 0) return [];
  const entries = { what: "credits to give an entry", size: CREDITS, left: unfilled("entries") };
  if (countRows(d1, "listings") > 0) {
    return [
      { what: "credits to move", size: CREDITS, left: unfilled("credits") },
      { what: "rows to move out of D1", size: PAYMENTS, left: () => countRows(d1, "listings") },
      entries,
    ];
  }
  if (countRows(ledgers, "events") > 0) return [entries];
  return [
    entries,
    { what: "events to index", size: CREDITS, left: unfilled("events") },
    { what: "rows to fetch again", size: PAYMENTS, left: () => countRows(ledgers, "requests") },
  ];
}

async function killDuring(today: Demo, merchant: Merchant, move: Move): Promise<void> {
  const asked = merchant.send("GET", "/overview").catch(() => undefined);
  for (let waited = 0; move.left() > move.size - 500; waited++) {
    assert(waited < 30_000, `there are still ${move.left()} ${move.what}`);
    await sleep(1);
  }
  let left = 0;
  await today.crash(() => {
    left = move.left();
  });
  assert(left > MARGIN, `the kill came with no more ${move.what}`);
  console.log(`ok  workerd is killed with ${left} ${move.what}`);
  await asked;
}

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
  const ids = async (list: string, filter = ""): Promise<string[]> =>
    (await merchant.all(`${list}?limit=100${filter}`)).map(({ id }) => id);
  await until(
    "the last credit",
    async () => (await merchant.get("/credits?status=pending")).data.length === 0,
  );
  const before = [await ids("/payments"), await ids("/credits")];
  const moves = movesOf(released.state);

  return async (today) => {
    for (const move of moves) await killDuring(today, merchant, move);
    await new ScriptedPayer().pay(payable.url, { payer: "shop" });
    assert.deepEqual([await ids("/payments"), await ids("/credits")], before);
    // The bank books the money only when it has carried the order out.
    await until("the order to be carried out", async () =>
      ["executed", "settled"].includes((await merchant.show(payable)).status),
    );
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

    const { received } = await until(
      "the ledger to have every row again",
      async () => {
        const { status, body } = await merchant.send("GET", "/overview");
        return status === 200 && body;
      },
      300_000,
    );
    // A koruna for each older credit, and the 1245.44 that has just been paid.
    const hellers = received.map(({ amount }: Json) => Number(amount.replace(".", "")));
    assert.equal(
      hellers.reduce((sum: number, day: number) => sum + day),
      CREDITS * 100 + 124_544,
    );
    assert.deepEqual(await ids("/payments", "&search=1245.44"), before[0]);
    const events = await merchant.all("/events?limit=100&type=credit.unmatched");
    assert.deepEqual(events.map(({ subject }) => subject).sort(), before[1]?.toSorted());
    console.log("ok  the overview, the search and the events have each of them once");
  };
}
