import { test as base, expect } from "@playwright/test";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { ScriptedPayer } from "../harness/payer.ts";
import { until } from "../harness/wait.ts";

export { expect };

export const test = base.extend({
  demo: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const demo = await Demo.start();
      await use(demo);
      await demo.remove();
    },
    { scope: "worker" },
  ],

  bank: async ({ demo }, use) => {
    const before = (await demo.bank.get("/ledger")).orders.length;
    await demo.bank.must("DELETE", "/calls");
    await use({
      control: demo.bank,
      fault: (operation, fault, more = {}) =>
        demo.bank.post("/faults", { operation, fault, ...more }),
      clearFaults: () => demo.bank.must("DELETE", "/faults"),
      set: (settings) => demo.bank.must("PATCH", "/settings", settings),
      calls: async (operation) =>
        (await demo.bank.get("/calls")).calls.filter((call) => call.operation === operation),
      transfer: async (fields) => (await demo.bank.post("/transfers", fields)).ids,
      /** The orders made during this test, each with what it took from its account. */
      orders: async () => {
        const { orders, entries } = await demo.bank.get("/ledger");
        const debits = (order) =>
          entries.filter((entry) => entry.order === order.id && entry.amount.startsWith("-"));
        return orders.slice(before).map((order) => ({
          ...order,
          debits: debits(order).map((entry) => `${entry.amount} ${entry.currency}`),
        }));
      },
    });
    await demo.bank.must("DELETE", "/faults");
    await demo.bank.must("DELETE", "/settings");
  },

  merchant: async ({ demo, bank }, use) => {
    const merchant = await Merchant.add(demo);
    await use(merchant);
    // A payment that is still being polled would swallow the next test's faults.
    await bank.clearFaults();
    await bank.set({ step_ms: 1 });
    for (const order of await bank.orders()) {
      if (!order.deleted) await demo.bank.send("POST", `/orders/${order.id}/cancel`);
    }
    await until("the merchant's payments to rest", async () => {
      const { body } = await merchant.send("GET", "/payments?limit=100");
      const isPolled = (payment) =>
        payment.bank_order_id && payment.status.startsWith("authoriz") && !payment.outcome_unknown;
      const polled = body.data?.filter(isPolled) ?? [];
      // A cancel asks the bank at once, where the next check could be seconds away.
      for (const { id, status } of polled) {
        if (status === "authorizing") await merchant.send("POST", `/payments/${id}/cancel`);
      }
      return polled.length === 0;
    });
    for (const { id } of (await merchant.send("GET", "/connections?status=active")).body.data ??
      []) {
      await merchant.post(`/connections/${id}/revoke`);
    }
    merchant.endpoint.close();
  },

  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  payer: async ({}, use) => use(new ScriptedPayer()),

  page: async ({ page }, use) => {
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    await use(page);
    expect(errors).toEqual([]);
  },
});
