// The ledger: parts, refunds of credits, shared accounts, and a restored D1.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Command } from "../harness/command.ts";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { expect, test } from "./fixtures.ts";
import { heading, payButton, seePaid } from "./steps.ts";

/** The sandbox's account outlives each test, so a test looks only at its own symbol's credits. */
async function creditsWith(merchant, symbol) {
  const credits = await merchant.all("/credits?limit=100");
  return credits.filter((credit) => credit.variable_symbol === symbol);
}

test("an open page asks for the rest once a part has come, and says paid after that", async ({
  page,
  bank,
  merchant,
}) => {
  const [payment, connection] = [
    await merchant.create({ amount: "1000" }),
    await merchant.connect(),
  ];
  const send = async (amount) => {
    await bank.transfer({ amount, variable_symbol: payment.symbols.variable });
    await merchant.reconcile(connection);
  };
  await page.goto(payment.url);
  await page.getByRole("button", { name: "Pay from another bank" }).click();
  await expect(heading(page, "Pay from another bank")).toBeVisible();
  await send("600.00");
  await expect(page.getByText(/The shop has received CZK.600\.00/)).toBeVisible();
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.getByRole("button", { name: "Copy: Amount" }).click();
  await expect(page.getByRole("button", { name: "Copied: Amount" })).toBeVisible();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe("400.00");
  await expect(payButton(page).or(page.getByText("Pay at Citfin instead"))).toHaveCount(0);
  expect(await merchant.show(payment)).toMatchObject({
    status: "open",
    amount_received: "600.00",
    qr: { payload: expect.stringContaining("*AM:400.00*") },
  });
  await send("400.00");
  await seePaid(page);
  expect((await merchant.waitForWebhook(payment, "payment.settled")).data.amount_received).toBe(
    "1000.00",
  );
  const parts = await creditsWith(merchant, payment.symbols.variable);
  expect(parts).toMatchObject(Array(2).fill({ status: "matched", payment: payment.id }));
});

test("the command divides a credit and refunds its excess, which the bank sends back", async ({
  demo,
  bank,
  merchant,
  payer,
}) => {
  const cli = new Command({ URL: demo.info.edge_url, SECRET_KEY: merchant.key });
  const [payment, connection] = [
    await merchant.create({ amount: "300" }),
    await merchant.connect(),
  ];
  const symbol = payment.symbols.variable;
  await bank.transfer({ amount: "512.50", variable_symbol: symbol });
  await merchant.reconcile(connection);
  const [credit] = await creditsWith(merchant, symbol);
  expect(
    await cli.json(`credit assign ${credit.id} --payment ${payment.id} --amount 300,00`),
  ).toMatchObject({ reason: "too_much", refundable_amount: "212.50" });
  expect(
    await cli.json(`payment list --variable-symbol ${symbol} --status executed,settled`),
  ).toMatchObject({ data: [{ id: payment.id, amount_received: "300.00" }] });

  const ask = () => cli.json(`credit refund ${credit.id} --idempotency-key excess`);
  const refund = await ask();
  expect(refund).toMatchObject({
    amount: "212.50",
    refund_of: credit.id,
    creditor: { iban: credit.debtor.account },
  });
  expect((await ask()).id).toBe(refund.id);
  await payer.pay(refund.url, { payer: "shop" });
  await merchant.waitForWebhook(refund, "refund.executed");
  const shown = () => merchant.get(`/credits/${credit.id}`);
  await expect.poll(shown).toMatchObject({ status: "matched", refunded_amount: "212.50" });

  const [order] = await bank.orders();
  const debit = (await bank.control.get("/ledger")).entries.find(
    (entry) => entry.order === order.id,
  );
  await bank.control.post(`/transfers/${debit.id}/reverse`);
  await merchant.reconcile(connection);
  await merchant.waitForWebhook(refund, "refund.reversed");
  expect(await shown()).toMatchObject({ status: "unmatched", refundable_amount: "212.50" });
  expect(await cli.json(`refund list --payment ${credit.id}`)).toMatchObject({
    data: [{ id: refund.id, reversed: true }],
  });
});

test("of two merchants on one account, the one whose payer chose a transfer is paid", async ({
  demo,
  bank,
  merchant,
  payer,
}) => {
  const other = await Merchant.add(demo);
  const symbols = { variable: String(Date.now()).slice(-9) };
  const [chosen, idle] = [await merchant.create({ symbols }), await other.create({ symbols })];
  await payer.request(`${chosen.url}/transfer`, { method: "POST" });
  const connections = [await merchant.connect(), await other.connect()];
  await bank.transfer({ amount: chosen.amount, variable_symbol: symbols.variable });
  await Promise.all(
    [merchant, other].map((each, at) => each.post(`/connections/${connections[at].id}/reconcile`)),
  );
  await merchant.reaches(chosen, "settled");
  const seen = async () => (await creditsWith(other, String(Number(symbols.variable))))[0];
  await expect.poll(seen).toMatchObject({ reason: "other_merchant", candidates: [idle.id] });
  const assigned = await other.send("POST", `/credits/${(await seen()).id}/assign`, {
    payment: idle.id,
  });
  expect(assigned.body.code).toBe("not_assignable");
  expect((await other.show(idle)).status).toBe("open");
  await other.post(`/connections/${connections[1].id}/revoke`);
  other.endpoint.close();
});

test("after the operator replaces an account, a transfer to the old one still settles", async ({
  demo,
  bank,
  merchant,
}) => {
  const [payment, connection] = [await merchant.create(), await merchant.connect()];
  await demo.admin.must("PATCH", `/merchants/${merchant.id}`, {
    accounts: [{ account: "7000000002/0100" }],
  });
  await bank.transfer({ amount: payment.amount, variable_symbol: payment.symbols.variable });
  await merchant.reconcile(connection);
  expect((await merchant.show(payment)).status).toBe("settled");
});

test("after D1 is restored to an earlier copy, payments are listed and settle, and no symbol repeats @workerd-only", async () => {
  let demo = await Demo.start();
  const merchant = await Merchant.add(demo);
  const connection = await merchant.connect();
  const [database, copy] = [join(demo.state, "edge", "d1"), join(demo.state, "d1-copy")];
  const payments = [];
  const stopAndCreate = async (meanwhile) => {
    await demo.stop();
    meanwhile();
    demo = await demo.restart();
    for (let count = 0; count < 3; count++) payments.push(await merchant.create());
  };
  await stopAndCreate(() => cpSync(database, copy, { recursive: true }));
  await stopAndCreate(() => {
    rmSync(database, { recursive: true });
    cpSync(copy, database, { recursive: true });
  });
  expect(new Set(payments.map(({ symbols }) => symbols.variable)).size).toBe(6);
  await demo.bank.post(
    "/transfers",
    payments.map(({ amount, symbols }) => ({ amount, variable_symbol: symbols.variable })),
  );
  await merchant.reconcile(connection);
  const settled = await merchant.all("/payments?status=settled");
  expect(settled.map(({ id }) => id).sort()).toEqual(payments.map(({ id }) => id).sort());
  merchant.endpoint.close();
  await demo.remove();
});
