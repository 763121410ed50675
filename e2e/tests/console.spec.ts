// A day of a shop's staff. The API only arranges each scene, and the shop's endpoint is the witness.
import { readFileSync } from "node:fs";
import { verify } from "../harness/merchant.ts";
import { camtOf, holdPossibleRepeat, withoutEntry } from "./exports.ts";
import { expect } from "./fixtures.ts";
import { chooseFile, order, test, upload } from "./own-shop.ts";
import { confirm, openPage, row, section, signIn } from "./staff.ts";
import { button, field, heading, OTHER_IBANS, payCode, qrCode, todayInPrague } from "./steps.ts";

test.use({
  viewport: { width: 1280, height: 800 },
  permissions: ["clipboard-read", "clipboard-write"],
});

const MARKUP = `<img src=x onerror="document.title='ran'"><b>bold</b>`;

test("a statement is dropped, and its stray credit is assigned, undone and split", async ({
  page,
  own: { demo, merchant },
}) => {
  const [, second, third] = [
    await order(merchant, 1, "500"),
    await order(merchant, 2, "300"),
    await order(merchant, 3, "200"),
  ];
  await demo.bank.post("/transfers", [
    { amount: "500.00", variable_symbol: "1", debtor_name: "Jana Novakova" },
    { amount: "500.00", variable_symbol: "23", debtor_name: "Petr Svoboda" },
  ]);
  await signIn(page, demo, merchant.key);
  await expect(section(page, "Latest payments").getByRole("link")).toHaveText([
    "order-3",
    "order-2",
    "order-1",
  ]);

  await openPage(page, "Statements");
  const drop = async (text) => {
    const dataTransfer = await page.evaluateHandle((text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "statement"));
      return transfer;
    }, text);
    await page.getByText("Drop a file here").dispatchEvent("drop", { dataTransfer });
  };
  await drop("Dear customer, this is no statement.");
  await expect(page.getByRole("alert")).toContainText(/line 1/i);
  await drop(String(await demo.statement("camt053")));
  await expect(row(page, "Jana Novakova")).toContainText("Matched");
  await expect(row(page, "Petr Svoboda")).toContainText("Unmatched");

  await openPage(page, "Overview");
  await expect(page.getByRole("figure")).toContainText("CZK 1,000.00");
  await page.getByRole("link", { name: "Unmatched credits 1" }).click();
  await expect(page.getByRole("article")).toContainText("No payment has this symbol");
  const assign = async (reference, part = "") => {
    await button(page, "Find its payment").click();
    await page.getByRole("searchbox").fill(reference);
    await expect(page.getByRole("radio")).toHaveCount(1);
    await page.getByRole("radio", { name: reference }).check();
    await field(page, "Only a part").fill(part);
    await expect(page.getByRole("dialog")).toContainText(`goes to ${reference}`);
    await confirm(page, "Yes, assign it");
  };
  await assign("order-2");
  await merchant.waitForWebhook(second, "payment.settled");
  await expect(page.getByText("There is nothing to decide")).toBeVisible();

  await page.getByRole("link", { name: "Show" }).click();
  await button(page, "Undo").click();
  await page.keyboard.press("Enter");
  await confirm(page, "Back");
  await expect(row(page, "order-2")).toContainText("Settled");
  await button(page, "Undo").click();
  await confirm(page, "Yes, undo it");
  await merchant.waitForWebhook(second, "payment.reversed");

  await assign("order-2", "300,-");
  await expect(page.getByRole("article")).toContainText("LeftCZK 200.00");
  await assign("order-3");
  await expect(row(page, "order-2")).toContainText("Pays CZK 300.00");
  await expect(row(page, "order-3")).toContainText("Pays CZK 200.00");
  expect((await merchant.waitForWebhook(third, "payment.settled")).data.amount_received).toBe(
    "200.00",
  );
});

test("an upload is asked for its currency, is listed with what it did, and is taken back", async ({
  page,
  own: { demo, merchant },
}) => {
  const account = "19-2000145399/0800";
  await demo.admin.must("PATCH", `/merchants/${merchant.id}`, {
    accounts: ["CZK", "EUR"].map((currency) => ({ account, currency })),
  });
  const paid = await order(merchant, 1, "500");
  await demo.bank.post("/transfers", [
    {
      amount: "500.00",
      variable_symbol: "1",
      debtor_name: "Jana Novakova",
      debtor_iban: OTHER_IBANS[0],
    },
    { amount: "35.00", direction: "debit", debtor_name: "Courier", debtor_iban: OTHER_IBANS[1] },
  ]);
  await signIn(page, demo, merchant.key, "/statements");
  await chooseFile(page, "výpis 1.gpc", await demo.statement("gpc"));
  await expect(page.getByRole("alert")).toContainText("does not say which currency");
  await expect(field(page, "Currency")).toHaveValue("");
  expect(await merchant.all("/entries")).toEqual([]);
  await field(page, "Currency").selectOption("CZK");
  await button(page, "Upload").click();
  await expect(row(page, "Jana Novakova")).toContainText("Matched");

  await page.getByRole("link", { name: "All uploads" }).click();
  const listed = row(section(page, "Uploads"), "výpis 1.gpc");
  await expect(listed).toContainText("in CZK 500.00, out CZK 35.00");
  await expect(listed).toContainText("Settled: 1");
  await button(listed, "Take back").click();
  await expect(page.getByRole("dialog")).toContainText("your shop is told that it is reversed");
  await confirm(page, "Yes, take it back");
  await merchant.waitForWebhook(paid, "payment.reversed");
  await expect(listed).toBeHidden();
  await page.getByRole("link", { name: "Taken back" }).click();
  await expect(listed).toContainText("Taken back");
  await expect(button(listed, "Take back")).toBeHidden();

  const refunded = await order(merchant, 2, "70");
  await demo.bank.post("/transfers", { amount: "70.00", variable_symbol: "2" });
  await upload(page, demo);
  const refund = await merchant.post(`/payments/${refunded.id}/refunds`, {});
  await fetch(`${refund.url}/transfer`, { method: "POST" });
  const debit = { amount: "70.00", direction: "debit", variable_symbol: refund.symbols.variable };
  await demo.bank.post("/transfers", debit);
  await upload(page, demo, "later.xml");
  await merchant.waitForWebhook(refund, "refund.executed");
  await expect(section(page, "What it settled")).toContainText("Refunds completed1");
  await button(page, "Take back").click();
  await button(page, "Yes, take it back").click();
  await expect(page.getByRole("alert")).toContainText("a refund that has been sent rests on");
});

test("missing days and a difference are shown until the statements agree with the bank", async ({
  page,
  own: { demo, merchant },
}) => {
  const on = (days) => ({ booking_date: todayInPrague(days) });
  await demo.bank.post("/transfers", [
    { amount: "100.00", debtor_name: "Early", ...on(-8) },
    { amount: "200.00", debtor_name: "Between", ...on(-5) },
    { amount: "1250.50", debtor_name: "Landlord", direction: "debit", ...on(-2) },
  ]);
  const written = (days) =>
    new Date(todayInPrague(days)).toUTCString().slice(5, 16).replace(/^0/, "");
  const accounts = section(page, "Accounts");
  await signIn(page, demo, merchant.key);
  await upload(page, demo, "first.xml", camtOf(demo, -9, -7));
  await expect(accounts).toContainText(`until ${written(-7)}. It agrees with the bank's balance`);

  await upload(page, demo, "last.xml", camtOf(demo, -3, -1));
  await openPage(page, "Overview");
  await page.getByRole("link", { name: "Accounts with missing days or a difference 1" }).click();
  await expect(accounts).toContainText(`Missing: ${written(-6)} – ${written(-4)}`);

  const between = await camtOf(demo, -6, -4);
  await upload(page, demo, "short.xml", withoutEntry(between, "Between"));
  await expect(accounts).toContainText("the bank has CZK 200.00 more than the entries give");
  await expect(accounts).not.toContainText("Missing");
  await upload(page, demo, "whole.xml", between);
  await expect(accounts).toContainText("It agrees with the bank's balance");

  await openPage(page, "Entries");
  await expect(page.getByRole("rowheader")).toHaveCount(3);
  await field(page, "Amount from").fill("1 250,50");
  await button(page, "Search").click();
  await expect(page.locator("tbody tr")).toHaveText([/Landlord−CZK\s1,250.50Money out/]);
});

test("a possible repeat is shown beside its like, and either decision is undone", async ({
  page,
  own: { demo, merchant },
}) => {
  const transfer = { amount: "300.00", debtor_name: "Jana Novakova" };
  const held = await holdPossibleRepeat(demo, merchant, transfer);
  const statusNow = async () => (await merchant.get(`/entries/${held.id}`)).status;
  await signIn(page, demo, merchant.key);
  await page.getByRole("link", { name: "Possible repeats 1" }).click();
  const card = page.getByRole("article");
  await expect(card.locator("dl")).toHaveText([/CZK\s300.00/, /CZK\s300.00/]);
  await button(card, "It is a separate transfer").click();
  await confirm(page, "Yes, count it");
  await expect(page.getByText("There is nothing to decide")).toBeVisible();
  expect(await statusNow()).toBe("booked");
  await page.getByRole("link", { name: "Show" }).click();
  await expect(row(section(page, "Journal"), "separate transfer")).toContainText("By hand");
  await button(card, "Undo").click();
  await confirm(page, "Yes, undo it");

  await page.getByRole("link", { name: "Its credit and payments" }).click();
  await expect(heading(page, "Credit")).toBeVisible();
  await expect(card.getByRole("button")).toHaveText([
    "It is a separate transfer",
    "It is a repeat",
  ]);
  await button(card, "It is a repeat").click();
  await confirm(page, "Yes, it is a repeat");
  expect(await statusNow()).toBe("repeat");
  await button(card, "Undo").click();
  await confirm(page, "Yes, undo it");
  await expect(card).toContainText("Possible repeat");
  expect(await statusNow()).toBe("possible_repeat");
});

test("a credit is given to one of its candidates, dismissed, or sent back", async ({
  page,
  own: { demo, merchant },
}) => {
  const twin = (reference) =>
    merchant.create({ amount: "90", reference, symbols: { variable: "5" } });
  const [, chosen] = [await twin("left"), await twin("right")];
  await demo.bank.post("/transfers", [
    { amount: "90.00", variable_symbol: "5", debtor_name: "Twin" },
    { amount: "12.00", debtor_name: "Interest" },
    { amount: "77.00", debtor_name: "Stranger", debtor_iban: OTHER_IBANS[0] },
  ]);
  await signIn(page, demo, merchant.key);
  await upload(page, demo);
  await openPage(page, "Credits");
  const card = (name) => page.getByRole("article").filter({ hasText: name });
  await expect(card("Twin")).toContainText("It fits several payments");
  await button(row(card("Twin"), "right"), "Assign").click();
  await confirm(page, "Yes, assign it");
  await merchant.waitForWebhook(chosen, "payment.settled");
  await expect(card("Twin")).toBeHidden();
  await button(card("Interest"), "Dismiss").click();
  await confirm(page, "Yes, dismiss it");
  await expect(card("Interest")).toBeHidden();
  await button(card("Stranger"), "Refund").click();
  await confirm(page, "Make the refund");
  await expect(heading(page, "Refund")).toBeVisible();
  await expect(page.locator(".headline")).toContainText("CZK 77.00To send");
});

test("a payment is refunded once though a reply is lost, and another is cancelled", async ({
  page,
  own: { demo, merchant },
}) => {
  const [, open] = [await order(merchant, 1, "1245.44"), await order(merchant, 2, "10")];
  await demo.bank.post("/transfers", { amount: "1245.44", variable_symbol: "1" });
  await signIn(page, demo, merchant.key);
  await upload(page, demo);
  await openPage(page, "Payments");
  await page.getByRole("searchbox").fill("1 245,44");
  await button(page, "Search").click();
  await expect(page.getByRole("rowheader")).toHaveText(["order-1"]);
  await page.getByRole("link", { name: "order-1" }).click();

  await button(page, "Refund").click();
  await field(page, "Amount").fill("2 000");
  await button(page, "Make the refund").click();
  await expect(page.getByRole("alert")).toContainText("At most 1245.44 CZK");
  await expect(field(page, "Amount")).toHaveAttribute("aria-invalid", "true");
  await field(page, "Amount").fill("245,44");
  await page.route("**/refunds", (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await button(page, "Make the refund").click();
  await expect(page.getByRole("alert")).toContainText("did not answer");
  await confirm(page, "Make the refund");

  await page.getByRole("link", { name: "Send it from your bank" }).click();
  await page.getByRole("button", { name: /^Refund .*\d/ }).click();
  await expect(qrCode(page)).toBeVisible();
  expect(await payCode(page, demo, "shop-main")).toContain("AM:245.44");
  await page.goto(`${demo.info.edge_url}/console`);
  await upload(page, demo);
  await openPage(page, "Payments");
  await page.getByRole("link", { name: "order-1" }).click();
  await expect(page.locator(".headline")).toContainText("Partly refunded");
  await expect(row(section(page, "Refunds"), "order-1")).toHaveText([/CZK\s245.44Sent/]);

  await openPage(page, "Payments");
  await page.getByRole("link", { name: "order-2" }).click();
  await button(page, "Cancel").click();
  await confirm(page, "Yes, cancel it");
  await merchant.waitForWebhook(open, "payment.cancelled");
  await expect(section(page, "Timeline")).toContainText("Cancelled");
});

test("a link for an invoice is made, paid once, and another is switched off", async ({
  page,
  browser,
  own: { demo, merchant },
}) => {
  await signIn(page, demo, merchant.key, "/links");
  await field(page, "Amount").fill("12 100");
  await field(page, "Reference").fill("FV-2027-001");
  await page.getByLabel("Single use").check();
  await button(page, "Make the link").click();
  await button(row(page, "FV-2027-001"), "Copy").click();
  await expect(button(page, "Copied")).toBeVisible();
  const url = await page.evaluate(() => navigator.clipboard.readText());

  const payers = [await browser.newPage(), await browser.newPage()];
  for (const payer of payers) {
    await payer.goto(url);
    await payer.getByRole("button", { name: /^Pay .*12,100/ }).click();
    await expect(qrCode(payer)).toBeVisible();
  }
  expect(payers[1].url()).toBe(payers[0].url());
  await payCode(payers[0], demo);
  await upload(page, demo);
  await payers[1].goto(url);
  await expect(heading(payers[1], "Already paid")).toBeVisible();
  await openPage(page, "Links");
  await row(page, "FV-2027-001").getByRole("link", { name: "Paid 1×" }).click();
  await expect(row(page, "FV-2027-001")).toHaveText([/Settled/]);

  await openPage(page, "Links");
  await field(page, "Reference").fill("tips");
  await button(page, "Make the link").click();
  const tips = await row(page, "tips").locator("code").textContent();
  await button(row(page, "tips"), "Switch off").click();
  await expect(button(row(page, "tips"), "Switch on")).toBeVisible();
  await payers[0].goto(tips);
  await expect(heading(payers[0], "This link is closed")).toBeVisible();
  for (const payer of payers) await payer.close();
});

test("a failing webhook is found, mended and replayed, under a new secret", async ({
  page,
  demo,
  merchant,
}) => {
  merchant.respond = (response) =>
    merchant.deliveries.at(-1).path === "/hook"
      ? response.writeHead(404).end(`No route ${MARKUP}`)
      : response.end();
  const payment = await order(merchant, 1, "5");
  await merchant.post(`/payments/${payment.id}/cancel`);
  // After the third attempt the next is a minute away, so only a replay can deliver it in time.
  await expect.poll(() => merchant.deliveries.length, { timeout: 60_000 }).toBe(3);
  await signIn(page, demo, merchant.key);
  await page.getByRole("link", { name: "Failing webhooks 1" }).click();
  await expect(row(page, "payment.cancelled")).toContainText(`HTTP 404 No route ${MARKUP}`);
  await button(page, "Send a test event").click();
  await expect(row(page, "webhook.test")).toContainText("Failed");

  await field(page, "URL").fill(`${merchant.endpoint.url}/moved`);
  await button(page, "Save the URL").click();
  await expect(page.getByRole("status")).toContainText("saved");
  await button(page, "New secret").click();
  await page.getByLabel("The old one has leaked").check();
  await confirm(page, "Make the secret");
  const secret = await page.getByText(/^whsec_/).textContent();
  await button(page, "Send a test event").click();
  await expect(row(page, "webhook.test")).toContainText("Delivered");
  await button(page, "Replay all").click();
  await confirm(page, "Yes, send them");
  await expect(row(page, "payment.cancelled")).toBeHidden({ timeout: 15_000 });
  const replayed = merchant.deliveries.at(-1);
  expect([replayed.path, verify(secret, replayed).type]).toEqual(["/moved", "payment.cancelled"]);
  expect(() => verify(merchant.webhookSecret, replayed)).toThrow();

  const count = merchant.deliveries.length;
  await openPage(page, "Payments");
  await page.getByRole("link", { name: "order-1" }).click();
  await button(section(page, "Webhooks"), "Replay").click();
  await expect.poll(() => merchant.deliveries.length).toBe(count + 1);
});

test("the export has every page of the filtered list, written for a Czech Excel", async ({
  page,
  demo,
  merchant,
}) => {
  const first = await merchant.create({
    reference: "0042",
    symbols: { variable: "007" },
    message: 'Žluť; "kůň"',
  });
  await merchant.create({ reference: "=1+1" });
  for (let index = 0; index < 100; index++) await merchant.create({ amount: "1" });
  await merchant.post(`/payments/${(await merchant.create({ reference: "left out" })).id}/cancel`);
  await signIn(page, demo, merchant.key, "/payments");
  await field(page, "Status").selectOption("Waiting");
  await button(page, "Search").click();
  await expect(page.getByRole("link", { name: "left out" })).toBeHidden();
  await page.getByRole("link", { name: "Older" }).click();
  await button(page, "Česky").click();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    button(page, "Exportovat CSV").click(),
  ]);
  expect(download.suggestedFilename()).toBe("platby.csv");
  const lines = readFileSync(await download.path(), "utf8").split("\r\n");
  expect(lines).toHaveLength(1 + 102 + 1);
  expect(lines[0]).toMatch(/^\ufeff"Vytvořeno";"Reference";"Variabilní symbol";"Stav";"Částka"/);
  expect(lines.at(-3)).toContain(`;"'=1+1";`);
  const day = todayInPrague().split("-").reverse().join(".");
  expect(lines.at(-2).replace(/ \d\d:\d\d:\d\d/, "")).toBe(
    `"${day}";"=""0042""";"=""007""";"Čeká na plátce";"1245,44";"CZK";"0,00";"";"Žluť; ""kůň""";"=""19-2000145399/0800""";"${first.id}"`,
  );
});

test("the export does not give a refund in euros as one in koruny", async ({
  page,
  demo,
  bank,
  merchant,
  payer,
}) => {
  const payment = await merchant.create({ amount: "1000" });
  await bank.transfer({
    amount: "40.00",
    currency: "EUR",
    variable_symbol: payment.symbols.variable,
    debtor_name: "Firma GmbH",
    debtor_iban: "AT611904300234573201",
  });
  await merchant.reconcile(await merchant.connect());
  const credits = await merchant.all("/credits?limit=100");
  const credit = credits.find(({ candidates }) => candidates.includes(payment.id));
  await merchant.post(`/credits/${credit.id}/assign`, { payment: payment.id });
  const refund = await merchant.post(`/payments/${payment.id}/refunds`, {
    currency: "EUR",
    creditor: { bic: "GIBAATWW" },
  });
  await payer.pay(refund.url, { payer: "shop" });
  await expect.poll(() => merchant.show(payment)).toMatchObject({ refunded_amount: "40.00" });

  await signIn(page, demo, merchant.key, "/payments");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    button(page, "Export CSV").click(),
  ]);
  expect(readFileSync(await download.path(), "utf8")).toContain(
    `"1000,00";"CZK";"0,00";"40,00 in another currency"`,
  );
});

test("the overview is marked in the menu at an address with a trailing slash", async ({
  page,
  demo,
  merchant,
}) => {
  await signIn(page, demo, merchant.key);
  await page.goto(`${demo.info.edge_url}/console/`);
  await expect(page.locator("nav [aria-current=page]")).toHaveText("Overview");
});

test("a leaked key is replaced, and the origins are changed", async ({ page, demo, merchant }) => {
  await signIn(page, demo, merchant.key, "/settings");
  await page
    .getByLabel("One on each line")
    .fill("https://Shop.example/\nhttps://shop.example/cart");
  await button(page, "Save the origins").click();
  await expect(page.getByRole("alert")).toContainText("no path");
  await page.getByLabel("One on each line").fill("https://Shop.example/");
  await button(page, "Save the origins").click();
  await expect(page.getByLabel("One on each line")).toHaveValue("https://shop.example");

  await button(row(page, "From the operator"), "Revoke").click();
  await button(page, "Yes, revoke it").click();
  await expect(page.getByRole("alert")).toContainText("last full key");
  await confirm(page, "Back");
  await button(page, "New key").click();
  await field(page, "Name").fill("The shop");
  await field(page, "Access").selectOption("Full access");
  await confirm(page, "Make the key");
  const key = await page.locator("code", { hasText: /^sk_/ }).textContent();
  await expect(row(page, "The shop")).toContainText(`sk_…${key.slice(-4)}`);
  await button(row(page, "From the operator"), "Revoke").click();
  await button(page, "Yes, revoke it").click();

  await expect(heading(page, "Sign in")).toBeVisible();
  await field(page, "Secret key").fill(merchant.key);
  await button(page, "Sign in").click();
  await expect(page.getByRole("alert")).toContainText("not valid");
  await field(page, "Secret key").fill(key);
  await button(page, "Sign in").click();
  await expect(section(page, "Keys").getByRole("listitem")).toHaveText([/The shop/]);
  merchant.key = key;
});

test("no script can read the key or the session, and signing out ends it @workerd", async ({
  page,
  context,
  demo,
  merchant,
}) => {
  const response = await page.goto(`${demo.info.edge_url}/console`);
  expect(response.headers()["content-security-policy"]).not.toMatch(/'unsafe-|\*|http/);
  await expect(page.locator("input:not([type=hidden])")).toHaveAttribute("type", "password");
  await page.evaluate(() => {
    window.pageThatHeldTheKey = true;
  });
  await field(page, "Secret key").fill(merchant.key);
  await button(page, "Sign in").click();
  await openPage(page, "Settings");
  await expect(row(page, "From the operator")).toBeVisible();
  const readable = await page.evaluate(() => [
    window.pageThatHeldTheKey,
    document.cookie,
    localStorage.length + sessionStorage.length,
  ]);
  expect(readable).toEqual([undefined, "", 0]);
  expect(page.url() + (await page.content())).not.toContain(merchant.key.slice(-8));
  const ran = await page.evaluate(() => {
    document.body.append(
      Object.assign(document.createElement("script"), { text: "window.ran = true" }),
    );
    return window.ran;
  });
  expect(ran).toBeUndefined();

  // The shop's endpoint is another origin of the same site, so the browser does send the cookie.
  const other = await context.newPage();
  merchant.respond = (response) => response.setHeader("content-type", "text/html").end("Shop");
  await other.goto(merchant.endpoint.url);
  const [attempt] = await Promise.all([
    other.waitForResponse("**/v1/events/replay"),
    other.evaluate((action) => {
      const form = Object.assign(document.createElement("form"), { method: "post", action });
      document.body.append(form);
      form.submit();
    }, `${demo.info.edge_url}/v1/events/replay`),
  ]);
  expect(attempt.status()).toBe(403);
  await other.waitForURL("**/v1/events/replay");

  const cookies = await context.cookies();
  expect(cookies).toMatchObject([{ httpOnly: true, sameSite: "Strict" }]);
  await other.goto(`${demo.info.edge_url}/console`);
  await expect(heading(other, "Overview")).toBeVisible();
  await button(page, "Sign out").click();
  await expect(heading(page, "Sign in")).toBeVisible();
  await context.addCookies(cookies);
  await openPage(other, "Links");
  await expect(other.getByRole("alert")).toContainText("session has ended");
  await button(other, "Sign in").click();
  await expect(field(other, "Secret key")).toBeVisible();
});

test("a reading key is offered no action, and markup stays text on every page", async ({
  page,
  own: { demo, merchant },
}) => {
  merchant.respond = (response) => response.writeHead(500).end(MARKUP);
  const paid = await merchant.create({
    reference: MARKUP,
    message: "<b>bold</b>",
    symbols: { variable: "1" },
  });
  const open = await merchant.create({
    amount: "9",
    reference: MARKUP,
    symbols: { variable: "2" },
  });
  await demo.bank.post("/transfers", [
    { amount: "1245.44", variable_symbol: "1", debtor_name: MARKUP },
    { amount: "99.00", variable_symbol: "2", debtor_name: MARKUP },
  ]);
  const named = `?${new URLSearchParams({ name: MARKUP })}`;
  const statement = (await merchant.upload(await demo.statement("camt053"), named)).body;
  const refund = await merchant.post(`/payments/${paid.id}/refunds`, { amount: "1" });
  await merchant.post("/links", { amount: "5", currency: "CZK", reference: MARKUP });
  await merchant.post("/connections", {
    provider: "fio",
    token: demo.info.fio_token,
    reference: MARKUP,
  });
  const { secret_key } = await merchant.post("/keys", { name: MARKUP, access: "read" });
  const credits = (await merchant.all("/credits")).map(({ id }) => `/credits/${id}`);
  const entries = (await merchant.all("/entries")).map(({ id }) => `/entries/${id}`);

  await signIn(page, demo, secret_key);
  const pages = [
    "",
    "/payments",
    "/credits",
    "/credits?show=all",
    `/statements?statement=${statement.id}`,
    "/statements",
    "/entries",
    "/links",
    "/settings",
  ];
  for (const path of [
    ...pages,
    ...credits,
    ...entries,
    ...[paid, open, refund].map(({ id }) => `/payments/${id}`),
  ]) {
    await page.goto(`${demo.info.edge_url}/console${path}`);
    const main = page.getByRole("main");
    await expect(main, path).toContainText(MARKUP);
    await expect(main).not.toContainText("Loading");
    await expect(main.locator("img, b, textarea, input[type=file], a.primary")).toHaveCount(0);
    const offered = await main.getByRole("button").allTextContents();
    expect(
      offered.filter((name) => !["Search", "Export CSV", "Copy"].includes(name)),
      path,
    ).toEqual([]);
  }
});
