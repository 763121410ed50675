import { verify } from "../harness/merchant.ts";
import { expect, test } from "./fixtures.ts";

async function cancelled(merchant) {
  const payment = await merchant.create();
  await merchant.post(`/payments/${payment.id}/cancel`);
  return payment;
}

const log = async (merchant, payment) =>
  (await merchant.get(`/payments/${payment.id}/events`)).data;

test("each status change is one signed event, with a rising version", async ({
  bank,
  merchant,
  payer,
}) => {
  await bank.set({ step_ms: 600_000 });
  const payment = await merchant.create({ metadata: { cart: [1, 2] } });
  await payer.pay(payment.url);
  await bank.set({ step_ms: 1 });
  const last = await merchant.waitForWebhook(payment, "payment.executed");
  const events = merchant.events(payment).sort((a, b) => a.data.version - b.data.version);
  expect(events.map((event) => event.type)).toEqual([
    "payment.authorizing",
    "payment.authorized",
    "payment.executed",
  ]);
  expect(new Set(events.map((event) => event.data.version)).size).toBe(3);
  expect(last).toEqual({
    type: "payment.executed",
    timestamp: last.data.updated_at,
    data: await merchant.show(payment),
  });
});

test("a failed delivery is retried under the same id, logged, and can be replayed @workerd", async ({
  merchant,
}) => {
  merchant.respond = (response) =>
    response.writeHead(merchant.deliveries.length === 1 ? 500 : 200).end();
  const payment = await cancelled(merchant);
  await expect
    .poll(() => log(merchant, payment))
    .toMatchObject([{ delivery: "delivered", attempts: [{ status: 500 }, { status: 200 }] }]);
  const [{ id }] = await log(merchant, payment);
  expect((await merchant.send("POST", `/payments/${payment.id}/events/${id}/replay`)).status).toBe(
    202,
  );
  await expect
    .poll(() => merchant.deliveries.map(({ headers }) => headers["webhook-id"]))
    .toEqual([id, id, id]);
  expect(new Set(merchant.deliveries.map(({ body }) => body)).size).toBe(1);
});

test("an endpoint that never answers delays no payment @workerd", async ({ merchant, payer }) => {
  merchant.respond = () => {};
  const payment = await merchant.create();
  await payer.sign(await payer.logIn(payment.url));
  await merchant.waitForWebhook(payment, "payment.executed");
  // The first delivery is still hanging: it has not even timed out.
  expect((await log(merchant, payment))[0]).toMatchObject({ delivery: "pending", attempts: [] });
  await expect
    .poll(async () => (await log(merchant, payment))[0].attempts[0])
    .toMatchObject({ error: "No answer within 15 s." });
});

test("a redirect is a failure, and is not followed @workerd", async ({ merchant }) => {
  merchant.respond = (response) => response.writeHead(307, { location: "/elsewhere" }).end();
  const payment = await cancelled(merchant);
  await expect
    .poll(async () => (await log(merchant, payment))[0].attempts[0])
    .toMatchObject({ status: 307 });
  expect(new Set(merchant.deliveries.map(({ path }) => path))).toEqual(new Set(["/hook"]));
});

test("a rotated secret signs beside the old one until the overlap ends", async ({
  demo,
  merchant,
}) => {
  const rotate = async (overlap) =>
    (await demo.admin.post(`/merchants/${merchant.id}/rotate-webhook-secret`, { overlap }))
      .webhook_secret;
  const second = await rotate(3600);
  await cancelled(merchant);
  await expect.poll(() => merchant.deliveries).toHaveLength(1);
  for (const secret of [merchant.webhookSecret, second]) {
    expect(verify(secret, merchant.deliveries[0]).type).toBe("payment.cancelled");
  }
  const third = await rotate(0);
  await cancelled(merchant);
  await expect.poll(() => merchant.deliveries).toHaveLength(2);
  expect(verify(third, merchant.deliveries[1]).type).toBe("payment.cancelled");
  expect(() => verify(second, merchant.deliveries[1])).toThrow("No matching signature");
});

test("without an endpoint an event is kept, and can be replayed once there is one", async ({
  demo,
  merchant,
}) => {
  const setWebhookUrl = (webhook_url) =>
    demo.admin.must("PATCH", `/merchants/${merchant.id}`, { webhook_url });
  await setWebhookUrl(null);
  const payment = await cancelled(merchant);
  await expect.poll(() => log(merchant, payment)).toMatchObject([{ delivery: "skipped" }]);
  await setWebhookUrl(merchant.endpoint.url);
  await merchant.post(
    `/payments/${payment.id}/events/${(await log(merchant, payment))[0].id}/replay`,
  );
  await merchant.waitForWebhook(payment, "payment.cancelled");
});
