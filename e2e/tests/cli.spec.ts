import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { Command, PROGRAM } from "../harness/command.ts";
import { serve } from "../harness/loopback.ts";
import { test as base, expect } from "./fixtures.ts";
import { todayInPrague } from "./steps.ts";

const test = base.extend({
  cli: ({ demo, merchant }, use) =>
    use(new Command({ URL: demo.info.edge_url, SECRET_KEY: merchant.key })),

  /** Has a client of the sandbox consent, and gives the command with that connection set. */
  connect: ({ cli, payer }, use) =>
    use(async (client, scopes = "aisp") => {
      const { id, url } = await cli.json("connection create --scope", scopes);
      await payer.request(await payer.consent(await payer.follow(url), { payer: client }));
      return cli.with({ CONNECTION: id });
    }),

  /** An edge that gives these replies in turn, for what the real one cannot be made to do. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  scripted: async ({}, use) => {
    const [replies, requests] = [[], []];
    const edge = await serve((request, response) => {
      requests.push(request);
      const [status, body, headers] = replies.shift() ?? [];
      if (status) response.writeHead(status, headers).end(JSON.stringify(body));
      else request.socket.destroy();
    });
    const cli = new Command({ URL: edge.url, SECRET_KEY: "sk_test", CONNECTION: "con_1" });
    await use({ cli, replies, requests, url: edge.url });
    edge.close();
  },
});

const CREATE = "payment create --amount 100 --currency CZK";
const ids = (list) => list.data.map((each) => each.id);

/** A strict reader of RFC 4180, which gives an object for each row. */
function readCsv(csv) {
  const rows = [[]];
  let read = "";
  for (const [whole, quoted, bare, end] of csv.matchAll(
    /(?:"((?:[^"]|"")*)"|([^",\r\n]*))(,|\r\n)/gy,
  )) {
    read += whole;
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? bare);
    if (end !== ",") rows.push([]);
  }
  expect(read).toBe(csv);
  const [names, ...records] = rows.slice(0, -1);
  for (const cells of records) expect(cells).toHaveLength(names.length);
  return records.map((cells) => Object.fromEntries(cells.map((cell, at) => [names[at], cell])));
}

function flatten(value, path = []) {
  if (value === null || typeof value !== "object" || Array.isArray(value)) {
    return [[path.join("."), value]];
  }
  return Object.entries(value).flatMap(([name, inner]) => flatten(inner, [...path, name]));
}

test("a payment is created with every field, and an amount as people type it", async ({
  cli,
  merchant,
}) => {
  const domestic = await cli.json(
    ["payment", "create", "--amount", "1 245,44 Kč", "--message", "Order 1042"],
    "--currency czk --reference order-1042 --kind domestic --priority express --locale sk",
    "--variable-symbol 1042 --constant-symbol 0308 --specific-symbol 7 --collect message",
    `--execution-date ${todayInPrague(3)} --return-url https://shop.example/back --expires-in 2h`,
    '--metadata note=a=b --metadata-json {"cart":[1,2]}',
  );
  expect(domestic).toEqual(await merchant.show(domestic));
  expect(domestic).toMatchObject({
    amount: "1245.44",
    currency: "CZK",
    reference: "order-1042",
    message: "Order 1042",
    priority: "express",
    locale: "sk",
    symbols: { variable: "1042", constant: "0308", specific: "7" },
    collect: ["message"],
    execution_date: todayInPrague(3),
    return_url: "https://shop.example/back",
    metadata: { note: "a=b", cart: [1, 2] },
  });
  expect(Date.parse(domestic.expires_at) - Date.parse(domestic.created_at)).toBe(7_200_000);

  const abroad = "--creditor-account CH9300762011623852957 --creditor-bic UBSWCHZH80A";
  const foreign = await cli.json(
    `payment create --amount 1,000.5 --currency USD --charge-bearer DEBT ${abroad}`,
    "--creditor-name Firma --creditor-street Weg --creditor-building-number 1",
    "--creditor-town Bern --creditor-post-code 3000 --creditor-country CH",
  );
  expect(foreign).toMatchObject({
    amount: "1000.50",
    charge_bearer: "DEBT",
    creditor: {
      name: "Firma",
      bic: "UBSWCHZH80A",
      address: { street: "Weg", building_number: "1", town: "Bern", post_code: "3000" },
    },
  });
  const sepa = `payment create --amount 5 --currency EUR --end-to-end-id E1 --creditor-name Firma`;
  expect((await cli.json(sepa, abroad)).end_to_end_id).toBe("E1");
  expect((await cli.json(CREATE, "--transfer=false")).qr).toBeNull();
});

test("the same idempotency key gives the same payment", async ({ cli }) => {
  const first = await cli.json(CREATE, "--idempotency-key order-1");
  expect((await cli.json(CREATE, "--idempotency-key order-1")).id).toBe(first.id);
  expect((await cli.json(CREATE)).id).not.toBe((await cli.json(CREATE)).id);
});

test("a refusal shows each field's message, and a slip is caught before sending", async ({
  cli,
}) => {
  const refused = await cli.run(CREATE, "--variable-symbol x --creditor-account 1/0800");
  expect(refused).toMatchObject({ code: 1, out: "" });
  expect(refused.err).toMatch(/^ {2}symbols\.variable: \w/m);
  expect(refused.err).toMatch(/^ {2}creditor\.account: \w/m);
  for (const badArgs of [
    "payment create --currency CZK --amount 1,245",
    "payment create --currency CZK --amount -5",
    "payment show ..",
  ]) {
    expect(await cli.run(badArgs)).toMatchObject({ code: 2, out: "" });
  }
});

test("a payment is shown, cancelled, and its event listed and replayed", async ({
  cli,
  merchant,
}) => {
  const payment = await merchant.create({ metadata: { note: "\u001b[2Jgone" } });
  const shown = await cli.must("payment show", payment.id);
  expect(shown).toMatch(/^status +open$/m);
  expect(shown).toMatch(/^metadata\.note +\ufffd\[2Jgone$/m);
  expect((await cli.json("payment cancel", payment.id)).status).toBe("cancelled");
  await expect.poll(() => cli.must("payment events", payment.id)).toContain("delivered");
  const [event] = ids(await cli.json("payment events", payment.id));
  await cli.must("payment replay", payment.id, event);
  await expect.poll(() => merchant.events(payment).length).toBe(2);
});

test("a list follows cursors up to its limit, or to the end", async ({ cli, merchant }) => {
  for (let count = 0; count < 105; count++) await merchant.create({ reference: `r${count}` });
  await expect.poll(async () => new Set(ids(await cli.json("payment list --all"))).size).toBe(105);
  const all = ids(await cli.json("payment list --all"));
  const first = await cli.json("payment list --limit 102");
  const rest = await cli.json("payment list --cursor", first.next);
  expect([ids(first), ids(rest), rest.next]).toEqual([all.slice(0, 102), all.slice(102), null]);
  expect(readCsv(await cli.must("payment list --format csv"))).toHaveLength(25);
  const filter = `--reference r7 --status open --from ${todayInPrague(-1)} --to ${todayInPrague(1)}`;
  expect((await cli.json("payment list", filter)).data).toMatchObject([{ reference: "r7" }]);
});

test("a closed pipe ends the command quietly", async ({ cli }) => {
  const child = spawn(PROGRAM, ["payment", "list", "--format", "csv"], { env: cli.env });
  child.stdout.destroy();
  expect(await Promise.all([text(child.stderr), once(child, "exit")])).toEqual(["", [0, null]]);
});

test("a key goes neither over plain http, nor through a redirect, nor into the help @no-edge", async ({
  scripted: { cli, replies, requests, url },
}) => {
  const plain = await cli.with({ URL: url.replace("127.0.0.1", "0.0.0.0") }).run("payment list");
  expect(plain).toMatchObject({ code: 2, err: expect.stringContaining("loopback only") });
  replies.push([307, {}, { location: `${url}/elsewhere` }]);
  expect(await cli.run("payment list")).toMatchObject({ code: 1, out: "" });
  expect(requests).toHaveLength(1);
  expect(await cli.must("payment list --help")).not.toContain("sk_test");
});

test("a lost reply gives exit code 3, and the key with which to try again @no-edge", async ({
  scripted: { cli, requests },
}) => {
  const { code, err } = await cli.run(CREATE);
  expect([code, requests.length]).toEqual([3, 1]);
  expect(err).toContain(`--idempotency-key ${requests[0].headers["idempotency-key"]}`);
});

test("transactions wait out a 429, and survive a statement that changes @no-edge", async ({
  scripted: { cli, replies, requests },
}) => {
  const page = (names, next) => [200, { data: [...names].map((id) => ({ id })), next }];
  const changed = [409, { code: "statement_changed", detail: "Start again." }];
  const busy = [429, { code: "rate_limited", detail: "Wait." }, { "retry-after": "1" }];
  replies.push(page("1"), page("ab", "2"), busy, changed, page("xa", "2"), page("bc"));
  const started = Date.now();
  expect(ids(await cli.json("transactions"))).toEqual([..."abxc"]);
  expect(Date.now() - started).toBeGreaterThan(1000);
  expect(requests[3].url).toBe(requests[2].url);

  replies.push(page("1"), page("ab", "2"), changed, page("ac"));
  expect(await cli.run("transactions")).toMatchObject({
    code: 1,
    err: expect.stringContaining("Discard the output"),
  });
});

test("a connection shows its accounts and balances, checks funds, and is revoked", async ({
  connect,
}) => {
  const cli = await connect("multi", "aisp,cisp");
  const id = cli.settings.CONNECTION;
  expect((await cli.json("connection show", id)).status).toBe("active");
  await expect.poll(async () => ids(await cli.json("connection list"))).toEqual([id]);
  expect(await cli.must("accounts")).toMatch(/^multi-eur +CZ7020600000002000000026 .*EUR/m);
  expect(readCsv(await cli.must("balances --format csv"))).toHaveLength(6);
  for (const account of ["multi-eur", "CZ70 2060 0000 0020 0000 0026", "2000000026/2060"]) {
    const { data } = await cli.json("balances --account", [account]);
    expect(data).toMatchObject(Array(2).fill({ account: "multi-eur", currency: "EUR" }));
  }
  expect((await cli.run("transactions")).err).toContain("Choose one account");

  const check = `connection check-funds ${id} --account CZ7020600000002000000026 --currency EUR`;
  const purchase = [
    "--card-holder-name Holder --card-masked-pan 1234********1234 --authentication-method NPIN",
    "--merchant-id M1 --merchant-type MERC --merchant-short-name Shop --merchant-common-name Shop",
    "--merchant-address Praha --merchant-country CZ --merchant-category-code 5411",
  ];
  expect(await cli.json(check, "--amount 10,50", ...purchase)).toEqual({ sufficient: true });
  expect(await cli.json(check, "--amount 60.000.000")).toEqual({ sufficient: false });
  expect((await cli.json("connection revoke", id)).status).toBe("revoked");
  expect((await cli.run("accounts")).code).toBe(1);
  expect(await cli.must("connection events", id)).toContain("connection.active");
});

test("a statement's CSV has every field of every page, and no formula", async ({
  bank,
  connect,
}) => {
  const message = '=SUM(1,"2")';
  const many = Array(230).fill({ account: "multi-czk", amount: "1.00", entry_reference: null });
  await bank.control.post("/transfers", [
    ...many,
    { account: "multi-czk", amount: "7.50", direction: "debit", message },
  ]);
  const cli = await connect("multi");
  const statement = `transactions --account CZ9220600000002000000018 --from ${todayInPrague(-30)}`;
  const { data } = await cli.json(statement);
  const rows = readCsv(await cli.must(statement, "--format csv"));
  expect(rows.filter((row) => row.signed_amount === "1.00")).toHaveLength(230);
  expect(rows[0]).toMatchObject({ signed_amount: "-7.50", message: `'${message}` });
  expect(rows).toHaveLength(data.length);
  for (const [at, entry] of data.slice(231).entries()) {
    const given = flatten(entry).filter(([, value]) => value !== null && value.length !== 0);
    const cells = given.map(([path, value]) => [
      path,
      typeof value === "string" ? value : JSON.stringify(value),
    ]);
    expect(rows[231 + at]).toMatchObject(Object.fromEntries(cells));
  }
  expect(data.length).toBeGreaterThan(235);
});

test("reconciling settles a transfer, and a stray credit is assigned by hand", async ({
  bank,
  connect,
}) => {
  const cli = await connect("shop");
  const awaited = "--currency CZK --transfer --transfer-expires-in 2d";
  const exact = await cli.json("payment create --amount 311 --variable-symbol 70311", awaited);
  const stray = await cli.json("payment create --amount 312 --variable-symbol 70312", awaited);
  expect(exact.qr.payload).toContain("70311");
  await bank.control.post("/transfers", [
    { amount: "311.00", variable_symbol: "70311" },
    { amount: "312.00", message: "no symbol" },
  ]);
  const report = await cli.json("connection reconcile", cli.settings.CONNECTION);
  expect(report.accounts).toMatchObject([{ iban: "CZ6508000000192000145399" }]);
  const status = async ({ id }) => (await cli.json("payment show", id)).status;
  await expect.poll(() => status(exact)).toBe("settled");

  const { data } = await cli.json("credit list --status unmatched --all");
  const { id } = data.find((credit) => credit.message === "no symbol");
  expect(await cli.must("credit show", id)).toMatch(/^amount +312\.00$/m);
  expect(await cli.json("credit assign", id, "--payment", stray.id)).toMatchObject({
    status: "matched",
    payment: stray.id,
  });
  await expect.poll(() => status(stray)).toBe("settled");
  expect(await cli.must("credit events", id)).toContain("credit.unmatched");
  expect(await cli.json("credit unassign", id)).toMatchObject({ reason: "unassigned" });
  expect(await cli.json("credit dismiss", id)).toMatchObject({ status: "dismissed" });
});

test("a refund is created in the payment's currency, listed and cancelled", async ({
  cli,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  await payer.pay(payment.url);
  await merchant.reaches(payment, "executed");
  const refund = await cli.json(
    "refund create",
    payment.id,
    "--amount 245,44 --reference back --locale sk --metadata why=torn",
  );
  expect(refund).toMatchObject({
    amount: "245.44",
    refund_of: payment.id,
    reference: "back",
    locale: "sk",
    metadata: { why: "torn" },
  });
  expect((await cli.json("refund show", refund.id)).url).toBe(refund.url);
  await expect.poll(async () => ids(await cli.json("refund list"))).toEqual([refund.id]);
  expect(ids(await cli.json("refund list --payment", payment.id))).toEqual([refund.id]);
  expect((await cli.json("refund cancel", refund.id)).status).toBe("cancelled");
  expect(await cli.must("refund events", refund.id)).toContain("refund.cancelled");
});

test("a link is created, listed, disabled and enabled", async ({ cli }) => {
  const link = await cli.json("link create --amount 500,- --currency CZK --reference dues");
  expect(link).toMatchObject({ status: "active", amount: "500.00", reference: "dues" });
  await expect.poll(() => cli.must("link list")).toContain(link.url);
  await cli.must("link disable", link.id);
  expect((await cli.json("link show", link.id)).status).toBe("inactive");
  expect((await cli.json("link enable", link.id)).status).toBe("active");
});

test("a payment's order is shown as the bank holds it", async ({ cli, merchant, payer }) => {
  const payment = await merchant.create();
  await payer.logIn(payment.url);
  expect(await cli.must("payment bank-order", payment.id)).toMatch(/^service_level +DMCT$/m);
});

test("a refused field is named once", async ({ connect }) => {
  const { err } = await (await connect("single")).run("transactions --from", todayInPrague(2));
  expect(err).toMatch(/^ {2}from: It must not be after/m);
});
