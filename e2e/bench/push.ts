// How soon a payer reads that the money has come.
import { chromium } from "@playwright/test";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { type Figure, median } from "./figures.ts";

const TRIALS = 11;

export async function push(): Promise<Figure[]> {
  const demo = await Demo.start({ runtime: "workerd", args: ["--no-bank"] });
  const merchant = await Merchant.add(demo);
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM || undefined,
    args: ["--disable-background-networking"],
  });
  const [page, delays] = [await browser.newPage(), [] as number[]];
  while (delays.length < TRIALS) {
    const payment = await merchant.create();
    await page.goto(`${payment.url}/start`);
    await page.locator(".card[data-live]").waitFor();
    await page.waitForLoadState("networkidle");
    await demo.bank.post("/transfers", {
      amount: payment.amount,
      variable_symbol: payment.symbols.variable,
    });
    const seen = page.getByRole("heading", { name: "Paid", exact: true }).waitFor().then(Date.now);
    await merchant.upload(await demo.statement("camt053"));
    const { updated_at } = await merchant.reaches(payment, "settled");
    delays.push((await seen) - Date.parse(updated_at));
  }
  await browser.close();
  merchant.endpoint.close();
  await demo.remove();
  return [
    { name: "From settled to Paid on the screen", ours: median(delays), unit: "ms", target: 1000 },
    { name: "The slowest of those", ours: Math.max(...delays), unit: "ms", target: 1000 },
  ];
}
