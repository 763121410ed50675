import { join } from "node:path";

/** The checkout, or the unpacked package, which has the same layout. */
export const ROOT: string = join(import.meta.dirname, "..", "..");

export function inRoot(...path: string[]): string {
  return join(ROOT, ...path);
}
