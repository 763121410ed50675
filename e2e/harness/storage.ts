// Reads the files in which a demo's workerd keeps D1 and its Durable Objects.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";

/** The databases whose path under the state folder has `part`, such as `d1` or a class's name. */
export function databases(state: string, part: string): string[] {
  const folder = join(state, "edge");
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".sqlite") && path.replace(/[^/]*$/, "").includes(part))
    .map((path) => join(folder, path));
}

/** How many rows a table has in all of these that have it. */
export function countRows(files: string[], table: string): number {
  let total = 0;
  for (const file of files) {
    const database = new DatabaseSync(file, { readOnly: true, timeout: 5000 });
    if (database.prepare("SELECT 1 FROM sqlite_master WHERE name = ?").get(table))
      total += Number(database.prepare(`SELECT count(*) AS n FROM ${table}`).get()?.n);
    database.close();
  }
  return total;
}
