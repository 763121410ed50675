// Money that is seen to arrive, and money that must not be taken for it.
import { expect, test } from "./fixtures.ts";
import { OTHER_IBANS, todayInPrague } from "./steps.ts";

/** The transfer that pays a payment, with changes. */
const paying = (payment, changes = {}) => ({
  amount: payment.amount,
  currency: payment.currency,
  variable_symbol: payment.symbols.variable,
  ...changes,
});

/** The sandbox's account outlives each test, so a test looks only at its own symbol's credits. */
async function creditsFor(merchant, payment) {
  const credits = await merchant.all("/credits?limit=100");
  return credits.filter((credit) => credit.variable_symbol === payment.symbols.variable);
}

test("a payment without a variable symbol gets one of its own", async ({ merchant }) => {
  const payments = await Promise.all(Array.from({ length: 40 }, () => merchant.create()));
  const symbols = new Set(payments.map(({ symbols }) => symbols.variable));
  expect([symbols.size, [...symbols].every((symbol) => /^9\d{9}$/.test(symbol))]).toEqual([
    40,
    true,
  ]);
});

test("each kind paid at the bank is settled by its credit", async ({ merchant, payer }) => {
  const payments = [];
  for (const currency of ["CZK", "EUR", "USD"]) {
    payments.push(await merchant.create({ currency }));
    await payer.pay(payments.at(-1).url);
  }
  for (const payment of payments) await merchant.reaches(payment, "executed");
  await merchant.reconcile(await merchant.connect());
  for (const payment of payments) {
    expect((await merchant.waitForWebhook(payment, "payment.settled")).data).toMatchObject({
      late: false,
      reversed: false,
      qr: null,
    });
  }
});

test("a transfer settles a payment, and its unsigned order is deleted", async ({
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  const signingPage = await payer.logIn(payment.url);
  await bank.transfer(paying(payment));
  await bank.fault("delete", "error_500");
  await merchant.reconcile(await merchant.connect());
  expect((await merchant.show(payment)).status).toBe("settled");
  await expect.poll(bank.orders).toMatchObject([{ deleted: true }]);
  await expect(payer.sign(signingPage)).rejects.toThrow("410");
});

test("the statement is read on a schedule, with nobody asking @full", async ({
  bank,
  merchant,
}) => {
  test.setTimeout(180_000);
  const payment = await merchant.create();
  await bank.transfer(paying(payment));
  await merchant.connect();
  await expect
    .poll(() => merchant.events(payment), { timeout: 120_000 })
    .toMatchObject([{ type: "payment.settled" }]);
});

test("a symbol or a reference is found in each of its spellings", async ({ bank, merchant }) => {
  const spellings = [
    (symbol) => ({ message: `Faktura /VS/${symbol}/SS/7` }),
    (symbol) => ({ message: `platba vs: ${symbol}, dekuji` }),
    (symbol) => ({ end_to_end_id: `VS${symbol}/SS0000000000/KS0000` }),
    (symbol) => ({ end_to_end_id: symbol }),
  ];
  const payments = [];
  for (const spell of spellings) {
    payments.push(await merchant.create());
    await bank.transfer(
      paying(payments.at(-1), {
        variable_symbol: undefined,
        ...spell(payments.at(-1).symbols.variable),
      }),
    );
  }
  payments.push(await merchant.create({ symbols: { variable: "0077001" } }));
  await bank.transfer(paying(payments.at(-1), { variable_symbol: "0000077001" }));
  payments.push(await merchant.create({ currency: "EUR", end_to_end_id: "INV-2027/77" }));
  await bank.transfer({ amount: "1245.44", currency: "EUR", message: "Paying inv-2027/77 today" });
  await merchant.reconcile(await merchant.connect());
  for (const payment of payments) expect((await merchant.show(payment)).status).toBe("settled");
});

test("a hold, a debit, a reversal or older money never settles, and a hold does once it is booked", async ({
  bank,
  merchant,
}) => {
  const [payment, connection] = [await merchant.create(), await merchant.connect()];
  const [hold] = await bank.transfer([
    paying(payment, { status: "PDNG" }),
    paying(payment, { direction: "debit" }),
    paying(payment, { reversal: true }),
    paying(payment, { booking_date: todayInPrague(-3) }),
  ]);
  await merchant.reconcile(connection);
  expect((await merchant.show(payment)).status).toBe("open");
  await bank.control.post(`/transfers/${hold}/book`);
  expect(await merchant.reconcile(connection)).toMatchObject({ new_credits: 1, settled: 1 });
});

test("too little, too much, another currency and a second transfer are listed, with a webhook", async ({
  bank,
  merchant,
}) => {
  const [payment, connection] = [await merchant.create(), await merchant.connect()];
  await bank.transfer(
    [{ amount: "1245.43" }, { amount: "1245.45" }, { currency: "EUR" }].map((change) =>
      paying(payment, change),
    ),
  );
  await merchant.reconcile(connection);
  expect((await merchant.show(payment)).status).toBe("open");
  const first = await creditsFor(merchant, payment);
  await bank.transfer([paying(payment), paying(payment)]);
  await merchant.reconcile(connection);
  const unmatched = (await creditsFor(merchant, payment)).filter(
    ({ status }) => status === "unmatched",
  );
  expect(unmatched.map(({ reason }) => reason).sort()).toEqual([
    "duplicate",
    "too_little",
    "too_much",
    "wrong_currency",
  ]);
  for (const credit of unmatched) {
    expect((await merchant.waitForWebhook(credit, "credit.unmatched")).data).toEqual({
      // The one that was too little has since stopped counting towards the payment.
      ...(first.find(({ id }) => id === credit.id) ?? credit),
      candidates: [payment.id],
    });
  }
});

test("an ambiguous credit settles nothing until the merchant assigns it, to one payment only", async ({
  demo,
  bank,
  merchant,
}) => {
  const duplicate = () => merchant.create({ symbols: { variable: "77002" } });
  const [first, second] = [await duplicate(), await duplicate()];
  await bank.transfer(paying(first));
  await merchant.reconcile(await merchant.connect());
  const [credit] = await creditsFor(merchant, first);
  expect([credit.reason, credit.candidates.sort()]).toEqual([
    "ambiguous",
    [first.id, second.id].sort(),
  ]);

  const assign = (payment, as = merchant) =>
    as.send("POST", `/credits/${credit.id}/assign`, { payment: payment.id });
  const foreign = await demo.api.post("/payments", { amount: "1245.44", currency: "CZK" });
  expect([(await assign(foreign)).status, (await assign(foreign, demo.api)).status]).toEqual([
    404, 404,
  ]);
  const answers = await Promise.all([assign(first), assign(second)]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
  const statuses = [(await merchant.show(first)).status, (await merchant.show(second)).status];
  expect(statuses.sort()).toEqual(["open", "settled"]);
});

test("a wrong match is undone, and other income is dismissed", async ({ bank, merchant }) => {
  const [wrong, right] = [await merchant.create(), await merchant.create()];
  await bank.transfer(paying(wrong));
  await merchant.reconcile(await merchant.connect());
  const [credit] = await creditsFor(merchant, wrong);
  const decide = (action, body = {}) =>
    merchant.send("POST", `/credits/${credit.id}/${action}`, body);
  expect([credit.matched_by, (await decide("dismiss")).status]).toEqual(["open_payment", 409]);

  expect((await decide("unassign")).body).toMatchObject({ reason: "unassigned", payment: null });
  await merchant.waitForWebhook(wrong, "payment.reversed");
  const { data } = await merchant.waitForWebhook(credit, "credit.unmatched");
  expect(data.version).toBeGreaterThan(credit.version);

  await decide("dismiss");
  expect(await merchant.all("/credits?status=dismissed")).toMatchObject([{ id: credit.id }]);
  await decide("unassign");
  await decide("assign", { payment: right.id });
  await merchant.post(`/payments/${right.id}/refunds`, {});
  expect(await decide("unassign")).toMatchObject({ status: 409, body: { code: "refund_exists" } });
});

test("payments with one symbol get the money of their own payers, and lose it to a reversal", async ({
  bank,
  merchant,
  payer,
}) => {
  const create = () => merchant.create({ symbols: { variable: "77003" } });
  const [cancelled, signed, open] = [await create(), await create(), await create()];
  await payer.request(`${cancelled.url}/transfer`, { method: "POST", body: "{}" });
  await merchant.post(`/payments/${cancelled.id}/cancel`);
  const [transfer] = await bank.transfer(paying(open));
  await payer.pay(signed.url);
  await merchant.reaches(signed, "executed");
  const connection = await merchant.connect();
  await merchant.reconcile(connection);
  const credits = await creditsFor(merchant, open);
  expect(Object.fromEntries(credits.map((it) => [it.payment, it.matched_by]))).toEqual({
    [open.id]: "open_payment",
    [signed.id]: "bank_order",
  });
  await bank.control.post(`/transfers/${transfer}/reverse`);
  await merchant.reconcile(connection);
  expect(await Promise.all([cancelled, signed, open].map((it) => merchant.show(it)))).toMatchObject(
    [
      { status: "cancelled", transfer_chosen: true },
      { status: "settled", reversed: false },
      { status: "settled", reversed: true },
    ],
  );
});

test("a later reversal is reported, and one that is there at the first reading settles nothing", async ({
  bank,
  merchant,
}) => {
  const [later, atOnce, connection] = [
    await merchant.create(),
    await merchant.create(),
    await merchant.connect(),
  ];
  const [first, second] = await bank.transfer([paying(later), paying(atOnce)]);
  await bank.control.post(`/transfers/${second}/reverse`);
  await merchant.reconcile(connection);
  await bank.control.post(`/transfers/${first}/reverse`);
  await merchant.reconcile(connection);
  const { data } = await merchant.waitForWebhook(later, "payment.reversed");
  expect(data).toMatchObject({ status: "settled", reversed: true, refundable_amount: "0.00" });
  await merchant.waitForWebhook({ id: data.credit }, "credit.reversed");
  expect((await merchant.show(atOnce)).status).toBe("open");
});

test("money for an expired or cancelled payment settles it as late", async ({ bank, merchant }) => {
  const [expired, cancelled] = [await merchant.create({ expires_in: 10 }), await merchant.create()];
  await merchant.post(`/payments/${cancelled.id}/cancel`);
  await merchant.waitForWebhook(expired, "payment.expired");
  await bank.transfer([paying(expired), paying(cancelled)]);
  await merchant.reconcile(await merchant.connect());
  for (const payment of [expired, cancelled])
    expect(await merchant.show(payment)).toMatchObject({ status: "settled", late: true });
});

test("reading the same days again changes nothing, with twins, no references and shifted pages", async ({
  bank,
  merchant,
}) => {
  const [payment, connection] = [await merchant.create(), await merchant.connect()];
  const duplicate = paying(payment, { entry_reference: null });
  const debits = (count) =>
    Array.from({ length: count }, (_, index) => ({
      amount: `${index + 1}`,
      direction: "debit",
      debtor_iban: OTHER_IBANS[0],
      entry_reference: null,
    }));
  await bank.transfer([duplicate, duplicate, ...debits(99)]);
  await merchant.reconcile(connection);
  const before = await creditsFor(merchant, payment);
  expect(before.map(({ status }) => status).sort()).toEqual(["matched", "unmatched"]);
  await bank.transfer(debits(37));
  for (const reader of [connection, await merchant.connect()]) {
    expect(await merchant.reconcile(reader)).toMatchObject({
      new_credits: 0,
      settled: 0,
      unmatched: 0,
    });
  }
  expect(await creditsFor(merchant, payment)).toEqual(before);
  await bank.transfer(duplicate);
  expect(await merchant.reconcile(connection)).toMatchObject({ new_credits: 1, unmatched: 1 });
});

test("a long statement is read in steps, through the bank's faults and the edge's death", async ({
  demo,
  bank,
  merchant,
}) => {
  const account = { account: "5000000011/2060" };
  await demo.admin.must("PATCH", `/merchants/${merchant.id}`, { accounts: [account] });
  const [payment, connection] = [
    await merchant.create(),
    await merchant.connect(["aisp"], "rejected"),
  ];
  const entry = (fields) => ({ account: "rejected-czk", entry_reference: null, ...fields });
  const filler = Array.from({ length: 4500 }, (_, index) =>
    entry({ amount: `${index + 1}`, direction: "debit" }),
  );
  await bank.transfer([entry(paying(payment)), ...filler, entry(paying(payment))]);
  expect(await merchant.send("POST", `/connections/${connection.id}/reconcile`)).toMatchObject({
    status: 202,
    body: { finished: false },
  });
  await bank.fault("transactions", "error_500", { times: 3 });
  await demo.crash();
  await expect
    .poll(() => merchant.events(payment), { timeout: 100_000 })
    .toMatchObject([{ type: "payment.settled" }]);
  await expect
    .poll(async () => (await creditsFor(merchant, payment)).map(({ status }) => status).sort())
    .toEqual(["matched", "unmatched"]);
});

test("a customer's accounts are never read for settlement", async ({ bank, merchant }) => {
  const { id } = await merchant.connect(["aisp"], "multi");
  expect((await merchant.send("POST", `/connections/${id}/reconcile`)).body.code).toBe(
    "no_merchant_account",
  );
  expect(await bank.calls("transactions")).toEqual([]);
});
