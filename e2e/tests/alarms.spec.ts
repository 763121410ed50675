// Alarms must never stall: not many that are overdue, nor work in steps that sets each for "now".
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "@playwright/test";
import { inRoot } from "../../demo/runner/paths.ts";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { until } from "../harness/wait.ts";

const STEPS = 100;
const CREDITS_PER_STEP = 200;

/** Runs the built ledger on storage that the test fills, and counts its alarms. */
const WRAPPER = `
  import { BookObject } from "./index.js";
  export class Probe {
    constructor(state, env) {
      this.storage = state.storage;
      this.ledger = new BookObject(state, env);
    }
    async fetch(request) {
      const { kv, sql } = this.storage;
      if (request.method === "PUT") {
        for (const [key, value] of await request.json()) kv.put(key, value);
        this.storage.setAlarm(Date.now());
      }
      const hasTables = sql.exec("SELECT 1 FROM sqlite_master WHERE name = 'credits'").toArray().length;
      const erased = hasTables && sql.exec("SELECT count(*) n FROM credits WHERE record ->> '$.record.credit.entry.is_erased'").one().n;
      return Response.json({ erased, alarms: kv.get("alarms") ?? 0 });
    }
    alarm() {
      this.storage.kv.put("alarms", (this.storage.kv.get("alarms") ?? 0) + 1);
      return this.ledger.alarm();
    }
  }
  export default { fetch: (request, env) => env.PROBE.getByName(request.url).fetch(request) };`;

const fixture = (name) => JSON.parse(readFileSync(inRoot("edge/tests/fixtures", name), "utf8"));

/** A ledger whose credits are all past their retention. Erasing them takes no I/O. */
function overdueLedger() {
  const ledger = fixture("book-v1.json");
  const filed = STEPS * CREDITS_PER_STEP;
  Object.assign(ledger.record, { accounts: [], work_at: null, credits_due_at: 1, filed });
  const [stored] = Object.values(fixture("book-v1-shelf.json"));
  const entries = [["record", JSON.stringify(ledger)]];
  for (let serial = 0; serial < filed; serial++) {
    const [credit] = JSON.parse(stored).record;
    const id = `cre_${serial}`;
    Object.assign(credit, { serial, filed_at: 0, arrived: { ...credit.arrived, id } });
    entries.push([`credit/${id}`, JSON.stringify({ format: 1, record: [credit, 1] })]);
    entries.push([`due/${"1".padStart(15, "0")}/${id}`, ""]);
  }
  return entries;
}

test("the demo starts though 300 alarms fell due while it was stopped, and works them off @workerd", async () => {
  test.slow();
  let demo = await Demo.start({ args: ["--no-bank"] });
  const merchant = await Merchant.add(demo);
  // Longer than it takes a busy machine to make them all.
  const expires_in = demo.runtime === "server" ? 10 : 45;
  const payments = [];
  while (payments.length < 300) {
    const batch = Array.from({ length: 20 }, () => merchant.create({ expires_in }));
    payments.push(...(await Promise.all(batch)));
  }
  await demo.stop();
  const dueAt = payments.map(({ expires_at }) => Date.parse(expires_at));
  expect(Math.min(...dueAt), "none is due before the stop").toBeGreaterThan(Date.now());
  await sleep(Math.max(...dueAt) - Date.now());

  demo = await demo.restart(["--no-bank"]);
  const expired = () => new Set(merchant.deliveries.map(({ body }) => JSON.parse(body).data.id));
  await expect.poll(() => expired().size, { timeout: 120_000 }).toBe(300);
  await expect.poll(() => merchant.all("/payments?status=expired&limit=100")).toHaveLength(300);
  merchant.endpoint.close();
  await demo.remove();
});

test("a chain of 100 alarms with no I/O between them runs to its end @workerd-only", async () => {
  test.slow();
  const { convertV4MiniflareOptions, Miniflare } = await import("miniflare");
  const { unstable_splitSqlQuery } = await import("wrangler");
  const build = (name) => inRoot("edge", "build", name);
  const workerd = new Miniflare(
    convertV4MiniflareOptions({
      modulesRoot: inRoot("edge", "build"),
      modules: [
        { type: "ESModule", path: build("probe.js"), contents: WRAPPER },
        { type: "ESModule", path: build("index.js") },
        { type: "CompiledWasm", path: build("index_bg.wasm") },
      ],
      compatibilityDate: "2026-12-01",
      d1Databases: ["DB"],
      durableObjects: { PROBE: { className: "Probe", useSQLite: true } },
      bindings: {
        PUBLIC_URL: "http://127.0.0.1",
        BANK_URL: "http://127.0.0.1",
        FIO_URL: "http://127.0.0.1",
        BANK_CLIENT_ID: "client",
        BANK_CLIENT_SECRET: "secret",
        TPP_NAME: "Test",
        ADMIN_KEY: "0123456789abcdefghijklmnopqrstuv",
        ENCRYPTION_KEYS: "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=",
      },
      host: "127.0.0.1",
      cf: false,
    }),
  );
  try {
    const migration = readFileSync(
      inRoot("edge/migrations/0001_merchants_and_listings.sql"),
      "utf8",
    );
    const database = await workerd.getD1Database("DB");
    for (const statement of unstable_splitSqlQuery(migration))
      await database.prepare(statement).run();
    // A chain stalls only where a step ends within its own millisecond, so one run proves little.
    for (let run = 1; run <= 5; run++) {
      const call = async (init) =>
        (await workerd.dispatchFetch(`http://probe/${run}`, init)).json();
      await call({ method: "PUT", body: JSON.stringify(overdueLedger()) });
      const isErased = async () => (await call()).erased === STEPS * CREDITS_PER_STEP;
      await until("every credit to be erased", isErased, 60_000);
      expect((await call()).alarms).toBeGreaterThanOrEqual(STEPS);
    }
  } finally {
    await workerd.dispose();
  }
});
