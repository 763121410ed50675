// WCAG 2.2 AA, as far as a machine can check it.
import { violations } from "./axe.ts";
import { ALL_SCENARIOS } from "./scenarios.ts";
import { element, expect, inLanguage, takenOver, test } from "./site.ts";
import { field, fill, heading, logIn, payButton, seePaid, sign } from "./steps.ts";

const WCAG = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];

/** The languages in which the page scrolls sideways, or anything sticks out of its box. */
async function overflows(page) {
  const isWide = (all) => all.some((node) => node.scrollWidth > node.clientWidth);
  const found = [];
  for (const lang of ["cs", "sk", "en"]) {
    await inLanguage(page, lang, async () => {
      if (await page.locator("html, .card, dl, .copy").evaluateAll(isWide)) found.push(lang);
    });
  }
  return found;
}

/** Whether one of our own pages has its main action below a small phone's first screen. */
async function hidesMainAction(page, demo) {
  if (!page.url().startsWith(demo.info.edge_url)) return false;
  const size = page.viewportSize();
  await page.setViewportSize({ width: 360, height: 640 });
  const isBelow = (all) => {
    scrollTo(0, 0);
    return all.some((action) => action.getBoundingClientRect().bottom > innerHeight);
  };
  let isHidden = false;
  for (const lang of ["cs", "en"]) {
    await inLanguage(page, lang, async () => {
      isHidden ||= await page.locator(".main, .peer").evaluateAll(isBelow);
    });
  }
  await page.setViewportSize(size);
  return isHidden;
}

function moves(page) {
  const isAnimated = (all) =>
    all
      .map((node) => getComputedStyle(node))
      .some((style) => style.animationName !== "none" || style.transitionDuration !== "0s");
  return page.locator(".card *").evaluateAll(isAnimated);
}

for (const [name, scenario, testOnItsDemo] of ALL_SCENARIOS) {
  for (const [theme, where, use] of [
    ["light", "at 320 px", { viewport: { width: 320, height: 640 } }],
    // What a window of 1280 px shows at 200%.
    ["dark", "at 200% zoom", { viewport: { width: 640, height: 400 }, deviceScaleFactor: 2 }],
  ]) {
    test.describe(() => {
      test.use({ ...use, colorScheme: theme, reducedMotion: "reduce" });

      testOnItsDemo(
        `${name}: every ${theme} screen passes axe, fits ${where} and honours reduced motion`,
        async ({ page, site, demo, bank, merchant }) => {
          await scenario({ page, site, demo, bank, merchant, theme }, async (screen) => {
            expect.soft(await moves(page), screen).toBe(false);
            expect.soft(await overflows(page), screen).toEqual([]);
            expect.soft(await violations(page, WCAG), screen).toEqual([]);
            if (theme === "light")
              expect.soft(await hidesMainAction(page, demo), screen).toBe(false);
          });
        },
      );
    });
  }
}

test("a fault reaches a screen reader, and the focus moves to its field", async ({
  page,
  site,
  merchant,
}) => {
  await site.open(element(await merchant.post("/payments", { collect: ["amount", "creditor"] })));
  await fill(page, { "Recipient’s account": "19-2000145399/0800", Amount: "1,245" });
  await page.getByRole("button", { name: "Continue" }).click();
  await expect(page.getByRole("alert")).toContainText("ambiguous");
  await expect(field(page, "Amount")).toBeFocused();
  await expect(field(page, "Amount")).toHaveAttribute("aria-invalid", "true");
  await expect(field(page, "Amount")).toHaveAccessibleDescription(/ambiguous/);
});

test("a payment is made by keyboard alone, with the focus always in sight", async ({
  page,
  site,
  bank,
  merchant,
}) => {
  const tabTo = async (target) => {
    await expect(target).toBeVisible();
    for (let presses = 0; presses < 20; presses++) {
      if (await target.evaluate((node) => node.matches(":focus"))) break;
      await page.keyboard.press("Tab");
    }
    await expect(target).toBeFocused();
    await expect(target).not.toHaveCSS("outline-style", "none");
  };
  const enter = async (target) => {
    await tabTo(target);
    await page.keyboard.press("Enter");
  };
  await site.open(element(await merchant.create({ amount: undefined, collect: ["amount"] })));
  await tabTo(field(page, "Amount"));
  await page.keyboard.type("250\n");
  await expect(heading(page, "Check your payment")).toBeFocused();
  await enter(payButton(page));
  await enter(page.locator("button[name=payer][value=multi]"));
  await enter(page.locator("button[value=approve]"));
  await takenOver(page);
  await tabTo(page.getByRole("radio", { name: /CZK/ }));
  await page.keyboard.press("ArrowDown");
  await enter(payButton(page));
  await expect(page).toHaveURL(/\/sign\//);
  await enter(page.locator("button[value=approve]"));
  await seePaid(page);
  expect(await bank.orders()).toMatchObject([{ debtor_account: "multi-eur", amount: "250.00" }]);
});

test("a result that comes while the payer waits is announced", async ({ page, bank, merchant }) => {
  await bank.set({ step_ms: 600_000 });
  await page.goto(`${(await merchant.create()).url}/start`);
  await logIn(page);
  await sign(page);
  await takenOver(page);
  const region = await page.getByRole("status").elementHandle();
  await bank.set({ step_ms: 1 });
  await seePaid(page);
  expect(await region.textContent()).toContain("Paid");
});
