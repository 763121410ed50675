// What a shop does around the element: hiding it, laying it out, binding to it and sharing its host.

import { LONG_NAME } from "./scenarios.ts";
import { element, expect, expectEvents, recordEvents, takenOver, test } from "./site.ts";
import { heading, payButton } from "./steps.ts";

test("a hidden element is hidden, whatever display the shop gave it", async ({
  page,
  site,
  merchant,
}) => {
  await site.open(
    `<style>pay-by-bank { display: block }</style>${element(await merchant.create())}`,
  );
  await takenOver(page);
  await page.locator("pay-by-bank").evaluate((widget) => widget.toggleAttribute("hidden"));
  await expect(page.locator("pay-by-bank")).toBeHidden();
});

test("a closed dialog's element takes no clicks", async ({ page, site, merchant }) => {
  await site.open(
    `<div style="opacity: 0; pointer-events: none">${element(await merchant.create())}</div>`,
  );
  await takenOver(page);
  const { x, y } = await payButton(page).boundingBox();
  const hit = await page.evaluate(
    ([x, y]) => document.elementFromPoint(x + 20, y + 20).localName,
    [x, y],
  );
  expect(hit).toBe("main");
});

test("a long name does not widen a shop's grid", async ({ page, site, demo, merchant }) => {
  await demo.admin.must("PATCH", `/merchants/${merchant.id}`, { name: LONG_NAME });
  await site.open(
    `<div style="display: grid; grid-template-columns: 1fr">${element(await merchant.create())}</div>`,
  );
  await takenOver(page);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test("payment and theme can be set as properties, also before the script has run", async ({
  page,
  site,
  merchant,
}) => {
  const [first, second] = [
    await merchant.create({ amount: "11" }),
    await merchant.create({ amount: "22" }),
  ];
  await site.open(`<pay-by-bank></pay-by-bank>
    <script>Object.assign(document.querySelector("pay-by-bank"), { payment: "${first.id}", theme: "dark" })</script>`);
  const widget = page.locator("pay-by-bank");
  await expect(payButton(page)).toHaveText(/11\.00/);
  await expect(widget).toHaveAttribute("theme", "dark");
  await widget.evaluate(
    (widget, payment) => void Object.assign(widget, { payment, theme: undefined }),
    second.id,
  );
  await expect(payButton(page)).toHaveText(/22\.00/);
  await expect(widget).toHaveJSProperty("payment", second.id);
  await expect(widget).not.toHaveAttribute("theme");
});

test("after one failed download, the next element gets the widget", async ({
  page,
  site,
  merchant,
}) => {
  const payment = await merchant.create();
  let isDown = true;
  await page.route("**/assets/*.js", (route) => (isDown ? route.abort() : route.continue()));
  await recordEvents(page);
  await site.open(element(payment));
  await expectEvents(page).toEqual([{ type: "error", payment: payment.id, code: "unsupported" }]);
  isDown = false;
  await page.locator("main").evaluate((main, html) => main.setHTMLUnsafe(html), element(payment));
  await takenOver(page);
});

test("a shop on the edge's own origin keeps its children and its heading", async ({
  page,
  demo,
  merchant,
}) => {
  const url = `${demo.info.edge_url}/checkout?transfer=1`;
  const body = `<!doctype html><html lang="en"><script type="module" src="/widget/pay-by-bank.js"></script>
    <pay-by-bank payment="${(await merchant.create()).id}"><a href="/">Fallback</a></pay-by-bank>`;
  await page.route(url, (route) => route.fulfill({ contentType: "text/html", body }));
  await page.goto(url);
  await takenOver(page);
  await expect(page.getByRole("heading", { name: "Test Shop", level: 2 })).toBeVisible();
  await expect(page.locator("pay-by-bank > a")).toHaveCount(1);
  await expect(payButton(page)).toBeVisible();
  expect(page.url()).toBe(url);
});

test("saving a code that has just lapsed leaves the payer in the shop", async ({
  page,
  site,
  merchant,
}) => {
  const payment = await merchant.create();
  await site.open(element(payment));
  await page.getByRole("button", { name: "Pay from another bank" }).click();
  await expect(heading(page, "Pay from another bank")).toBeVisible();
  const shop = page.url();
  const { promise, resolve } = Promise.withResolvers();
  await page.route("**/view", (route) => promise.then(() => route.continue()));
  await merchant.post(`/payments/${payment.id}/cancel`);
  const answered = page.waitForResponse(/qr\.png/);
  await page.getByRole("link", { name: "Save" }).click();
  await answered;
  resolve();
  await expect(heading(page, "Payment cancelled")).toBeVisible();
  expect(page.url()).toBe(shop);
});
