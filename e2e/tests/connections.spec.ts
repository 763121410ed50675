// Account access: consent, accounts, balances, transactions and the card issuer's funds check.
import { Merchant } from "../harness/merchant.ts";
import { expect, test } from "./fixtures.ts";
import { heading, logIn, todayInPrague } from "./steps.ts";

test("a holder consents in the browser, after declining once", async ({ page, merchant }) => {
  const connection = await merchant.post("/connections", { scopes: ["aisp", "cisp"] });
  expect((await merchant.send("GET", `/connections/${connection.id}/accounts`)).body.code).toBe(
    "connection_not_active",
  );
  await page.goto(connection.url);
  await page.locator("button[value=multi]").click();
  await page.locator("button[value=decline]").click();
  await page.getByRole("link", { name: "Try again" }).click();
  await logIn(page, "multi", { without: "cisp" });
  await expect(heading(page, "Account connected")).toBeVisible();
  const { data } = await merchant.waitForWebhook(connection, "connection.active");
  expect(data).toMatchObject({ status: "active", scopes: ["aisp"], last_error: null });
  expect(Math.round((Date.parse(data.expires_at) - Date.now()) / 86_400_000)).toBe(90);
  expect((await merchant.get("/connections?status=active")).data).toEqual([data]);

  // Nobody with the URL can put other accounts in its place.
  await page.goto(connection.url);
  await expect(heading(page, "Account connected")).toBeVisible();
});

test("the holder returns to the shop, and only in the browser that set out", async ({
  bank,
  merchant,
  payer,
}) => {
  const { id, url } = await merchant.post("/connections", {
    return_url: "https://shop.example/back?a=1",
  });
  const elsewhere = await fetch(await payer.consent(await payer.follow(url)), {
    redirect: "manual",
  });
  expect(await elsewhere.text()).toContain("start again here");
  expect(await bank.calls("token")).toEqual([]);
  expect(await payer.follow(await payer.consent(await payer.follow(url)))).toBe(
    `https://shop.example/back?a=1&connection_id=${id}`,
  );
});

test("accounts, balances and every field of a transaction are read over mutual TLS @workerd", async ({
  merchant,
}) => {
  const base = `/connections/${(await merchant.connect(["aisp"], "multi")).id}/accounts`;
  const { data: accounts } = await merchant.get(base);
  expect(accounts.map(({ currency }) => currency)).toEqual(["CZK", "EUR", "USD"]);
  expect(accounts[0]).toMatchObject({
    id: "multi-czk",
    iban: "CZ9220600000002000000018",
    bic: "CITFCZPP",
  });
  const { data: balances } = await merchant.get(`${base}/multi-czk/balances`);
  const money = {
    amount: expect.stringMatching(/^\d+\.\d\d$/),
    currency: "CZK",
    direction: "credit",
  };
  expect(balances).toMatchObject([
    { type: "CLAV", ...money },
    { type: "CLBD", ...money },
  ]);

  const history = [];
  for (const { id } of accounts)
    history.push(...(await merchant.all(`${base}/${id}/transactions?from=${todayInPrague(-365)}`)));
  const paths = (value, path) =>
    value !== null && typeof value === "object" && !Array.isArray(value)
      ? Object.entries(value).flatMap(([key, inner]) => paths(inner, `${path}.${key}`))
      : [[path, value !== null && value !== false && value.length !== 0]];
  const seen = history.flatMap((entry) => paths(entry, ""));
  const neverFilled = seen.filter(
    ([path]) => !seen.some(([other, isFilled]) => isFilled && other.startsWith(path)),
  );
  expect([history.length > 3, [...new Set(neverFilled.map(([path]) => path))]]).toEqual([true, []]);

  expect((await merchant.send("GET", `${base}/single-czk/balances`)).status).toBe(404);
  const tooOld = await merchant.send(
    "GET",
    `${base}/multi-czk/transactions?from=${todayInPrague(-740)}`,
  );
  expect(tooOld.body.errors).toMatchObject([{ field: "from", code: "out_of_range" }]);
});

test("paging gives each entry once, while new ones shift the bank's pages", async ({
  bank,
  merchant,
}) => {
  const day = todayInPrague(-400);
  const entry = (amount) => ({
    account: "rejected-czk",
    amount,
    booking_date: day,
    entry_reference: null,
  });
  // Twins lie across each page's edge.
  const amounts = Array.from(
    { length: 350 },
    (_, index) => `${Math.floor((index + 1) / 4) + 1}.00`,
  );
  await bank.transfer(amounts.map(entry));
  const path = `/connections/${(await merchant.connect(["aisp"], "rejected")).id}/accounts/rejected-czk/transactions?from=${day}&to=${day}`;
  const read = [];
  const shifts = [3, 130, 0];
  for (let cursor = ""; cursor !== null; ) {
    const page = await merchant.get(`${path}&cursor=${cursor}`);
    read.push(...page.data.map(({ amount }) => amount));
    cursor = page.next;
    const shift = shifts.shift();
    if (shift) await bank.transfer(Array.from({ length: shift }, () => entry("0.01")));
  }
  expect(read).toEqual(amounts.toReversed());
});

test("the card issuer's funds check takes its card, merchant and authentication", async ({
  bank,
  merchant,
}) => {
  const check = async (connection, fields) =>
    merchant.send("POST", `/connections/${connection.id}/funds-checks`, {
      currency: "CZK",
      ...fields,
    });
  const issuer = await merchant.connect(["cisp"], "poor");
  const card = {
    account: "4000000017/2060",
    card: { holder_name: "Držitel Karty", masked_pan: "1234********6789" },
    merchant: {
      id: "47116129",
      short_name: "Knihy",
      common_name: "Knihy & spol.",
      country: "cz",
      category_code: "5192",
    },
    authentication_method: "npin",
  };
  expect((await check(issuer, { ...card, amount: "100.00" })).body).toEqual({ sufficient: true });
  expect((await check(issuer, { ...card, amount: "100.01" })).body).toEqual({ sufficient: false });
  expect(await bank.calls("cisp_funds_check")).toHaveLength(2);
  const faulty = await check(issuer, {
    ...card,
    amount: "1",
    card: { masked_pan: "4111111111111111" },
    merchant: { id: "1" },
  });
  expect(faulty.body.errors.map(({ field }) => field)).toEqual([
    "card.masked_pan",
    "merchant.short_name",
    "merchant.common_name",
    "merchant.category_code",
  ]);
  expect((await merchant.send("GET", `/connections/${issuer.id}/accounts`)).body.code).toBe(
    "scope_missing",
  );

  const initiator = await merchant.connect(["aisp", "pisp"], "noiban");
  expect((await check(initiator, { account: "noiban-czk", amount: 5 })).body).toEqual({
    sufficient: true,
  });
  expect(await bank.calls("funds_check")).toHaveLength(1);
});

test("a connection renews its token, outlasts an outage, and reports a withdrawn consent", async ({
  bank,
  merchant,
}) => {
  const connection = await merchant.connect(["aisp"], "poor");
  const accounts = () => merchant.send("GET", `/connections/${connection.id}/accounts`);
  await bank.fault("accounts", "lapsed_token");
  expect((await accounts()).status).toBe(200);
  await bank.fault("accounts", "error_503", { retry_after: 30 });
  const outage = await accounts();
  expect([outage.status, outage.headers.get("retry-after")]).toEqual([503, "30"]);
  await bank.control.post("/payers/poor/withdraw-consent");
  expect((await accounts()).body).toMatchObject({
    status: 409,
    detail: "The connection is withdrawn.",
  });
  await merchant.waitForWebhook(connection, "connection.withdrawn");
});

test("a connection is its own merchant's, who can revoke it", async ({ demo, merchant }) => {
  const connection = await merchant.connect();
  const other = await Merchant.add(demo);
  other.endpoint.close();
  for (const [method, path] of [
    ["GET", ""],
    ["GET", "/accounts"],
    ["POST", "/revoke"],
    ["POST", "/reconcile"],
  ]) {
    expect((await other.send(method, `/connections/${connection.id}${path}`)).status).toBe(404);
  }
  expect((await merchant.post(`/connections/${connection.id}/revoke`)).status).toBe("revoked");
  expect((await merchant.send("GET", `/connections/${connection.id}/accounts`)).status).toBe(409);
  await merchant.waitForWebhook(connection, "connection.revoked");
});
