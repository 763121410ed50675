// Bare JavaScript Workers on the same workerd, as the baseline for creating a payment.
import { join } from "node:path";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";

/** It writes one record to a new Durable Object. The path names which of our other calls it adds. */
const SCRIPT = `
  export class Thing {
    constructor(state, env) { this.storage = state.storage; this.env = env; }
    async fetch(request) {
      const body = await request.text();
      this.storage.kv.put("record", body);
      if (request.url.includes("row")) {
        this.storage.setAlarm(Date.now() + 1800000);
        await this.env.THINGS.getByName("ledger").fetch("https://ledger/", { method: "POST", body });
      }
      return new Response(body, { status: 201, headers: { "content-type": "application/json" } });
    }
    alarm() {}
  }
  export default {
    async fetch(request, env) {
      const body = await request.text();
      if (request.url.includes("limit")) await env.LIMITER.limit({ key: "key" });
      if (request.url.includes("merchant")) await env.DB.prepare("SELECT * FROM things WHERE id = 'it'").all();
      return env.THINGS.getByName(crypto.randomUUID()).fetch(request.url, { method: "POST", body });
    },
  };`;

export async function startBaseline(state: string, index: number): Promise<Miniflare> {
  const baseline = new Miniflare(
    convertV4MiniflareOptions({
      modules: true,
      script: SCRIPT,
      compatibilityDate: "2026-12-01",
      durableObjects: { THINGS: { className: "Thing", useSQLite: true } },
      d1Databases: ["DB"],
      ratelimits: { LIMITER: { namespace_id: "1", simple: { limit: 1_000_000, period: 10 } } },
      host: "127.0.0.1",
      cf: false,
      resourcePersistencePath: join(state, `baseline-${index}`),
    }),
  );
  await (await baseline.getD1Database("DB")).exec(
    "CREATE TABLE things (id TEXT PRIMARY KEY, body TEXT)",
  );
  return baseline;
}
