// `./dev soak [payments] [--runtime server|workerd]`: many payments while a tenth of the bank's calls
// fail and the edge is killed five times, then an audit against the sandbox's ledger. The server is
// also backed up under that load, restored, and audited again. Loopback only.
import { parseArgs } from "node:util";
import { RUNTIMES, type Runtime, readRuntime } from "../demo/runner/options.ts";
import type { Json } from "./harness/api.ts";
import { Demo } from "./harness/demo.ts";
import { until } from "./harness/wait.ts";
import { audit, isClean, report } from "./soak/audit.ts";
import { auditRestore, type Backup, backUp } from "./soak/restore.ts";
import { isTransfer, Shop } from "./soak/shop.ts";

const { values, positionals } = parseArgs({
  options: { runtime: { type: "string" } },
  allowPositionals: true,
});
const PAYMENTS: number = Number(positionals[0] ?? 1000);
const PAYERS_AT_ONCE = 8;
const KILLS = 5;
const KILLS_BEFORE_BACKUP = 3;
/** So many payments are made first and paid only after the backup. */
const PAID_LATE: number = Math.min(15, Math.floor(PAYMENTS / 3));
const DEADLINE_MS: number = 30 * 60_000;

if (positionals.length > 1 || !Number.isInteger(PAYMENTS) || PAYMENTS < 10 || PAYMENTS > 5000) {
  throw new Error("The number of payments must be from 10 to 5000.");
}

/** Makes and pays every payment, and gives the backup if the runtime has one. */
async function load(shop: Shop): Promise<Backup | undefined> {
  const { demo } = shop;
  const late = Array.from({ length: PAID_LATE }, (_, index) => index);
  for (const index of late) await shop.create(index);

  let next = PAID_LATE;
  // The last one is kept back, so that however fast the payers are, the backup lacks a payment.
  const last = PAYMENTS - 1;
  const payer = async (): Promise<void> => {
    while (next < last) await shop.pay(next++);
  };
  const reach = (kills: number): Promise<boolean> =>
    until("more payments", () => next >= (PAYMENTS * kills) / (KILLS + 1), DEADLINE_MS);
  const kill = async (from: number, to: number): Promise<void> => {
    for (let count = from; count <= to; count++) {
      await reach(count);
      console.log(`Killing ${demo.runtime} at payment ${next}.`);
      await demo.crash();
    }
  };
  const operator = async (): Promise<Backup | undefined> => {
    await kill(1, KILLS_BEFORE_BACKUP);
    await reach(KILLS_BEFORE_BACKUP + 0.5);
    let backup: Backup | undefined;
    if (demo.runtime === "server") {
      console.log(`Backing up at payment ${next}.`);
      backup = await backUp(shop);
    }
    const paid = [...late, last].map((index) => shop.pay(index));
    await Promise.all([...paid, kill(KILLS_BEFORE_BACKUP + 1, KILLS)]);
    return backup;
  };
  const [backup] = await Promise.all([
    operator(),
    ...Array.from({ length: PAYERS_AT_ONCE }, payer),
  ]);
  return backup;
}

async function figuresOf({ demo, merchant, payments }: Shop): Promise<Record<string, number>> {
  const calls: Json[] = (await demo.bank.get("/calls")).calls;
  const orders: Json[] = (await demo.bank.get("/ledger")).orders;
  return {
    payments: payments.size,
    transfers: [...payments.keys()].filter(isTransfer).length,
    "bank orders": orders.length,
    "orders deleted": orders.filter((order) => order.deleted).length,
    "orphan orders": orders.filter((order) => !order.deleted && order.status === "ACTC").length,
    "% of the last bank calls faulted": Math.round(
      (100 * calls.filter((call) => call.faulted).length) / calls.length,
    ),
    "webhooks received": merchant.deliveries.length,
  };
}

async function soak(runtime: Runtime): Promise<boolean> {
  const deadline = setTimeout(() => {
    throw new Error(`The soak on ${runtime} ran out of time.`);
  }, DEADLINE_MS);
  const started = Date.now();
  const shop = await Shop.open(await Demo.start({ runtime }));
  await shop.injectFaults();
  const backup = await load(shop);
  const faults = await audit(shop);
  const seconds = Math.round((Date.now() - started) / 1000);
  report(`On ${runtime}`, { seconds, ...(await figuresOf(shop)) }, faults);

  const passed = isClean(faults) && (!backup || (await auditRestore(shop, backup)));
  await (passed ? shop.demo.remove() : shop.demo.stop());
  shop.merchant.endpoint.close();
  if (!passed) console.error(`The soak on ${runtime} failed. Its state is in ${shop.demo.state}.`);
  clearTimeout(deadline);
  return passed;
}

const runtimes: readonly Runtime[] =
  values.runtime === undefined ? RUNTIMES : [readRuntime("--runtime", values.runtime)];
const outcomes: boolean[] = [];
for (const runtime of runtimes) outcomes.push(await soak(runtime));
process.exit(outcomes.every(Boolean) ? 0 : 1);
