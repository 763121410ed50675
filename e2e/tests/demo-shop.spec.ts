// The demo shop's badge tells the truth about an order, whatever the network does.
import { expect, test } from "./fixtures.ts";
import { button, heading, payCode, qrCode } from "./steps.ts";

const badge = (page) => page.locator("#order-state");

async function order(page, demo) {
  await page.goto(demo.info.shop_url);
  await button(page, "Pay by bank").click();
  await expect(badge(page)).toHaveText("Awaiting payment");
  return demo.api.get(`/payments/${new URL(page.url()).searchParams.get("payment_id")}`);
}

async function uploadStatement(demo) {
  const headers = { "content-type": "application/octet-stream" };
  const { status } = await demo.api.send(
    "POST",
    "/statements",
    await demo.statement("camt053"),
    headers,
  );
  expect(status).toBeLessThan(300);
}

test("Pay says so when the shop cannot be reached, and works once it can", async ({
  page,
  context,
  demo,
}) => {
  await page.goto(demo.info.shop_url, { waitUntil: "networkidle" });
  await context.setOffline(true);
  await button(page, "Pay by bank").click();
  await expect(page.getByRole("alert")).toContainText("We could not connect");
  await context.setOffline(false);
  await button(page, "Pay by bank").click();
  await expect(badge(page)).toHaveText("Awaiting payment");
});

test("the badge outlives a lost request, and follows money that comes late", async ({
  page,
  demo,
  bank,
}) => {
  const payment = await order(page, demo);
  const lost = page.waitForEvent("requestfailed");
  await page.route("**/orders?*", (route) => route.abort(), { times: 1 });
  await lost;
  await demo.api.post(`/payments/${payment.id}/cancel`);
  await expect(badge(page)).toHaveText("Not paid");
  await bank.transfer({ amount: payment.amount, variable_symbol: payment.symbols.variable });
  await uploadStatement(demo);
  await expect(badge(page)).toHaveText("Paid");
  await expect(heading(page, "Paid")).toBeVisible();
});

test("an overpaid order is paid until all of its money has gone back", async ({
  page,
  context,
  demo,
  bank,
}) => {
  const payment = await order(page, demo);
  await button(page, "Pay from another bank").click();
  await bank.transfer({
    amount: "4000.00",
    variable_symbol: payment.symbols.variable,
    debtor_name: "Marie Nováková",
    debtor_iban: "CZ0920100000004749726565",
  });
  await uploadStatement(demo);
  await expect(heading(page, "Your money has arrived")).toBeVisible();
  await expect(qrCode(page)).toHaveCount(0);
  const { data } = await demo.api.get("/credits?status=unmatched");
  const credit = data.find(({ amount }) => amount === "4000.00");
  await demo.api.post(`/credits/${credit.id}/assign`, { payment: payment.id });
  await expect(badge(page)).toHaveText("Paid");

  const sendBack = async (amount) => {
    const refund = await demo.api.post(`/payments/${payment.id}/refunds`, { amount });
    const staff = await context.newPage();
    await staff.goto(`${refund.url}?lang=en&transfer=1`);
    await payCode(staff, demo, "shop-main");
    await uploadStatement(demo);
    await expect(heading(staff, "Refunded")).toBeVisible();
    await staff.close();
    const hasHeard = async () => {
      const known = await fetch(`${demo.info.shop_url}/orders?payment_id=${payment.id}`);
      return (await known.json()).refunds?.[refund.id]?.sent;
    };
    await expect.poll(hasHeard).toBeGreaterThan(0);
  };
  await sendBack("2754.56");
  await page.reload();
  await expect(page.getByText("The shop has sent CZK 2,754.56 back")).toBeVisible();
  await expect(heading(page, "Paid")).toBeVisible();
  await expect(badge(page)).toHaveText("Paid");
  await sendBack("1245.44");
  await expect(badge(page)).toHaveText("Refunded");
  await expect(heading(page, "Refunded")).toBeVisible();
});
