import { readFileSync } from "node:fs";
import { AxeBuilder } from "@axe-core/playwright";

// Sending axe to the page costs more than running it, and this build is half the size.
const axeSource = readFileSync(new URL(import.meta.resolve("axe-core/axe.min.js")), "utf8");

/** What axe finds with the rules that have these tags, or with all of them. */
export async function violations(page, tags) {
  const options = { resultTypes: ["violations"], ...(tags && { runOnly: tags }) };
  // The legacy mode only skips frames, and saves opening a page for each run.
  const axe = new AxeBuilder({ page, axeSource }).options(options).setLegacyMode();
  const { violations } = await axe.analyze();
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}
