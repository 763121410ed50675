// The rules that keep money safe, under the bank's faults and the edge's death.
import { ScriptedPayer } from "../harness/payer.ts";
import { expect, test } from "./fixtures.ts";
import { heading, logIn, seePaid, todayInPrague } from "./steps.ts";

test("a lost reply to the create call is counted, never repeated and never offered", async ({
  bank,
  merchant,
  payer,
}) => {
  await bank.fault("create", "drop_after");
  const payment = await merchant.create();
  expect(await payer.logIn(payment.url)).toBe(payment.url);
  expect(await merchant.show(payment)).toMatchObject({
    status: "open",
    orphan_orders: 1,
    last_error: { code: "order_unconfirmed" },
  });
  expect(await bank.orders()).toHaveLength(1);
  await payer.sign((await payer.authorize(payment.url)).body.redirect_url);
  expect(await merchant.reaches(payment, "executed")).toMatchObject({
    orphan_orders: 1,
    last_error: null,
  });
  expect(await bank.orders()).toMatchObject([
    { offered: false, debits: [] },
    { debits: ["-1245.44 CZK"] },
  ]);
});

test("a create call that hangs times out, and is counted too @workerd", async ({
  bank,
  merchant,
  payer,
}) => {
  await bank.fault("create", "delay", { ms: 18_000 });
  const payment = await merchant.create();
  expect(await payer.logIn(payment.url)).toBe(payment.url);
  await expect.poll(bank.orders).toMatchObject([{ offered: false }]);
  expect(await merchant.show(payment)).toMatchObject({ status: "open", orphan_orders: 1 });
});

test("an edge killed during the create call leaves a counted orphan and no second offer @workerd", async ({
  demo,
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  await bank.fault("create", "delay", { ms: 4000 });
  const loggingIn = payer.logIn(payment.url).catch(() => "cut short");
  // The funds check leaves together with the create call.
  await expect.poll(() => bank.calls("funds_check"), { intervals: [50] }).toHaveLength(1);
  await demo.crash();
  expect(await loggingIn).toBe("cut short");
  await expect.poll(bank.orders).toHaveLength(1);
  await payer.pay(payment.url);
  expect((await merchant.reaches(payment, "executed")).orphan_orders).toBe(1);
  expect((await bank.orders()).map((order) => order.offered)).toEqual([false, true]);
});

test("after the edge is killed, the alarm alone finishes the payment @workerd", async ({
  demo,
  bank,
  merchant,
  payer,
}) => {
  await bank.set({ step_ms: 600_000 });
  const payment = await merchant.create();
  await payer.pay(payment.url);
  await demo.crash();
  await bank.set({ step_ms: 1 });
  expect((await merchant.waitForWebhook(payment, "payment.executed")).data.id).toBe(payment.id);
});

test("polling outlasts more failures than Cloudflare would retry @full", async ({
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  const signingPage = await payer.logIn(payment.url);
  for (const fault of ["error_500", "html_error", "drop_before"])
    await bank.fault("status", fault, { times: 8 });
  await payer.sign(signingPage);
  // Each check tries three times, and with the growing pauses the ninth is due after about a minute.
  await merchant.waitForWebhook(payment, "payment.executed", 100_000);
  expect((await bank.calls("status")).filter((call) => call.faulted)).toHaveLength(24);
});

test("the bank's Retry-After is honoured @full", async ({ bank, merchant, payer }) => {
  const payment = await merchant.create();
  await bank.fault("status", "error_429", { retry_after: 7 });
  await payer.sign(await payer.logIn(payment.url));
  await merchant.waitForWebhook(payment, "payment.executed");
  const [refused, next] = await bank.calls("status");
  expect(refused.status).toBe(429);
  expect(next.at_ms - refused.at_ms).toBeGreaterThanOrEqual(7000);
});

test("another payer's order replaces the first only once that is deleted", async ({
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  const firstPage = await payer.logIn(payment.url);
  const second = new ScriptedPayer();
  await bank.fault("delete", "error_503");
  expect(await second.logIn(payment.url, { payer: "noiban" })).toBe(payment.url);
  expect((await merchant.show(payment)).last_error.code).toBe("earlier_order_pending");
  expect(await bank.orders()).toHaveLength(1);
  await second.sign((await second.authorize(payment.url)).body.redirect_url);
  await expect(payer.sign(firstPage)).rejects.toThrow("410");
  await merchant.reaches(payment, "executed");
  expect(await bank.orders()).toMatchObject([
    { deleted: true },
    { payer: "noiban", status: "ACSC" },
  ]);
});

test("cancelling deletes the order first, and can be repeated", async ({
  page,
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  await payer.logIn(payment.url);
  for (const _ of [1, 2]) {
    expect(await merchant.send("POST", `/payments/${payment.id}/cancel`)).toMatchObject({
      status: 200,
      body: { status: "cancelled" },
    });
  }
  expect(await bank.orders()).toMatchObject([{ deleted: true }]);
  await merchant.waitForWebhook(payment, "payment.cancelled");
  await page.goto(payment.url);
  await expect(heading(page, "Payment cancelled")).toBeVisible();
});

test("a payer who signs while the cancellation is on its way has paid", async ({
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  const signingPage = await payer.logIn(payment.url);
  await bank.fault("delete", "delay", { ms: 3000 });
  const cancelling = merchant.send("POST", `/payments/${payment.id}/cancel`);
  await expect
    .poll(async () => (await bank.control.get("/faults")).faults, { intervals: [50] })
    .toEqual([]);
  await payer.sign(signingPage);
  expect(await cancelling).toMatchObject({ status: 409, body: { code: "not_cancellable" } });
  expect((await merchant.reaches(payment, "executed")).cancel_requested).toBe(false);
});

test("while the bank is down, cancelling and expiring wait", async ({ bank, merchant, payer }) => {
  const [expiring, cancelled] = [
    await merchant.create({ expires_in: 10 }),
    await merchant.create(),
  ];
  for (const { url } of [expiring, cancelled]) await payer.logIn(url);
  const clock = await merchant.create({ expires_in: 12 });
  await bank.fault("any", "error_503", { times: null });
  expect(await merchant.send("POST", `/payments/${cancelled.id}/cancel`)).toMatchObject({
    status: 202,
    body: { status: "authorizing", cancel_requested: true },
  });
  expect(await payer.follow(`${cancelled.url}/start`)).toBe(cancelled.url);
  await merchant.waitForWebhook(clock, "payment.expired");
  expect((await merchant.show(expiring)).status).toBe("authorizing");
  await bank.clearFaults();
  await merchant.waitForWebhook(expiring, "payment.expired");
  await merchant.waitForWebhook(cancelled, "payment.cancelled");
  expect(await bank.orders()).toMatchObject([{ deleted: true }, { deleted: true }]);
});

test("a delete whose reply is lost still ends in cancelled", async ({ bank, merchant, payer }) => {
  const payment = await merchant.create();
  await payer.logIn(payment.url);
  await bank.fault("delete", "drop_after");
  await merchant.post(`/payments/${payment.id}/cancel`);
  expect((await merchant.waitForWebhook(payment, "payment.cancelled")).data.status).toBe(
    "cancelled",
  );
});

test("a future-dated payment waits as authorized, and the payer can cancel it at the bank", async ({
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create({ execution_date: todayInPrague(7) });
  await payer.pay(payment.url);
  const { data } = await merchant.waitForWebhook(payment, "payment.authorized");
  await bank.control.post(`/orders/${data.bank_order_id}/cancel`);
  await merchant.waitForWebhook(payment, "payment.cancelled");
  expect(await bank.orders()).toMatchObject([{ status: "ACCR", debits: [] }]);
});

test("a withdrawn consent is reported and never guessed at, and a new one finds out", async ({
  page,
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  const signingPage = await payer.logIn(payment.url, { payer: "noiban" });
  await bank.control.post("/payers/noiban/withdraw-consent");
  await payer.sign(signingPage);
  expect((await merchant.waitForWebhook(payment, "payment.outcome_unknown")).data).toMatchObject({
    status: "authorizing",
    outcome_unknown: true,
  });
  expect((await merchant.send("POST", `/payments/${payment.id}/cancel`)).status).toBe(202);
  await page.goto(payment.url);
  await expect(heading(page, "We could not confirm the result")).toBeVisible();
  await page.getByRole("link", { name: "Log in to find out" }).click();
  await logIn(page, "noiban");
  await seePaid(page);
  expect((await merchant.waitForWebhook(payment, "payment.executed")).data.outcome_unknown).toBe(
    false,
  );
  expect(await bank.orders()).toHaveLength(1);
});

test("the timeline tells what happened", async ({ bank, merchant, payer }) => {
  await bank.set({ step_ms: 1, latency_ms: 20 });
  const payment = await merchant.create();
  await payer.follow(await payer.sign(await payer.logIn(payment.url), "decline"));
  await payer.sign((await payer.authorize(payment.url)).body.redirect_url);
  const { timeline, bank_order_id } = await merchant.reaches(payment, "executed");
  expect(timeline.map(({ type, detail }) => [type, detail].join(" ").trim())).toEqual([
    "created",
    "consent_given",
    `order_created ${bank_order_id}`,
    "status_changed authorizing",
    "signing_started",
    "attempt_failed signing_declined",
    "signing_started",
    "status_changed executed",
  ]);
});

test("the order's detail is shown in the bank's words, without the payer's account", async ({
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  const detail = () => merchant.send("GET", `/payments/${payment.id}/bank-order`);
  expect((await detail()).body.code).toBe("no_bank_order");
  await payer.logIn(payment.url);
  const { body } = await detail();
  const { bank_order_id } = await merchant.show(payment);
  expect(body).toMatchObject({ id: bank_order_id, service_level: "DMCT", amount: "1245.44" });
  expect(JSON.stringify(body)).not.toContain("1000000013");
});
