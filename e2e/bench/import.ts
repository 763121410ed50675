// How fast a statement is imported: beside an earlier release, and beside a tenth of its entries.
import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Demo, type Runtime } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { startRelease } from "../harness/release.ts";
import { CAMT, GPC, newAccount, write } from "../harness/statement-files.ts";
import { until } from "../harness/wait.ts";
import { credits, expectCredits, lastWeeks, timeImport } from "./credits.ts";
import { type Figure, median } from "./figures.ts";

const ENTRIES = 10_000;
const TENTH: number = ENTRIES / 10;
/** A run of more seconds than this is not repeated. */
const LONGEST_REPEATED = 6;
const RUNTIMES: { runtime: Runtime; name: string; speedUp: number }[] = [
  { runtime: "workerd", name: "workerd", speedUp: 4 },
  { runtime: "server", name: "the server", speedUp: 15 },
];

/** Imports so many entries on a new account, checks the counts, and gives the seconds. */
type Run = (demo: Demo, entries: number) => Promise<number>;

async function addMerchant(demo: Demo, account: string): Promise<Merchant> {
  const merchant = await Merchant.add(demo, { accounts: [{ account }], webhook_url: null });
  merchant.endpoint.close();
  return merchant;
}

/** An edge goes on with its events after an import, which must not count against the next. */
function untilIdle(demo: Demo): Promise<boolean> {
  return until("the edge to be idle", async () => {
    const before = demo.cpuTicks();
    await sleep(100);
    return demo.cpuTicks() - before <= 1;
  });
}

/** Four weeks in GPC, of which one entry in a hundred settles a payment. */
const ordinary: Run = async (demo, entries) => {
  const [account, rows, paid] = [newAccount(), credits(entries), entries / 100];
  const merchant = await addMerchant(demo, account);
  await expectCredits(merchant, rows.slice(-paid));
  await untilIdle(demo);
  return timeImport(merchant, write(GPC, lastWeeks(account), rows), [entries, entries, paid]);
};

/** Only their messages tell these apart, and the second file has references of its own. */
const alike: Run = async (demo, entries) => {
  const account = newAccount();
  const merchant = await addMerchant(demo, account);
  const rows = credits(entries, 1).map(({ symbol, ...row }) => ({
    ...row,
    message: `Poukaz P${symbol}`,
  }));
  const reversed = rows.toReversed().map((row, index) => ({ ...row, reference: 1e6 + index }));
  const heading = lastWeeks(account);
  await untilIdle(demo);
  const first = await timeImport(merchant, write(GPC, heading, rows), [entries, entries, 0]);
  return first + (await timeImport(merchant, write(CAMT, heading, reversed), [entries, 0, 0]));
};

/** Both merchants import the file, and one entry in a hundred settles a payment of each. */
const shared: Run = async (demo, entries) => {
  const [account, rows] = [newAccount(), credits(entries, 1)];
  const merchants = [await addMerchant(demo, account), await addMerchant(demo, account)];
  for (const [place, merchant] of merchants.entries()) {
    const own = rows.filter((_, index) => index % 100 === place);
    await expectCredits(merchant, own);
  }
  const file = write(GPC, lastWeeks(account), rows);
  await untilIdle(demo);
  let seconds = 0;
  for (const merchant of merchants)
    seconds += await timeImport(merchant, file, [entries, entries, entries / 100]);
  return seconds;
};

/** Warms the edge up, and then takes turns between the sizes. Gives each one's median. */
async function measure(demo: Demo, run: Run, sizes: number[]): Promise<number[]> {
  await run(demo, TENTH);
  const all = sizes.map((entries) => ({ entries, times: [] as number[] }));
  for (let round = 0; round < 3; round++) {
    for (const { entries, times } of all) {
      if ((times[0] ?? 0) <= LONGEST_REPEATED) times.push(await run(demo, entries));
    }
  }
  return all.map(({ times }) => median(times));
}

export async function importing(): Promise<Figure[]> {
  const checkout = process.env.PBB_RELEASE;
  if (!checkout) throw new Error("PBB_RELEASE must name a built release. Use ./dev bench import.");
  const release = await startRelease(checkout, ["--no-bank"]);
  const [released = Number.NaN] = await measure(release, ordinary, [ENTRIES]);
  await release.remove();

  const figures: Figure[] = [];
  for (const { runtime, name, speedUp } of RUNTIMES) {
    const demo = await Demo.start({ runtime, args: ["--no-bank"] });
    const growth = async (what: string, run: Run): Promise<Figure> => {
      const [peer = Number.NaN, ours = Number.NaN] = await measure(demo, run, [TENTH, ENTRIES]);
      const label = `10,000 entries on ${name}, beside 1,000: ${what}`;
      return { name: label, ours: ours * 1000, peer: peer * 1000, unit: "ms", target: 12 };
    };
    const usual = await growth("ordinary", ordinary);
    figures.push(
      {
        name: `Entries imported on ${name}, beside ${basename(checkout)} on workerd`,
        ours: ENTRIES / (usual.ours / 1000),
        peer: ENTRIES / released,
        unit: "a second",
        target: speedUp,
        isMinimum: true,
      },
      usual,
      await growth("one sum and day, from two formats", alike),
      await growth("one sum and day, on a shared account", shared),
    );
    await demo.remove();
  }
  return figures;
}
