// Paying from another bank: the code on the screen is scanned by an independent reader, and paid.
import { decode } from "bysquare/pay";
import { expect, test } from "./fixtures.ts";
import { connectCitfin, openPage, row, section, signIn } from "./staff.ts";
import { button, field, qrCode, scan, seePaid } from "./steps.ts";

/** What a bank's app makes of each format. */
const READERS = {
  CZK(text) {
    const [header, version, ...pairs] = text.split("*");
    expect([header, version]).toEqual(["SPD", "1.0"]);
    const fields = Object.fromEntries(
      pairs.map((pair) => pair.split(/:(.*)/s, 2).map(decodeURIComponent)),
    );
    expect(fields.PT).toBe("IP");
    return {
      account: fields.ACC,
      amount: fields.AM,
      currency: fields.CC,
      variable_symbol: fields["X-VS"],
      message: fields.MSG,
    };
  },
  EUR(text) {
    const [tag, version, , scheme, bic, , iban, sum, , structured, message] = text.split("\n");
    expect([tag, version, scheme, bic, structured]).toEqual(["BCD", "002", "SCT", "GIBACZPX", ""]);
    return { account: iban, amount: sum.slice(3), currency: sum.slice(0, 3), message };
  },
};

const otherBank = (page) => page.getByRole("button", { name: "Pay from another bank" });

/** Through the console, as a newcomer would. */
async function readStatement(context, demo) {
  const staff = await context.newPage();
  await signIn(staff, demo, demo.info.secret_key, "/statements");
  await expect(section(staff, "Bank connections")).not.toContainText("Loading");
  if (!(await button(staff, "Read now").isVisible())) await connectCitfin(staff);
  await button(staff, "Read now").click();
  await expect(staff.getByRole("status")).toContainText("The statement is read.");
  await openPage(staff, "Payments");
  await expect(row(staff, "order-").first()).toContainText("Settled");
  await staff.close();
}

test.afterAll(async ({ demo }) => {
  for (const { id } of (await demo.api.get("/connections?status=active")).data)
    await demo.api.post(`/connections/${id}/revoke`);
});

for (const [currency, read] of Object.entries(READERS)) {
  test(`the ${currency} code is scanned and paid, and the shop's order is marked paid`, async ({
    page,
    context,
    demo,
    bank,
  }) => {
    await page.goto(demo.info.shop_url);
    await field(page, "Currency").selectOption(currency);
    await page.getByRole("button", { name: "Pay by bank" }).click();
    await otherBank(page).click();
    const text = scan(await qrCode(page).screenshot());
    const payment = await demo.api.get(
      `/payments/${new URL(page.url()).searchParams.get("payment_id")}`,
    );
    expect(text).toBe(payment.qr.payload);
    await bank.transfer(read(text));
    await readStatement(context, demo);
    await seePaid(page);
    await expect(page.locator("#order-state")).toHaveText("Paid");
    expect(await demo.api.get(`/payments/${payment.id}`)).toMatchObject({
      status: "settled",
      late: false,
    });
  });
}

test("the API's SVG and PNG hold the same code, with the format's special characters kept", async ({
  page,
  merchant,
}) => {
  const { qr } = await merchant.create({ message: "Sleva 50% *AM:1* žluť" });
  expect(READERS.CZK(qr.payload)).toMatchObject({
    amount: "1245.44",
    message: "Sleva 50% *AM:1* zlut",
  });
  expect(scan(Buffer.from(await (await fetch(qr.png_url)).arrayBuffer()))).toBe(qr.payload);
  await page.goto(qr.svg_url);
  expect(scan(await page.screenshot())).toBe(qr.payload);
});

test("a Slovak account gets PAY by square, which bysquare reads from the screen", async ({
  page,
  merchant,
}) => {
  const [iban, bic] = ["SK3112000000198742637541", "TATRSKBX"];
  const payment = await merchant.create({
    amount: "480.50",
    currency: "EUR",
    creditor: { account: iban, bic, name: "Čajovňa Ľubica" },
    symbols: { variable: "1042", constant: "0308", specific: "7" },
    message: "Žltý\tčaj",
  });
  await page.goto(payment.url);
  await otherBank(page).click();
  const text = scan(await page.getByRole("img", { name: "PAY by square QR code" }).screenshot());
  expect(text).toBe(payment.qr.payload);
  expect(decode(text).payments).toEqual([
    {
      type: 1,
      amount: 480.5,
      currencyCode: "EUR",
      variableSymbol: "1042",
      constantSymbol: "0308",
      specificSymbol: "7",
      paymentNote: "Zlty caj",
      bankAccounts: [{ iban, bic }],
      beneficiary: { name: "Cajovna Lubica" },
    },
  ]);
});

test("choosing a transfer keeps the payment open for longer, once", async ({ merchant, payer }) => {
  const days = async (payment) => {
    await payer.request(`${payment.url}/transfer`, { method: "POST" });
    return (await merchant.show(payment)).expires_at;
  };
  const [usual, short] = [
    await merchant.create(),
    await merchant.create({ transfer_expires_in: 86_400 }),
  ];
  const [first, again, shorter] = [await days(usual), await days(usual), await days(short)];
  expect(again).toBe(first);
  expect(
    [first, shorter].map((time) => Math.round((Date.parse(time) - Date.now()) / 3_600_000)),
  ).toEqual([72, 24]);
});

test("the shop can turn transfers off, and a foreign payment has details but no code", async ({
  page,
  merchant,
  payer,
}) => {
  const off = await merchant.create({ transfer: false });
  expect([
    off.qr,
    (await payer.request(`${off.url}/transfer`, { method: "POST" })).body.code,
  ]).toEqual([null, "transfer_unavailable"]);
  const foreign = await merchant.create({ currency: "USD" });
  await page.goto(foreign.url);
  await otherBank(page).click();
  await expect(page.getByText(`/VS/${foreign.symbols.variable}`, { exact: true })).toBeVisible();
  await expect(qrCode(page)).toHaveCount(0);
});
