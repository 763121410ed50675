// `./dev upgrade`: a released build makes records of every kind, some of them in mid-flight. Today's
// build then starts on the same storage, and must show each one as it was and finish it.
// Its argument is the released checkout, built.
import assert from "node:assert/strict";
import type { Json } from "../harness/api.ts";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { ScriptedPayer } from "../harness/payer.ts";
import { startRelease } from "../harness/release.ts";
import { countRows, databases } from "../harness/storage.ts";
import { until } from "../harness/wait.ts";
import { killedMove } from "./killed-move.ts";
import { oldUploads } from "./old-uploads.ts";

/** Runs on the released build, and gives what is to be done on today's. */
type Scenario = () => Promise<() => Promise<unknown>>;

const INSTANT = "*PT:IP";

const released = await startRelease(process.argv[2] ?? "");
// The ports and the keys outlive the upgrade, so these reach both builds.
const { bank, admin } = released;
const merchant = await Merchant.add(released, {
  accounts: [
    { account: "19-2000145399/0800" },
    { currency: "USD", account: "123456789", bic: "ABNYUS33" },
  ],
});
const connection = await merchant.connect(["aisp", "cisp"]);
let isUpgraded = false;

/** Sends a payment's money from another bank, and gives the sandbox's id of the transfer. */
async function transfer(payment: Json, fields: object = {}): Promise<string> {
  const { ids } = await bank.post("/transfers", {
    amount: payment.amount,
    variable_symbol: payment.symbols.variable,
    ...fields,
  });
  return ids[0];
}

async function settled(): Promise<[payment: Json, transfer: string]> {
  const payment = await merchant.create();
  const id = await transfer(payment);
  await merchant.reconcile(connection);
  return [await merchant.reaches(payment, "settled"), id];
}

/** The payment must be signed, and its money may be seen before we look. */
function isPaid(payment: Json): Promise<boolean> {
  return until("the payment to be paid", async () =>
    ["executed", "settled"].includes((await merchant.show(payment)).status),
  );
}

function openPayment(fields: object): Scenario {
  return async () => {
    const payment = await merchant.create(fields);
    return async () => {
      await new ScriptedPayer().pay(payment.url);
      await isPaid(payment);
    };
  };
}

const SCENARIOS: Record<string, Scenario> = {
  "an open domestic payment is paid": openPayment({
    message: "Dárek č. 1",
    symbols: { variable: "007", constant: "0308", specific: "12" },
    priority: "express",
    metadata: { cart: [1, 2] },
  }),
  "an open SEPA payment is paid": openPayment({
    currency: "EUR",
    amount: "10",
    end_to_end_id: "INV-1",
    creditor: {
      account: "AT611904300234573201",
      bic: "GIBAATWW",
      name: "Müller & Söhne",
      address: { street: "Ring", building_number: "1", town: "Wien", country: "AT" },
    },
  }),
  "an open foreign payment is paid": openPayment({
    currency: "USD",
    amount: "10",
    charge_bearer: "DEBT",
  }),
  "an idempotency key gives its payment again": async () => {
    const body = { amount: "5", currency: "CZK" };
    const create = () => merchant.send("POST", "/payments", body, { "idempotency-key": "order-1" });
    const first = await create();
    return async () => assert.equal((await create()).body.id, first.body.id);
  },
  "a payer who typed an amount comes back from the bank's login": async () => {
    const [payment, payer] = [await merchant.create({ collect: ["amount"] }), new ScriptedPayer()];
    const { body } = await payer.request(`${payment.url}/details`, {
      method: "POST",
      body: JSON.stringify({ details: { amount: "12,30" } }),
    });
    const callback = await payer.consent(await payer.follow(body.redirect_url));
    return async () => {
      await payer.follow(await payer.sign(await payer.follow(callback)));
      await isPaid(payment);
      assert.equal((await merchant.show(payment)).amount, "12.30");
    };
  },
  "a payer who has consented chooses an account": async () => {
    const [payment, payer] = [await merchant.create(), new ScriptedPayer()];
    await payer.logIn(payment.url, { payer: "multi" });
    return async () => {
      const { body } = await payer.authorize(payment.url, { account: "multi-czk" });
      await payer.follow(await payer.sign(body.redirect_url));
      await isPaid(payment);
    };
  },
  "an order is signed by a payer who never comes back": async () => {
    const [payment, payer] = [await merchant.create(), new ScriptedPayer()];
    const page = await payer.logIn(payment.url);
    return async () => {
      await payer.sign(page);
      await isPaid(payment);
    };
  },
  "an unsigned order is cancelled": async () => {
    const payment = await merchant.create();
    await new ScriptedPayer().logIn(payment.url);
    return async () =>
      assert.equal((await merchant.post(`/payments/${payment.id}/cancel`)).status, "cancelled");
  },
  "a chosen transfer arrives": async () => {
    const payment = await merchant.create();
    await new ScriptedPayer().request(`${payment.url}/transfer`, { method: "POST" });
    return async () => {
      await transfer(payment);
      await merchant.reconcile(connection);
      await merchant.reaches(payment, "settled");
    };
  },
  "a settled payment is reversed": async () => {
    const [payment, id] = await settled();
    return async () => {
      await bank.post(`/transfers/${id}/reverse`);
      await merchant.reconcile(connection);
      await merchant.waitForWebhook(payment, "payment.reversed");
    };
  },
  "a waiting refund holds its amount, and is signed": async () => {
    const [payment] = await settled();
    const path = `/payments/${payment.id}/refunds`;
    const refund = await merchant.post(path, { amount: "1000" });
    return async () => {
      assert.equal((await merchant.send("POST", path, { amount: "245.45" })).status, 422);
      await new ScriptedPayer().pay(refund.url, { payer: "shop" });
      await until(
        "the refund to count",
        async () => (await merchant.show(payment)).refunded_amount === "1000.00",
      );
    };
  },
  "an unmatched credit is assigned": async () => {
    const payment = await merchant.create();
    await transfer(payment, { variable_symbol: "404", entry_reference: null });
    await merchant.reconcile(connection);
    const [credit] = await merchant.all("/credits?status=unmatched");
    return async () => {
      await merchant.post(`/credits/${credit.id}/assign`, { payment: payment.id });
      assert.equal((await merchant.show(payment)).credit, credit.id);
      await merchant.waitForWebhook(credit, "credit.matched");
      assert.equal(merchant.events(credit).length, 2);
    };
  },
  "a part is completed": async () => {
    const payment = await merchant.create({ amount: "1000" });
    await transfer(payment, { amount: "600.00" });
    await merchant.reconcile(connection);
    return async () => {
      await transfer(payment, { amount: "400.00" });
      await merchant.reconcile(connection);
      assert.equal((await merchant.reaches(payment, "settled")).amount_received, "1000.00");
    };
  },
  "a new payment gets a symbol that no older one has": async () => {
    return async () => {
      const { symbols } = await merchant.create();
      assert.equal((await merchant.all(`/payments?variable_symbol=${symbols.variable}`)).length, 1);
    };
  },
  "a link makes a payment": async () => {
    const link = await merchant.post("/links", { amount: "10", currency: "CZK" });
    return async () => {
      const { headers } = await new ScriptedPayer().request(link.url, { method: "POST" });
      const id = headers.get("location")?.split("/").at(-1) ?? "";
      assert.equal((await merchant.show({ id })).link, link.id);
    };
  },
  "a pending connection gets its consent": async () => {
    const [pending, holder] = [await merchant.post("/connections"), new ScriptedPayer()];
    const callback = await holder.consent(await holder.follow(pending.url));
    return async () => {
      await holder.request(callback);
      assert.equal((await merchant.get(`/connections/${pending.id}`)).status, "active");
    };
  },
  "a failed webhook is delivered": async () => {
    const other = await Merchant.add(released);
    // Mended by the upgrade itself, since the pause after a fourth failure is five minutes.
    other.respond = (response) => response.writeHead(isUpgraded ? 204 : 500).end();
    const payment = await other.create();
    await other.post(`/payments/${payment.id}/cancel`);
    await other.waitForWebhook(payment, "payment.cancelled");
    return async () => {
      await until(
        "the webhook to be delivered",
        async () => {
          const { data } = await other.get(`/payments/${payment.id}/events`);
          return data[0].delivery === "delivered";
        },
        120_000,
      );
    };
  },
};

/** Each list, a page that a released cursor leads to, and each record by its id. */
async function paths(): Promise<string[]> {
  const found: string[] = [];
  for (const list of ["/payments", "/refunds", "/connections", "/links", "/credits"]) {
    const { next } = await merchant.get(`${list}?limit=1`);
    found.push(`${list}?limit=100`, ...(next ? [`${list}?limit=100&cursor=${next}`] : []));
    found.push(...(await merchant.all(list)).map(({ id }) => `${list}/${id}`));
  }
  return found;
}

async function snapshot(shown: string[]): Promise<Json> {
  const replies = await Promise.all(shown.map(async (path) => [path, await merchant.get(path)]));
  return { ...Object.fromEntries(replies), merchants: await admin.get("/merchants") };
}

/** A later release may add fields to an object, and must change nothing else. */
function assertKept(before: Json, after: Json, path: string): void {
  if (path.endsWith(".qr.payload") && before.startsWith("SPD*") && !before.includes(INSTANT)) {
    // QR Platba has fields too, and the first release never asked for an instant payment.
    assert.equal(after?.replace(INSTANT, ""), before, path);
    return;
  }
  if (typeof before !== "object" || before === null) {
    assert.equal(after, before, path);
    return;
  }
  if (Array.isArray(before)) assert.equal(after?.length, before.length, `${path}.length`);
  for (const key of Object.keys(before)) assertKept(before[key], after?.[key], `${path}.${key}`);
}

const finishKilledMove = await killedMove(released);
const uploadAgain = await oldUploads(released);
const rest: [string, () => Promise<unknown>][] = [];
for (const [name, begin] of Object.entries(SCENARIOS)) rest.push([name, await begin()]);
const shown = await paths();
// A list's row can be a moment behind its record.
let before: Json;
await until("the records to come to rest", async () => {
  const earlier = JSON.stringify(before);
  before = await snapshot(shown);
  return JSON.stringify(before) === earlier;
});
await released.stop();
isUpgraded = true;

const today = await Demo.start({ port: released.port, state: released.state });
await finishKilledMove(today);
assertKept(before, await snapshot(shown), "");
console.log(`ok  ${shown.length} lists and records are as they were`);
assert.equal((await merchant.reconcile(connection)).new_credits, 0);
console.log("ok  no credit is filed again");
for (const [name, finish] of rest) {
  await finish();
  console.log(`ok  ${name}`);
}
await uploadAgain();
await today.stop();
assert.equal(countRows(databases(today.state, "d1"), "listings"), 0);
console.log("ok  D1 keeps no list row");
await today.remove();
process.exit(0);
