// What a payer does in the browser.
import { expect } from "@playwright/test";

/** The widget's Pay, a link or a button, once it names the amount. */
export function payButton(page) {
  const widget = page.locator("pay-by-bank");
  const name = /^Pay .*\d/;
  return widget.getByRole("link", { name }).or(widget.getByRole("button", { name }));
}

export function field(page, label) {
  return page.getByLabel(label, { exact: true });
}

export function heading(page, name) {
  return page.getByRole("heading", { name, exact: true });
}

export async function fill(page, values) {
  for (const [label, value] of Object.entries(values)) await field(page, label).fill(value);
}

/** Shows a payment in the demo shop's page, which is another site than the edge. */
export async function embed(page, demo, payment) {
  await page.goto(demo.info.shop_url);
  await page.evaluate((id) => {
    document.querySelector("main").innerHTML = `<pay-by-bank payment="${id}"></pay-by-bank>`;
  }, payment.id);
}

export async function logIn(page, payer = "single", { without } = {}) {
  await page.locator(`button[name=payer][value=${payer}]`).click();
  if (without) await page.locator(`input[name=scope][value=${without}]`).uncheck();
  await page.locator("button[value=approve]").click();
}

export async function atSigning(page) {
  await expect(page).toHaveURL(/\/sign\//);
}

export async function sign(page, decision = "approve") {
  await atSigning(page);
  await page.locator(`button[value=${decision}]`).click();
}

export async function seePaid(page) {
  await expect(heading(page, "Paid")).toBeVisible();
}

/** From the hosted page to the bank's signing page, or to whatever comes instead. */
export async function begin(page, payment, payer = "single", consent = {}) {
  await page.goto(payment.url);
  await payButton(page).click();
  await logIn(page, payer, consent);
}

export function todayInPrague(daysAhead = 0) {
  const date = new Date(Date.now() + daysAhead * 86_400_000);
  return date.toLocaleDateString("sv", { timeZone: "Europe/Prague" });
}
