// What a payer sees and does when paying from another bank.
import { decode } from "bysquare/pay";
import { expect, test } from "./fixtures.ts";
import { takenOver } from "./site.ts";
import {
  begin,
  button,
  embed,
  fill,
  heading,
  logIn,
  payButton,
  scan,
  seePaid,
  sign,
} from "./steps.ts";

const NAME = "Pay from another bank";
const WITH_SYMBOL = { symbols: { variable: "1042" } };

const transferButton = (page) => page.getByRole("button", { name: NAME, exact: true });
const code = (page) => page.getByRole("img", { name: /QR/ });
const clipboard = (page) => page.evaluate(() => navigator.clipboard.readText());

async function choose(page, payment) {
  await page.goto(payment.url);
  await transferButton(page).click();
  await expect(page.getByRole("button", { name: "Copy: Amount" })).toBeVisible();
}

async function copied(page, label) {
  await page.getByRole("button", { name: `Copy: ${label}` }).click();
  await expect(page.getByRole("button", { name: `Copied: ${label}` })).toHaveText("Copied");
  return clipboard(page);
}

test.use({ permissions: ["clipboard-read", "clipboard-write"] });

test("a domestic transfer has a code to save and details to copy, also when reopened", async ({
  page,
  demo,
  merchant,
}) => {
  const payment = await merchant.create(WITH_SYMBOL);
  await embed(page, demo, payment);
  await transferButton(page).click();
  await expect(heading(page, NAME)).toBeFocused();
  expect((await code(page).boundingBox()).width).toBeGreaterThan(200);
  expect(await copied(page, "Recipient’s account")).toBe("19-2000145399/0800");
  expect(await copied(page, "Amount")).toBe("1245.44");
  expect(await copied(page, "Variable symbol")).toBe("1042");
  const download = page.waitForEvent("download");
  await page.getByRole("link", { name: "Save" }).click();
  expect((await download).suggestedFilename()).toBe("Test-Shop-1245.44-CZK.png");
  await page.goto(payment.url);
  await expect(code(page)).toBeVisible();
  await expect(page.getByText("when it next reads its statement")).toBeVisible();
});

test("a foreign transfer has no code, and its reference for the message", async ({
  page,
  merchant,
}) => {
  await choose(page, await merchant.create({ ...WITH_SYMBOL, currency: "USD" }));
  await expect(code(page)).toHaveCount(0);
  expect(await copied(page, "IBAN")).toBe("CZ6508000000192000145399");
  expect(await copied(page, "BIC (SWIFT)")).toBe("GIBACZPX");
  expect(await copied(page, "Message for the recipient")).toBe("/VS/1042");
  await expect(page.getByText("usually in several days")).toBeVisible();
});

test("a refused clipboard falls back on a selection, and then on the payer", async ({
  page,
  merchant,
}) => {
  await choose(page, await merchant.create(WITH_SYMBOL));
  await page.evaluate(() => {
    navigator.clipboard.writeText = () => Promise.reject(new DOMException("", "NotAllowedError"));
  });
  expect(await copied(page, "Variable symbol")).toBe("1042");
  await expect(page.getByRole("button", { name: "Copied: Variable symbol" })).toBeFocused();
  await page.evaluate(() => {
    document.execCommand = () => false;
  });
  await page.getByRole("button", { name: "Copy: Amount" }).click();
  await expect(page.getByRole("alert")).toContainText("copy it yourself");
  await expect(page.getByText("1245.44", { exact: true })).toBeVisible();
});

test("Share hands over the code's picture, where the browser can share files", async ({
  page,
  merchant,
}) => {
  await page.addInitScript(() => {
    navigator.canShare = () => true;
    navigator.share = async ({ files: [file] }) => {
      window.shared = [file.type, (await file.text()).slice(1, 4)];
    };
  });
  await choose(page, await merchant.create(WITH_SYMBOL));
  await page.getByRole("button", { name: "Share" }).click();
  await expect.poll(() => page.evaluate(() => window.shared)).toEqual(["image/png", "PNG"]);
});

test("Share hands over the code for the rest, once a part has arrived", async ({
  page,
  bank,
  merchant,
}) => {
  await page.addInitScript(() => {
    navigator.canShare = () => true;
    navigator.share = async ({ files: [file] }) => {
      window.shared = [...new Uint8Array(await file.arrayBuffer())];
    };
  });
  const [payment, connection] = [
    await merchant.create({ amount: "500" }),
    await merchant.connect(),
  ];
  await choose(page, payment);
  await bank.transfer({ amount: "200.00", variable_symbol: payment.symbols.variable });
  await merchant.reconcile(connection);
  await expect(page.getByText("Please send only the rest")).toBeVisible();
  await button(page, "Share").click();
  const shared = await (await page.waitForFunction(() => window.shared)).jsonValue();
  expect(scan(Buffer.from(shared))).toContain("*AM:300.00*");
});

test("a Slovak payer gets PAY by square for a Czech account, on the screen and to save", async ({
  page,
  merchant,
}) => {
  const payment = await merchant.create({ ...WITH_SYMBOL, currency: "EUR", locale: "sk" });
  await page.goto(`${payment.url}?transfer=1`);
  const text = scan(await page.getByRole("img", { name: /PAY by square/ }).screenshot());
  expect(decode(text).payments).toMatchObject([
    {
      amount: 1245.44,
      currencyCode: "EUR",
      variableSymbol: "1042",
      bankAccounts: [{ iban: "CZ6508000000192000145399" }],
    },
  ]);
  const saved = await page.getByRole("link", { name: "Uložiť" }).getAttribute("href");
  expect(scan(await (await page.request.get(saved)).body())).toBe(text);
  await button(page, "Kód SEPA pre ostatné banky").click();
  const epc = page.getByRole("img", { name: "QR kód platby SEPA" });
  expect(scan(await epc.screenshot())).toBe(payment.qr.payload);
});

test("a mistyped amount is changed after opening the code, and again after declining", async ({
  page,
  bank,
  merchant,
}) => {
  const link = await merchant.post("/links", {
    collect: ["amount"],
    single_use: true,
    locale: "en",
  });
  const type = async (Amount) => {
    await takenOver(page);
    await fill(page, { Amount });
    await button(page, "Continue").click();
  };
  await page.goto(link.url);
  await button(page, "Continue to payment").click();
  await type("50000");
  await transferButton(page).click();
  await expect(code(page)).toBeVisible();
  await button(page, "Change the amount").click();
  await type("5000");
  await payButton(page).click();
  await logIn(page);
  await sign(page, "decline");
  await takenOver(page);
  await button(page, "Change the amount").click();
  await type("500");
  await payButton(page).click();
  await logIn(page);
  await sign(page);
  await seePaid(page);
  expect(await bank.orders()).toMatchObject([
    { deleted: true, debits: [] },
    { debits: ["-500.00 CZK"] },
  ]);
  expect((await merchant.get("/payments")).data).toMatchObject([{ amount: "500.00" }]);
});

test("at 320 px no account or sum breaks, and leaving the code logs no error", async ({
  page,
  merchant,
}) => {
  const errors = [];
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.setViewportSize({ width: 320, height: 640 });
  const lines = (selector) =>
    page.locator(selector).evaluateAll((all) =>
      all.map((node) => {
        const range = document.createRange();
        range.selectNodeContents(node);
        return new Set([...range.getClientRects()].map(({ top }) => Math.round(top))).size;
      }),
    );
  const creditor = { account: "670100-8888888802/6210" };
  for (const amount of ["8888.88", "88888.88", "8888888.88", "888888888888.88"]) {
    const payment = await merchant.create({ ...WITH_SYMBOL, amount, creditor });
    for (const lang of ["cs", "en"]) {
      await page.goto(`${payment.url}?lang=${lang}&transfer=0`);
      expect(await lines(".amount"), amount).toEqual([1]);
    }
    await choose(page, payment);
    expect(await lines(".amount, .value"), amount).toEqual([1, 1, 1, 1]);
  }
  const payment = await merchant.create(WITH_SYMBOL);
  await choose(page, payment);
  await button(page, "Pay at Citfin instead").click();
  await transferButton(page).click();
  await merchant.post(`/payments/${payment.id}/cancel`);
  await expect(heading(page, "Payment cancelled")).toBeVisible();
  expect(errors).toEqual([]);
});

test("an open amount is reviewed before it is sent by transfer", async ({ page, merchant }) => {
  const payment = await merchant.create({ ...WITH_SYMBOL, collect: ["amount"] });
  await page.goto(payment.url);
  await fill(page, { Amount: "1 000,5" });
  await page.getByRole("button", { name: "Continue" }).click();
  await transferButton(page).click();
  expect(await copied(page, "Amount")).toBe("1000.50");
  expect(await merchant.show(payment)).toMatchObject({ amount: "1000.50" });
});

test("a page that may not choose the transfer leads to it on the hosted page", async ({
  page,
  demo,
  merchant,
}) => {
  await demo.admin.must("PATCH", `/merchants/${merchant.id}`, { allowed_origins: [] });
  await embed(page, demo, await merchant.create(WITH_SYMBOL));
  await page.getByRole("link", { name: NAME }).click();
  await expect(code(page)).toBeVisible();
});

test("a payer who goes back to Citfin is warned, and is not sent to the transfer again", async ({
  page,
  merchant,
}) => {
  await choose(page, await merchant.create(WITH_SYMBOL));
  await page.getByRole("button", { name: "Pay at Citfin instead" }).click();
  await expect(page.getByRole("alert")).toContainText("You would pay twice");
  await payButton(page).click();
  await logIn(page, "multi");
  await expect(page.getByRole("radio", { name: /CZK/ })).toBeChecked();
  await payButton(page).click();
  await sign(page);
  await seePaid(page);
});

test("a transfer chosen beside the account picker is still there after a reload", async ({
  page,
  merchant,
}) => {
  await begin(page, await merchant.create(WITH_SYMBOL), "multi");
  await transferButton(page).click();
  await expect(code(page)).toBeVisible();
  await page.reload();
  await expect(code(page)).toBeVisible();
});

test("a cancelled payment says that money already sent will still arrive", async ({
  page,
  merchant,
}) => {
  const payment = await merchant.create(WITH_SYMBOL);
  await choose(page, payment);
  await merchant.post(`/payments/${payment.id}/cancel`);
  await expect(heading(page, "Payment cancelled")).toBeVisible();
  await expect(page.getByText("will still reach the shop")).toBeVisible();
  await expect(code(page)).toHaveCount(0);
});
