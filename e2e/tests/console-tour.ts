// Every page of the console, empty and full, in whichever language the browser has.
import { expect } from "@playwright/test";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { ScriptedPayer } from "../harness/payer.ts";
import { camtOf, holdPossibleRepeat, withoutEntry } from "./exports.ts";
import { signIn } from "./staff.ts";
import { OTHER_IBANS, todayInPrague } from "./steps.ts";

const PAGES = ["", "payments", "credits", "entries", "statements", "links", "settings"];
const SENDERS = ["Jana Nováková", "Petr Svoboda", "Kavárna U Tří zvonů s.r.o.", "Eva Dvořáková"];

/** A month of a small shop, with one of each thing that needs a person. */
async function fill(demo, merchant) {
  const transfers = [];
  const payments = [];
  for (let index = 0; index < 27; index++) {
    const [amount, symbol] = [`${390 + ((index * 577) % 2400)}.00`, String(1020 + index)];
    payments[index] = await merchant.create({
      amount,
      reference: `order-${symbol}`,
      symbols: { variable: symbol },
      message: `Objednávka ${symbol}`,
    });
    const sent = { amount, debtor_name: SENDERS[index % 4], debtor_iban: OTHER_IBANS[index % 4] };
    if (index % 5 !== 3) transfers.push({ ...sent, variable_symbol: symbol });
  }
  await merchant.post("/links", {
    amount: "12100",
    currency: "CZK",
    reference: "FV-2027-001",
    symbols: { variable: "2027001" },
    customer: { name: "Alfa s.r.o." },
    due_date: todayInPrague(14),
    single_use: true,
  });
  const twin = { amount: "890", symbols: { variable: "77" } };
  for (const reference of ["course-march", "course-april"])
    await merchant.create({ ...twin, reference });
  transfers.push({
    amount: "890.00",
    variable_symbol: "77",
    debtor_name: SENDERS[2],
    message: "Kurz pro baristy",
  });
  transfers.push({ amount: "1200.00", debtor_name: SENDERS[1] });
  const { ids } = await demo.bank.post("/transfers", transfers);
  await demo.bank.post(`/transfers/${ids[0]}/reverse`);
  for (let days = 1; days < 30; days++) {
    const amount = `${6000 + ((days * 7919) % 21000)}.00`;
    await demo.bank.post("/transfers", {
      amount,
      booking_date: todayInPrague(-days),
      variable_symbol: "1",
    });
  }
  await demo.bank.post("/transfers", [
    {
      amount: "14500.00",
      direction: "debit",
      debtor_name: "Pražírna Brno a.s.",
      message: "Faktura 2207",
    },
    {
      amount: "200.00",
      direction: "debit",
      debtor_name: SENDERS[1],
      debtor_iban: OTHER_IBANS[1],
      variable_symbol: "1021",
    },
    { amount: "12100.00", debtor_name: "Alfa s.r.o.", variable_symbol: "2027010" },
    { amount: "480.00", debtor_name: "Dropped", booking_date: todayInPrague(-20) },
  ]);
  await merchant.upload(withoutEntry(await camtOf(demo, -30, -15), "Dropped"), "?name=older.xml");
  const statement = (await merchant.upload(await camtOf(demo, -11, 0), "?name=latest.xml")).body;
  const held = await holdPossibleRepeat(demo, merchant, {
    amount: "640.00",
    debtor_name: SENDERS[3],
  });
  merchant.respond = (response) => response.writeHead(502).end("<html><h1>502 Bad Gateway</h1>");
  const signed = await merchant.create({ reference: "order-1047" });
  await new ScriptedPayer().pay(signed.url);
  const last = payments.at(-1);
  const refund = await merchant.post(`/payments/${last.id}/refunds`, { amount: "120" });
  await merchant.post("/links", { collect: ["amount"], reference: "Tip jar" });

  await merchant.post("/keys", { name: "Bookkeeper", access: "read" });
  await merchant.post("/connections", { provider: "fio", token: demo.info.fio_token });
  return { payment: last, refund, statement, held };
}

export async function tourConsole(page, onScreen) {
  const demo = await Demo.start();
  const merchant = await Merchant.add(demo, { name: "Demo Roastery" });
  const show = async (name) => {
    await expect(page.locator("h1")).toBeVisible();
    await expect(page.locator("[aria-busy=true]")).toHaveCount(0);
    await onScreen(name);
  };
  const visit = async (path, name) => {
    await page.goto(`${demo.info.edge_url}/console/${path}`.replace(/\/$/, ""));
    await show(name);
  };
  const ask = async (button, name) => {
    await button.click();
    await expect(page.getByRole("dialog")).toBeVisible();
    await show(name);
  };
  await visit("#refused-401", "sign in");
  await signIn(page, demo, merchant.key, "?");
  for (const path of PAGES) await visit(path, `empty ${path || "overview"}`);

  const { payment, refund, statement, held } = await fill(demo, merchant);
  for (const path of PAGES) await visit(path, path || "overview");
  await ask(page.getByRole("button", { name: /^(New key|Nový klíč)$/ }), "new key");
  await page.getByRole("dialog").getByRole("textbox").fill("The shop");
  await page.keyboard.press("Enter");
  await expect(page.locator(".advice code")).toBeVisible();
  await show("its secret");
  await visit(`statements?statement=${statement.id}`, "uploaded");
  await ask(page.getByRole("button", { name: /^(Take back|Vzít zpět)$/ }), "taking back");
  await visit("statements?show=taken_back", "taken back");
  await visit("entries?show=repeats", "possible repeats");
  await ask(page.getByRole("button", { name: /separate|samostatný/ }), "confirming");
  await visit("entries?show=debits", "possible refunds");
  await ask(page.getByRole("button", { name: /^(Record as|Zapsat jako)/ }).first(), "recording");
  await visit(`entries/${held.id}`, "possible repeat");
  await visit(`credits/${held.credit}`, "its credit");
  const settled = await merchant.get(`/credits/${(await merchant.show(payment)).credit}`);
  await visit(`entries/${settled.entry}`, "entry");
  await visit("credits?show=all", "all credits");
  await page.goto(`${demo.info.edge_url}/console/credits`);
  await ask(page.getByRole("button", { name: /Find its|Najít/ }).first(), "assigning");
  await visit(`payments/${refund.id}`, "refund");
  await visit(`payments/${payment.id}`, "payment");
  await ask(page.getByRole("button", { name: /^(Refund|Vrátit peníze)$/ }), "refunding");
  await page.getByRole("dialog").getByRole("textbox").fill("99999");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("alert")).toBeVisible();
  await show("refund refused");
  await page.getByRole("dialog").getByRole("checkbox").check();
  await show("another account");

  await demo.admin.must("PATCH", `/merchants/${merchant.id}`, {
    accounts: ["CZK", "EUR"].map((currency) => ({ account: "19-2000145399/0800", currency })),
  });
  await page.goto(`${demo.info.edge_url}/console/statements`);
  const gpc = { name: "leden.gpc", mimeType: "text/plain", buffer: await demo.statement("gpc") };
  await page.locator("input[type=file]").setInputFiles(gpc);
  await expect(page.getByRole("combobox")).toBeVisible();
  await show("which currency");

  await page.route("**/v1/links*", (route) => route.abort());
  await visit("links", "no answer");
  await page.route("**/v1/overview", () => {});
  await page.goto(`${demo.info.edge_url}/console`);
  await expect(page.getByRole("table")).toBeVisible();
  await onScreen("loading");
  merchant.endpoint.close();
  await demo.remove();
}
