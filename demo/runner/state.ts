import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";

/** Whoever reads the file sees all of it or none. It may hold keys, so only its owner can. */
export function writeJson(path: string, value: unknown): void {
  writeFileSync(`${path}.new`, `${JSON.stringify(value, null, 2)}\n`, { mode: 0o600 });
  renameSync(`${path}.new`, path);
}

export function readJson<T>(path: string): T | undefined {
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined;
}
