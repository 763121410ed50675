// `./dev soak [payments]`: many payments through workerd while a tenth of the bank's calls fail and
// workerd is killed five times, then an audit against the sandbox's ledger. Loopback only.
import { setTimeout as sleep } from "node:timers/promises";
import type { Json } from "./harness/api.ts";
import { Demo } from "./harness/demo.ts";
import { Merchant, verify } from "./harness/merchant.ts";
import { ScriptedPayer } from "./harness/payer.ts";
import { until } from "./harness/wait.ts";

const PAYMENTS: number = Number(process.argv[2] ?? 1000);
const PAYERS_AT_ONCE = 8;
const KILLS = 5;
const ATTEMPTS = 40;
const DEADLINE_MS: number = 30 * 60_000;

if (!Number.isInteger(PAYMENTS) || PAYMENTS < 10 || PAYMENTS > 5000) {
  throw new Error("The number of payments must be from 10 to 5000.");
}
setTimeout(() => {
  throw new Error("The soak ran out of time.");
}, DEADLINE_MS).unref();

/** Tries as a shop or a payer would: again after a moment, but not for ever. */
async function retry<T>(attempt: () => Promise<T>): Promise<T> {
  for (let left = ATTEMPTS; ; left--) {
    try {
      return await attempt();
    } catch (error) {
      if (left === 0) throw error;
      await sleep(500);
    }
  }
}

/** Each payment has an amount of its own, by which the ledger tells it from the others. */
function amountOf(index: number): string {
  return `${index + 1}.${String(index % 100).padStart(2, "0")}`;
}

/** Every fifth payment is paid from another bank, and a third of those are then reversed. */
const isTransfer = (index: number): boolean => index % 5 === 2;
const isReversed = (index: number): boolean => index % 15 === 2;

async function transfer(payment: Json, index: number): Promise<void> {
  const { ids } = await demo.bank.post("/transfers", {
    amount: payment.amount,
    variable_symbol: payment.symbols.variable,
    ...(index % 2 === 0 && { entry_reference: null }),
  });
  if (!isReversed(index)) return;
  // Some are reversed before they are read, and some after.
  if (index % 2 === 1) await read();
  await demo.bank.post(`/transfers/${ids[0]}/reverse`);
}

/** A reading may fail like any other call. The next one makes up for it. */
async function read(): Promise<void> {
  await merchant.send("POST", `/connections/${connection.id}/reconcile`).catch(() => {});
}

async function pay(index: number): Promise<void> {
  const body = { amount: amountOf(index), currency: "CZK", expires_in: 3600 };
  const payment = await retry(async () => {
    const answer = await merchant.send("POST", "/payments", body, {
      "idempotency-key": `soak-${index}`,
    });
    if (answer.status !== 201) throw new Error(`Creating gave ${answer.status}.`);
    return answer.body;
  });
  if (isTransfer(index)) return transfer(payment, index);
  // Every fourth payment has a second payer racing the first. Each signs whatever it is offered.
  const payers = index % 4 === 0 ? ["single", "noiban"] : ["single"];
  const tryToPay = async (who: string): Promise<void> => {
    const payer = new ScriptedPayer();
    const next = await payer.follow(`${payment.url}/start`);
    if (next === payment.url) return;
    const back = await payer.sign(await payer.follow(await payer.consent(next, { payer: who })));
    // Half of them close the tab.
    if (index % 2 === 1) await payer.follow(back);
  };
  await Promise.all(payers.map((who) => retry(() => tryToPay(who))));
}

async function audit(): Promise<Record<string, number>> {
  await read();
  const credits = await merchant.all("/credits?limit=100");
  const filed = Map.groupBy<string, Json>(credits, (credit) => credit.amount);
  const payments = await merchant.all("/payments?limit=100");
  const { entries, orders } = await demo.bank.get("/ledger");
  const debits = Map.groupBy<string, Json>(entries, (entry) => entry.amount);
  const made = Map.groupBy<string, Json>(payments, (payment) => payment.amount);
  const placed = Map.groupBy<string, Json>(orders, (order) => order.amount);
  const events = merchant.deliveries.map((delivery) => verify(merchant.webhookSecret, delivery));
  const delivered = new Set(events.map((event) => `${event.data.id} ${event.type}`));
  const faults = {
    "paid twice": 0,
    "created twice": 0,
    lost: 0,
    "credits not filed once": 0,
    "reversals unreported": 0,
    "events missing": 0,
    "orphans not counted": 0,
  };
  for (let index = 0; index < PAYMENTS; index++) {
    const amount = amountOf(index);
    const [payment, duplicate] = made.get(amount) ?? [];
    const paid = debits.get(`-${amount}`)?.length ?? 0;
    if (paid > 1) faults["paid twice"]++;
    if (duplicate) faults["created twice"]++;
    const own = filed.get(amount) ?? [];
    if (own.length !== (isReversed(index) ? 2 : 1)) faults["credits not filed once"]++;
    const isPaid = payment?.status === "settled" && !payment.reversed;
    if (isReversed(index)) {
      const isReported = own.some(({ id }) => delivered.has(`${id} credit.reversed`));
      const isTold = payment?.status === "open" || delivered.has(`${payment?.id} payment.reversed`);
      if (isPaid || !isReported || !isTold) faults["reversals unreported"]++;
    } else if (!isPaid || payment.credit !== own[0]?.id || (paid === 0) !== isTransfer(index)) {
      faults.lost++;
    }
    for (const { type, detail } of payment?.timeline ?? []) {
      if (type === "status_changed" && !delivered.has(`${payment.id} payment.${detail}`))
        faults["events missing"]++;
    }
    const unsigned =
      placed.get(amount)?.filter((order) => !order.deleted && order.status === "ACTC") ?? [];
    if (
      unsigned.length > (payment?.orphan_orders ?? 0) ||
      unsigned.some((order) => order.offered)
    ) {
      faults["orphans not counted"]++;
    }
  }
  return faults;
}

const started = Date.now();
const demo = await Demo.start();
const merchant = await Merchant.add(demo);
const connection = await merchant.connect();
await demo.bank.post("/faults", {
  operation: "any",
  fault: "mixed",
  times: null,
  probability: 0.1,
  seed: 2060,
});

let next = 0;
const payers = Array.from({ length: PAYERS_AT_ONCE }, async () => {
  while (next < PAYMENTS) await pay(next++);
});
const killer = async (): Promise<void> => {
  for (let kill = 1; kill <= KILLS; kill++) {
    await until("more payments", () => next >= (PAYMENTS * kill) / (KILLS + 1), DEADLINE_MS);
    console.log(`Killing workerd at payment ${next}.`);
    await demo.crash();
  }
};
await Promise.all([...payers, killer()]);

// The faults go on while the alarms finish what the payers left.
let faults = await audit();
const isClean = (): boolean => Object.values(faults).every((count) => count === 0);
for (let round = 0; round < 60 && !isClean(); round++) {
  await sleep(3000);
  faults = await audit();
}

const calls: Json[] = (await demo.bank.get("/calls")).calls;
const orders: Json[] = (await demo.bank.get("/ledger")).orders;
console.table({
  payments: PAYMENTS,
  seconds: Math.round((Date.now() - started) / 1000),
  transfers: Array.from({ length: PAYMENTS }).filter((_, index) => isTransfer(index)).length,
  "bank orders": orders.length,
  "orders deleted": orders.filter((order) => order.deleted).length,
  "orphan orders": orders.filter((order) => !order.deleted && order.status === "ACTC").length,
  "% of the last bank calls faulted": Math.round(
    (100 * calls.filter((call) => call.faulted).length) / calls.length,
  ),
  "webhooks received": merchant.deliveries.length,
  ...faults,
});
merchant.endpoint.close();
if (isClean()) await demo.remove();
else console.error(`The soak failed. Its state is in ${demo.state}.`);
process.exit(isClean() ? 0 : 1);
