// Each kind of payment, from the shop's page through the edge and mutual TLS to the bank's ledger.
import { expect, test } from "./fixtures.ts";
import {
  embed,
  field,
  fill,
  heading,
  logIn,
  payButton,
  seePaid,
  sign,
  todayInPrague,
} from "./steps.ts";

const KINDS = [
  {
    kind: "domestic",
    level: "DMCT",
    account: /CZK/,
    debit: "-1245.44 CZK",
    fixed: {
      amount: "1245.44",
      currency: "CZK",
      message: "Objednávka 1042",
      symbols: { variable: "1042", constant: "0308" },
    },
    typed: {
      "Recipient’s account": "19–2000 145 399 / 0800",
      Amount: "1 245,44 Kč",
      "Variable symbol": "1042",
      "Constant symbol": "0308",
      "Message for the recipient": "Objednávka 1042",
    },
    request: {
      creditorAccount: { identification: { iban: "CZ6508000000192000145399" } },
      remittanceInformation: {
        unstructured: "Objednavka 1042",
        structured: { creditorReferenceInformation: { reference: ["VS:1042", "KS:0308"] } },
      },
    },
  },
  {
    kind: "sepa",
    level: "ESCT",
    account: /EUR/,
    debit: "-19.99 EUR",
    fixed: {
      amount: 19.99,
      currency: "EUR",
      creditor: {
        account: "AT611904300234573201",
        name: "Müller & Söhne",
        bic: "GIBAATWW",
        address: { town: "Wien", country: "AT" },
      },
    },
    typed: {
      "Recipient’s account": "at61 1904 3002 3457 3201",
      "Recipient’s name": "Müller & Söhne",
      "BIC (SWIFT)": " gibaatww ",
      Amount: "19,99",
      Town: "Wien",
      Country: "at",
    },
    request: {
      creditorAgent: { financialInstitutionIdentification: { bic: "GIBAATWW" } },
      creditor: { name: "Muller + Sohne", postalAddress: { townName: "Wien", country: "AT" } },
    },
  },
  {
    kind: "foreign",
    level: "NXCT",
    account: /USD/,
    debit: "-1000.24 USD",
    fixed: {
      amount: "1000.24",
      currency: "USD",
      creditor: { account: "123456789", name: "Łódź Boats", bic: "ABNYUS33" },
    },
    typed: {
      "Recipient’s account": "123456789",
      "Recipient’s name": "Łódź Boats",
      "BIC (SWIFT)": "ABNYUS33",
      Currency: "usd",
      Amount: "1,000.24",
    },
    request: {
      chargeBearer: "SHAR",
      creditor: { name: "Lodz Boats" },
      creditorAccount: { identification: { other: { identification: "123456789" } } },
    },
  },
];

for (const { kind, level, account, debit, fixed, typed, request } of KINDS) {
  async function finish(page, bank, merchant, payment) {
    await payButton(page).click();
    await logIn(page, "multi");
    await expect(page.getByRole("radio", { name: account })).toBeChecked();
    await payButton(page).click();
    await sign(page);
    await seePaid(page);
    expect(await merchant.show(payment)).toMatchObject({ status: "executed", kind });
    expect(await bank.orders()).toMatchObject([
      {
        status: "ACSC",
        service_level: level,
        debits: [debit],
        request: { ...request, requestedExecutionDate: todayInPrague() },
      },
    ]);
  }

  test(`a ${kind} payment that the shop fixed is executed @workerd`, async ({
    page,
    demo,
    bank,
    merchant,
  }) => {
    const payment = await merchant.create(fixed);
    await embed(page, demo, payment);
    await finish(page, bank, merchant, payment);
  });

  test(`a ${kind} payment typed into the form is executed`, async ({
    page,
    demo,
    bank,
    merchant,
  }) => {
    const payment = await merchant.post("/payments", {
      collect: ["amount", "creditor", "message"],
    });
    await embed(page, demo, payment);
    await page.getByRole("radio", { name: new RegExp(`^${kind}`, "i") }).check();
    await page.getByRole("button", { name: "More options" }).click();
    await fill(page, typed);
    await page.getByRole("button", { name: "Continue" }).click();
    await expect(heading(page, "Check your payment")).toBeVisible();
    const asSent = request.creditor?.name ?? request.remittanceInformation.unstructured;
    await expect(page.getByRole("definition").getByText(asSent, { exact: true })).toBeVisible();
    await finish(page, bank, merchant, payment);
  });
}

test("the largest foreign amount reaches the bank digit for digit", async ({
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.post(
    "/payments",
    '{"amount": 999999999999999.99, "currency": "USD"}',
  );
  await payer.logIn(payment.url);
  expect(payment.amount).toBe("999999999999999.99");
  expect(await bank.orders()).toMatchObject([
    { amount: "999999999999999.99", service_level: "EXCT" },
  ]);
});

test("the demo shop's basket is paid in Czech, and the webhook marks the order paid", async ({
  page,
  demo,
  bank,
}) => {
  await page.goto(demo.info.shop_url);
  await field(page, "Language").selectOption("cs");
  await expect(heading(page, "Váš košík")).toBeVisible();
  await page.getByRole("button", { name: "Zaplatit z účtu" }).click();
  await expect(page.getByText("Čeká na platbu")).toBeVisible();
  await page.getByRole("link", { name: "Zaplatit 1 245,44 Kč" }).click();
  await logIn(page);
  await sign(page);
  await expect(heading(page, "Zaplaceno")).toBeVisible();
  await expect(page.locator("#order-state")).toHaveText("Zaplaceno");
  expect(await bank.orders()).toMatchObject([{ debits: ["-1245.44 CZK"] }]);
});

test("the demo shop's free form names each fault at its field", async ({ page, demo }) => {
  await page.goto(demo.info.shop_url);
  await page.getByRole("button", { name: "Open the form" }).click();
  await fill(page, { "Recipient’s account": "19-2000145398/0800", Amount: "1,245" });
  await page.getByRole("button", { name: "Continue" }).click();
  await expect(field(page, "Recipient’s account")).toHaveAccessibleDescription(/mistyped digit/);
  await expect(field(page, "Amount")).toHaveAccessibleDescription(/ambiguous/);
  await expect(field(page, "Amount")).toHaveValue("1,245");
});

test("the demo shop ignores a webhook that the edge did not sign", async ({ demo }) => {
  const post = (path, body) => fetch(demo.info.shop_url + path, { method: "POST", body });
  const { paymentId } = await (await post("/orders", "currency=CZK")).json();
  const forged = {
    type: "payment.executed",
    data: { id: paymentId, status: "executed", version: 9 },
  };
  expect((await post("/webhooks", JSON.stringify(forged))).status).toBe(400);
  const order = await fetch(`${demo.info.shop_url}/orders?payment_id=${paymentId}`);
  expect(await order.json()).toMatchObject({ paid: false });
});
