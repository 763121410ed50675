// Runs the Worker on the real workerd, with the bindings of its wrangler configuration.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import {
  unstable_getMiniflareWorkerOptions,
  unstable_readConfig,
  unstable_splitSqlQuery,
} from "wrangler";
import { edgeLog } from "./log.ts";
import type { Bank } from "./options.ts";
import { inRoot, ROOT } from "./paths.ts";

type V4Options = Parameters<typeof convertV4MiniflareOptions>[0];

interface Database {
  binding: string;
  migrations_dir: string;
}

/** Without a bank, it runs the deployment for transfers only. */
export async function startWorkerd(
  port: number,
  state: string,
  bank: Bank | undefined,
  settings: Record<string, string>,
): Promise<void> {
  const file = bank ? "wrangler.toml" : "wrangler.no-bank.toml";
  const config = unstable_readConfig({ config: inRoot(file) });
  const { workerOptions } = unstable_getMiniflareWorkerOptions({
    ...config,
    mtls_certificates: [],
  });
  const { modulesRules: _rules, mtlsCertificates: _certificates, ...worker } = workerOptions;
  const log = edgeLog(state);
  const local = { host: "127.0.0.1", cf: false, resourcePersistencePath: join(state, "edge") };
  const databases = config.d1_databases as Database[];
  await migrateAll({ ...local, d1Databases: worker.d1Databases }, databases);
  const options = {
    ...worker,
    ...local,
    name: config.name,
    rootPath: ROOT,
    modulesRoot: inRoot("edge", "build"),
    modules: [
      { type: "ESModule", path: inRoot("edge", "build", "index.js") },
      { type: "CompiledWasm", path: inRoot("edge", "build", "index_bg.wasm") },
    ],
    // Only the file's own settings: a .dev.vars beside it may hold the real ones.
    bindings: { ...config.vars, ...settings },
    serviceBindings: bank ? bindBank(config.mtls_certificates[0]?.binding, bank) : {},
    port,
    handleStructuredLogs: ({ message }: { message: string }): void => log(message),
  };
  await new Miniflare(convertV4MiniflareOptions(options as V4Options)).ready;
}

/** Wrangler cannot run this binding locally, so the same name is bound to workerd's own client. */
function bindBank(binding: string | undefined, bank: Bank): object {
  if (!binding) throw new Error("wrangler.toml has no mtls_certificates binding");
  return { [binding]: { external: connection(bank) } };
}

function connection(bank: Bank): object {
  const { protocol, hostname, port } = new URL(bank.url);
  const isTls = protocol === "https:";
  const address = `${hostname}:${port || (isTls ? 443 : 80)}`;
  if (!isTls) return { address, http: {} };
  const read = (path: string): string => readFileSync(path, "utf8");
  const keypair = bank.cert &&
    bank.key && { certificateChain: read(bank.cert), privateKey: read(bank.key) };
  const trust = bank.ca ? { trustedCertificates: [read(bank.ca)] } : { trustBrowserCas: true };
  const tlsOptions = keypair ? { keypair, ...trust } : trust;
  return { address, https: { certificateHost: hostname, tlsOptions } };
}

/**
 * Uses a workerd that runs nothing else. Miniflare's D1 calls block Node, which then reads no log,
 * and the edge's overdue alarms would fill the log's pipe and block workerd in turn.
 */
async function migrateAll(storage: object, databases: Database[]): Promise<void> {
  const options = { ...storage, modules: true, script: "export default {};" };
  const miniflare = new Miniflare(convertV4MiniflareOptions(options as V4Options));
  try {
    for (const database of databases) await migrate(miniflare, database);
  } finally {
    await miniflare.dispose();
  }
}

/** Applies each migration once, and records it where `wrangler d1 migrations` does. */
async function migrate(miniflare: Miniflare, { binding, migrations_dir }: Database): Promise<void> {
  const database = await miniflare.getD1Database(binding);
  await database.exec(
    "CREATE TABLE IF NOT EXISTS d1_migrations (id INTEGER PRIMARY KEY, name TEXT UNIQUE)",
  );
  for (const name of readdirSync(inRoot(migrations_dir)).sort()) {
    if (await database.prepare("SELECT 1 FROM d1_migrations WHERE name = ?").bind(name).first())
      continue;
    const queries = unstable_splitSqlQuery(readFileSync(inRoot(migrations_dir, name), "utf8"));
    await database.batch([
      ...queries.map((query) => database.prepare(query)),
      database.prepare("INSERT INTO d1_migrations (name) VALUES (?)").bind(name),
    ]);
  }
}
