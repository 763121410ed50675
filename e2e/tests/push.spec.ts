// The widget hears of a change over a socket, and polls only where it cannot have one.
import { once } from "node:events";
import { Demo } from "../harness/demo.ts";
import { element, expect, takenOver, test } from "./site.ts";
import { button, heading, qrCode, seePaid } from "./steps.ts";

/** Counts the page's requests to the edge's payer routes, and keeps its sockets. */
function observe(page) {
  const seen = { requests: [], sockets: [], messages: [] };
  page.on(
    "request",
    (request) => request.url().includes("/pay/") && seen.requests.push(request.url()),
  );
  page.on("websocket", (socket) => {
    seen.sockets.push(socket);
    socket.on("framereceived", ({ payload }) => seen.messages.push(payload));
  });
  return seen;
}

/** Shows the code, and waits until the socket is seen to work. */
async function waitAtCode(page, seen) {
  await takenOver(page);
  await button(page, "Pay from another bank").click();
  await expect(qrCode(page)).toBeVisible();
  await expect.poll(() => seen.messages).toContain("changed");
  await page.waitForLoadState("networkidle");
}

async function pay(demo, merchant, { amount, symbols }) {
  await demo.bank.post("/transfers", { amount, variable_symbol: symbols.variable });
  await merchant.upload(await demo.statement("camt053"));
}

/** From then on the page can make no poll. */
const stopClock = (page) => page.clock.pauseAt(Date.now() + 2000);

for (const place of ["the hosted page", "a shop's page"]) {
  test(`Paid comes by push to ${place}, whose clock stands still @workerd`, async ({
    page,
    site,
    demo,
    merchant,
  }) => {
    const [payment, seen] = [await merchant.create(), observe(page)];
    const edge = demo.info.edge_url;
    const policy = `default-src 'none'; script-src ${edge} 'wasm-unsafe-eval'; connect-src ${edge} ${edge.replace("http", "ws")}`;
    await page.clock.install();
    await (place.includes("shop")
      ? site.open(element(payment), { "content-security-policy": policy })
      : page.goto(payment.url));
    await waitAtCode(page, seen);
    await stopClock(page);
    await pay(demo, merchant, payment);
    await seePaid(page);
    expect(seen.sockets).toHaveLength(1);
    expect(new Set(seen.messages)).toEqual(new Set(["changed"]));
  });
}

test("Paid comes by push after the edge has been killed", async ({ page }) => {
  const demo = await Demo.start();
  const [payment, seen] = [
    await demo.api.post("/payments", { amount: "5", currency: "CZK", locale: "en" }),
    observe(page),
  ];
  await page.clock.install();
  await page.goto(payment.url);
  await waitAtCode(page, seen);
  await demo.crash();
  const opened = () => demo.log().match(/"status":101/g).length;
  await expect.poll(opened).toBe(2);
  await stopClock(page);
  await demo.bank.post("/transfers", { amount: "5.00", variable_symbol: payment.symbols.variable });
  await demo.api.send("POST", "/statements", await demo.statement("camt053"));
  await seePaid(page);
  await demo.remove();
});

test("Paid comes by polling where the shop's policy forbids the socket, which is not tried again", async ({
  page,
  site,
  demo,
  merchant,
}) => {
  const [payment, seen, edge] = [await merchant.create(), observe(page), demo.info.edge_url];
  await page.addInitScript(() => {
    window.violations = 0;
    addEventListener("securitypolicyviolation", () => violations++);
  });
  await site.open(element(payment), {
    "content-security-policy": `default-src 'none'; script-src ${edge} 'wasm-unsafe-eval'; connect-src ${edge}`,
  });
  await takenOver(page);
  await button(page, "Pay from another bank").click();
  await expect
    .poll(() => seen.requests.filter((url) => url.endsWith("/view")).length)
    .toBeGreaterThan(2);
  await pay(demo, merchant, payment);
  await seePaid(page);
  expect([seen.messages, await page.evaluate(() => violations)]).toEqual([[], 1]);
});

test("a tab that is open for three days makes at most 20 requests, and still hears", async ({
  page,
  merchant,
}) => {
  const [payment, seen] = [await merchant.create(), observe(page)];
  await page.clock.install();
  await page.goto(payment.url);
  await waitAtCode(page, seen);
  await stopClock(page);
  // In steps, since each poll's answer must come before the next is planned.
  for (let minutes = 0; minutes < 3 * 24 * 60; minutes += 15) {
    const before = seen.requests.length;
    await page.clock.fastForward(15 * 60_000);
    if (seen.requests.length > before) await page.waitForTimeout(300);
  }
  expect(seen.requests.length).toBeGreaterThan(10);
  expect(seen.requests.length + seen.sockets.length).toBeLessThanOrEqual(20);
  await merchant.post(`/payments/${payment.id}/cancel`);
  await expect(heading(page, "Payment cancelled")).toBeVisible();
});

test("a payment takes eight sockets, answers their heartbeat, and closes one that says more @workerd", async ({
  merchant,
}) => {
  const { url } = await merchant.create();
  const open = async () => {
    const socket = new WebSocket(`${url.replace("http", "ws")}/socket`);
    const [event] = await Promise.race([once(socket, "open"), once(socket, "error")]);
    return event.type === "open" ? socket : undefined;
  };
  const sockets = [];
  for (let count = 0; count < 9; count++) sockets.push(await open());
  expect(sockets.map(Boolean)).toEqual([...Array(8).fill(true), false]);
  sockets[0].send("ping");
  expect((await once(sockets[0], "message"))[0].data).toBe("");
  sockets[1].send("view, please");
  await once(sockets[1], "close");
  sockets[2].close();
  await once(sockets[2], "close");
  sockets.push(await open(), await open(), await open());
  expect(sockets.slice(-3).map(Boolean)).toEqual([true, true, false]);
  for (const socket of sockets) socket?.close();
});
