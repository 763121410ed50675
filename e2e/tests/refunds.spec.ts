import { expect, test } from "./fixtures.ts";
import { heading, logIn, sign } from "./steps.ts";

async function paid(merchant, payer, fields = {}, consent = {}) {
  const payment = await merchant.create({ amount: "100.00", ...fields });
  await payer.pay(payment.url, consent);
  return merchant.reaches(payment, "executed");
}

const refund = (merchant, payment, body = {}, headers = {}) =>
  merchant.send("POST", `/payments/${payment.id}/refunds`, body, headers);

test("the merchant signs a part refund in the browser, and the money goes back", async ({
  page,
  bank,
  merchant,
  payer,
}) => {
  const payment = await paid(merchant, payer);
  const { body } = await refund(merchant, payment, { amount: "30.50" });
  expect(body).toMatchObject({
    status: "open",
    refund_of: payment.id,
    qr: null,
    creditor: { account: "1000000013/2060" },
  });
  await page.goto(body.url);
  await page.getByRole("link", { name: /^Refund CZK.30\.50/ }).click();
  await logIn(page, "shop");
  await sign(page);
  await expect(heading(page, "Refunded")).toBeVisible();
  await merchant.waitForWebhook(body, "refund.executed");
  expect((await bank.orders())[1]).toMatchObject({
    debtor_account: "shop-main",
    debits: ["-30.50 CZK"],
    request: { creditorAccount: { identification: { iban: "CZ7820600000001000000013" } } },
  });
  await expect
    .poll(() => merchant.show(payment))
    .toMatchObject({ status: "executed", refunded_amount: "30.50", refundable_amount: "69.50" });
  expect((await merchant.get(`/payments/${payment.id}/refunds`)).data).toMatchObject([
    { id: body.id, status: "executed" },
  ]);
  expect((await merchant.get("/payments")).data).toHaveLength(1);
  expect((await merchant.get("/refunds")).data).toHaveLength(1);
});

test("refunds that are requested at once never exceed what was paid", async ({
  merchant,
  payer,
}) => {
  const payment = await paid(merchant, payer);
  const answers = await Promise.all(
    Array.from({ length: 10 }, () => refund(merchant, payment, { amount: "30.00" })),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual([
    201,
    201,
    201,
    ...Array(7).fill(422),
  ]);
  expect(answers.find(({ status }) => status === 422).body.errors).toMatchObject([
    { field: "amount", code: "exceeds_refundable" },
  ]);
  await merchant.post(`/refunds/${answers.find(({ status }) => status === 201).body.id}/cancel`);
  expect((await refund(merchant, payment)).body.amount).toBe("40.00");
  expect((await refund(merchant, payment)).status).toBe(422);
});

test("a repeated request makes one refund, and an unpaid payment has none", async ({
  merchant,
  payer,
}) => {
  expect((await refund(merchant, await merchant.create())).body.code).toBe("not_refundable");
  const payment = await paid(merchant, payer);
  const once = (body) => refund(merchant, payment, body, { "idempotency-key": "return-1" });
  const [first, second] = await Promise.all([once({}), once({})]);
  expect([first.status, second.body.id]).toEqual([201, first.body.id]);
  expect((await once({ amount: "1" })).body.code).toBe("idempotency_key_reused");
  expect((await refund(merchant, first.body)).status).toBe(404);
});

test("a refund leaves only the account that was paid, and goes only to the one that paid", async ({
  bank,
  merchant,
  payer,
}) => {
  const payment = await paid(merchant, payer);
  const elsewhere = await refund(merchant, payment, { creditor: { account: "4749726565/2010" } });
  expect(elsewhere.body.errors).toMatchObject([{ field: "creditor.account", code: "fixed" }]);
  const { body } = await refund(merchant, payment);
  expect(await payer.logIn(body.url, { payer: "multi" })).toBe(body.url);
  expect((await merchant.get(`/refunds/${body.id}`)).last_error.code).toBe("wrong_account");
  expect(await bank.orders()).toHaveLength(1);
});

test("an account with no IBAN is refunded by its number", async ({ bank, merchant, payer }) => {
  const { body } = await refund(merchant, await paid(merchant, payer, {}, { payer: "noiban" }));
  await payer.pay(body.url, { payer: "shop" });
  await merchant.waitForWebhook(body, "refund.executed");
  expect((await bank.orders())[1].request.creditorAccount).toEqual({
    identification: { other: { identification: "1234567890/2060" } },
  });
});

test("a SEPA transfer from another bank is refunded to its sender", async ({
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create({ amount: "20.00", currency: "EUR" });
  const sender = { debtor_name: "Firma GmbH", debtor_iban: "AT611904300234573201" };
  await bank.transfer({
    amount: "20.00",
    currency: "EUR",
    message: `/VS/${payment.symbols.variable}`,
    ...sender,
  });
  await merchant.reconcile(await merchant.connect());
  expect((await refund(merchant, payment)).body.errors).toMatchObject([
    { field: "creditor.bic", code: "required" },
  ]);
  const { body } = await refund(merchant, payment, { creditor: { bic: "GIBAATWW" } });
  await payer.pay(body.url, { payer: "shop" });
  await merchant.waitForWebhook(body, "refund.executed");
  expect(await bank.orders()).toMatchObject([
    {
      service_level: "ESCT",
      debits: ["-20.00 EUR"],
      request: { creditor: { name: "Firma GmbH" } },
    },
  ]);
});
