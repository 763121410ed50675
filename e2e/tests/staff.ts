// What a merchant's staff do in the console.
import { expect } from "@playwright/test";
import { button, field, logIn } from "./steps.ts";

/** In either language. */
export async function signIn(page, demo, key = demo.info.secret_key, path = "") {
  await page.goto(`${demo.info.edge_url}/console${path}`);
  await page.locator("input[type=password]").fill(key);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("navigation")).toBeVisible();
}

export function openPage(page, name) {
  return page.getByRole("navigation").getByRole("link", { name }).click();
}

export function section(page, name) {
  return page.getByRole("region", { name, exact: true });
}

export function row(within, text) {
  return within.locator("tbody tr, li").filter({ hasText: text });
}

/** Answers the open question, and waits until it has gone. */
export async function confirm(page, label) {
  await button(page.getByRole("dialog"), label).click();
  await expect(page.getByRole("dialog")).toBeHidden();
}

export async function connectFio(page, token) {
  await openPage(page, "Statements");
  await button(page, "Connect Fio").click();
  await field(page, "Token").fill(token);
  await confirm(page, "Connect");
  await expect(row(page, "Fio")).toContainText("Connected");
}

export async function connectCitfin(page) {
  await button(page, "Connect Citfin").click();
  await logIn(page, "shop");
  await expect(row(page, "Citfin").first()).toContainText("Connected");
}
