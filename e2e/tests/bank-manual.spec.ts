// What the bank's manual allows, though the sandbox does it only when it is told to.
import { Merchant } from "../harness/merchant.ts";
import { expect, test } from "./fixtures.ts";

const NO_IBAN = { client: "shop-noiban", id: "shop-noiban-czk", number: "6000000016/2060" };

test.describe("an account with no IBAN", () => {
  test("pays when its number is typed, though the number has a valid checksum", async ({
    bank,
    merchant,
    payer,
  }) => {
    const payment = await merchant.create();
    await payer.logIn(payment.url, { payer: NO_IBAN.client, scopes: ["pisp"] });
    const { body } = await payer.authorize(payment.url, { account: NO_IBAN.number });
    await payer.follow(await payer.sign(body.redirect_url));
    await merchant.reaches(payment, "executed");
    expect(await bank.orders()).toMatchObject([
      { debtor_account: NO_IBAN.id, debits: ["-1245.44 CZK"] },
    ]);
  });

  for (const scopes of [["aisp", "pisp"], ["pisp"]]) {
    test(`is settled, and refunds with a consent to ${scopes}`, async ({ bank, demo, payer }) => {
      const merchant = await Merchant.add(demo, { accounts: [{ account: NO_IBAN.number }] });
      const payment = await merchant.create({ amount: "500.00" });
      const variable_symbol = payment.symbols.variable;
      await bank.transfer({ account: NO_IBAN.id, amount: "500.00", variable_symbol });
      const connection = await merchant.connect(["aisp"], NO_IBAN.client);
      await merchant.reconcile(connection);
      await merchant.reaches(payment, "settled");

      const refund = await merchant.post(`/payments/${payment.id}/refunds`, { amount: "120.00" });
      await payer.pay(refund.url, { payer: NO_IBAN.client, scopes });
      await merchant.waitForWebhook(refund, "refund.executed");
      expect(await bank.orders()).toMatchObject([
        { debtor_account: NO_IBAN.id, debits: ["-120.00 CZK"] },
      ]);
      await merchant.post(`/connections/${connection.id}/revoke`);
      merchant.endpoint.close();
    });
  }
});

test("a cancel ends when its delete's reply is lost and the status call refuses the id", async ({
  bank,
  merchant,
  payer,
}) => {
  await bank.set({ missing_order_status: "parameter_invalid" });
  const payment = await merchant.create();
  await payer.logIn(payment.url);
  await bank.fault("delete", "drop_after");
  await merchant.send("POST", `/payments/${payment.id}/cancel`);
  expect((await merchant.reaches(payment, "cancelled")).outcome_unknown).toBe(false);
  expect(await bank.orders()).toMatchObject([{ deleted: true }]);
});

test("a specific symbol in the payment information tells two payers apart", async ({
  bank,
  merchant,
}) => {
  await bank.set({ specific_symbol_in: "payment_information" });
  const anna = await merchant.create({ symbols: { variable: "6120077", specific: "11" } });
  const boris = await merchant.create({ symbols: { variable: "6120077", specific: "22" } });
  await bank.transfer({ amount: "1245.44", variable_symbol: "6120077", specific_symbol: "22" });
  await merchant.reconcile(await merchant.connect());
  expect([(await merchant.show(anna)).status, (await merchant.show(boris)).status]).toEqual([
    "open",
    "settled",
  ]);
});

for (const sent_amount_in of ["instructed", "counter_value"]) {
  test(`converted money settles, with the sum that was sent as ${sent_amount_in}`, async ({
    bank,
    demo,
  }) => {
    await bank.set({ sent_amount_in });
    const accounts = [{ account: NO_IBAN.number, currency: "EUR" }];
    const merchant = await Merchant.add(demo, { accounts });
    const payment = await merchant.create({ amount: "10.00", currency: "EUR" });
    const variable_symbol = payment.symbols.variable;
    await bank.transfer({ account: NO_IBAN.id, amount: "10.00", currency: "EUR", variable_symbol });
    const connection = await merchant.connect(["aisp"], NO_IBAN.client);
    await merchant.reconcile(connection);
    const { credit } = await merchant.reaches(payment, "settled");
    expect(await merchant.get(`/credits/${credit}`)).toMatchObject({ currency: "CZK" });
    await merchant.post(`/connections/${connection.id}/revoke`);
    merchant.endpoint.close();
  });
}

test("the reason that comes with NARR reaches the shop, and not the payer", async ({
  bank,
  merchant,
  payer,
}) => {
  const message = "Na účtu 1000000013/2060 je překročen denní limit 50 000 Kč.";
  await bank.fault("create", "error", { status: 400, code: "NARR", message });
  const payment = await merchant.create();
  const page = await payer.request(await payer.logIn(payment.url));
  expect((await merchant.show(payment)).last_error).toMatchObject({
    code: "order_refused",
    bank_code: "NARR",
    bank_message: "Na účtu … je překročen denní limit 50 000 Kč.",
  });
  expect(page.body).toContain("The bank did not accept the order");
  expect(page.body).not.toContain("denní limit");
});

test.describe("a bank that asks for consent only once", () => {
  const withdraw = (bank, payer) => bank.control.must("POST", `/payers/${payer}/withdraw-consent`);

  test.beforeEach(async ({ bank }) => {
    await withdraw(bank, "shop");
    await bank.set({ remember_consents: true });
  });

  async function connect(merchant, holder, body, consent = {}) {
    const { id, url } = await merchant.post("/connections", body);
    const page = await holder.follow(url);
    await holder.request(await holder.consent(page, { payer: "shop", ...consent }));
    return merchant.get(`/connections/${id}`);
  }

  async function refundOfTransfer(bank, merchant, connection) {
    const payment = await merchant.create({ amount: "500.00" });
    await bank.transfer({ amount: "500.00", variable_symbol: payment.symbols.variable });
    await merchant.reconcile(connection);
    return merchant.post(`/payments/${payment.id}/refunds`, {});
  }

  test("lets a merchant refund who connected with no scopes named", async ({
    bank,
    merchant,
    payer,
  }) => {
    const connection = await connect(merchant, payer, {});
    expect(connection).toMatchObject({ status: "active", scopes: ["aisp"] });
    const refund = await refundOfTransfer(bank, merchant, connection);
    await payer.pay(refund.url, { payer: "shop" });
    await merchant.waitForWebhook(refund, "refund.executed");
  });

  test("is named to a merchant who allowed reading alone, and the advice works", async ({
    bank,
    merchant,
    payer,
  }) => {
    const connection = await connect(merchant, payer, { scopes: ["aisp"] });
    const refund = await refundOfTransfer(bank, merchant, connection);
    const page = await payer.request(await payer.logIn(refund.url, { payer: "shop" }));
    expect(page.body).toContain("withdraw your earlier consent in the PSD2 section");
    await withdraw(bank, "shop");
    await payer.pay(refund.url, { payer: "shop" });
    await merchant.waitForWebhook(refund, "refund.executed");
  });

  test("leaves a connection pending when its consent covers no reading", async ({
    merchant,
    payer,
  }) => {
    expect(await connect(merchant, payer, {}, { scopes: ["pisp"] })).toMatchObject({
      status: "pending",
      last_error: "no_accounts",
    });
  });
});
