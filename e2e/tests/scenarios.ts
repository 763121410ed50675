// Every screen that a payer can meet, in groups that are each reached in one go.
import { test as testWithNoBank } from "./no-bank.ts";
import { CARD, element, expect, holdWasm, takenOver, test } from "./site.ts";
import {
  atSigning,
  begin,
  fill,
  heading,
  logIn,
  payButton,
  payCode,
  qrCode,
  sign,
  todayInPrague,
} from "./steps.ts";

const ORDER = {
  reference: "order-1042",
  message: "Objednávka 1042",
  return_url: "https://shop.example/",
};
export const LONG_NAME = "Nakladatelství a knihkupectví U Zlatého stromu, spol. s r. o.";
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

async function open(page, payment) {
  await page.goto(payment.url);
  await takenOver(page);
}

/** A refund of a payment that a statement file has settled. */
async function refundOfTransfer(demo, merchant) {
  const payment = await merchant.create(ORDER);
  const transfer = { amount: payment.amount, variable_symbol: payment.symbols.variable };
  await demo.bank.post("/transfers", transfer);
  await merchant.upload(await demo.statement("camt053"));
  await merchant.reaches(payment, "settled");
  return merchant.post(`/payments/${payment.id}/refunds`, { return_url: ORDER.return_url });
}

/** Each calls `onScreen` with a screen's name while it is on show. */
const SCENARIOS = {
  async forms({ page, merchant }, onScreen) {
    const fields = { collect: ["amount", "creditor", "message"], locale: "en" };
    await open(page, await merchant.post("/payments", fields));
    await press(page, "More options");
    await onScreen("domestic form");
    await page.getByRole("radio", { name: "Foreign" }).check();
    await fill(page, { "Recipient’s account": "CH9300762011623852957" });
    await press(page, "Continue");
    await onScreen("foreign form with faults");
    await fill(page, {
      "Recipient’s name": "Zürich Uhren AG",
      "BIC (SWIFT)": "UBSWCHZH",
      Amount: "999999999999.99",
      Currency: "CHF",
    });
    await press(page, "Continue");
    await expect(heading(page, "Check your payment")).toBeVisible();
    await onScreen("review");
  },

  async "forms in a shop"({ page, site, merchant, theme }, onScreen) {
    const show = async (fields) => {
      await site.open(element(await merchant.post("/payments", fields), `theme="${theme}"`));
      await takenOver(page);
    };
    await show({ collect: ["amount"] });
    await onScreen("amount alone");
    await show({ ...ORDER, amount: "250", currency: "CZK", collect: ["message", "symbols"] });
    await onScreen("message and symbols");
    await show({ collect: ["amount", "creditor"], kind: "sepa" });
    await press(page, "More options");
    await onScreen("SEPA form");
  },

  async citfin({ page, bank, merchant }, onScreen) {
    const payment = await merchant.create(ORDER);
    await open(page, payment);
    await onScreen("summary");
    await page.getByText("initiated by").click();
    await onScreen("provider");
    await begin(page, payment, "single", { without: "aisp" });
    await takenOver(page);
    await onScreen("typed account");
    await page.getByRole("link", { name: "Log in as someone else" }).click();
    await logIn(page, "multi");
    await takenOver(page);
    await onScreen("account picker");
    await payButton(page).click();
    await expect(page).toHaveURL(/\/sign\//);
    await open(page, payment);
    await onScreen("awaiting approval");
    await bank.set({ step_ms: 600_000 });
    await payButton(page).click();
    await sign(page);
    await takenOver(page);
    await onScreen("approved");
    await bank.set({ step_ms: 1 });
    await expect(heading(page, "Paid")).toBeVisible();
    await onScreen("paid");
    await begin(page, await merchant.create(ORDER), "poor");
    await page.getByRole("button", { name: /anyway$/ }).click();
    await sign(page, "decline");
    await takenOver(page);
    await onScreen("declined, low on funds");
  },

  async parts({ page, bank, merchant }, onScreen) {
    const [payment, connection] = [await merchant.create(ORDER), await merchant.connect()];
    await bank.transfer({ amount: "600.00", variable_symbol: payment.symbols.variable });
    await merchant.reconcile(connection);
    await open(page, payment);
    await expect(page.getByText("Please send only the rest")).toBeVisible();
    await onScreen("partly paid");
  },

  async invoices({ page, bank, merchant }, onScreen) {
    const connection = await merchant.connect();
    const send = async (amount, link) => {
      const variable_symbol = /X-VS:(\d+)/.exec(link.qr.payload)[1];
      await bank.transfer({ amount, variable_symbol });
      await merchant.reconcile(connection);
    };
    const show = async (link, words, name) => {
      await expect(async () => {
        await page.goto(link.url);
        await expect(page.getByText(words)).toBeVisible({ timeout: 500 });
      }).toPass();
      await onScreen(name);
    };
    const invoice = (days) =>
      merchant.post("/links", {
        amount: "12100",
        currency: "CZK",
        single_use: true,
        reference: "2027001",
        due_date: todayInPrague(days),
        locale: "en",
      });
    const [late, overpaid] = [await invoice(-3), await invoice(14)];
    await show(overpaid, "Due date", "open");
    await press(page, "Pay from another bank");
    await show(overpaid, "You would pay twice", "code taken");
    await send("13000.00", overpaid);
    await show(overpaid, "Your money has arrived", "under review");
    await send("4000.00", late);
    await show(late, "only the rest", "overdue and partly paid");
    await page.getByRole("button", { name: /^Pay .*\d/ }).click();
    await takenOver(page);
    await onScreen("code for the rest");
    await send("8100.00", late);
    await show(late, "Already paid", "already paid");
    const gift = await merchant.post("/links", { collect: ["amount"], locale: "en" });
    await page.goto(gift.url);
    await press(page, "Continue to payment");
    await takenOver(page);
    await fill(page, { Amount: "5000" });
    await press(page, "Continue");
    await press(page, "Pay from another bank");
    await expect(qrCode(page)).toBeVisible();
    await onScreen("code of a typed amount");
    await show(gift, "already begun", "begun payment");
  },

  async transfers({ page, merchant }, onScreen) {
    for (const currency of ["CZK", "EUR", "USD"]) {
      await open(page, await merchant.create({ ...ORDER, currency }));
      await press(page, "Pay from another bank");
      await press(page, "Copy: Amount");
      await expect(page.getByRole("button", { name: "Copied: Amount" })).toBeVisible();
      await onScreen(`${currency} transfer`);
    }
    await page.evaluate(() => {
      navigator.clipboard.writeText = () => Promise.reject();
      document.execCommand = () => false;
    });
    await press(page, "Copy: IBAN");
    await expect(page.getByRole("alert")).toBeVisible();
    await onScreen("clipboard refused");
    await press(page, "Pay at Citfin instead");
    await onScreen("back from the transfer");
  },

  async "refund by code"({ page, demo, merchant }, onScreen) {
    await open(page, await refundOfTransfer(demo, merchant));
    await onScreen("summary");
    await press(page, "Send from your own bank");
    await expect(qrCode(page)).toBeVisible();
    await onScreen("code");
    await press(page, "Sign at Citfin instead");
    await onScreen("back from the code");
  },

  /** The edge's view of a real payment, with its standing replaced. */
  async outcomes({ page, site, merchant, theme }, onScreen) {
    const payment = await merchant.create(ORDER);
    const view = await (await fetch(`${payment.url}/view`)).json();
    const later = { ...view.details, execution_date: todayInPrague(9) };
    const passed = { ...view.details, execution_date: todayInPrague(-1) };
    const ended = { payable: false, may_transfer: false };
    const headers = { "access-control-allow-origin": "*" };
    await page.route(CARD, (route) => route.abort());
    for (const [name, title, change] of [
      ["embedded summary", "Test Shop", {}],
      ["long name", LONG_NAME, { merchant: LONG_NAME }],
      ["date passed", "Test Shop", { details: passed }],
      ["form elsewhere", "Test Shop", { open: ["amount"], may_collect: false }],
      ["refund", "Test Shop", { refund: true, may_transfer: false }],
      ["refunded", "Refunded", { ...ended, refund: true, status: "executed" }],
      [
        "scheduled",
        "Payment scheduled",
        { ...ended, status: "authorized", details: later, date_moved: true },
      ],
      ["settled", "Paid", { ...ended, status: "settled" }],
      ["reversed", "Payment reversed", { ...ended, status: "settled", reversed: true }],
      [
        "refund came back",
        "Refund came back",
        { ...ended, refund: true, status: "executed", reversed: true },
      ],
      ["under review", "Your money has arrived", { ...ended, under_review: true }],
      [
        "sent back",
        "Refunded",
        { ...ended, status: "settled", refunded: "1245.44", fully_refunded: true },
      ],
      ["failed", "Payment failed", { ...ended, status: "failed" }],
      [
        "failed from a link",
        "Payment failed",
        { ...ended, status: "failed", transfer_chosen: true, link_url: "/link/link_1" },
      ],
      ["cancelled", "Payment cancelled", { ...ended, status: "cancelled" }],
      [
        "expired transfer",
        "Payment expired",
        { ...ended, status: "expired", transfer_chosen: true },
      ],
      [
        "cancelled unseen",
        "Payment cancelled",
        { ...ended, status: "cancelled", outcome_unknown: true },
      ],
      ["merchant disabled", "Payment unavailable", { ...ended, merchant_disabled: true }],
      ["closing", "This payment is being closed", ended],
      [
        "unseen",
        "We could not confirm the result",
        { status: "authorizing", outcome_unknown: true },
      ],
      ["not found", "Payment not found", 404],
      ["not loaded", "We could not load the payment", 500],
    ]) {
      const reply =
        typeof change === "number" ? { status: change } : { json: { ...view, ...change } };
      await page.route("**/view", (route) => route.fulfill({ ...reply, headers }));
      await site.open(element(payment, `theme="${theme}"`));
      await expect(heading(page, title)).toBeVisible();
      await onScreen(name);
    }
  },

  async "pages without wasm"({ page, site, merchant, theme }, onScreen) {
    const payment = await merchant.create(ORDER);
    await holdWasm(page, CARD);
    await site.open(element(payment, `theme="${theme}"`));
    await onScreen("first paint");
    await page.unroute(CARD);
    await page.route("**/*.wasm", (route) => route.abort());
    await site.open(element(payment, `theme="${theme}"`));
    await expect(payButton(page)).toBeVisible();
    await onScreen("wasm blocked");
    await begin(page, payment, "multi");
    await expect(page.getByRole("radio")).toHaveCount(3);
    await onScreen("plain picker");
    await press(page, "Pay from another bank");
    await expect(heading(page, "Pay from another bank")).toBeVisible();
    await onScreen("plain transfer");
    const link = await merchant.post("/links", {
      amount: "250",
      currency: "CZK",
      message: "Kurz",
      locale: "en",
    });
    await page.goto(link.url);
    await onScreen("link");
    await merchant.must("PATCH", `/links/${link.id}`, { active: false });
    await page.reload();
    await onScreen("closed link");
    await page.goto((await merchant.post("/links", { collect: ["amount"], locale: "en" })).url);
    await onScreen("link with an open amount");
    await page.goto((await merchant.post("/connections", { scopes: ["aisp"] })).url);
    await page.locator("button[name=payer][value=shop]").click();
    await page.locator("button[value=decline]").click();
    await expect(heading(page, "Account not connected")).toBeVisible();
    await onScreen("not connected");
    await page.getByRole("link", { name: "Try again" }).click();
    await logIn(page, "single");
    await expect(heading(page, "Account connected")).toBeVisible();
    await onScreen("connected");
    await page.context().clearCookies();
    await page.goto(new URL("/callback", payment.url).href);
    await onScreen("back from the bank");
    await page.goto(new URL("pay_unknown", payment.url).href);
    await onScreen("page not found");
  },

  async "demo shop"({ page, demo }, onScreen) {
    await page.goto(demo.info.shop_url);
    await onScreen("basket");
    await press(page, "Pay by bank");
    await takenOver(page);
    await onScreen("order");
    await payButton(page).click();
    await expect(page.locator("button[name=payer]").first()).toBeVisible();
    await onScreen("sandbox login");
    await page.locator("button[name=payer][value=single]").click();
    await expect(page.locator("button[value=approve]")).toBeVisible();
    await onScreen("sandbox consent");
    await page.locator("button[value=approve]").click();
    await atSigning(page);
    await onScreen("sandbox signing");
    await sign(page);
    await expect(heading(page, "Paid")).toBeVisible();
    await onScreen("paid order");
  },
};

/** The same, for an edge with no bank. */
export const NO_BANK_SCENARIOS = {
  async "no bank"({ page, site, demo, merchant, theme }, onScreen) {
    const payment = await merchant.create(ORDER);
    await site.open(element(payment, `theme="${theme}"`));
    await takenOver(page);
    await onScreen("embedded summary");
    await open(page, payment);
    await onScreen("summary");
    await payButton(page).click();
    await expect(qrCode(page)).toBeVisible();
    await onScreen("code");
    await payCode(page, demo);
    await merchant.upload(await demo.statement("camt053"));
    await expect(heading(page, "Paid")).toBeVisible();
    await onScreen("paid");
    const sum = { amount: "250", currency: "CZK", message: "Kurz", locale: "en" };
    await page.goto((await merchant.post("/links", sum)).url);
    await onScreen("link");
    await holdWasm(page, CARD);
    await site.open(element(await merchant.create(ORDER), `theme="${theme}"`));
    await onScreen("first paint");
  },

  async "no bank, refund"({ page, demo, merchant }, onScreen) {
    await open(page, await refundOfTransfer(demo, merchant));
    await onScreen("summary");
    await page.getByRole("button", { name: /^Refund .*\d/ }).click();
    await expect(qrCode(page)).toBeVisible();
    await onScreen("code");
    await payCode(page, demo, "shop-main");
    await merchant.upload(await demo.statement("camt053"));
    await expect(heading(page, "Refunded")).toBeVisible();
    await onScreen("refunded");
  },

  async "no bank, demo shop"({ page, demo }, onScreen) {
    await page.goto(demo.info.shop_url);
    await onScreen("basket");
    await press(page, "Pay by bank");
    await takenOver(page);
    await onScreen("order");
  },
};

/** Each scenario with its name, and the `test` whose demo it needs. */
export const ALL_SCENARIOS = [
  ...Object.entries(SCENARIOS).map((entry) => [...entry, test]),
  ...Object.entries(NO_BANK_SCENARIOS).map((entry) => [...entry, testWithNoBank]),
];
