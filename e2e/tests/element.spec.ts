// The element in other people's pages.
import { element, expect, expectEvents, recordEvents, takenOver, test } from "./site.ts";
import { field, fill, heading, logIn, payButton, seePaid, sign } from "./steps.ts";

const OPEN_AMOUNT = { amount: undefined, collect: ["amount"] };

async function finish(page) {
  await logIn(page);
  await sign(page);
  await seePaid(page);
}

test("an element that is removed and mounted again pays once", async ({
  page,
  site,
  merchant,
  bank,
}) => {
  await site.open(element(await merchant.create()));
  await takenOver(page);
  await page.evaluate(async () => {
    const widget = document.querySelector("pay-by-bank");
    for (const pause of [0, 1, 30]) {
      widget.remove();
      await new Promise((resolve) => setTimeout(resolve, pause));
      document.body.append(widget);
    }
  });
  await payButton(page).click();
  await finish(page);
  expect(await bank.orders()).toHaveLength(1);
});

test("an element that is moved, or changes its language, keeps what was typed", async ({
  page,
  site,
  merchant,
}) => {
  await site.open(element(await merchant.create(OPEN_AMOUNT)));
  await fill(page, { Amount: "12,5" });
  await page.locator("pay-by-bank").evaluate((widget) => {
    document.body.append(widget);
    widget.lang = "cs";
  });
  await expect(field(page, "Částka")).toHaveValue("12,5");
});

test("an element in a shadow root pays, and its events come out", async ({
  page,
  site,
  merchant,
}) => {
  const payment = await merchant.create(OPEN_AMOUNT);
  await recordEvents(page);
  await site.open(`<div><template shadowrootmode="open">${element(payment)}</template></div>`);
  await expectEvents(page).toContainEqual({ type: "ready", payment: payment.id });
  await fill(page, { Amount: "50" });
  await page.keyboard.press("Enter");
  await payButton(page).click();
  await finish(page);
});

test("two elements on a page keep to their own payments", async ({
  page,
  site,
  merchant,
  bank,
}) => {
  const payments = [await merchant.create(OPEN_AMOUNT), await merchant.create(OPEN_AMOUNT)];
  await site.open(payments.map((payment) => element(payment)).join(""));
  const [first, second] = await page.locator("pay-by-bank").all();
  await fill(first, { Amount: "11" });
  await fill(second, { Amount: "22" });
  await second.getByRole("button", { name: "Continue" }).click();
  await expect(field(first, "Amount")).toHaveValue("11");
  await payButton(page).click();
  await finish(page);
  expect(await bank.orders()).toMatchObject([{ debits: ["-22.00 CZK"] }]);
  expect(await merchant.show(payments[0])).toMatchObject({ status: "open" });
});

for (const [name, fields] of Object.entries({ fixed: {}, typed: { collect: ["message"] } })) {
  test(`a ${name} payment in a framed shop reaches the bank at the top level`, async ({
    page,
    site,
    merchant,
  }) => {
    const inner = site.add("/inner", element(await merchant.create(fields)));
    const allowed =
      "allow-scripts allow-same-origin allow-forms allow-top-navigation-by-user-activation";
    await site.open(`<iframe src="${inner}" sandbox="${allowed}" height="700"></iframe>`);
    const frame = page.frameLocator("iframe");
    if (fields.collect) await frame.getByRole("button", { name: "Continue" }).click();
    await payButton(frame).click();
    await finish(page);
  });
}

test("the documented policy is enough, with no inline styles and no eval", async ({
  page,
  site,
  demo,
  merchant,
}) => {
  const edge = demo.info.edge_url;
  await page.addInitScript(() => {
    window.violations = [];
    addEventListener("securitypolicyviolation", (event) =>
      violations.push(event.violatedDirective),
    );
  });
  await site.open(element(await merchant.create()), {
    "content-security-policy": `default-src 'none'; script-src ${edge} 'wasm-unsafe-eval'; connect-src ${edge} ${edge.replace("http", "ws")}; require-trusted-types-for 'script'`,
  });
  await expect(payButton(page)).toHaveCSS("background-color", "rgb(11, 79, 208)");
  await page.getByRole("button", { name: "Pay from another bank" }).click();
  await expect(page.getByRole("img", { name: /QR/ })).toBeVisible();
  expect(await page.evaluate(() => violations)).toEqual([]);
});

test("a shop whose policy forbids wasm still gets paid", async ({ page, site, demo, merchant }) => {
  const payment = await merchant.create();
  await recordEvents(page);
  await site.open(element(payment), {
    "content-security-policy": `default-src 'none'; script-src ${demo.info.edge_url}; connect-src ${demo.info.edge_url}`,
  });
  await expectEvents(page).toEqual([{ type: "error", payment: payment.id, code: "unsupported" }]);
  await payButton(page).click();
  await finish(page);
});

test("the shop's styles do not reach in, nor the widget's out", async ({
  page,
  site,
  merchant,
}) => {
  const own = `<div class="card"><a class="main" href="/">Own</a></div>`;
  const stylesOf = (locator) =>
    locator.evaluate((node) => {
      const { font, color, background, letterSpacing, textTransform, height } =
        getComputedStyle(node);
      return { font, color, background, letterSpacing, textTransform, height };
    });
  const link = page.getByRole("link", { name: "Own" });
  await page.goto(site.put("/bare", `<!doctype html>${own}`));
  const bare = await stylesOf(link);
  await site.open(own + element(await merchant.create()));
  await takenOver(page);
  expect(await stylesOf(link)).toEqual(bare);
  const parts = [payButton(page), heading(page, "Test Shop")];
  const before = await Promise.all(parts.map(stylesOf));
  await page.addStyleTag({
    content: `*, a, h2, .main { font: italic 40px serif !important; color: red !important;
      letter-spacing: 5px !important; text-transform: uppercase !important; background: lime !important }`,
  });
  expect(await Promise.all(parts.map(stylesOf))).toEqual(before);
});

test("variables, parts and the theme attribute change the look", async ({
  page,
  site,
  merchant,
}) => {
  await site.open(`<style>
    pay-by-bank { --pbb-accent: #00664f; --pbb-accent-text: #ff0; --pbb-radius: 3px; --pbb-font: monospace }
    pay-by-bank::part(card) { border-top-width: 7px }
    pay-by-bank::part(button) { font-weight: 900 }
    pay-by-bank::part(input) { height: 60px }
  </style>${element(await merchant.create(OPEN_AMOUNT))}`);
  const button = page.getByRole("button", { name: "Continue" });
  const card = page.getByRole("group", { name: "Pay by bank" });
  await expect(button).toHaveCSS("background-color", "rgb(0, 102, 79)");
  await expect(button).toHaveCSS("color", "rgb(255, 255, 0)");
  await expect(button).toHaveCSS("border-radius", "3px");
  await expect(button).toHaveCSS("font-family", "monospace");
  await expect(button).toHaveCSS("font-weight", "900");
  await expect(field(page, "Amount")).toHaveCSS("height", "60px");
  await expect(card).toHaveCSS("border-top-width", "7px");
  await expect(card).toHaveCSS("background-color", "rgb(255, 255, 255)");
  await page.locator("pay-by-bank").evaluate((widget) => widget.setAttribute("theme", "dark"));
  await expect(card).toHaveCSS("background-color", "rgb(25, 30, 39)");
  await page.addStyleTag({ content: "pay-by-bank { --pbb-background: #000; --pbb-text: #0ff }" });
  await expect(card).toHaveCSS("background-color", "rgb(0, 0, 0)");
  await expect(card).toHaveCSS("color", "rgb(0, 255, 255)");
});

test("events tell of being ready, of each status, and of an unknown payment", async ({
  page,
  site,
  merchant,
}) => {
  const { id } = await merchant.create();
  await recordEvents(page);
  await site.open(element({ id }));
  await takenOver(page);
  await merchant.post(`/payments/${id}/cancel`);
  await expect(heading(page, "Payment cancelled")).toBeVisible();
  await page.locator("pay-by-bank").evaluate((widget) => widget.setAttribute("payment", "pay_x"));
  await expectEvents(page).toEqual([
    { type: "ready", payment: id },
    { type: "status", payment: id, status: "open" },
    { type: "status", payment: id, status: "cancelled" },
    { type: "error", payment: "pay_x", code: "not_found" },
  ]);
});

test("a removed element leaves no polls and no listeners", async ({
  page,
  site,
  context,
  merchant,
}) => {
  const devtools = await context.newCDPSession(page);
  const listeners = async () => {
    let count = 0;
    for (const expression of ["window", "document"]) {
      const { objectId } = (await devtools.send("Runtime.evaluate", { expression })).result;
      count += (await devtools.send("DOMDebugger.getEventListeners", { objectId })).listeners
        .length;
    }
    return count;
  };
  await page.clock.install();
  await site.open("");
  const before = await listeners();
  await page.evaluate(
    (html) => {
      document.body.innerHTML = html;
      const original = fetch;
      window.requests = 0;
      window.fetch = (...request) => ++requests && original(...request);
    },
    element(await merchant.create()),
  );
  await takenOver(page);
  await page.clock.runFor(6000);
  expect(await page.evaluate(() => requests)).toBeGreaterThan(0);
  expect(await listeners()).toBeGreaterThan(before);
  await page.evaluate(() => {
    document.body.replaceChildren();
    window.requests = 0;
  });
  await page.clock.runFor(120_000);
  expect(await page.evaluate(() => requests)).toBe(0);
  expect(await listeners()).toBe(before);
});

test("each language has its own words, numbers and dates", async ({ page, site, merchant }) => {
  const year = new Date().getFullYear();
  const date = Date.now() < Date.UTC(year, 5, 1) ? `${year}-11-03` : `${year + 1}-03-03`;
  const [y, m] = date.split("-").map(Number);
  const payment = await merchant.create({ execution_date: date });
  for (const [lang, pay, details, day] of [
    ["cs-CZ", "Zaplatit 1 245,44 Kč", "Údaje platby", `3. ${m}. ${y}`],
    ["sk", "Zaplatiť 1 245,44 Kč", "Údaje platby", `3. ${m}. ${y}`],
    ["en", "Pay CZK 1,245.44", "Payment details", `3 ${m === 3 ? "Mar" : "Nov"} ${y}`],
  ]) {
    await site.open(`<div lang="${lang}">${element(payment)}</div>`);
    await expect(page.getByRole("link", { name: pay, exact: true })).toBeVisible();
    await expect(page.locator(".card")).toHaveAttribute("lang", lang.slice(0, 2));
    await page.getByText(details).click();
    await expect(page.getByText(day, { exact: true })).toBeVisible();
  }
});
