// The first paint works by itself, and the wasm takes over without the payer noticing.
import { element, expect, holdWasm, takenOver, test } from "./site.ts";
import { begin, field, fill, heading, logIn, payButton } from "./steps.ts";

test.beforeEach(({ page }) =>
  page.addInitScript(() => {
    window.shifts = [];
    new PerformanceObserver((list) => shifts.push(...list.getEntries())).observe({
      type: "layout-shift",
      buffered: true,
    });
  }),
);

/** A shift is reported after the frame that shows it. */
function shifts(page) {
  return page.evaluate(async () => {
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    return shifts.map((shift) => shift.value);
  });
}

const HOSTED = {
  summary: async (page, merchant) => page.goto((await merchant.create({ message: "Hi" })).url),
  form: async (page, merchant) =>
    page.goto((await merchant.post("/payments", { collect: ["amount", "creditor"] })).url),
  "account picker": async (page, merchant) => begin(page, await merchant.create(), "multi"),
  transfer: async (page, merchant) => {
    const { url } = await merchant.create();
    await page.request.post(`${url}/transfer`, { data: {} });
    await page.goto(url);
  },
};

for (const [name, open] of Object.entries(HOSTED)) {
  test(`nothing moves when the widget takes over the hosted ${name}`, async ({
    page,
    merchant,
  }) => {
    const release = await holdWasm(page);
    const places = () =>
      page
        .locator(".card, .card :is(a, button, input, dt, dd, h1):not([hidden], [type=hidden])")
        .evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
    await open(page, merchant);
    await page.waitForFunction(() => document.querySelector("pay-by-bank")?.shadowRoot);
    const before = await places();
    expect(before.length).toBeGreaterThan(5);
    release();
    await takenOver(page);
    expect(await places()).toEqual(before);
    expect(await shifts(page)).toEqual([]);
  });
}

for (const [width, lang, fields] of [
  [320, "cs", { message: "Objednávka 1042", reference: "1042", symbols: { constant: "0308" } }],
  [360, "en", { transfer: false }],
  [1280, "sk", { currency: "EUR" }],
]) {
  test(`in a shop ${width} px wide, neither Pay nor what is below it moves`, async ({
    page,
    site,
    merchant,
  }) => {
    await page.setViewportSize({ width, height: 740 });
    const release = await holdWasm(page);
    const widget = element(await merchant.create(fields), `lang="${lang}"`);
    await site.open(
      `<style>pay-by-bank { display: block; min-height: 372px }</style>${widget}<p>Below</p>`,
    );
    const places = () =>
      Promise.all(
        [page.locator(".main"), page.getByText("Below")].map((each) => each.boundingBox()),
      );
    const before = await places();
    release();
    await takenOver(page);
    expect(await places()).toEqual(before);
    expect(await shifts(page)).toEqual([]);
  });
}

for (const where of ["hosted page", "shop"]) {
  test(`a press that the wasm arrives in the middle of still pays, in the ${where}`, async ({
    page,
    site,
    merchant,
  }) => {
    const payment = await merchant.create();
    const release = await holdWasm(page);
    // The clock stands still, so that a slow machine cannot outlast the press.
    await page.clock.setFixedTime(Date.now());
    const asked = page.waitForRequest("**/view");
    await (where === "shop" ? site.open(element(payment)) : page.goto(payment.url));
    await asked;
    await page.locator("a.main").hover();
    await page.mouse.down();
    // The widget's first poll shows that it has long been ready.
    const polled = page.waitForRequest("**/view");
    release();
    await polled;
    await page.mouse.up();
    await expect(page.locator("button[name=payer]").first()).toBeVisible();
  });
}

test("text, caret and focus survive the takeover", async ({ page, merchant }) => {
  const release = await holdWasm(page);
  await page.goto((await merchant.create({ collect: ["amount", "message"] })).url);
  await fill(page, { "Message for the recipient": "Dárek", Amount: "15" });
  await page.keyboard.press("ArrowLeft");
  release();
  await takenOver(page);
  await page.keyboard.type("0");
  await expect(field(page, "Amount")).toHaveValue("105");
  await expect(field(page, "Message for the recipient")).toHaveValue("Dárek");
});

test("a review and a choice of account made before the wasm came are kept", async ({
  page,
  merchant,
}) => {
  let release = await holdWasm(page);
  await page.goto((await merchant.create({ collect: ["amount"] })).url);
  await fill(page, { Amount: "77" });
  await page.getByRole("button", { name: "Continue" }).click();
  await expect(heading(page, "Check your payment")).toBeVisible();
  release();
  await takenOver(page);
  await expect(payButton(page)).toHaveText(/77\.00/);
  release = await holdWasm(page);
  await payButton(page).click();
  await logIn(page, "multi");
  await page.getByRole("radio", { name: /USD/ }).check();
  release();
  await takenOver(page);
  await expect(page.getByRole("radio", { name: /USD/ })).toBeChecked();
  await expect(page.getByRole("radio", { name: /USD/ })).toBeFocused();
});

test("the wasm, its glue and the payment are asked for side by side", async ({
  page,
  site,
  merchant,
}) => {
  const { promise, resolve } = Promise.withResolvers();
  const asked = [];
  await page.route(/\/assets\/|\/view$/, async (route) => {
    asked.push(/\w+$/.exec(route.request().url())[0]);
    await promise;
    await route.continue();
  });
  await site.open(element(await merchant.create()));
  await expect.poll(() => asked.toSorted()).toEqual(["js", "view", "wasm"]);
  // Any later request for the payment is left unanswered, so the early one must do.
  await page.route("**/view", () => {});
  resolve();
  await expect(payButton(page)).toBeVisible();
});
