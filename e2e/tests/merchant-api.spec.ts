import { Api } from "../harness/api.ts";
import { Merchant } from "../harness/merchant.ts";
import { expect, test } from "./fixtures.ts";
import { todayInPrague } from "./steps.ts";

const PLAIN = { amount: "10.00", currency: "CZK" };

async function faults(merchant, body) {
  const answer = await merchant.send("POST", "/payments", body);
  expect([answer.status, answer.headers.get("content-type")]).toEqual([
    422,
    "application/problem+json",
  ]);
  return Object.fromEntries(answer.body.errors.map(({ field, code }) => [field, code]));
}

test("a payment is created with every field, and blank ones count as absent", async ({
  demo,
  merchant,
}) => {
  const { status, body } = await merchant.send("POST", "/payments", {
    amount: "1245.4",
    currency: "czk",
    reference: "order_17/ž",
    message: "Objednávka 1042",
    symbols: { variable: "00001", constant: "0308", specific: 7 },
    creditor: { account: "", name: "", bic: "", address: { street: "", town: "", country: "" } },
    kind: "domestic",
    priority: "express",
    execution_date: todayInPrague(3),
    charge_bearer: "SHAR",
    collect: [],
    return_url: "",
    expires_in: 600,
    locale: "cs",
    metadata: { basket: { items: 2 } },
  });
  expect(status).toBe(201);
  expect(body).toMatchObject({
    url: `${demo.info.edge_url}/pay/${body.id}`,
    status: "open",
    kind: "domestic",
    amount: "1245.40",
    currency: "CZK",
    reference: "order_17/ž",
    symbols: { variable: "00001", constant: "0308", specific: "7" },
    creditor: {
      iban: "CZ6508000000192000145399",
      account: "19-2000145399/0800",
      bic: "GIBACZPX",
      name: "Test Shop",
    },
    priority: "express",
    charge_bearer: null,
    metadata: { basket: { items: 2 } },
  });
  expect(Date.parse(body.expires_at) - Date.parse(body.created_at)).toBe(600_000);
  expect(await merchant.show(body)).toEqual(body);
});

test("every invalid field is named at once, unknown ones too", async ({ merchant }) => {
  expect(
    await faults(merchant, {
      amount: "0.30000000000000004",
      currency: "EUR",
      creditor: { account: "AT611904300234573202", bank: "x", address: "Wien" },
      symbols: { variable: "12345678901" },
      execution_date: "2020-01-01",
      collect: ["everything"],
      return_url: "javascript:alert(1)",
      expires_in: 9,
      locale: "xx",
      reference: true,
      ammount: null,
    }),
  ).toEqual({
    amount: "too_many_decimals",
    "creditor.account": "invalid_checksum",
    "creditor.bank": "unknown_field",
    "creditor.address": "wrong_type",
    "symbols.variable": "invalid_format",
    execution_date: "out_of_range",
    collect: "unknown_value",
    return_url: "invalid_format",
    expires_in: "out_of_range",
    locale: "unknown_value",
    reference: "wrong_type",
    ammount: "unknown_field",
  });
  expect(await faults(merchant, {})).toEqual({ amount: "required", currency: "required" });
  expect(await faults(merchant, '{"amount":1e99,"currency":"CZK"}')).toEqual({
    amount: "invalid_format",
  });
});

test("metadata and nesting have limits", async ({ merchant }) => {
  const nested = (levels) => `${'{"a":'.repeat(levels)}1${"}".repeat(levels)}`;
  const withMetadata = (json) => `{"amount":"1","currency":"CZK","metadata":${json}}`;
  expect((await merchant.send("POST", "/payments", withMetadata(nested(5)))).status).toBe(201);
  expect(await faults(merchant, withMetadata(nested(6)))).toEqual({ metadata: "too_deep" });
  expect(await faults(merchant, { ...PLAIN, metadata: { a: "x".repeat(8192) } })).toEqual({
    metadata: "too_long",
  });
  for (const body of [withMetadata(nested(9000)), "[1]", "{", '{"reference":"\\ud800"}']) {
    expect((await merchant.send("POST", "/payments", body)).body).toMatchObject({
      status: 400,
      code: "invalid_json",
    });
  }
});

test("an unknown bank code is a warning, not a refusal", async ({ merchant }) => {
  const payment = await merchant.create({ creditor: { account: "19-2000145399/9999" } });
  expect(payment.warnings).toMatchObject([{ field: "creditor.account", code: "unknown_bank" }]);
});

test("one idempotency key makes one payment, even at once, and another body is refused @workerd", async ({
  demo,
  merchant,
}) => {
  const post = (body, as = merchant) =>
    as.send("POST", "/payments", body, { "idempotency-key": "order-1" });
  expect((await post({ amount: "oops" })).status).toBe(422);
  const answers = await Promise.all(Array.from({ length: 8 }, () => post(PLAIN)));
  const { id } = answers[0].body;
  expect(answers.map(({ status, body }) => [status, body.id])).toEqual(Array(8).fill([201, id]));
  expect(answers.filter(({ headers }) => !headers.has("idempotent-replayed"))).toHaveLength(1);
  expect((await post('{ "currency": "CZK", "amount": "10.00" }')).body.id).toBe(id);
  expect((await post({ ...PLAIN, amount: "11.00" })).body).toMatchObject({
    status: 422,
    code: "idempotency_key_reused",
  });
  expect((await post(PLAIN, demo.api)).body.id).not.toBe(id);
  expect((await merchant.get("/payments")).data).toHaveLength(1);
});

test("the list pages by cursor, newest first, and filters", async ({ merchant }) => {
  const made = [];
  for (const reference of ["a", "b'; --", "a", "c", "d"])
    made.unshift(await merchant.create({ reference }));
  await merchant.post(`/payments/${made[1].id}/cancel`);
  const ids = ({ data }) => data.map(({ id }) => id);
  const found = async (query) => ids(await merchant.get(`/payments?${new URLSearchParams(query)}`));

  const first = await merchant.get("/payments?limit=3");
  const later = await merchant.create();
  const second = await merchant.get(`/payments?limit=3&cursor=${first.next}`);
  expect([...ids(first), ...ids(second), second.next]).toEqual([...made.map(({ id }) => id), null]);

  expect(await found({ status: "cancelled" })).toEqual([made[1].id]);
  expect(await found({ reference: "a" })).toEqual([made[2].id, made[4].id]);
  expect(await found({ reference: "b'; --" })).toEqual([made[3].id]);
  expect(await found({ from: made[0].created_at, to: todayInPrague(1) })).toEqual([
    later.id,
    made[0].id,
  ]);
  expect(await found({ to: todayInPrague(-2) })).toEqual([]);
  const refused = await merchant.send("GET", "/payments?status=paid&limit=0&cursor=x&sort=id");
  expect(refused.body.errors.map(({ field }) => field).sort()).toEqual([
    "cursor",
    "limit",
    "sort",
    "status",
  ]);
});

test("one merchant can never see or touch another's payment", async ({ demo, merchant }) => {
  const payment = await merchant.create();
  const other = await Merchant.add(demo);
  other.endpoint.close();
  for (const [method, path] of [
    ["GET", ""],
    ["POST", "/cancel"],
    ["GET", "/events"],
    ["POST", "/events/evt_1/replay"],
  ]) {
    const answer = await other.send(method, `/payments/${payment.id}${path}`);
    expect(answer.body).toMatchObject({ status: 404, detail: "There is no such payment." });
  }
  expect(await other.get("/payments")).toEqual({ data: [], next: null });
  expect((await merchant.show(payment)).status).toBe("open");
});

test("only the right key opens each API", async ({ demo, merchant }) => {
  const status = async (url, key, path) => (await new Api(url, key).send("GET", path)).status;
  const otherSecret = `${merchant.key.slice(0, -26)}${demo.info.secret_key.slice(-26)}`;
  for (const key of [undefined, "sk_x", otherSecret, demo.info.admin_key]) {
    expect(await status(merchant.url, key, "/payments")).toBe(401);
  }
  expect(await status(demo.admin.url, merchant.key, "/merchants")).toBe(401);
});

test("a rotated key works for its overlap, and a disabled merchant takes no payment @workerd", async ({
  demo,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  const rotate = async (overlap) =>
    new Api(
      merchant.url,
      (await demo.admin.post(`/merchants/${merchant.id}/rotate-key`, { overlap })).secret_key,
    );
  const statuses = (...apis) =>
    Promise.all(apis.map(async (api) => (await api.send("GET", "/payments")).status));
  const second = await rotate(3600);
  expect(await statuses(merchant, second)).toEqual([200, 200]);
  const third = await rotate(0);
  expect(await statuses(merchant, second, third)).toEqual([401, 401, 200]);
  await demo.admin.must("PATCH", `/merchants/${merchant.id}`, { disabled: true });
  expect(await statuses(third)).toEqual([403]);
  expect((await payer.request(`${payment.url}/start`)).status).toBe(403);
});

test("a merchant is paid to the account for each currency", async ({ demo, merchant }) => {
  const change = (accounts) => demo.admin.send("PATCH", `/merchants/${merchant.id}`, { accounts });
  const euro = { currency: "EUR", account: "AT611904300234573201" };
  expect((await change([euro])).body.errors).toMatchObject([
    { field: "accounts.0.bic", code: "required" },
  ]);
  await change([{ ...euro, bic: "GIBAATWW" }]);
  expect((await merchant.create({ currency: "EUR" })).creditor).toMatchObject({
    iban: euro.account,
    bic: "GIBAATWW",
  });
  expect(await faults(merchant, PLAIN)).toEqual({ currency: "no_merchant_account" });
});
