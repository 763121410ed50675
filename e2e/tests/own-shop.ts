// A shop with a bank of its own, since a statement holds all that the account ever got.
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { test as base, expect } from "./fixtures.ts";
import { openPage, section } from "./staff.ts";

export const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  own: async ({}, use) => {
    const demo = await Demo.start({ args: ["--no-bank"] });
    const merchant = await Merchant.add(demo);
    await use({ demo, merchant });
    merchant.endpoint.close();
    await demo.remove();
  },
});

export function chooseFile(page, name, content) {
  const file = { name, mimeType: "application/octet-stream", buffer: Buffer.from(content) };
  return page.locator("input[type=file]").setInputFiles(file);
}

export async function upload(page, demo, name = "today.xml", content = demo.statement("camt053")) {
  await openPage(page, "Statements");
  await expect(section(page, "Uploads")).toBeVisible();
  await chooseFile(page, name, await content);
  await expect(section(page, "What it settled")).toContainText(name);
}

export const order = (merchant, number, amount) =>
  merchant.create({ amount, reference: `order-${number}`, symbols: { variable: String(number) } });
