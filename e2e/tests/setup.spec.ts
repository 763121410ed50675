// The set-up page in a browser, with the sandbox's Fio. server/tests has its rules.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inRoot } from "../../demo/runner/paths.ts";
import { closedPort } from "../harness/loopback.ts";
import { Program } from "../harness/program.ts";
import { violations } from "./axe.ts";
import { test as base, expect } from "./fixtures.ts";
import { button, heading } from "./steps.ts";

const SERVER = inRoot("dist", "paybybank-server");

const test = base.extend({
  /** That of a server with an empty folder. */
  setupUrl: async ({ demo }, use) => {
    const folder = mkdtempSync(join(tmpdir(), "pay-by-bank-setup-"));
    const data = join(folder, "data");
    const server = new Program(SERVER, data, await closedPort(), { FIO_URL: demo.info.fio_url });
    await server.start(() => fetch(`${server.origin}/healthz`));
    await use(execFileSync(SERVER, ["setup-url", "--data", data], { encoding: "utf8" }).trim());
    await server.stop();
    rmSync(folder, { recursive: true });
  },
});

test.use({ locale: "cs-CZ" });

test("an owner mends each slip, and ends in the console with Fio connected", async ({
  page,
  demo,
  setupUrl,
}) => {
  const field = (name) => page.locator(`[name=${name}]`);
  const send = () => button(page, "Pokračovat").click();
  await page.goto(setupUrl);
  await expect(field("public_url")).toHaveValue(new URL(setupUrl).origin);
  await field("name").fill("Pražírna <U Mostu>");
  await field("account_czk").fill("19-2000145398/0800");
  await send();
  await expect(field("account_czk")).toBeFocused();
  await expect(page.getByRole("alert")).toHaveCount(1);
  expect(await violations(page)).toEqual([]);

  await field("account_czk").fill("4749726565/2010");
  await field("fio_token").fill((await demo.bank.post("/fio/tokens")).token);
  await send();
  await expect(page.getByRole("alert")).toHaveText(/Token patří k jinému účtu/);

  await field("account_czk").fill(" 19-2000145399 / 0800 ");
  await field("fio_token").fill((await demo.bank.post("/fio/tokens")).token);
  await send();
  await expect(page.getByLabel("Tajný klíč")).toHaveValue(/^sk_/);
  expect(await violations(page)).toEqual([]);

  await button(page, "Otevřít konzoli").click();
  await expect(page.locator(".merchant")).toHaveText("Pražírna <U Mostu>");
  await expect(page.locator(".headline")).toContainText(/Zkušební platba.*1,00\sKč/);
  const opened = page.waitForEvent("popup");
  await page.getByRole("link", { name: "Otevřít stránku platby" }).click();
  await expect((await opened).getByRole("button", { name: /^Zaplatit/ })).toBeVisible();
  await page.getByRole("link", { name: "Výpisy" }).click();
  await expect(page.getByRole("listitem").filter({ hasText: "Fio" })).toHaveCount(1);

  await page.goto(setupUrl);
  await expect(heading(page, "Tato adresa neplatí")).toBeVisible();
});
