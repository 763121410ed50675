// Failures that other payment products have had.
import { expect, test } from "./fixtures.ts";
import { atSigning, begin, embed, heading, logIn, payButton, seePaid, sign } from "./steps.ts";

const types = (events) => events.map((event) => event.type);

test("the return URL opened twice at once makes one transition and one event", async ({
  bank,
  merchant,
  payer,
}) => {
  await bank.set({ step_ms: 1, latency_ms: 200 });
  const payment = await merchant.create();
  const back = await payer.sign(await payer.logIn(payment.url));
  expect(await Promise.all([payer.follow(back), payer.follow(back)])).toEqual([
    payment.url,
    payment.url,
  ]);
  await merchant.waitForWebhook(payment, "payment.executed");
  const { data } = await merchant.get(`/payments/${payment.id}/events`);
  expect(types(data)).toEqual(["payment.authorizing", "payment.executed"]);
  expect(types(merchant.events(payment)).sort()).toEqual(types(data));
});

test("a double click and a reload in mid-submit make one order", async ({
  page,
  bank,
  merchant,
}) => {
  await begin(page, await merchant.create(), "multi");
  await bank.fault("create", "delay", { ms: 2000 });
  const submitted = page.waitForRequest(/authorize/);
  await payButton(page).dblclick();
  await submitted;
  await page.reload();
  await payButton(page).click();
  await sign(page);
  await seePaid(page);
  expect(await bank.orders()).toMatchObject([{ debits: ["-1245.44 CZK"] }]);
});

test("two tabs make one order, and it can be signed once", async ({
  page,
  context,
  bank,
  merchant,
}) => {
  await bank.fault("create", "delay", { ms: 2000 });
  const payment = await merchant.create();
  const other = await context.newPage();
  await Promise.all([begin(page, payment), begin(other, payment)]);
  await atSigning(other);
  await sign(page);
  await seePaid(page);
  await sign(other);
  await other.getByRole("main").getByRole("link").click();
  await seePaid(other);
  expect(await bank.orders()).toMatchObject([{ debits: ["-1245.44 CZK"] }]);
});

test("ten submissions at once make one order", async ({ bank, merchant, payer }) => {
  await bank.set({ latency_ms: 100 });
  const payment = await merchant.create();
  await payer.logIn(payment.url, { payer: "multi" });
  const submit = () => payer.authorize(payment.url, { account: "multi-czk" });
  const answers = await Promise.all(Array.from({ length: 10 }, submit));
  expect(answers.map((answer) => answer.status)).toEqual(Array(10).fill(200));
  expect(await bank.orders()).toHaveLength(1);
});

test("after Back from the signing page, Pay works again for the same order", async ({
  page,
  bank,
  merchant,
}) => {
  await begin(page, await merchant.create(), "multi");
  await payButton(page).click();
  await atSigning(page);
  await page.goBack({ waitUntil: "commit" });
  await payButton(page).click();
  await sign(page);
  await seePaid(page);
  expect(await bank.orders()).toHaveLength(1);
});

test("after Back to the shop through the page cache, Pay works again for the same order", async ({
  page,
  demo,
  bank,
  merchant,
}) => {
  await embed(page, demo, await merchant.create({ collect: ["message"] }));
  await page.getByRole("button", { name: "Continue" }).click();
  await payButton(page).click();
  await logIn(page);
  await atSigning(page);
  // The widget was put in by a script, so only the page cache can bring it back.
  await page.evaluate(() => history.go(-3));
  // Playwright's locators lose track of a page that comes from the cache.
  const session = await page.context().newCDPSession(page);
  const press = `(() => {
    const pay = document.querySelector("pay-by-bank")?.shadowRoot.querySelector("[part~=button]");
    pay?.click();
    return location.pathname;
  })()`;
  await expect
    .poll(
      async () =>
        (
          await session
            .send("Runtime.evaluate", { expression: press, userGesture: true })
            .catch(() => {})
        )?.result.value,
    )
    .toBe("/oauth2/auth");
  await logIn(page);
  await sign(page);
  await seePaid(page);
  expect(await bank.orders()).toHaveLength(1);
});

test("declining to sign gives no thank-you page, and a way to try again", async ({
  page,
  bank,
  merchant,
}) => {
  const payment = await merchant.create();
  await begin(page, payment);
  await sign(page, "decline");
  await expect(page.getByText("You declined the payment at the bank")).toBeVisible();
  await expect(heading(page, "Paid")).toHaveCount(0);
  expect(await merchant.show(payment)).toMatchObject({
    status: "authorizing",
    last_error: { code: "signing_declined" },
  });
  await payButton(page).click();
  await sign(page);
  await seePaid(page);
  expect(await bank.orders()).toHaveLength(1);
});

test("a payer who signs and closes the tab is still reported to the shop", async ({
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  await payer.sign(await payer.logIn(payment.url));
  expect((await merchant.waitForWebhook(payment, "payment.executed")).data).toMatchObject({
    status: "executed",
    amount: "1245.44",
  });
});

test("a paid link says paid, and offers no button", async ({ page, bank, merchant, payer }) => {
  const payment = await merchant.create();
  await payer.pay(payment.url);
  await merchant.reaches(payment, "executed");
  await page.goto(`${payment.url}/start`);
  await seePaid(page);
  await expect(page.getByRole("link", { name: /^Pay/ }).or(page.getByRole("button"))).toHaveCount(
    0,
  );
  expect((await payer.authorize(payment.url)).body.code).toBe("not_payable");
  expect(await bank.orders()).toHaveLength(1);
});

test("a return to a browser with none of our cookies still shows the result", async ({
  page,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  await page.goto(await payer.sign(await payer.logIn(payment.url)));
  await seePaid(page);
});

test("a return with no parameter finds the payment by the cookie, or else claims nothing", async ({
  page,
  demo,
  bank,
  merchant,
}) => {
  await bank.set({ bare_return: true });
  await page.goto(`${demo.info.edge_url}/callback`);
  await expect(heading(page, "You are back from the bank")).toBeVisible();
  await begin(page, await merchant.create());
  await sign(page);
  await seePaid(page);
});

test("a status asked for before the payer has signed stays pending", async ({
  demo,
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create();
  await payer.follow(`${payment.url}/start`);
  await payer.follow(`${demo.info.edge_url}/callback`);
  expect(await merchant.show(payment)).toMatchObject({ status: "open", last_error: null });
  await payer.logIn(payment.url);
  await expect.poll(async () => (await bank.calls("status")).length).toBeGreaterThan(1);
  await payer.follow(`${demo.info.edge_url}/callback?status=ACSC&paid=true`);
  expect((await merchant.show(payment)).status).toBe("authorizing");
});

test("an older, worse status after a better one changes nothing", async ({
  bank,
  merchant,
  payer,
}) => {
  await bank.set({ step_ms: 600_000 });
  const payment = await merchant.create();
  const back = await payer.sign(await payer.logIn(payment.url));
  await merchant.reaches(payment, "authorized");
  await bank.fault("status", "status", { codes: ["ACTC", "OTHR", "XXXX", "ACSC", "RJCT"] });
  await merchant.waitForWebhook(payment, "payment.executed");
  await payer.follow(back);
  expect((await merchant.show(payment)).status).toBe("executed");
  const { data } = await merchant.get(`/payments/${payment.id}/events`);
  expect(types(data)).toEqual(["payment.authorizing", "payment.authorized", "payment.executed"]);
});

test("a payer who walks away lets the payment expire, and the shop hears of it", async ({
  page,
  bank,
  merchant,
  payer,
}) => {
  const [untouched, ordered] = [
    await merchant.create({ expires_in: 10 }),
    await merchant.create({ expires_in: 10 }),
  ];
  const signingPage = await payer.logIn(ordered.url);
  await merchant.waitForWebhook(untouched, "payment.expired");
  await merchant.waitForWebhook(ordered, "payment.expired");
  expect(await bank.orders()).toMatchObject([{ deleted: true, debits: [] }]);
  await expect(payer.sign(signingPage)).rejects.toThrow("410");
  await page.goto(ordered.url);
  await expect(heading(page, "Payment expired")).toBeVisible();
});
