// Files that were uploaded to a release which kept only their credits, and are uploaded again.
import assert from "node:assert/strict";
import type { Json } from "../harness/api.ts";
import type { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { CAMT, daysAgo, GPC, importFile, newAccount, write } from "../harness/statement-files.ts";

const iban: string = newAccount();
const FILES: Buffer[] = [
  write(GPC, { iban, openedOn: daysAgo(11), closedOn: daysAgo(6), opening: 1000 }, [
    { reference: 1, day: daysAgo(10), koruny: 500, symbol: 101 },
    { reference: 2, day: daysAgo(8), koruny: -120, symbol: 901 },
    { reference: 3, day: daysAgo(6), koruny: 300, symbol: 102 },
  ]),
  write(CAMT, { iban, openedOn: daysAgo(6), closedOn: daysAgo(1), opening: 1680 }, [
    // One bulk order pays both of these, and the release keeps only the second.
    { reference: 700_001, day: daysAgo(5), koruny: 250, symbol: 201 },
    { reference: 700_001, day: daysAgo(5), koruny: 250, symbol: 202 },
    { reference: 700_002, day: daysAgo(3), koruny: -80, symbol: 902 },
    { reference: 700_003, day: daysAgo(1), koruny: 40, symbol: 203 },
  ]),
];
const KEPT: string[] = ["101: 500.00", "102: 300.00", "202: 250.00", "203: 40.00"];
const LOST = "201: 250.00";
const DEBITS: string[] = ["901: 120.00", "902: 80.00"];

const line = ({ variable_symbol, amount }: Json): string => `${variable_symbol}: ${amount}`;
const lines = (items: Json[]): string[] => items.map(line).sort();
const ids = (items: Json[]): string[] => items.map(({ id }) => id).sort();

/** Uploads to a released build, and gives what is to be done on today's. */
export async function oldUploads(released: Demo): Promise<() => Promise<void>> {
  const has = async (method: string, path: string): Promise<boolean> =>
    (await released.api.send(method, path)).status !== 404;
  if (!(await has("POST", "/statements")) || (await has("GET", "/entries")))
    return async () => console.log("--  this release keeps no upload without its debits");

  const merchant = await Merchant.add(released, { accounts: [{ account: iban }] });
  const uploadAll = async (): Promise<Json[]> => {
    const imports: Json[] = [];
    for (const file of FILES) imports.push(await importFile(merchant, file));
    return imports;
  };
  const uploads = await uploadAll();
  const credits = await merchant.all("/credits");
  assert.deepEqual(lines(credits), KEPT);

  return async () => {
    assert.deepEqual(ids(await merchant.all("/statements")), ids(uploads));
    assert.deepEqual(lines(await merchant.all("/entries")), KEPT);
    console.log("ok  the old uploads are listed, and each old credit is an entry");

    const again = await uploadAll();
    assert.deepEqual(ids(await merchant.all("/statements")), ids([...uploads, ...again]));
    const newCredits = again.map(({ accounts }) => accounts[0].new_credits);
    assert.deepEqual(newCredits, [0, 1]);
    const after = await merchant.all("/credits");
    assert.deepEqual(lines(after), [...KEPT, LOST].sort());
    for (const credit of credits)
      assert.equal(after.find((it) => line(it) === line(credit)).id, credit.id);
    console.log("ok  the same files add only the credit that was lost, and the old ids stay");

    const entries = await merchant.all("/entries");
    const booked = (direction: string): Json[] =>
      entries.filter((it) => it.direction === direction && it.status === "booked");
    assert.equal(entries.length, after.length + DEBITS.length);
    assert.deepEqual(lines(booked("debit")), DEBITS);
    const creditsOfEntries = booked("credit").map(({ credit }) => credit);
    assert.deepEqual(creditsOfEntries.sort(), ids(after));
    const coverage = (await merchant.get("/coverage")).data.map((it: Json) => [
      it.iban,
      it.balance,
      it.difference,
      it.differences,
      it.missing,
    ]);
    assert.deepEqual(coverage, [[iban, "2140.00", "0.00", [], []]]);
    console.log("ok  they add their debits, and the entries give the bank's balance");
  };
}
