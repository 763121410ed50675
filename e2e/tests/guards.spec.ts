// What must not get in, and what must not get out.
import { globSync, readFileSync, statSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { serve } from "../harness/loopback.ts";
import { ScriptedPayer } from "../harness/payer.ts";
import { expect, test } from "./fixtures.ts";
import { embed, heading, logIn, payButton, seePaid, sign } from "./steps.ts";

test("no client secret, token or key reaches the browser, the shop, the log or the disk @workerd", async ({
  page,
  demo,
  bank,
  merchant,
}) => {
  const received = [];
  // Pausing each response is the only way to read it before a navigation discards it.
  const session = await page.context().newCDPSession(page);
  await session.send("Fetch.enable", { patterns: [{ requestStage: "Response" }] });
  session.on(
    "Fetch.requestPaused",
    async ({ requestId, request, responseHeaders, responseStatusCode }) => {
      const isRedirect = responseStatusCode >= 300 && responseStatusCode < 400;
      const { body } = isRedirect
        ? { body: "" }
        : await session.send("Fetch.getResponseBody", { requestId }).catch(() => ({ body: "" }));
      received.push(
        request.url,
        JSON.stringify(responseHeaders),
        Buffer.from(body, "base64").toString("latin1"),
      );
      await session.send("Fetch.continueRequest", { requestId }).catch(() => {});
    },
  );
  await bank.fault("start_signing", "lapsed_token");
  const payment = await merchant.create();
  await embed(page, demo, payment);
  await payButton(page).click();
  await logIn(page, "multi");
  await payButton(page).click();
  await sign(page);
  await seePaid(page);
  await merchant.waitForWebhook(payment, "payment.executed");

  const browser = [...received, JSON.stringify(await page.context().cookies())].join("\n");
  for (const seen of [
    "\0asm",
    "redirect_url",
    "2000000018/2060",
    "/oauth2/auth?",
    "pbb_browser_",
  ]) {
    expect(browser.includes(seen), `the recording holds ${seen}`).toBe(true);
  }
  const files = globSync(join(demo.data, "**")).filter((path) => statSync(path).isFile());
  const disk = files.map((path) => readFileSync(path, "latin1")).join("\n");
  expect(disk.includes(payment.id)).toBe(true);
  const shop = JSON.stringify([merchant.deliveries, await merchant.show(payment)]);
  const { secrets } = await bank.control.get("/secrets");
  expect(secrets.length).toBeGreaterThanOrEqual(4);
  const ours = [merchant.key, merchant.webhookSecret, demo.info.admin_key];
  for (const [place, text] of Object.entries({ browser, shop, disk, log: demo.log() })) {
    expect(
      [...secrets, ...ours].filter((secret) => text.includes(secret)),
      place,
    ).toEqual([]);
  }
  expect(shop).not.toContain("2000000018");
  expect(demo.log()).not.toMatch(/2000000018|2000145399/);
});

test("each line of the log is JSON, and carries its request's id into the bank calls @workerd", async ({
  demo,
  merchant,
  payer,
}) => {
  const { url } = await merchant.create();
  const { headers } = await payer.request(await payer.consent(await payer.follow(`${url}/start`)));
  const logged = () => {
    const lines = demo
      .log()
      .split("\n")
      .filter((line) => line.includes(headers.get("request-id")));
    return lines.map((line) => JSON.parse(line)).map(({ operation, route }) => operation ?? route);
  };
  await expect
    .poll(logged)
    .toEqual(expect.arrayContaining(["token", "accounts", "create", "start_signing", "/callback"]));
});

test("the payer's accounts show only to the browser that began the consent", async ({
  demo,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  await payer.logIn(payment.url, { payer: "multi" });
  const consent = async (who, headers) =>
    (await who.request(`${payment.url}/view`, { headers })).body.consent;
  expect((await consent(payer)).accounts).toHaveLength(3);
  expect(await consent(payer, { origin: demo.info.shop_url })).toBeNull();
  const stranger = new ScriptedPayer();
  await stranger.follow(`${payment.url}/start`);
  expect(await consent(stranger)).toBeNull();
  expect((await stranger.authorize(payment.url, { account: "multi-czk" })).status).toBe(403);
});

test("a callback in another browser discards the code, and offers to start again there", async ({
  page,
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  const callback = await payer.consent(await payer.follow(`${payment.url}/start`));
  await page.goto(callback);
  await expect(page.getByText("start again here")).toBeVisible();
  expect(await payer.follow(callback)).toBe(payment.url);
  expect(await bank.calls("token")).toEqual([]);
  await payButton(page).click();
  await logIn(page);
  await sign(page);
  await seePaid(page);
});

test("a state is used once", async ({ bank, merchant, payer }) => {
  const payment = await merchant.create();
  const consentPage = await payer.follow(`${payment.url}/start`);
  expect(await payer.follow(await payer.consent(consentPage))).toContain("/sign/");
  expect(await payer.follow(await payer.consent(consentPage))).toBe(payment.url);
  expect(await bank.calls("token")).toHaveLength(1);
});

test("the browser cannot change what the shop fixed, nor anything once there is an order", async ({
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create({ collect: ["message"] });
  const submit = (details) =>
    payer.request(`${payment.url}/details`, { method: "POST", body: JSON.stringify({ details }) });
  expect(await payer.follow(`${payment.url}/start`)).toBe(payment.url);
  expect((await submit({ amount: "1.00" })).body.errors).toMatchObject([
    { field: "amount", code: "fixed" },
  ]);
  const start = (await submit({ message: "First" })).body.redirect_url;
  await payer.follow(await payer.consent(await payer.follow(start)));
  for (const [body, status] of [
    [{ amount: "1.00" }, 422],
    [{ details: { "creditor.account": "4749726565/2010" } }, 422],
    [{ account: "multi-czk" }, 422],
    [{ details: { message: "Second" } }, 409],
  ]) {
    expect((await payer.authorize(payment.url, body)).status).toBe(status);
  }
  expect(await bank.orders()).toMatchObject([
    { amount: "1245.44", request: { remittanceInformation: { unstructured: "First" } } },
  ]);
});

test("payer routes that change state refuse other sites", async ({
  demo,
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  await payer.logIn(payment.url, { payer: "multi" });
  const post = async (route, headers) =>
    (
      await payer.request(`${payment.url}/${route}`, {
        method: "POST",
        headers,
        body: '{"account":"multi-czk"}',
      })
    ).body.code;
  for (const headers of [
    { origin: demo.info.shop_url },
    { origin: "null" },
    { "sec-fetch-site": "cross-site" },
  ]) {
    expect(await post("authorize", headers)).toBe("cross_site");
  }
  expect(await post("details", { origin: "https://other.example" })).toBe("origin_not_allowed");
  expect(await bank.orders()).toEqual([]);
});

test("on a site that the merchant has not allowed, the form is left to the hosted page", async ({
  page,
  demo,
  merchant,
}) => {
  await demo.admin.must("PATCH", `/merchants/${merchant.id}`, { allowed_origins: [] });
  await embed(page, demo, await merchant.create({ collect: ["amount"] }));
  await page.getByRole("link", { name: "Open the payment page" }).click();
  await expect(page.getByLabel("Amount", { exact: true })).toHaveValue(/1,?245\.44/);
});

test("the hosted page runs under a strict policy, and cannot be framed @workerd", async ({
  page,
  merchant,
}) => {
  const payment = await merchant.create();
  const consoleErrors = [];
  page.on("console", (message) => message.type() === "error" && consoleErrors.push(message.text()));
  const policy = (await page.goto(payment.url)).headers()["content-security-policy"];
  await expect(payButton(page)).toBeVisible();
  expect(consoleErrors).toEqual([]);
  expect(policy).toContain("default-src 'none'");
  expect(policy).not.toMatch(/'unsafe-(inline|eval)'|\*/);

  const site = await serve((_, response) =>
    response
      .writeHead(200, { "content-type": "text/html" })
      .end(`<iframe src="${payment.url}"></iframe>`),
  );
  await page.goto(site.url);
  await expect.poll(() => consoleErrors.join()).toContain("frame-ancestors");
  site.close();
});

test("users' text stays text", async ({ page, demo, merchant, payer }) => {
  const markup = `"><img src=x onerror=alert(1)></title>`;
  await demo.admin.must("PATCH", `/merchants/${merchant.id}`, { name: markup });
  const payment = await merchant.create({
    reference: markup,
    message: markup,
    return_url: `https://shop.example/?q=${markup}`,
  });
  expect((await payer.request(payment.url)).body).not.toContain("<img");
  await page.goto(payment.url);
  await expect(payButton(page)).toBeVisible();
  await expect(heading(page, markup)).toBeVisible();
  await expect(page.locator("img")).toHaveCount(0);
  const broken = await merchant.send("POST", "/payments", {
    amount: "1",
    currency: "CZK",
    return_url: "https://shop.example/\r\nSet-Cookie: a=b",
  });
  expect(broken.body.errors).toMatchObject([
    { field: "return_url", code: "unsupported_character" },
  ]);
});

test("a body over 64 KiB is refused before it has all been sent @workerd", async ({ merchant }) => {
  for (const length of [{ "content-length": 1_000_000 }, {}]) {
    const status = await new Promise((resolve, reject) => {
      const headers = { authorization: `Bearer ${merchant.key}`, ...length };
      const unfinished = request(
        `${merchant.url}/payments`,
        { method: "POST", headers },
        (response) => {
          resolve(response.statusCode);
          unfinished.destroy();
        },
      );
      unfinished.on("error", reject).write(" ".repeat(70_000));
    });
    expect(status).toBe(413);
  }
  expect(
    (await merchant.send("POST", "/payments", '{"amount":"1","currency":"CZK"}'.padEnd(65_536)))
      .status,
  ).toBe(201);
});

test("a payment's payer routes are rate limited, and no other payment's @workerd", async ({
  merchant,
  payer,
}) => {
  const [payment, other] = [await merchant.create(), await merchant.create()];
  let served = 0;
  let answer = await payer.request(`${payment.url}/view`);
  while (answer.status === 200 && ++served < 600)
    answer = await payer.request(`${payment.url}/view`);
  expect([answer.status, answer.headers.get("retry-after")]).toEqual([429, "60"]);
  expect(served).toBeGreaterThanOrEqual(120);
  expect((await payer.request(`${other.url}/view`)).status).toBe(200);
});

test("odd requests get a clear refusal and never a panic @workerd", async ({
  demo,
  merchant,
  payer,
}) => {
  const { id } = await merchant.create();
  for (const [method, path, status] of [
    ["GET", "/nowhere", 404],
    ["DELETE", "/v1/payments", 405],
    ["PROPFIND", `/pay/${id}/start`, 405],
    ["GET", "/pay/%F0%9F%92%B8%00", 404],
    ["GET", `/pay/pay_${"0".repeat(26)}/view`, 404],
    ["GET", `/pay/${id}/start?details=%00%FF&lang=%C5%BE`, 303],
    ["GET", `/callback?state=${"ž_".repeat(500)}&code=%FF`, 303],
    ["GET", "/paybybank-sandbox", 404],
    ["GET", "/healthz", 200],
  ]) {
    const answer = await payer.request(demo.info.edge_url + path, { method });
    expect([path, answer.status]).toEqual([path, status]);
  }
  const notUtf8 = await payer.request(`${demo.info.edge_url}/pay/${id}/details`, {
    method: "POST",
    body: Buffer.from([0xff, 0xfe]),
  });
  expect(notUtf8.body.detail).toBe("The body is not UTF-8.");
});
