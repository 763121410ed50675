// Fio's token API, as the sandbox plays it. Each reading costs a wait of 30 s, so the tests are few
// and run side by side.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test as base, expect } from "@playwright/test";
import { Demo } from "../harness/demo.ts";
import { closedPort } from "../harness/loopback.ts";
import { Merchant } from "../harness/merchant.ts";
import { until } from "../harness/wait.ts";
import { takenOver } from "./site.ts";
import { heading, payButton, payCode, qrCode } from "./steps.ts";

const ACCOUNT = "4749726565/2010";
const AT_FIO = ["--no-bank", "--merchant-account", ACCOUNT];
const NEXT_READING = { timeout: 60_000 };

const test = base.extend({
  /** One for each test, so that the statement and the call log hold nothing of another's. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  demo: async ({}, use) => {
    const demo = await Demo.start({ args: AT_FIO });
    await use(demo);
    await demo.remove();
  },

  merchant: async ({ demo }, use) => {
    const merchant = await Merchant.add(demo, { accounts: [{ account: ACCOUNT }] });
    await use(merchant);
    merchant.endpoint.close();
  },
});

test.describe.configure({ mode: "parallel", timeout: 240_000 });

const newToken = async (demo, fields = {}) => (await demo.bank.post("/fio/tokens", fields)).token;

const connect = async (demo, merchant) =>
  merchant.post("/connections", { provider: "fio", token: await newToken(demo) });

async function fioStatuses(demo) {
  const { calls } = await demo.bank.get("/calls");
  return calls.filter((call) => call.operation === "fio_periods").map((call) => call.status);
}

/** Waits until the connection shows `field`, which is `last_read_at` or `read_error`. */
function connectionWith(field, merchant, { id }) {
  return until(`the connection's ${field}`, async () => {
    const connection = await merchant.get(`/connections/${id}`);
    return connection[field] !== null && connection;
  });
}

/** A secret as it would look in a URL, in base64 at each alignment, in hex and in UTF-16. */
function spellingsOf(secret) {
  const bytes = Buffer.from(secret);
  const hex = bytes.toString("hex");
  const escaped = hex.replace(/../g, "%$&");
  const base64 = [0, 1, 2].flatMap((skipped) =>
    ["base64", "base64url"].map((name) => bytes.subarray(skipped).toString(name).slice(0, -4)),
  );
  const cased = [hex, escaped].flatMap((text) => [text, text.toUpperCase()]);
  return [secret, encodeURIComponent(secret), ...base64, ...cased].flatMap((text) => [
    Buffer.from(text),
    Buffer.from(text, "utf16le"),
  ]);
}

/** The names of the places that hold a secret in any spelling. */
function placesWith(secret, places) {
  const spellings = spellingsOf(secret);
  return places
    .filter(([, bytes]) => spellings.some((spelling) => bytes.includes(spelling)))
    .map(([name]) => name);
}

function filesOf({ state }) {
  return readdirSync(state, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => [name, readFileSync(join(parentPath, name))]);
}

test("a scanned code is paid and then refunded through Fio, with nobody asking @full", async ({
  page,
  demo,
  merchant,
}) => {
  const [connection, payment] = [await connect(demo, merchant), await merchant.create()];
  await page.goto(payment.url);
  await takenOver(page);
  await payButton(page).click();
  await expect(qrCode(page)).toBeVisible();
  // A new connection reads once in any case. The next reading comes only because a payer waits.
  await connectionWith("last_read_at", merchant, connection);
  await payCode(page, demo);
  await expect(heading(page, "Paid")).toBeVisible(NEXT_READING);
  await merchant.waitForWebhook(payment, "payment.settled");
  expect(await merchant.all("/credits")).toMatchObject([{ source: "fio", payment: payment.id }]);

  // Nobody waits now, so it is the refund's page that brings the next reading forward.
  const refund = await merchant.post(`/payments/${payment.id}/refunds`);
  await page.goto(refund.url);
  await takenOver(page);
  await page.getByRole("button", { name: /^Refund CZK.1,245\.44/ }).click();
  await payCode(page, demo, "shop-main");
  await expect(heading(page, "Refunded")).toBeVisible(NEXT_READING);
  await merchant.waitForWebhook(refund, "refund.executed");

  expect(await fioStatuses(demo)).toEqual([200, 200, 200, 200]);
  expect(demo.log()).not.toContain("reconcile");
});

test("the token is in no file, log or reply, even if Fio refuses it or is out of reach", async ({
  demo,
  merchant,
}) => {
  const tokens = {
    good: await newToken(demo),
    expiring: await newToken(demo),
    tooYoung: await newToken(demo, { age_ms: 0 }),
    ofAnotherAccount: await newToken(demo, { account: "single-czk" }),
    mistyped: `${await newToken(demo)} +/`,
    unreached: await newToken(demo),
  };
  const replies = [];
  const ask = async (...request) => {
    const answer = await merchant.send(...request);
    replies.push([[...answer.headers], answer.body]);
    return answer;
  };
  const offer = (name) => {
    const body = { provider: "fio", token: tokens[name] };
    return ask("POST", "/connections", body, { "idempotency-key": name });
  };
  const expectNoToken = () => {
    const sent = Buffer.from(JSON.stringify([replies, merchant.deliveries]));
    const places = [...filesOf(demo), ["replies and webhooks", sent]];
    for (const [name, token] of Object.entries(tokens)) {
      expect(placesWith(token.slice(0, 32), places), name).toEqual([]);
    }
    expect(placesWith(good.id, places)).toEqual(
      expect.arrayContaining([expect.stringContaining(".sqlite"), "replies and webhooks"]),
    );
    expect(placesWith("fio_call", places)).toContain("edge.log");
  };

  const [{ body: good }, { body: expiring }] = [await offer("good"), await offer("expiring")];
  expect((await offer("good")).body.id).toBe(good.id);
  await demo.bank.must("DELETE", `/fio/tokens/${tokens.expiring}`);
  for (const [name, code] of [
    ["tooYoung", "refused"],
    ["mistyped", "refused"],
    ["ofAnotherAccount", "not_own_account"],
  ]) {
    expect((await offer(name)).body.errors, name).toMatchObject([{ field: "token", code }]);
  }
  await demo.bank.post("/transfers", { amount: "12.00" });
  await connectionWith("last_read_at", merchant, good);
  const denied = await connectionWith("read_error", merchant, expiring);
  expect(denied.read_error.code).toBe("bank_denied");
  await until("the credit's webhook", () =>
    merchant.deliveries.some(({ body }) => body.includes("credit.unmatched")),
  );
  await ask("GET", "/connections");
  expectNoToken();

  const cutOff = await demo.restart([...AT_FIO, "--fio-url", await closedPort()]);
  try {
    expect((await offer("unreached")).body.code).toBe("bank_unavailable");
    await ask("POST", `/connections/${good.id}/reconcile`);
    const stopped = await connectionWith("read_error", merchant, good);
    expect(stopped.read_error.code).toBe("bank_unavailable");
    for (const { id } of [good, expiring]) {
      for (const path of ["", "/events", "/accounts"])
        await ask("GET", `/connections/${id}${path}`);
    }
    replies.push(await cutOff.admin.get("/diagnosis"));
  } finally {
    await cutOff.stop();
  }
  expectNoToken();
});

test("money that Fio and both files show counts once, and twin transfers count twice", async ({
  demo,
  merchant,
}) => {
  const connection = await connect(demo, merchant);
  const send = async (times) => {
    const payment = await merchant.create();
    const transfer = { amount: payment.amount, variable_symbol: payment.symbols.variable };
    await demo.bank.post("/transfers", Array(times).fill(transfer));
    return payment;
  };
  const newCreditsIn = async (format) => {
    const { status, body } = await merchant.upload(await demo.statement(format));
    expect(status).toBe(200);
    return body.accounts[0].new_credits;
  };

  const inGpc = await send(2);
  expect(await newCreditsIn("gpc")).toBe(2);
  const inCamt = await send(1);
  expect(await newCreditsIn("camt053")).toBe(1);
  const atFio = await send(2);
  await connectionWith("last_read_at", merchant, connection);
  for (const format of ["gpc", "camt052", "camt053", "camt054"]) {
    expect(await newCreditsIn(format), format).toBe(0);
  }

  const credits = await merchant.all("/credits");
  const outcomesOf = ({ symbols }) =>
    credits
      .filter((credit) => credit.variable_symbol === symbols.variable)
      .map(({ source, status, reason }) => `${source} ${reason ?? status}`)
      .sort();
  expect(credits).toHaveLength(5);
  expect([inGpc, inCamt, atFio].map(outcomesOf)).toEqual([
    ["gpc duplicate", "gpc matched"],
    ["camt.053 matched"],
    ["fio duplicate", "fio matched"],
  ]);
  for (const payment of [inGpc, inCamt, atFio]) {
    const events = await merchant.all(`/payments/${payment.id}/events`);
    expect(events.filter(({ type }) => type === "payment.settled")).toHaveLength(1);
  }
  expect(await fioStatuses(demo)).toEqual([200, 200]);
});
