// Compares what the edge shows and has told the shop with the sandbox's ledger.
import { setTimeout as sleep } from "node:timers/promises";
import type { Json } from "../harness/api.ts";
import { Command } from "../harness/command.ts";
import { amountOf, isReversed, isTransfer, type Shop } from "./shop.ts";

/** For each kind of fault, the amounts or the ids that have it. */
export type Faults = Record<string, string[]>;

/** What a restore has taken from the edge. */
export interface Gap {
  /** The indexes of the payments that were made after the backup. */
  payments: Set<number>;
  /** The ids of the bank's orders until the restore, of which the edge may know nothing. */
  orders: Set<string>;
}

export const isClean = (faults: Faults): boolean => Object.values(faults).flat().length === 0;

const byAmount = (items: Json[]): Map<string, Json[]> => Map.groupBy(items, (item) => item.amount);

async function auditOnce(shop: Shop, gap?: Gap): Promise<Faults> {
  const { demo, merchant } = shop;
  await shop.readStatement();
  const filed = byAmount(await merchant.all("/credits?limit=100"));
  const made = byAmount(await merchant.all("/payments?limit=100"));
  const { entries, orders } = await demo.bank.get("/ledger");
  const booked = byAmount(entries);
  const placed = byAmount(orders.filter((order: Json) => !gap?.orders.has(order.id)));
  const delivered = new Set(shop.events().map((event) => `${event.data.id} ${event.type}`));
  const faults: Faults = {};
  for (const index of shop.payments.keys()) {
    const amount = amountOf(index);
    const check = (fault: string, isRight: boolean): void => {
      faults[fault] = [...(faults[fault] ?? []), ...(isRight ? [] : [amount])];
    };
    const [payment, duplicate] = made.get(amount) ?? [];
    const debits = booked.get(`-${amount}`)?.length ?? 0;
    const credits = filed.get(amount) ?? [];
    const [credit] = credits;
    const isPaid = payment?.status === "settled" && !payment.reversed;
    const isForgotten = gap?.payments.has(index);
    check("paid twice", debits <= 1);
    check("created twice", !duplicate);
    check("credits not filed once", credits.length === (isReversed(index) ? 2 : 1));
    if (isReversed(index)) {
      const isReported = credits.some(({ id }) => delivered.has(`${id} credit.reversed`));
      const isTold =
        isForgotten ||
        payment?.status === "open" ||
        delivered.has(`${payment?.id} payment.reversed`);
      check("reversals unreported", !isPaid && isReported && isTold);
    } else if (isForgotten) {
      const isUnused = credit?.status === "unmatched" && credit.allocations.length === 0;
      check("money out of sight", isUnused && delivered.has(`${credit.id} credit.unmatched`));
    } else {
      const isOwnMoney = payment?.credit === credit?.id && payment?.amount_received === amount;
      check("lost", isPaid && isOwnMoney && (debits === 0) === isTransfer(index));
    }
    for (const { type, detail } of payment?.timeline ?? []) {
      if (type === "status_changed")
        check("events missing", delivered.has(`${payment.id} payment.${detail}`));
    }
    const unsigned =
      placed.get(amount)?.filter((order) => !order.deleted && order.status === "ACTC") ?? [];
    check(
      "orphans not counted",
      unsigned.length <= (payment?.orphan_orders ?? 0) && !unsigned.some((order) => order.offered),
    );
  }
  const { code, out, err } = await Command.asOperator(demo).run("status");
  return { ...faults, "amiss in paybybank status": code === 0 ? [] : [out + err] };
}

/** The faults go on while the alarms finish what the payers left, for up to three minutes. */
export async function audit(shop: Shop, gap?: Gap): Promise<Faults> {
  let faults = await auditOnce(shop, gap);
  for (let round = 0; round < 60 && !isClean(faults); round++) {
    await sleep(3000);
    faults = await auditOnce(shop, gap);
  }
  return faults;
}

/** Prints the figures and the count of each fault, and then the first cases of each. */
export function report(title: string, figures: Record<string, number>, faults: Faults): void {
  const counts = Object.entries(faults).map(([fault, cases]) => [fault, cases.length]);
  console.log(`\n${title}`);
  console.table({ ...figures, ...Object.fromEntries(counts) });
  for (const [fault, cases] of Object.entries(faults))
    if (cases.length > 0) console.error(`${fault}: ${cases.slice(0, 10).join(", ")}`);
}
