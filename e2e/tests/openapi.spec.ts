// The edge does what its OpenAPI file says.
import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inRoot } from "../../demo/runner/paths.ts";
import { Api } from "../harness/api.ts";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { ScriptedPayer } from "../harness/payer.ts";
import { camtOf, holdPossibleRepeat } from "./exports.ts";
import { test as base, expect } from "./fixtures.ts";

const CHECKS = [
  "not_a_server_error",
  "status_code_conformance",
  "content_type_conformance",
  "response_headers_conformance",
  "response_schema_conformance",
];

const described = () => JSON.parse(readFileSync(inRoot("edge", "openapi.json"), "utf8"));

const test = base.extend({
  /** A demo that no other test has used, or will. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  fresh: async ({}, use) => {
    const demo = await Demo.start();
    await use(demo);
    await demo.remove();
  },
});

function operationsOf(file, prefix = "/") {
  return Object.entries(file.paths)
    .filter(([path]) => path.startsWith(prefix))
    .flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, rest]) => ({
        path,
        method: method.toUpperCase(),
        ...rest,
      })),
    );
}

function bodyOf(file, operation) {
  const name = operation.requestBody?.content["application/json"]?.schema.$ref.split("/").at(-1);
  return file.components.schemas[name];
}

/** Runs a program of the virtual environment. It inherits no proxy, so it stays on loopback. */
function python(demo, program, args, endpoint = "") {
  const path = inRoot(".tools", "schemathesis", "bin", program);
  const env = {
    WEBHOOK_URL: endpoint,
    PYTHONUTF8: "1",
    PYTHONDONTWRITEBYTECODE: "1",
    SCHEMATHESIS_HOOKS: join(import.meta.dirname, "schemathesis_hooks.py"),
  };
  return new Promise((resolve) =>
    execFile(path, args, { cwd: demo.state, env, maxBuffer: 2 ** 26 }, (error, out, err) =>
      resolve(error ? `${error.code}\n${out}${err}` : ""),
    ),
  );
}

/** One of everything, and the values that each path's parameters can take. */
async function seedResources(demo, merchant) {
  const open = () => merchant.create();
  const [paid, cancelled, cancellable, unpaid] = await Promise.all([
    open(),
    open(),
    open(),
    open(),
  ]);
  await new ScriptedPayer().pay(paid.url);
  await merchant.reaches(paid, "executed");
  const signable = await open();
  await new ScriptedPayer().logIn(signable.url);
  await merchant.post(`/payments/${cancelled.id}/cancel`);
  const refund = await merchant.post(`/payments/${paid.id}/refunds`, { amount: "1.00" });
  await merchant.post(`/refunds/${refund.id}/cancel`);
  for (const variable_symbol of ["7", "8", "9", "6"]) {
    await demo.bank.post("/transfers", { amount: "1245.44", currency: "CZK", variable_symbol });
  }
  const connection = await merchant.connect(["aisp", "cisp"]);
  await merchant.reconcile(connection);
  const spare = await merchant.post("/connections");
  const link = await merchant.post("/links", { amount: "10", currency: "CZK" });
  const [account] = (await merchant.get(`/connections/${connection.id}/accounts`)).data;
  const unmatched = await merchant.all("/credits?status=unmatched");
  const [credit, otherIncome, dismissed, stray] = ["7", "8", "9", "6"].map((symbol) =>
    unmatched.find((each) => each.variable_symbol === symbol),
  );
  await merchant.post(`/credits/${dismissed.id}/dismiss`);
  const fioToken = async () => (await demo.bank.post("/fio/tokens", {})).token;
  const fio = await merchant.post("/connections", { provider: "fio", token: await fioToken() });
  const camt = String(await demo.statement("camt053"));
  const { body: statement } = await merchant.upload(camt);
  const { body: spareStatement } = await merchant.upload(await camtOf(demo, -60, -50));
  const hold = (daysAgo) =>
    holdPossibleRepeat(demo, merchant, { amount: `${daysAgo}.00` }, daysAgo);
  const held = { confirm: await hold(100), dismiss: await hold(120), reopen: await hold(140) };
  await merchant.post(`/entries/${held.reopen.id}/dismiss`);
  const owners = {
    entries: { id: credit.entry },
    statements: statement,
    payments: paid,
    refunds: refund,
    connections: connection,
    links: link,
    credits: credit,
    keys: await merchant.post("/keys", { name: "Spare", access: "read" }),
  };

  async function valuesFor(path, method) {
    const collection = path.split("/")[2];
    if (!owners[collection]) return {};
    const { id } = owners[collection];
    if (collection === "entries") return { id: [held[path.split("/")[4]]?.id ?? id] };
    if (collection === "statements" && method === "DELETE") return { id: [spareStatement.id] };
    if (path.endsWith("/revoke")) return { id: [spare.id] };
    if (path.endsWith("/dismiss")) return { id: [otherIncome.id] };
    if (path === "/v1/credits/{id}/refunds") return { id: [stray.id] };
    if (path.endsWith("/unassign")) return { id: [dismissed.id] };
    if (path.endsWith("/bank-order")) return { id: [signable.id, id, cancellable.id] };
    if (path.endsWith("/replay")) {
      const { data } = await merchant.get(`/${collection}/${id}/events`);
      return { id: [id], event: data.map((event) => event.id) };
    }
    if (path === "/v1/payments/{id}/cancel") return { id: [cancellable.id, id] };
    const others = { payments: [cancelled.id], connections: [fio.id] }[collection] ?? [];
    return { id: [id, ...others], account: [account.id] };
  }
  const examples = {
    Assignment: { payment: unpaid.id },
    AccountChange: { allowed_origins: ["https://shop.example"] },
    NewConnection: { provider: "fio", token: await fioToken() },
    FundsCheck: { account: account.id, amount: "1.00", currency: "CZK" },
  };
  return { valuesFor, examples, camt, endpoint: `${merchant.endpoint.url}/hook` };
}

/** Gives what Schemathesis found, and the operations that it never got to succeed. */
async function runSchemathesis(demo, prefix, key, { valuesFor, examples = {}, camt, endpoint }) {
  const file = described();
  for (const { path, method, parameters = [] } of operationsOf(file, prefix)) {
    const values = await valuesFor(path, method);
    // It keeps to these when it means to be right, and makes up others when it means to be wrong.
    for (const each of parameters.filter((each) => each.in === "path")) {
      each.schema = { type: "string", enum: values[each.name], examples: [values[each.name][0]] };
    }
  }
  for (const [name, example] of Object.entries(examples)) {
    file.components.schemas[name].examples = [example];
  }
  if (camt) {
    const { requestBody, parameters } = file.paths["/v1/statements"].post;
    requestBody.content["application/octet-stream"].example = camt;
    const query = { account: "19-2000145399/0800", currency: "CZK", name: "january.xml" };
    for (const each of parameters.filter((each) => each.in === "query")) {
      each.schema.examples = [query[each.name]];
    }
  }
  writeFileSync(join(demo.state, "openapi.json"), JSON.stringify(file));

  const logged = demo.log().length;
  const findings = await python(
    demo,
    "schemathesis",
    [
      ...["run", "openapi.json", "--url", demo.info.edge_url, "--include-path-regex", `^${prefix}`],
      ...["--header", `Authorization: Bearer ${key}`, "--checks", CHECKS.join(",")],
      ...["--phases", "examples,coverage,fuzzing", "--seed", "1", "--max-examples", "20"],
      ...["--max-redirects", "0", "--no-shrink", "--no-color"],
      ...["--generation-database", "none", "--suppress-health-check", "all"],
    ],
    endpoint,
  );
  const requests = demo
    .log()
    .slice(logged)
    .split("\n")
    .filter((line) => line.startsWith("{"))
    .map((line) => JSON.parse(line));
  const unreached = operationsOf(file, prefix)
    .filter(({ method, path }) =>
      requests.every((each) => each.method !== method || each.route !== path || each.status >= 300),
    )
    .map((operation) => operation.operationId);
  return { findings, unreached };
}

/** A body for each field of a schema, holding that field alone, as `[path, body]`. */
function probesOf(schema) {
  if (schema.items?.properties) {
    return probesOf(schema.items).map(([path, body]) => [`0.${path}`, [body]]);
  }
  return Object.entries(schema.properties ?? {}).flatMap(([name, inner]) => {
    const deeper = probesOf(inner).map(([path, body]) => [`${name}.${path}`, { [name]: body }]);
    // No field takes a list of lists.
    return deeper.length > 0 ? deeper : [[name, { [name]: [[]] }]];
  });
}

test("the file is served to anyone, as it is committed @workerd", async ({ demo }) => {
  for (const path of ["/openapi.json", "/openapi.json/"]) {
    const { status, headers, body } = await new Api(demo.info.edge_url).send("GET", path);
    expect([status, headers.get("access-control-allow-origin")]).toEqual([200, "*"]);
    expect(body).toEqual(described());
  }
});

test("the edge reads each field and query parameter that the file names", async ({ fresh }) => {
  const merchant = await Merchant.add(fresh);
  const { valuesFor } = await seedResources(fresh, merchant);
  const file = described();
  for (const operation of operationsOf(file)) {
    const { path, method, parameters = [], operationId } = operation;
    const [, root] = path.split("/");
    const body = bodyOf(file, operation);
    if (!body && root !== "v1") continue;
    const values =
      root === "admin"
        ? { id: [merchant.id] }
        : await valuesFor(root === "v1" ? path : "/v1/payments");
    const filled = path.replace(/\{(\w+)\}/g, (_, name) => values[name][0]);
    const api = new Api(
      fresh.info.edge_url,
      root === "admin" ? fresh.info.admin_key : merchant.key,
    );
    const codeAt = (field, answer) =>
      answer.body.errors?.find((each) => each.field === field)?.code;

    for (const [field, probe] of probesOf(body ?? {})) {
      const code = codeAt(field, await api.send(method, filled, probe));
      expect(code, `${operationId} ${field}`).toBe("wrong_type");
    }
    // A payer's route ignores a parameter that it cannot read, so it has no fault to report.
    if (root === "pay") continue;
    for (const { name } of parameters.filter((each) => each.in === "query")) {
      const code = codeAt(name, await api.send(method, `${filled}?${name}=%01`));
      expect([undefined, "unknown_field"], `${operationId} ${name}`).not.toContain(code);
    }
  }
  merchant.endpoint.close();
});

test("Schemathesis finds no fault in the merchant API, and each webhook fits its schema", async ({
  fresh,
}) => {
  test.slow();
  const merchant = await Merchant.add(fresh);
  const resources = await seedResources(fresh, merchant);
  const { findings, unreached } = await runSchemathesis(fresh, "/v1/", merchant.key, resources);
  merchant.endpoint.close();
  expect(findings).toBe("");
  expect(unreached).toEqual([]);
  const fioCalls = (await fresh.bank.get("/calls")).calls.filter(
    (call) => call.operation === "fio_periods",
  );
  expect(new Set(fioCalls.map((call) => call.status))).toEqual(new Set([200, 500]));

  const { webhooks, components } = described();
  const events = merchant.deliveries.map(({ body }) => JSON.parse(body));
  const subjects = new Set(events.map(({ type }) => type.split(".")[0]));
  expect([...subjects].sort()).toEqual(Object.keys(webhooks));
  const oneOf = Object.values(webhooks).map(
    ({ post }) => post.requestBody.content["application/json"].schema,
  );
  const schema = { items: { oneOf }, components };
  writeFileSync(join(fresh.state, "webhooks.json"), JSON.stringify([schema, events]));
  const validate = "import json, jsonschema_rs as s; s.validate(*json.load(open('webhooks.json')))";
  expect(await python(fresh, "python", ["-c", validate])).toBe("");
});

// It makes up webhook URLs, so it gets a demo in which no merchant ever has an event to send.
test("Schemathesis finds no fault in the admin API", async ({ fresh }) => {
  test.slow();
  const { id, secret_key } = await fresh.admin.post("/merchants", {
    name: "Idle Shop",
    accounts: [{ account: "19-2000145399/0800" }],
  });
  // The events of its one payment were skipped, since it had no endpoint then.
  const own = new Api(fresh.api.url, secret_key);
  const payment = await own.post("/payments", { amount: "1", currency: "CZK" });
  await own.post(`/payments/${payment.id}/cancel`);
  await expect.poll(async () => (await own.get("/events")).data[0]?.delivery).toBe("skipped");
  const values = {
    id: [id],
    payment: [payment.id],
    reference: ["pay_"],
    collection: ["payments", "entries", "statements", "keys", "events"],
  };
  const resources = { valuesFor: () => values };
  const { findings, unreached } = await runSchemathesis(
    fresh,
    "/admin/",
    fresh.info.admin_key,
    resources,
  );
  expect(findings).toBe("");
  expect(unreached).toEqual([]);
});
