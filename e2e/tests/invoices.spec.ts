// An invoice from its printed code to its last koruna.
import { Merchant } from "../harness/merchant.ts";
import { CAMT, importFile, newAccount, write } from "../harness/statement-files.ts";
import { expect, test } from "./site.ts";
import { heading, qrCode, scan, todayInPrague } from "./steps.ts";

function readQrPlatba(text) {
  const pairs = text.split("*").map((pair) => pair.split(":"));
  const { ACC, AM, "X-VS": symbol } = Object.fromEntries(pairs);
  return { iban: ACC, koruny: Number(AM), symbol: Number(symbol) };
}

test("a printed code is paid in part 40 days later, and the rest from the link @workerd", async ({
  page,
  site,
  demo,
}) => {
  const iban = newAccount();
  const shop = await Merchant.add(demo, { accounts: [{ account: iban }] });
  const invoice = await shop.post("/links", {
    amount: "1000",
    currency: "CZK",
    single_use: true,
    reference: "2027001",
    symbols: { variable: "2027001" },
    due_date: todayInPrague(14),
    locale: "en",
  });
  const print = async () => {
    const picture = `<img alt="QR" width="200" src="${invoice.qr.png_url}">`;
    await page.goto(site.put("/invoice", `<h1>Invoice</h1>${picture}`));
    await page.emulateMedia({ media: "print" });
    expect(await qrCode(page).evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);
    const paper = await page.screenshot();
    await page.emulateMedia({ media: null });
    return scan(paper);
  };
  const book = (days, opening, { iban, koruny, symbol }) => {
    const [openedOn, day] = [todayInPrague(days - 1), todayInPrague(days)];
    const rows = [{ reference: days, day, koruny, symbol }];
    return importFile(shop, write(CAMT, { iban, openedOn, closedOn: day, opening }, rows));
  };

  const printed = readQrPlatba(await print());
  expect(printed).toEqual({ iban, koruny: 1000, symbol: 2027001 });
  await book(40, 0, { ...printed, koruny: 400 });
  await expect.poll(async () => readQrPlatba(await print()).koruny).toBe(600);

  await page.goto(invoice.url);
  await expect(page.getByText("The shop has received CZK 400.00")).toBeVisible();
  await page.getByRole("button", { name: "Pay CZK 600.00" }).click();
  const rest = readQrPlatba(scan(await qrCode(page).screenshot()));
  expect(rest).toEqual({ ...printed, koruny: 600 });
  await book(41, 400, rest);
  await expect(heading(page, "Paid")).toBeVisible();

  await expect.poll(() => shop.get(`/links/${invoice.id}`)).toMatchObject({ status: "inactive" });
  await page.goto(invoice.url);
  await expect(heading(page, "Already paid")).toBeVisible();
  await expect(page.locator(".card")).toContainText(/Test Shop.*CZK\s1,000\.00.*2027001/);
  expect(await print()).toBeUndefined();
  shop.endpoint.close();
});
