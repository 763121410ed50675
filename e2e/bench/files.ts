// The time and the memory that the largest statement files take.
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { CAMT, type Format, GPC, write } from "../harness/statement-files.ts";
import { credits, expectCredits, lastWeeks, timeImport } from "./credits.ts";
import { type Figure, interleaved, median } from "./figures.ts";

const MAX_FILE_BYTES: number = 16 * 2 ** 20;
const IBAN = "CZ6508000000192000145399";

/** How many entries fit in `size` bytes. */
function capacity(format: Format, size: number): number {
  const length = (entries: number): number =>
    write(format, lastWeeks(IBAN), credits(entries)).length;
  // The closing balance grows by fewer digits than the size has.
  const room = size - length(0) - String(size).length;
  return Math.floor(room / (length(2) - length(1)));
}

interface Run {
  /** In seconds. */
  first: number;
  again: number;
  /** In MiB. */
  memory: number;
  streamedMemory: number;
}

/** One file on a new edge: once as news, three times more, and last with no Content-Length. */
async function run(format: Format, size: number): Promise<Run> {
  const rows = credits(capacity(format, size));
  const [file, entries] = [write(format, lastWeeks(IBAN), rows), rows.length];
  const demo = await Demo.start({ runtime: "workerd", args: ["--no-bank"] });
  const merchant = await Merchant.add(demo, { webhook_url: null });
  const payments = Math.floor(entries / 100);
  await expectCredits(merchant, rows.slice(-payments));
  const seconds = (body: Uint8Array | ReadableStream, isNews: boolean): Promise<number> =>
    timeImport(merchant, body, isNews ? [entries, entries, payments] : [entries, 0, 0]);
  const first = await seconds(file, true);
  const { again } = await interleaved(3, { again: () => seconds(file, false) });
  const memory = demo.peakMemory();
  await seconds(new Blob([file]).stream(), false);
  const streamedMemory = demo.peakMemory();
  merchant.endpoint.close();
  await demo.remove();
  return { first, again, memory, streamedMemory };
}

export async function files(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const [name, format] of Object.entries({ GPC, "camt.053": CAMT })) {
    // The whole file takes minutes, so it runs once, among three runs of the tenth.
    const tenths = [await run(format, MAX_FILE_BYTES / 10)];
    const whole = await run(format, MAX_FILE_BYTES);
    while (tenths.length < 3) tenths.push(await run(format, MAX_FILE_BYTES / 10));
    const time = (label: string, key: "first" | "again"): Figure => ({
      name: label,
      ours: whole[key],
      peer: median(tenths.map((tenth) => tenth[key])),
      unit: "s",
      target: 12,
    });
    figures.push(
      time(`A ${name} file of 16 MB, beside a tenth`, "first"),
      time("The same file again", "again"),
      { name: "Its wasm memory", ours: whole.memory, unit: "MiB", target: 64 },
      { name: "With no Content-Length", ours: whole.streamedMemory, unit: "MiB", target: 64 },
    );
  }
  return figures;
}
