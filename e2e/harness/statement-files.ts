// Writes and imports statement files of any size, for an account in CZK at the bank 0800.
import { setTimeout as sleep } from "node:timers/promises";
import type { Json } from "./api.ts";
import type { Merchant } from "./merchant.ts";

/** The other side is always the same person. */
export interface Row {
  reference: number;
  day: string;
  /** Negative for a debit. */
  koruny: number;
  symbol?: number;
  message?: string;
}

export interface Heading {
  iban: string;
  /** The day of the opening balance, which is before the first row's. */
  openedOn: string;
  closedOn: string;
  opening: number;
}

interface Turnover {
  credits: number;
  debits: number;
}

export interface Format {
  head(heading: Heading, turnover: Turnover): string;
  /** Its length does not depend on the row's reference, day or symbol. */
  entry(iban: string, row: Row): string;
  tail: string;
  encoding: BufferEncoding;
}

const digits = (value: number, width: number): string => String(value).padStart(width, "0");
const gpcDate = (day: string): string => day.slice(2).split("-").reverse().join("");

export const daysAgo = (days: number): string =>
  new Date(Date.now() - days * 86_400_000).toLocaleDateString("sv", { timeZone: "Europe/Prague" });

let lastNumber = 3_000_000_000;

/** The IBAN of an account that no other merchant has. */
export function newAccount(): string {
  const checksum = (number: number): number =>
    [...String(number)].reduce((sum, digit) => sum * 2 + Number(digit), 0) % 11;
  do lastNumber++;
  while (checksum(lastNumber) !== 0);
  const bban = `0800${digits(lastNumber, 16)}`;
  return `CZ${digits(98 - Number(BigInt(`${bban}123500`) % 97n), 2)}${bban}`;
}

export const GPC: Format = {
  head: ({ iban, openedOn, closedOn, opening }, { credits, debits }) =>
    `074${iban.slice(8)}${"Test Shop".padEnd(20)}${gpcDate(openedOn)}` +
    `${digits(opening * 100, 14)}+${digits((opening + credits - debits) * 100, 14)}+` +
    `${digits(debits * 100, 14)}0${digits(credits * 100, 14)}0` +
    `001${gpcDate(closedOn)}${" ".repeat(14)}\r\n`,
  entry: (iban, { reference, day, koruny, symbol = 0, message }) =>
    `075${iban.slice(8)}0000007000000002${digits(reference, 13)}` +
    `${digits(Math.abs(koruny) * 100, 12)}${koruny < 0 ? 1 : 2}` +
    `${digits(symbol, 10)}0001000000${digits(0, 10)}${gpcDate(day)}` +
    `${"Marie Nováková".padEnd(20)}01101${gpcDate(day)}\r\n` +
    (message ? `078${message.padEnd(70)}\r\n` : ""),
  tail: "",
  // For these letters it equals windows-1250.
  encoding: "latin1",
};

const balance = (code: string, amount: number, day: string): string =>
  `<Bal><Tp><CdOrPrtry><Cd>${code}</Cd></CdOrPrtry></Tp><Amt Ccy="CZK">${amount}.00</Amt>` +
  `<CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>${day}</Dt></Dt></Bal>\n`;

export const CAMT: Format = {
  head: ({ iban, openedOn, closedOn, opening }, { credits, debits }) =>
    `<?xml version="1.0" encoding="UTF-8"?>\n` +
    `<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02"><BkToCstmrStmt>` +
    `<GrpHdr><MsgId>1</MsgId><CreDtTm>${closedOn}T00:00:00</CreDtTm></GrpHdr><Stmt><Id>1</Id>` +
    `<Acct><Id><IBAN>${iban}</IBAN></Id><Ccy>CZK</Ccy></Acct>\n` +
    balance("PRCD", opening, openedOn) +
    balance("CLBD", opening + credits - debits, closedOn),
  entry: (_, { reference, day, koruny, symbol, message }) => {
    const [direction, role] = koruny < 0 ? ["DBIT", "Cdtr"] : ["CRDT", "Dbtr"];
    return (
      `<Ntry><NtryRef>${digits(reference, 13)}</NtryRef><Amt Ccy="CZK">${Math.abs(koruny)}.00</Amt>` +
      `<CdtDbtInd>${direction}</CdtDbtInd><Sts>BOOK</Sts><BookgDt><Dt>${day}</Dt></BookgDt>` +
      `<ValDt><Dt>${day}</Dt></ValDt><BkTxCd><Prtry><Cd>10000107000</Cd></Prtry></BkTxCd>` +
      `<NtryDtls><TxDtls><RltdPties><${role}><Nm>Marie Nováková</Nm></${role}>` +
      `<${role}Acct><Id><IBAN>CZ2301000000007000000002</IBAN></Id></${role}Acct></RltdPties><RmtInf>` +
      (message ? `<Ustrd>${message}</Ustrd>` : "") +
      (symbol ? `<Strd><CdtrRefInf><Ref>VS:${digits(symbol, 10)}</Ref></CdtrRefInf></Strd>` : "") +
      `</RmtInf></TxDtls></NtryDtls></Ntry>\n`
    );
  },
  tail: "</Stmt></BkToCstmrStmt></Document>\n",
  encoding: "utf8",
};

export function write(format: Format, heading: Heading, rows: Row[]): Buffer<ArrayBuffer> {
  const sum = (sign: number): number =>
    rows.reduce((total, { koruny }) => total + Math.max(sign * koruny, 0), 0);
  const head = format.head(heading, { credits: sum(1), debits: sum(-1) });
  const entries = rows.map((row) => format.entry(heading.iban, row));
  return Buffer.from(head + entries.join("") + format.tail, format.encoding);
}

/** Uploads it, and gives the import once all of it is filed and matched. */
export async function importFile(
  merchant: Merchant,
  file: Uint8Array | ReadableStream,
): Promise<Json> {
  const started = performance.now();
  let { status, body } = await merchant.upload(file, "?currency=CZK");
  if (status >= 300 || body.warnings.length > 0) throw new Error(JSON.stringify(body));
  while (!body.finished) {
    // Asking takes the ledger's time too, so a long import is asked no more often than a short one.
    await sleep((performance.now() - started) / 50);
    body = await merchant.get(`/statements/${body.id}`);
  }
  return body;
}
