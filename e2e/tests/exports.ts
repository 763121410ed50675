// Statement files of the sandbox that leave the ledger something to show to a person.
import { expect } from "@playwright/test";
import type { Json } from "../harness/api.ts";
import type { Demo } from "../harness/demo.ts";
import type { Merchant } from "../harness/merchant.ts";
import { todayInPrague } from "./steps.ts";

/** The camt.053 of some days, which are counted from today. */
export async function camtOf(demo: Demo, from: number, to: number): Promise<string> {
  const days = `from=${todayInPrague(from)}&to=${todayInPrague(to)}`;
  return String(await demo.statement(`camt053&${days}`));
}

/** The file as it would be if the bank had left out the entry that holds `text`. */
export function withoutEntry(camt: string, text: string): string {
  return camt.replaceAll(/<Ntry>.*?<\/Ntry>/gs, (entry) => (entry.includes(text) ? "" : entry));
}

/**
 * Uploads two notifications of one transfer that has no reference, the second in other words, and
 * gives the entry that is held. Its day is older than any that a statement or a connection shows.
 */
export async function holdPossibleRepeat(
  demo: Demo,
  merchant: Merchant,
  transfer: object,
  daysAgo = 100,
): Promise<Json> {
  const day = todayInPrague(-daysAgo);
  const fields = { booking_date: day, entry_reference: null, message: "Kurz latte art" };
  await demo.bank.post("/transfers", { ...fields, ...transfer });
  const first = String(await demo.statement(`camt054&from=${day}&to=${day}`));
  const second = first.replace(fields.message, "Platba za kurz").replaceAll("<MsgId>", "<MsgId>2");
  await merchant.post("/statements?name=notification-1.xml", first);
  await merchant.post("/statements?name=notification-2.xml", second);
  const held = await merchant.all(`/entries?status=possible_repeat&from=${day}&to=${day}`);
  expect(held).toHaveLength(1);
  return held[0];
}
