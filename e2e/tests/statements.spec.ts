// Statement files, uploaded to an edge that has no bank.
import { Demo } from "../harness/demo.ts";
import { test } from "./no-bank.ts";
import { expect, takenOver } from "./site.ts";
import { heading, payButton, payCode, seePaid } from "./steps.ts";

const MAX_FILE_BYTES = 16 * 2 ** 20;

/** A payment whose money is at the bank, and not yet read. */
async function transferred(demo, merchant) {
  const payment = await merchant.create();
  const transfer = { amount: payment.amount, variable_symbol: payment.symbols.variable };
  await demo.bank.post("/transfers", transfer);
  return payment;
}

async function expectNothingFiled(merchant, payment) {
  expect(await merchant.all("/credits")).toEqual([]);
  expect((await merchant.show(payment)).status).toBe("open");
}

for (const [format, source] of [
  ["gpc", "gpc"],
  ["camt053", "camt.053"],
]) {
  test(`a ${source} file settles a scanned code, and a later one completes its refund @workerd`, async ({
    page,
    demo,
    merchant,
  }) => {
    const payment = await merchant.create({ message: "Žlutý čaj" });
    await page.goto(payment.url);
    await takenOver(page);
    await payButton(page).click();
    await payCode(page, demo);
    const { status, headers, body } = await merchant.upload(await demo.statement(format));
    expect([status, body]).toMatchObject([
      200,
      { format: source, finished: true, remaining: 0, warnings: [], accounts: [{ settled: 1 }] },
    ]);
    await seePaid(page);
    await merchant.waitForWebhook(payment, "payment.settled");
    expect(headers.get("location")).toBe(`/v1/statements/${body.id}`);
    expect(await merchant.get(`/statements/${body.id}`)).toEqual(body);
    expect((await demo.api.send("GET", `/statements/${body.id}`)).status).toBe(404);

    const refund = await merchant.post(`/payments/${payment.id}/refunds`, { amount: "45.44" });
    await page.goto(refund.url);
    await takenOver(page);
    await page.getByRole("button", { name: /^Refund CZK.45\.44/ }).click();
    const code = await payCode(page, demo, "shop-main");

    expect(code).toMatch(/\*ACC:CZ2301000000007000000002.*\*AM:45\.44\*/);
    expect(await merchant.get(`/refunds/${refund.id}`)).toMatchObject({
      status: "open",
      qr: { payload: code },
    });
    await merchant.upload(await demo.statement(format));
    await expect(heading(page, "Refunded")).toBeVisible();
    await merchant.waitForWebhook(refund, "refund.executed");
    await expect
      .poll(() => merchant.show(payment))
      .toMatchObject({ refunded_amount: "45.44", refundable_amount: "1200.00" });
  });

  test(`a cut ${source} file is refused whole, with its last line`, async ({ demo, merchant }) => {
    const payment = await transferred(demo, merchant);
    await demo.bank.post("/transfers", { amount: "1.00" });
    const whole = await demo.statement(format);
    // The cut falls in the last entry, so the payment's own entry is intact.
    const cut = whole.subarray(0, whole.length - 100);
    const line = cut.toString("latin1").split("\n").length;
    expect(await merchant.upload(cut)).toMatchObject({
      status: 422,
      body: { code: "invalid_statement", line, detail: expect.stringContaining("cut short") },
    });
    await expectNothingFiled(merchant, payment);
    await merchant.upload(whole);
    await merchant.reaches(payment, "settled");
  });
}

test("a file with a DTD is refused", async ({ demo, merchant }) => {
  const payment = await transferred(demo, merchant);
  const file = String(await demo.statement("camt053"));
  const withDtd = file.replace("<Document", '<!DOCTYPE Document [<!ENTITY a "b">]>\n<Document');
  expect(await merchant.upload(withDtd)).toMatchObject({
    status: 422,
    body: { code: "invalid_statement", line: 2, detail: expect.stringContaining("DTD") },
  });
  await expectNothingFiled(merchant, payment);
});

for (const [how, bodyOf] of [
  ["with", (bytes) => bytes],
  ["without", (bytes) => new Blob([bytes]).stream()],
]) {
  test(`${how} Content-Length, a file of 16 MB is read and one byte more is refused @workerd`, async ({
    demo,
    merchant,
  }) => {
    const payment = await transferred(demo, merchant);
    const file = await demo.statement("gpc");
    const padded = (size) => Buffer.concat([file, Buffer.alloc(size - file.length, "\r\n")]);
    expect(await merchant.upload(bodyOf(padded(MAX_FILE_BYTES + 1)))).toMatchObject({
      status: 413,
      body: { code: "body_too_large", detail: expect.stringContaining("16 MB") },
    });
    await expectNothingFiled(merchant, payment);
    expect((await merchant.upload(bodyOf(padded(MAX_FILE_BYTES)))).status).toBe(200);
    await merchant.reaches(payment, "settled");
  });

  test(`${how} Content-Length, a body is in the Worker's memory only once @workerd-only @full`, async () => {
    const demo = await Demo.start({ args: ["--no-bank"] });
    const body = bodyOf(Buffer.alloc(MAX_FILE_BYTES, "?"));
    const { status } = await demo.api.send("POST", "/statements?account=19-2000145399/0800", body);
    await expect.poll(() => demo.peakMemory()).toBeGreaterThan(16);
    const memory = demo.peakMemory();
    await demo.remove();
    expect(status).toBe(422);
    expect(memory).toBeLessThan(24);
  });
}
