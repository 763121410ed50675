// `./dev bench [group…]`: each figure beside its peer, in one run. All traffic stays on loopback.
// It exits with 1 if a target is missed.
import { availableParallelism, cpus } from "node:os";
import { api } from "./api.ts";
import { type Figure, isMissed, tableRow } from "./figures.ts";
import { files } from "./files.ts";
import { importing } from "./import.ts";
import { growth, statement } from "./ledger.ts";
import { pages } from "./pages.ts";
import { push } from "./push.ts";
import { server } from "./server.ts";

const GROUPS = new Map<string, () => Promise<Figure[]>>(
  Object.entries({ server, pages, push, api, growth, statement, files, import: importing }),
);
const DEADLINE_MS: number = 60 * 60_000;

const names: string[] = process.argv.length > 2 ? process.argv.slice(2) : [...GROUPS.keys()];
const groups = names.map((name) => {
  const group = GROUPS.get(name);
  if (!group)
    throw new Error(`There is no group '${name}'. Choose from ${[...GROUPS.keys()].join(", ")}.`);
  return group;
});
setTimeout(() => {
  throw new Error("The benchmarks ran out of time.");
}, DEADLINE_MS);

console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}\n`);
console.log("| Figure | Ours | Peer | Ratio | Target |\n| --- | --- | --- | --- | --- |");
const missed: string[] = [];
for (const group of groups) {
  for (const figure of await group()) {
    console.log(tableRow(figure));
    if (isMissed(figure)) missed.push(figure.name);
  }
}
if (missed.length > 0) console.error(`\nMissed:\n${missed.join("\n")}`);
process.exit(missed.length > 0 ? 1 : 0);
