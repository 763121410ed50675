// What a payer does in the browser.
import { expect } from "@playwright/test";
import jsQR from "jsqr";
import { PNG } from "pngjs";

/** The widget's Pay, a link or a button, once it names the amount. */
export function payButton(page) {
  const widget = page.locator("pay-by-bank");
  const name = /^Pay .*\d/;
  return widget.getByRole("link", { name }).or(widget.getByRole("button", { name }));
}

export function button(page, name) {
  return page.getByRole("button", { name, exact: true });
}

export function field(page, label) {
  return page.getByLabel(label, { exact: true });
}

export function heading(page, name) {
  return page.getByRole("heading", { name, exact: true });
}

export function qrCode(page) {
  return page.getByRole("img", { name: /QR/ });
}

/** The text of the code in a PNG, if it has one, by a reader that is not ours. */
export function scan(image) {
  const { data, width, height } = PNG.sync.read(image);
  return jsQR(new Uint8ClampedArray(data), width, height)?.data;
}

/** Scans the page's code and pays it at the sandbox, from another bank or from the account `from`. */
export async function payCode(page, demo, from) {
  const code = scan(await qrCode(page).screenshot());
  const body = new URLSearchParams({ code, ...(from && { from }) });
  const response = await fetch(`${demo.info.bank_pages_url}/transfer`, { method: "POST", body });
  expect(response.status, await response.text()).toBe(200);
  return code;
}

export async function fill(page, values) {
  for (const [label, value] of Object.entries(values)) {
    const control = field(page, label);
    await (["Currency", "Country"].includes(label)
      ? control.selectOption(value.toUpperCase())
      : control.fill(value));
  }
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

/** Money that comes from one account under several names is taken for a pooled account's. */
export const OTHER_IBANS = [
  "CZ0708000000001019382023",
  "CZ5508000000001234567899",
  "CZ6907101781240000004159",
  "CZ4201000000195505030267",
];

export function todayInPrague(daysAhead = 0) {
  const date = new Date(Date.now() + daysAhead * 86_400_000);
  return date.toLocaleDateString("sv", { timeZone: "Europe/Prague" });
}
