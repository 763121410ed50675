// The three main ways through the widget, in Firefox and WebKit.
import { type Engine, firefox, webKit } from "../harness/engines.ts";
import { until } from "../harness/wait.ts";
import { element, expect, test } from "./site.ts";

const ENGINES = [
  ["Firefox", firefox, "FIREFOX"],
  ["WebKit", webKit, "WEBKIT_DRIVER"],
];

/** A payer's steps. A page may be on its way, so each look at it is tried until it works. */
function stepsIn(engine) {
  const see = (selector, read = () => true) =>
    until(selector, () =>
      engine
        .evaluate(`(() => {
          const roots = [document, document.querySelector("pay-by-bank")?.shadowRoot];
          const found = roots.map((root) => root?.querySelector(${JSON.stringify(selector)})).find(Boolean);
          return found ? (${read})(found) : false;
        })()`)
        .catch(() => false),
    );
  const press = async (selector) => {
    const centre = await see(selector, (found) => {
      if (document.readyState !== "complete") return false;
      found.scrollIntoView({ block: "center" });
      const { x, y, width, height } = found.getBoundingClientRect();
      return [x + width / 2, y + height / 2].map(Math.round);
    });
    await engine.click(...centre);
  };
  return {
    see,
    press,
    open: (url) => engine.evaluate(`void setTimeout(() => location.assign("${url}"))`),
    async logIn(payer) {
      await press(`button[name=payer][value=${payer}]`);
      await press("form[action*=consent] button[value=approve]");
    },
    async signAndSeePaid() {
      await see("body", () => location.pathname.includes("/sign/"));
      await press("button[value=approve]");
      await see("[data-live] #heading", (found) => found.textContent === "Paid");
    },
  };
}

for (const [name, launch, variable] of ENGINES) {
  test.describe(`${name} @full`, () => {
    let engine: Engine;
    let payer: ReturnType<typeof stepsIn>;
    test.beforeAll(async () => {
      const path = process.env[variable];
      if (!path) throw new Error(`${name} is not installed, or ${variable} does not name it.`);
      engine = await launch(path);
      payer = stepsIn(engine);
    });
    test.afterAll(() => engine?.close());

    test("pays in a shop's page", async ({ site, bank, merchant }) => {
      await payer.open(site.add("/", element(await merchant.create())));
      await payer.press(".reserved[data-live] a.main");
      await payer.logIn("single");
      await payer.signAndSeePaid();
      expect(await bank.orders()).toMatchObject([{ debits: ["-1245.44 CZK"] }]);
    });

    test("pays by the free form, whose choices keep their height", async ({ bank, merchant }) => {
      const collect = ["amount", "creditor"];
      await payer.open((await merchant.post("/payments", { collect, locale: "en" })).url);
      const spareHeight = () =>
        payer.see("[data-live] fieldset", (group) => [
          group.getBoundingClientRect().bottom -
            group.lastElementChild.getBoundingClientRect().bottom,
        ]);
      expect((await spareHeight())[0]).toBeLessThan(1);
      for (const [field, text] of [
        ["creditor.account", "19-2000145399/0800"],
        ["amount", "99,90"],
      ]) {
        await payer.press(`input[name="${field}"]`);
        await engine.type(text);
      }
      await payer.press(".main[value=continue]");
      await payer.see(".main[value=pay]");
      // A press that follows at once in the same place would count as a double click.
      await new Promise((resolve) => setTimeout(resolve, 600));
      await payer.press(".main[value=pay]");
      await payer.logIn("multi");
      const place = () => payer.see("[data-live] .assurance", (line) => line.offsetTop);
      const before = await place();
      expect((await spareHeight())[0]).toBeLessThan(1);
      await payer.press("input[type=radio]:checked");
      expect(await place()).toBe(before);
      await payer.press(".main[value=pay]");
      await payer.signAndSeePaid();
      expect(await bank.orders()).toMatchObject([{ debits: ["-99.90 CZK"] }]);
    });

    test("shows the QR code", async ({ site, merchant }) => {
      const payment = await merchant.create();
      await payer.open(site.add("/", element(payment)));
      await payer.press(".reserved[data-live] .peer");
      expect(
        await payer.see(".qr path", (code) => code.getBoundingClientRect().width),
      ).toBeGreaterThan(150);
      expect(await merchant.show(payment)).toMatchObject({ transfer_chosen: true });
    });
  });
}
