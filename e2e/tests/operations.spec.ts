// The operator's drills, with the commands that docs/operations.md gives.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inRoot } from "../../demo/runner/paths.ts";
import { Api } from "../harness/api.ts";
import { Command } from "../harness/command.ts";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { test as base, expect } from "./fixtures.ts";

const test = base.extend({
  /** Its `demo` is replaced at each restart. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  own: async ({}, use) => {
    const own = { demo: await Demo.start() };
    own.merchant = await Merchant.add(own.demo);
    own.cli = Command.asOperator(own.demo);
    await use(own);
    own.merchant.endpoint.close();
    await own.demo.remove();
  },
});

/** Runs the `paybybank` lines under a heading. Those for wrangler need Cloudflare. */
function follow({ demo, merchant, cli }, heading, values = {}) {
  const page = readFileSync(inRoot("docs", "operations.md"), "utf8");
  const [, block] = /```sh\n(.*?)```/s.exec(page.slice(page.indexOf(`# ${heading}\n`)));
  const lines = block.split("\n").filter((line) => line.startsWith("paybybank "));
  expect(lines.length).toBeGreaterThan(0);
  const names = { "mer_…": merchant.id, ...values };
  const script = lines.join("\n").replaceAll(/\w+_(…|7k2m9x4q)/g, (name) => names[name]);
  const env = { ...cli.env, PATH: `${inRoot("dist")}:${process.env.PATH}` };
  return execFileSync("bash", ["-ec", script], {
    cwd: demo.state,
    env,
    input: "y\n",
    encoding: "utf8",
    stdio: "pipe",
  });
}

const logged = (demo) =>
  demo
    .log()
    .split("\n")
    .filter((line) => line.startsWith("{"))
    .map((line) => JSON.parse(line));

test("D1 is deleted and brought back, and every payment is listed and settles @workerd-only", async ({
  own,
  payer,
}) => {
  const { merchant, cli } = own;
  const create = (key) =>
    merchant.send(
      "POST",
      "/payments",
      { amount: "10", currency: "CZK" },
      { "idempotency-key": key },
    );
  const payments = [];
  for (let index = 0; index < 30; index++) payments.push((await create(`order-${index}`)).body);
  const connection = await merchant.connect();
  const leaked = merchant.key;
  const { key } = await merchant.get("/account");
  merchant.key = (await merchant.post("/keys", { name: "New", access: "full" })).secret_key;
  await merchant.must("DELETE", `/keys/${key.id}`);
  expect((await cli.run("status")).code).toBe(0);

  const signingPage = await payer.logIn(payments[0].url);
  await own.demo.stop();
  rmSync(join(own.demo.state, "edge", "d1"), { recursive: true });
  own.demo = await own.demo.restart();
  expect((await merchant.send("GET", "/payments")).status).toBe(401);
  expect(await cli.run("status")).toMatchObject({
    code: 1,
    err: expect.stringContaining("merchant restore"),
  });
  await payer.follow(await payer.sign(signingPage));

  expect(follow(own, "When D1 is lost")).toContain(merchant.id);
  const ids = (list) => list.map(({ id }) => id).sort();
  expect(ids(await merchant.all("/payments"))).toEqual(ids(payments));
  expect((await create("order-7")).body.id).toBe(payments[7].id);
  expect(
    (await merchant.send("GET", "/payments", undefined, { authorization: `Bearer ${leaked}` }))
      .status,
  ).toBe(401);
  expect((await own.demo.api.send("GET", "/payments")).status).toBe(200);
  await merchant.reaches(payments[0], "executed");
  await own.demo.bank.post(
    "/transfers",
    payments.slice(1).map(({ amount, symbols }) => ({ amount, variable_symbol: symbols.variable })),
  );
  await merchant.reconcile(connection);
  for (const payment of payments) await merchant.waitForWebhook(payment, "payment.settled");
});

test("with the bank failing, status and the log say so, and the log opens no page", async ({
  own,
  payer,
}) => {
  const { demo, merchant, cli } = own;
  const payment = await merchant.create();
  const signingPage = await payer.logIn(payment.url);
  expect(await cli.run("status")).toMatchObject({
    code: 0,
    out: expect.stringContaining("Bank: ok"),
  });
  await demo.bank.post("/faults", { operation: "status", fault: "error_500", times: 1000 });
  await payer.follow(await payer.sign(signingPage));
  await expect
    .poll(() => cli.run("status"))
    .toMatchObject({
      code: 1,
      out: expect.stringMatching(/Bank: failing, \d+ of \d+ calls failed/),
      err: expect.stringContaining("The bank is failing."),
    });
  expect((await cli.run("status --ignore bank")).code).toBe(0);
  expect(logged(demo).filter(({ level }) => level === "error")).toContainEqual(
    expect.objectContaining({ event: "bank_failing" }),
  );

  await demo.bank.must("DELETE", "/faults");
  merchant.respond = (response) => response.writeHead(500).end();
  await merchant.reaches(payment, "executed");
  const refund = await merchant.post(`/payments/${payment.id}/refunds`);
  await expect.poll(async () => (await cli.run("status")).out).toContain(merchant.id);
  expect((await cli.run("status")).err).toContain("Webhooks are failing.");

  const { record, merchant: named } = logged(demo).find(
    (line) => line.operation === "status" && line.status === 500,
  );
  expect(named).toBe(merchant.id);
  expect(follow(own, "Logs", { pay_7k2m9x4q: record })).toContain(payment.id);
  const link = await merchant.post("/links", { amount: "1", currency: "CZK" });
  const connection = await merchant.post("/connections");
  for (const { url } of [payment, refund, link, connection])
    await fetch(url, { redirect: "manual" });
  for (const { id } of [payment, refund, link, connection])
    expect(demo.log()).not.toContain(id.slice(-18));
  expect((await fetch(`${demo.info.edge_url}/pay/${record}`)).status).toBe(404);
  await demo.stop();
  expect((await cli.run("status")).code).toBe(3);
});

test("a merchant is exported, its rows rebuilt, and one payer erased", async ({ own }) => {
  const { demo, merchant, cli } = own;
  const payments = [];
  for (let index = 0; index < 101; index++) payments.push(await merchant.create());
  const [paid] = payments;
  await demo.bank.post("/transfers", {
    amount: paid.amount,
    variable_symbol: paid.symbols.variable,
    debtor_name: "Jana Novakova",
  });
  await merchant.upload(await demo.statement("camt053"));
  await merchant.post("/links", { amount: "1", currency: "CZK" });
  await expect
    .poll(() => merchant.all("/events"))
    .toMatchObject(Array(2).fill({ delivery: "delivered" }));
  await demo.api.post("/payments", { amount: "1", currency: "CZK" });
  const exported = () => {
    follow(own, "Exporting a merchant");
    return readFileSync(join(demo.state, "example-shop.jsonl"), "utf8");
  };
  const text = exported();
  const lines = text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  const counts = Object.entries(Object.groupBy(lines, ({ type }) => type)).map(
    ([type, all]) => `${all.length} ${type}`,
  );
  expect(counts).toEqual([
    "1 merchant",
    "1 key",
    "101 payment",
    "1 credit",
    "1 entry",
    "1 statement",
    "1 link",
    "2 event",
    "1 end",
  ]);
  expect(lines.at(-1).data).toEqual({ lines: 109 });
  expect([text.includes("Jana Novakova"), /sk_|whsec_/.test(text)]).toEqual([true, false]);

  expect(follow(own, "Rebuilding a ledger's rows")).toMatch(/queued +102/);
  const file = join(demo.state, "ids.txt");
  writeFileSync(file, `\ufeff${paid.id}\r\n\r\n`);
  expect(await cli.json(`merchant rebuild-rows ${merchant.id} --ids ${file}`)).toEqual({
    queued: 1,
  });
  await expect.poll(async () => (await cli.json("status")).merchants[1].faults.queued).toBe(0);
  expect(exported()).toBe(text);

  const erase = `merchant erase-payer ${merchant.id} ${paid.id}`;
  expect((await cli.answering("n\n", erase)).code).toBe(1);
  expect(
    (await cli.run(`merchant erase-payer ${demo.info.merchant_id} ${paid.id} --yes`)).err,
  ).toContain("not_found");
  follow(own, "Erasing a payer", { "pay_…": paid.id });
  expect(exported()).not.toContain("Jana Novakova");
});

test("a changed jurisdiction is named as the fault, and hides no record once it is put back @workerd-only", async ({
  own,
}) => {
  const { merchant } = own;
  const payment = await merchant.create();
  own.demo = await own.demo.restart(["--var", "JURISDICTION=eu"]);
  const refusal = {
    status: 503,
    body: {
      code: "misconfigured",
      detail: expect.stringContaining("JURISDICTION must stay empty"),
    },
  };
  const edge = new Api(own.demo.info.edge_url, merchant.key);
  for (const path of [
    "/healthz",
    "/v1/payments",
    `/v1/payments/${payment.id}`,
    `/pay/${payment.id}/view`,
  ])
    expect(await edge.send("GET", path), path).toMatchObject(refusal);
  const another = { name: "Another", accounts: [{ account: "19-2000145399/0800" }] };
  expect(await own.demo.admin.send("POST", "/merchants", another)).toMatchObject(refusal);
  own.demo = await own.demo.restart();
  expect((await merchant.all("/payments")).map(({ id }) => id)).toEqual([payment.id]);
});
