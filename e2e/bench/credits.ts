// The credits that the benchmarks import, and the check of what an import made of them.
import type { Merchant } from "../harness/merchant.ts";
import { daysAgo, type Heading, importFile, type Row } from "../harness/statement-files.ts";
import { inParallel, timed } from "./figures.ts";

const DAYS = 28;
const KORUNY = 10;

export function lastWeeks(iban: string): Heading {
  return { iban, openedOn: daysAgo(DAYS), closedOn: daysAgo(0), opening: 0 };
}

/** Spread over the last `days`. They are numbered from 1, and each has its number as its symbol. */
export function credits(count: number, days: number = DAYS): Row[] {
  const dates = Array.from({ length: days }, (_, index) => daysAgo(days - 1 - index));
  return Array.from({ length: count }, (_, index) => ({
    reference: index + 1,
    day: dates[Math.floor((index * days) / count)] ?? "",
    koruny: KORUNY,
    symbol: index + 1,
  }));
}

/** Makes a payment for each. They must be today's, since older money never settles a payment. */
export function expectCredits(merchant: Merchant, rows: Row[]): Promise<void> {
  return inParallel(4, rows.length, (index) =>
    merchant.create({ amount: `${KORUNY}.00`, symbols: { variable: String(rows[index]?.symbol) } }),
  );
}

/** The seconds until the import has finished. It must have found what is expected. */
export async function timeImport(
  merchant: Merchant,
  file: Uint8Array | ReadableStream,
  expected: [entries: number, newCredits: number, settled: number],
): Promise<number> {
  const time = await timed(async () => {
    const [found] = (await importFile(merchant, file)).accounts;
    if (String([found.entries, found.new_credits, found.settled]) !== String(expected))
      throw new Error(`Expected ${expected}, and found ${JSON.stringify(found)}.`);
  });
  return time / 1000;
}
