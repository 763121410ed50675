// A backup of the server under load, and the audit of the service that is restored from it.
import { execFile } from "node:child_process";
import { renameSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { inRoot } from "../../demo/runner/paths.ts";
import type { Json } from "../harness/api.ts";
import { Demo } from "../harness/demo.ts";
import { audit, type Faults, isClean, report } from "./audit.ts";
import { retry, type Shop } from "./shop.ts";

/** Enough for each way of paying. */
const NEW_PAYMENTS = 15;
const LISTS: Record<string, string> = { pay: "payments", cre: "credits", con: "connections" };

export interface Backup {
  file: string;
  /** Each record as a reply or a webhook had shown it before the backup began. */
  acknowledged: Json[];
  /** How many webhooks had come by its end. The backup counts no later one as delivered. */
  deliveries: number;
}

async function runServer(...args: string[]): Promise<void> {
  await promisify(execFile)(inRoot("dist", "paybybank-server"), args, { env: {} });
}

export async function backUp(shop: Shop): Promise<Backup> {
  const file = join(shop.demo.state, "backup");
  const acknowledged = [...shop.payments.values(), ...shop.events().map((event) => event.data)];
  await runServer("backup", "--data", join(shop.demo.state, "server"), file);
  return { file, acknowledged, deliveries: shop.merchant.deliveries.length };
}

/** The original has ended before the restored one starts. The sandbox keeps its ledger. */
async function restore(shop: Shop, backup: Backup): Promise<void> {
  const { port, state } = shop.demo;
  const data = join(state, "server");
  await shop.demo.stop();
  renameSync(data, join(state, "server-original"));
  await runServer("restore", "--data", data, backup.file);
  // The restored service must send these again, so they cannot stand in for its own.
  shop.merchant.deliveries.length = backup.deliveries;
  shop.demo = await Demo.start({ runtime: "server", port, state });
}

/** Each of these records that the edge has, by its id. */
async function fetchRecords({ merchant }: Shop, ids: string[]): Promise<Map<string, Json>> {
  const records = new Map<string, Json>();
  for (const id of new Set(ids)) {
    const list = LISTS[id.slice(0, 3)];
    if (!list) throw new Error(`${id} is no kind of record that the soak makes.`);
    await retry(async () => {
      const { status, body } = await merchant.send("GET", `/${list}/${id}`);
      if (status === 200) records.set(id, body);
      else if (status !== 404) throw new Error(`Reading ${id} gave ${status}.`);
    });
  }
  return records;
}

/** Restores the backup in place of the original, and says whether the audit found nothing. */
export async function auditRestore(shop: Shop, backup: Backup): Promise<boolean> {
  const earlier = [...shop.payments];
  const { orders } = await shop.demo.bank.get("/ledger");
  await restore(shop, backup);

  const shown = [...backup.acknowledged, ...shop.payments.values()];
  const kept = await fetchRecords(
    shop,
    shown.map(({ id }) => id),
  );
  const isKept = ({ id, version, symbols }: Json): boolean =>
    kept.get(id)?.version >= version && kept.get(id).symbols?.variable === symbols?.variable;
  const forgotten = earlier.filter(([, { id }]) => !kept.has(id)).map(([index]) => index);
  if (forgotten.length === 0) throw new Error("No payment was made after the backup.");

  await shop.injectFaults();
  const fresh = Array.from({ length: NEW_PAYMENTS }, (_, index) => earlier.length + index);
  await Promise.all(fresh.map((index) => shop.pay(index)));
  const bySymbol = Map.groupBy(shop.payments.values(), (payment) => payment.symbols.variable);
  const gap = {
    payments: new Set(forgotten),
    orders: new Set<string>(orders.map(({ id }: Json) => id)),
  };
  const faults: Faults = {
    "acknowledged and missing": backup.acknowledged.filter((it) => !isKept(it)).map(({ id }) => id),
    "symbols issued again": [...bySymbol].filter(([, all]) => all.length > 1).map(([it]) => it),
    ...(await audit(shop, gap)),
  };
  const figures = {
    "replies and webhooks before the backup": backup.acknowledged.length,
    "payments in the backup": earlier.length - forgotten.length,
    "payments made after it": forgotten.length,
    "payments made after the restore": NEW_PAYMENTS,
  };
  report("The server, restored from its backup", figures, faults);
  return isClean(faults);
}
