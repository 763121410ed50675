// The time and the memory that the largest statement files take.
import { setTimeout as sleep } from "node:timers/promises";
import type { Json } from "../harness/api.ts";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { type Figure, inParallel, interleaved, median, timed } from "./figures.ts";

const MAX_FILE_BYTES: number = 16 * 2 ** 20;
const DAYS = 28;

/** Writes credits of 10 CZK to the account 19-2000145399/0800. */
interface Format {
  head(entries: number): string;
  /** Every entry has the same length. Its number is its variable symbol. */
  entry(number: number, day: string): string;
  tail: string;
  encoding: BufferEncoding;
}

const digits = (value: number, width: number): string => String(value).padStart(width, "0");
const daysAgo = (days: number): string =>
  new Date(Date.now() - days * 86_400_000).toLocaleDateString("sv", { timeZone: "Europe/Prague" });
const gpcDate = (day: string): string => day.slice(2).split("-").reverse().join("");

const GPC: Format = {
  head: (entries) =>
    `0740000192000145399${"Test Shop".padEnd(20)}${gpcDate(daysAgo(DAYS))}${digits(0, 14)}+` +
    `${digits(entries * 1000, 14)}+${digits(0, 14)}0${digits(entries * 1000, 14)}0` +
    `001${gpcDate(daysAgo(0))}${" ".repeat(14)}\r\n`,
  entry: (number, day) =>
    `07500001920001453990000007000000002${digits(number, 13)}${digits(1000, 12)}2` +
    `${digits(number, 10)}0001000000${digits(0, 10)}${gpcDate(day)}` +
    `${"Marie Nováková".padEnd(20)}01101${gpcDate(day)}\r\n`,
  tail: "",
  // For these letters it equals windows-1250.
  encoding: "latin1",
};

const balance = (code: string, amount: number, day: string): string =>
  `<Bal><Tp><CdOrPrtry><Cd>${code}</Cd></CdOrPrtry></Tp><Amt Ccy="CZK">${amount}.00</Amt>` +
  `<CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>${day}</Dt></Dt></Bal>\n`;

const CAMT: Format = {
  head: (entries) =>
    `<?xml version="1.0" encoding="UTF-8"?>\n` +
    `<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02"><BkToCstmrStmt>` +
    `<GrpHdr><MsgId>1</MsgId><CreDtTm>${daysAgo(0)}T00:00:00</CreDtTm></GrpHdr><Stmt><Id>1</Id>` +
    `<Acct><Id><IBAN>CZ6508000000192000145399</IBAN></Id><Ccy>CZK</Ccy></Acct>\n` +
    balance("PRCD", 0, daysAgo(DAYS)) +
    balance("CLBD", entries * 10, daysAgo(0)),
  entry: (number, day) =>
    `<Ntry><NtryRef>${digits(number, 13)}</NtryRef><Amt Ccy="CZK">10.00</Amt>` +
    `<CdtDbtInd>CRDT</CdtDbtInd><Sts>BOOK</Sts><BookgDt><Dt>${day}</Dt></BookgDt>` +
    `<ValDt><Dt>${day}</Dt></ValDt><BkTxCd><Prtry><Cd>10000107000</Cd></Prtry></BkTxCd>` +
    `<NtryDtls><TxDtls><RltdPties><Dbtr><Nm>Marie Nováková</Nm></Dbtr>` +
    `<DbtrAcct><Id><IBAN>CZ2301000000007000000002</IBAN></Id></DbtrAcct></RltdPties>` +
    `<RmtInf><Strd><CdtrRefInf><Ref>VS:${digits(number, 10)}</Ref></CdtrRefInf></Strd></RmtInf>` +
    `</TxDtls></NtryDtls></Ntry>\n`,
  tail: "</Stmt></BkToCstmrStmt></Document>\n",
  encoding: "utf8",
};

/** As many entries as fit in `size` bytes, spread over the last four weeks. */
function write(format: Format, size: number): { file: Buffer<ArrayBuffer>; entries: number } {
  const length = (text: string): number => Buffer.byteLength(text, format.encoding);
  const room = size - length(format.head(size) + format.tail);
  const entries = Math.floor(room / length(format.entry(1, daysAgo(0))));
  const days = Array.from({ length: DAYS }, (_, index) => daysAgo(DAYS - 1 - index));
  const lines = Array.from({ length: entries }, (_, index) =>
    format.entry(index + 1, days[Math.floor((index * DAYS) / entries)] ?? ""),
  );
  const text = format.head(entries) + lines.join("") + format.tail;
  return { file: Buffer.from(text, format.encoding), entries };
}

/** Uploads it, and gives what was found once all of it is filed and matched. */
async function importFile(merchant: Merchant, file: Uint8Array | ReadableStream): Promise<Json> {
  const started = performance.now();
  let { status, body } = await merchant.upload(file);
  if (status >= 300 || body.warnings.length > 0) throw new Error(JSON.stringify(body));
  while (!body.finished) {
    // Asking takes the ledger's time too, so a long import is asked no more often than a short one.
    await sleep((performance.now() - started) / 50);
    body = await merchant.get(`/statements/${body.id}`);
  }
  return body.accounts[0];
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
  const { file, entries } = write(format, size);
  const demo = await Demo.start({ runtime: "workerd", args: ["--no-bank"] });
  const merchant = await Merchant.add(demo, { webhook_url: null });
  const payments = Math.floor(entries / 100);
  await inParallel(4, payments, (index) =>
    // Each is for an entry of the last day, since a payment is never settled by older money.
    merchant.create({ amount: "10.00", symbols: { variable: String(entries - index) } }),
  );
  const seconds = async (body: Uint8Array | ReadableStream, isNews: boolean): Promise<number> =>
    (await timed(async () => {
      const found = await importFile(merchant, body);
      const expected = [entries, isNews ? entries : 0, isNews ? payments : 0];
      if (String([found.entries, found.new_credits, found.settled]) !== String(expected))
        throw new Error(`Expected ${expected}, and found ${JSON.stringify(found)}.`);
    })) / 1000;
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
