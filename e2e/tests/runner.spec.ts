// `./dev demo` itself, and mutual TLS between the edge and the bank.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { request as plain } from "node:http";
import { request as secure } from "node:https";
import { join } from "node:path";
import { inRoot } from "../../demo/runner/paths.ts";
import { startSandbox } from "../../demo/runner/sandbox.ts";
import { Demo } from "../harness/demo.ts";
import { closedPort, freePorts, serve } from "../harness/loopback.ts";
import { Merchant, verify } from "../harness/merchant.ts";
import { until } from "../harness/wait.ts";
import { expect, test } from "./fixtures.ts";
import { connectFio, signIn } from "./staff.ts";
import { begin, seePaid, sign } from "./steps.ts";

test("the bank's API refuses a call with no certificate, or with one that lacks the role", async ({
  demo,
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  const known = (await bank.control.get("/secrets")).secrets;
  await payer.logIn(payment.url);
  const tokens = (await bank.control.get("/secrets")).secrets.filter(
    (secret) => !known.includes(secret),
  );
  const url = `${demo.info.bank_url}/api/v1/payments/${(await merchant.show(payment)).bank_order_id}/status`;
  const pem = (name) => readFileSync(join(demo.state, "bank", name));
  const ask = (identity, token) =>
    new Promise((resolve, reject) => {
      const headers = {
        authorization: `Bearer ${token}`,
        "content-type": "application/json",
        "tpp-name": "Test",
      };
      const keys = identity && { cert: pem(`${identity}.pem`), key: pem(`${identity}.key`) };
      secure(url, { ca: pem("ca.pem"), headers, agent: false, ...keys }, (response) =>
        resolve(response.resume().statusCode),
      )
        .on("error", reject)
        .end();
    });
  // One of the new tokens is the access token, so the best answer shows what the certificate allows.
  const best = async (identity) =>
    Math.min(...(await Promise.all(tokens.map((token) => ask(identity, token)))));
  expect([await best("client"), await best(undefined), await best("client-aisp-only")]).toEqual([
    200, 401, 403,
  ]);
});

test("the same state gives the same keys and payments after a restart", async ({ payer }) => {
  let demo = await Demo.start({ args: ["--merchant-account", "4749726565/2010"] });
  const before = demo.info;
  const payment = await demo.api.post("/payments", { amount: "5", currency: "CZK" });
  expect(payment.creditor.iban).toBe("CZ0920100000004749726565");
  const signingPage = await payer.logIn(payment.url);
  demo = await demo.restart();
  expect(demo.info).toEqual({ ...before, fio_token: expect.any(String) });
  await payer.sign(signingPage);
  await expect
    .poll(async () => (await demo.api.get("/payments")).data)
    .toMatchObject([{ id: payment.id, status: "executed" }]);
  await demo.remove();
});

const SAVED = {
  name: "My Shop",
  accounts: [{ account: "CZ0920100000004749726565" }],
  webhook_url: "http://127.0.0.1:3000/mine",
};

const merchantOf = (demo) => demo.admin.get(`/merchants/${demo.info.merchant_id}`);

test("the merchant's saved settings outlast a start, unless an option names them", async () => {
  let demo = await Demo.start();
  const allowed_origins = ["https://shop.example"];
  const path = `/merchants/${demo.info.merchant_id}`;
  const saved = await demo.admin.must("PATCH", path, { ...SAVED, allowed_origins });
  for (const _ of [1, 2]) {
    demo = await demo.restart();
    expect(await merchantOf(demo)).toEqual(saved);
  }
  const [hook, origin] = ["http://127.0.0.1:3000/given", "http://localhost:3000"];
  demo = await demo.restart([
    ...["--webhook-url", hook, "--allowed-origin", origin],
    ...["--merchant-account", "7000000002/0100"],
  ]);
  expect(await merchantOf(demo)).toMatchObject({
    name: SAVED.name,
    accounts: [{ account: "CZ2301000000007000000002" }],
    allowed_origins: [origin, ...allowed_origins],
    webhook_url: hook,
  });
  demo = await demo.restart();
  expect(await merchantOf(demo), "an option holds for its own start").toMatchObject({
    name: SAVED.name,
    accounts: [{ account: "CZ6508000000192000145399" }],
    allowed_origins,
    webhook_url: `http://127.0.0.1:${demo.port + 1}/webhooks`,
  });
  await demo.remove();
});

for (const [whose, isOlder] of [
  ["a state", false],
  ["an earlier release's state", true],
]) {
  test(`on another port, the shop of ${whose} is paid and a saved origin stays`, async ({
    payer,
  }) => {
    const first = await Demo.start();
    const own = "https://shop.example";
    await first.api.must("PATCH", "/account", { allowed_origins: [first.info.shop_url, own] });
    const port = await freePorts();
    await first.stop();
    if (isOlder) {
      const file = join(first.state, "keys.json");
      const keys = JSON.parse(readFileSync(file, "utf8"));
      delete (keys.merchant ?? keys.server_merchant).applied;
      writeFileSync(file, JSON.stringify(keys));
    }
    const demo = await Demo.start({ port, state: first.state });
    const { shop_url, edge_url } = demo.info;
    expect((await merchantOf(demo)).allowed_origins).toEqual([shop_url, own]);
    const made = await fetch(`${shop_url}/orders`, { method: "POST", body: "currency=CZK" });
    const { paymentId } = await made.json();
    await payer.pay(`${edge_url}/pay/${paymentId}`);
    await expect
      .poll(async () => (await fetch(`${shop_url}/orders?payment_id=${paymentId}`)).json())
      .toMatchObject({ paid: true });
    await demo.remove();
  });
}

test("one state serves both runtimes in turn, each with its own data @server-only", async () => {
  let demo = await Demo.start();
  const { state, port } = demo;
  const payment = await demo.api.post("/payments", { amount: "5", currency: "CZK" });
  await demo.stop();
  expect(existsSync(join(state, "server", "paybybank.sqlite"))).toBe(true);
  demo = await Demo.start({ runtime: "workerd", state, port });
  expect((await demo.api.get("/payments")).data).toEqual([]);
  await demo.stop();
  demo = await Demo.start({ state, port });
  expect((await demo.api.get("/payments")).data).toMatchObject([{ id: payment.id }]);
  await demo.remove();
});

test("--bank-url takes a plain http bank with pages and API on one origin", async ({
  page,
}, testInfo) => {
  const port = await freePorts();
  const bank = await startSandbox(
    testInfo.outputPath("bank"),
    0,
    0,
    `http://127.0.0.1:${port}/callback`,
    "19-2000145399/0800",
    () => {},
  );
  const [cert, key, ca] = [bank.cert, bank.key, bank.ca].map((path) => readFileSync(path));
  const proxy = await serve((request, response) => {
    const isApi = /^\/(api|oauth2\/token)/.test(request.url);
    const { host: _host, origin: _origin, ...headers } = request.headers;
    const forwarded = (isApi ? secure : plain)(
      (isApi ? bank.url : bank.pagesUrl) + request.url,
      { method: request.method, headers, cert, key, ca },
      (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
    request.pipe(forwarded);
  });
  const deliveries = [];
  const hook = await serve(async (request, response) => {
    deliveries.push({
      headers: request.headers,
      body: Buffer.concat(await request.toArray()).toString(),
    });
    response.end();
  });
  const args = [
    "--bank-url",
    proxy.url,
    "--client-id",
    bank.clientId,
    "--client-secret",
    bank.clientSecret,
    "--webhook-url",
    hook.url,
    "--var",
    `FIO_URL=${bank.pagesUrl}/fio`,
  ];
  const demo = await Demo.start({ port, args });
  expect(demo.info.bank_url).toBe(proxy.url);
  expect([demo.info.fio_url, demo.info.fio_token]).toEqual([undefined, undefined]);
  await begin(
    page,
    await demo.api.post("/payments", { amount: "5", currency: "CZK", locale: "en" }),
  );
  await sign(page);
  await seePaid(page);
  await until("the webhook", () =>
    deliveries.some((each) => verify(demo.info.webhook_secret, each).type === "payment.executed"),
  );
  await demo.remove();
  proxy.close();
  hook.close();
});

test("a mistaken option is refused with its cause", async ({ demo }) => {
  const credentials = ["--client-id", "a", "--client-secret", "-b"];
  for (const [args, cause] of [
    [["--bank-url", "http://bank.example", ...credentials], "loopback only"],
    [["--bank-url", "http://127.0.0.1:1"], "needs --client-id"],
    [["--no-bank", "--bank-url", "http://127.0.0.1:1", ...credentials], "cannot go together"],
    [["--no-bank=false"], "takes no value"],
    [["--fio-url", "http://fio.example"], "--fio-url must be an https URL"],
    [["--runtime", "node"], "--runtime must be server or workerd"],
    [["--prot", "1"], "unknown option --prot"],
    [["--port", String(demo.port)], "is in use"],
    [["--merchant-account", "19-2000145398/0800"], "mistyped digit"],
    [["--var", "ADMIN_KEY=short"], "ADMIN_KEY must be at least 32 random characters"],
  ]) {
    await expect(Demo.start({ args })).rejects.toThrow(cause);
  }
});

test("the harness keeps no edge whose Fio is not on loopback", async () => {
  const bank = ["--bank-url", await closedPort(), "--client-id", "a", "--client-secret", "b"];
  await expect(Demo.start({ args: bank })).rejects.toThrow("FIO_URL on loopback");
});

test("without the operator's leave, a loopback endpoint is refused and gets nothing", async () => {
  let demo = await Demo.start();
  const merchant = await Merchant.add(demo);
  // The demo merchant's endpoint is only ever stored here: that merchant makes no payment.
  demo = await demo.restart([
    "--var",
    "ALLOW_PRIVATE_WEBHOOKS=false",
    "--webhook-url",
    "https://shop.example/hook",
  ]);
  const refused = await demo.admin.send("PATCH", `/merchants/${merchant.id}`, {
    webhook_url: merchant.endpoint.url,
  });
  expect(refused.body.errors).toMatchObject([
    { field: "webhook_url", code: "endpoint_not_allowed" },
  ]);
  const { id } = await merchant.create();
  await merchant.post(`/payments/${id}/cancel`);
  await expect
    .poll(async () => (await merchant.get(`/payments/${id}/events`)).data[0].attempts[0]?.error)
    .toContain("loopback");
  expect(merchant.deliveries).toEqual([]);
  merchant.endpoint.close();
  await demo.remove();
});

test("--allowed-origin lets a shop's own pages collect, beside the demo's", async () => {
  const own = ["http://localhost:3000", "http://localhost:5173"];
  const demo = await Demo.start({ args: own.flatMap((origin) => ["--allowed-origin", origin]) });
  const { allowed_origins } = await demo.admin.get(`/merchants/${demo.info.merchant_id}`);
  await demo.remove();
  expect(allowed_origins).toEqual([demo.info.shop_url, ...own]);
});

test("the two wrangler configurations differ only in the bank's settings @no-edge", async () => {
  const { unstable_readConfig } = await import("wrangler");
  const read = (file) => {
    const config = unstable_readConfig({ config: inRoot(file) });
    return { ...config, configPath: "", userConfigPath: "" };
  };
  const full = read("wrangler.toml");
  const vars = Object.entries(full.vars).filter(([name]) => !/^(BANK|TPP|PROVIDER)_/.test(name));
  expect(read("wrangler.no-bank.toml")).toEqual({
    ...full,
    vars: Object.fromEntries(vars),
    mtls_certificates: [],
  });
});

test("demo.json has the sandbox's Fio and a token that works there", async ({ demo }) => {
  const { bank_pages_url, fio_url, fio_token } = demo.info;
  expect(fio_url).toBe(`${bank_pages_url}/fio`);
  const day = new Date().toISOString().slice(0, 10);
  const reply = await fetch(
    `${fio_url}/v1/rest/periods/${fio_token}/${day}/${day}/transactions.json`,
  );
  expect((await reply.json()).accountStatement.info.accountId).toBe("19-2000145399");
});

test("under --no-bank the shop offers nothing of Citfin's, and connects the sandbox's Fio", async ({
  page,
}) => {
  const demo = await Demo.start({ args: ["--no-bank"] });
  await page.goto(demo.info.shop_url);
  await expect(page.getByRole("button")).toHaveText(["Pay by bank"]);
  await expect(page.locator("body")).not.toContainText("Citfin");
  await expect(page.getByRole("link", { name: "Console" })).toHaveAttribute(
    "href",
    demo.info.console_url,
  );
  await signIn(page, demo);
  await connectFio(page, demo.info.fio_token);
  await expect(page.locator("body")).not.toContainText("Citfin");
  expect((await demo.api.get("/connections")).data).toMatchObject([
    { provider: "fio", status: "active" },
  ]);
  await demo.remove();
});

test("one state works with and without --no-bank in turn", async ({ payer }) => {
  let demo = await Demo.start({ args: ["--no-bank"] });
  const first = await demo.api.post("/payments", { amount: "5", currency: "CZK" });
  demo = await demo.restart();
  const second = await demo.api.post("/payments", { amount: "6", currency: "CZK" });
  await payer.sign(await payer.logIn(second.url));
  await expect
    .poll(async () => (await demo.api.get(`/payments/${second.id}`)).status)
    .toBe("executed");
  demo = await demo.restart(["--no-bank"]);
  expect((await demo.api.get(`/payments/${first.id}`)).status).toBe("open");
  expect((await demo.api.get(`/payments/${second.id}`)).status).toBe("executed");
  await demo.remove();
});

test("--fio-url sends the edge to that Fio, with the token typed in the console", async ({
  page,
  demo: other,
}) => {
  const demo = await Demo.start({ args: ["--no-bank", "--fio-url", other.info.fio_url] });
  expect([demo.info.fio_url, demo.info.fio_token]).toEqual([other.info.fio_url, undefined]);
  await signIn(page, demo);
  await connectFio(page, (await other.bank.post("/fio/tokens", {})).token);
  expect((await demo.bank.get("/calls")).calls).toEqual([]);
  await demo.remove();
});

test("the shop gets a new key at the next start if its own was revoked", async () => {
  let demo = await Demo.start({ args: ["--no-bank"] });
  await demo.api.post("/keys", { name: "Mine", access: "full" });
  await demo.api.must("DELETE", `/keys/${(await demo.api.get("/account")).key.id}`);
  demo = await demo.restart(["--no-bank"]);
  const body = new URLSearchParams({ currency: "CZK" });
  expect((await fetch(`${demo.info.shop_url}/orders`, { method: "POST", body })).status).toBe(201);
  await demo.remove();
});
