// Staff deal with payers' slips and with their own clumsy refunds.
import { expect } from "./fixtures.ts";
import { order, test, upload } from "./own-shop.ts";
import { confirm, openPage, row, signIn } from "./staff.ts";
import { button, field } from "./steps.ts";

test.use({ viewport: { width: 1280, height: 800 } });

test("a tolerance settles a small slip, and a mistyped symbol is assigned to its invoice", async ({
  page,
  own: { demo, merchant },
}) => {
  const short = await order(merchant, 7, "500");
  await signIn(page, demo, merchant.key, "/settings");
  await field(page, "CZK").fill("1");
  await button(page, "Save the matching").click();
  await expect(page.getByText("The matching is saved.")).toBeVisible();
  await openPage(page, "Links");
  await field(page, "Amount").fill("900");
  await field(page, "Reference").fill("FV-1042");
  await field(page, "Variable symbol").fill("1042");
  await page.getByLabel("Customer", { exact: true }).fill("Jana Nováková");
  await page.getByLabel("Single use").check();
  await button(page, "Make the link").click();
  await expect(row(page, "FV-1042")).toContainText("Jana Nováková");

  await demo.bank.post("/transfers", [
    { amount: "499.50", variable_symbol: "7" },
    { amount: "900.00", variable_symbol: "1024", debtor_name: "NOVAKOVA JANA" },
  ]);
  await upload(page, demo);
  await merchant.waitForWebhook(short, "payment.settled");
  await openPage(page, "Credits");
  const invoice = row(page, "Invoice FV-1042");
  await expect(invoice).toContainText("symbol with a slip, same amount, same name");
  await button(invoice, "Assign").click();
  await confirm(page, "Yes, assign it");
  await openPage(page, "Links");
  await expect(row(page, "FV-1042").getByRole("link", { name: "Paid 1×" })).toBeVisible();
});

test("money that was sent back by hand is recorded, and a refund is marked as sent and undone", async ({
  page,
  own: { demo, merchant },
}) => {
  const payment = await order(merchant, 7, "1000");
  const jana = { variable_symbol: "7", debtor_name: "Jana Novakova" };
  await demo.bank.post("/transfers", [
    { ...jana, amount: "1000.00" },
    { ...jana, amount: "300.00", direction: "debit" },
  ]);
  await signIn(page, demo, merchant.key);
  await upload(page, demo);
  await openPage(page, "Overview");
  await page.getByRole("link", { name: "Debits that look like refunds 1" }).click();
  await button(row(page, "order-7"), "Record as its refund").click();
  await confirm(page, "Yes, record it");
  await expect(page.getByText("The debit is recorded as a refund.")).toBeVisible();
  expect(await merchant.show(payment)).toMatchObject({ refunded_amount: "300.00" });

  await page.goto(`${demo.info.edge_url}/console/payments/${payment.id}`);
  await button(page, "Refund").click();
  await page.getByLabel("Send it to another account").check();
  await field(page, "Payer's account").fill("1019382023/0800");
  await confirm(page, "Make the refund");
  await expect(page.getByText("In place of")).toBeVisible();
  await button(page, "Mark as sent").click();
  await confirm(page, "Yes, it is sent");
  expect(await merchant.show(payment)).toMatchObject({ refunded_amount: "1000.00" });
  await button(page, "It was not sent").click();
  await confirm(page, /^Yes/);
  expect(await merchant.show(payment)).toMatchObject({ refundable_amount: "700.00" });
});
