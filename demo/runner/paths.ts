import { join } from "node:path";

/** The checkout, or the unpacked package, where this file is as deep. */
export const ROOT: string = join(import.meta.dirname, "..", "..");

/** The native programs in dist/. */
export const PROGRAMS: string[] = ["paybybank", "paybybank-sandbox", "paybybank-server"];

export function inRoot(...path: string[]): string {
  return join(ROOT, ...path);
}
