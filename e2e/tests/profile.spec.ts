// The main flow against the other reading of each point on which the bank's manual is unclear.
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { expect, test } from "./fixtures.ts";

const OTHER_PROFILE = {
  accounts_version: "v2",
  transactions_method: "POST",
  pisp_funds_check: "accounts",
  cisp_funds_check: "payments",
  scope_case: "upper",
  sign_type: "USERAGENT_REDIRECT",
};

/** Pays, checks funds as an issuer, and settles. Gives the bank's calls that did not succeed. */
async function mainFlow(demo, merchant, payer) {
  await demo.bank.must("DELETE", "/calls");
  const payment = await merchant.create();
  await payer.pay(payment.url);
  await merchant.reaches(payment, "executed");
  const connection = await merchant.connect(["aisp", "cisp"]);
  await merchant.post(`/connections/${connection.id}/funds-checks`, {
    account: "shop-main",
    amount: "1",
    currency: "CZK",
  });
  await merchant.reconcile(connection);
  expect((await merchant.show(payment)).status).toBe("settled");
  const { calls } = await demo.bank.get("/calls");
  expect(calls.map(({ operation }) => operation)).toEqual(
    expect.arrayContaining(["accounts", "funds_check", "cisp_funds_check", "transactions"]),
  );
  return calls.filter(({ status }) => status >= 300);
}

test("with the profile changed, the flow works at a bank that reads every setting the other way", async ({
  payer,
}) => {
  const demo = await Demo.start({
    args: ["--var", `BANK_PROFILE=${JSON.stringify(OTHER_PROFILE)}`],
  });
  await demo.bank.must("PATCH", "/settings", OTHER_PROFILE);
  const merchant = await Merchant.add(demo);
  expect(await mainFlow(demo, merchant, payer)).toEqual([]);
  merchant.endpoint.close();
  await demo.remove();
});

test("without that change, the same bank refuses us", async ({ bank, merchant, payer }) => {
  await bank.set({ sign_type: OTHER_PROFILE.sign_type });
  const payment = await merchant.create();
  expect(await payer.logIn(payment.url)).toBe(payment.url);
  expect(await bank.calls("start_signing")).toMatchObject([{ status: 400 }]);
});

for (const reading of [
  {},
  { spellings: "cobs", sign_state_after_create: "OPEN", symbols_as: "string" },
  { sign_id_after_create: false, page_size_name: "size", symbols_as: "message" },
  { entry_references: false, symbols_as: "end_to_end", bare_return: true },
]) {
  test(`with the default profile, the flow works at a bank that has ${JSON.stringify(reading)}`, async ({
    demo,
    bank,
    merchant,
    payer,
  }) => {
    await bank.set(reading);
    expect(await mainFlow(demo, merchant, payer)).toEqual([]);
  });
}
