// Each example in examples/, and the npm package, run as their readers would run them.
import { execFileSync, spawn } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { Webhook } from "standardwebhooks";
import { inRoot } from "../../demo/runner/paths.ts";
import { freePorts } from "../harness/loopback.ts";
import { until } from "../harness/wait.ts";
import { expect, expectEvents, recordEvents, test } from "./site.ts";
import { logIn, payButton, seePaid, sign } from "./steps.ts";

const SCRIPT = { "content-type": "text/javascript" };

function run(cwd, program, args, env = {}) {
  return execFileSync(program, args, { cwd, encoding: "utf8", env: { ...process.env, ...env } });
}

function keys(demo, merchant) {
  return {
    EDGE_URL: demo.info.edge_url,
    SECRET_KEY: merchant.key,
    WEBHOOK_SECRET: merchant.webhookSecret,
  };
}

async function payAndComeBack(page, url) {
  await expect(page.getByText("Status: open")).toBeVisible();
  await payButton(page).click();
  await logIn(page);
  await sign(page);
  await seePaid(page);
  await page.goto(url);
  await expect(page.getByText("Status: executed")).toBeVisible();
}

test("the plain page takes a payment", async ({ page, site, demo, merchant }) => {
  const html = readFileSync(inRoot("examples/html/index.html"), "utf8")
    .replaceAll("https://EDGE", demo.info.edge_url)
    .replaceAll("pay_…", (await merchant.create()).id);
  const url = site.put("/", html);
  await page.goto(url);
  await payAndComeBack(page, url);
});

test("the curl call creates one payment, however often it runs", async ({ demo, merchant }) => {
  const create = () =>
    JSON.parse(run(inRoot("examples"), "sh", ["curl/create-payment.sh"], keys(demo, merchant)));
  const payment = create();
  expect(await merchant.show(payment)).toMatchObject({
    amount: "1245.44",
    status: "open",
    symbols: { variable: "1042" },
  });
  expect(create().id).toBe(payment.id);
});

const SERVERS = {
  Node: () => [process.execPath, ["node/server.ts"]],
  PHP: (port) => ["php", ["-S", `127.0.0.1:${port}`, "php/server.php"]],
};

for (const [name, command] of Object.entries(SERVERS)) {
  test(`the ${name} server creates a payment, and believes only a signed, fresh webhook`, async ({
    demo,
    merchant,
    payer,
  }) => {
    const port = await freePorts();
    const url = `http://127.0.0.1:${port}`;
    const env = { ...process.env, ...keys(demo, merchant), PORT: port };
    const server = spawn(...command(port), { cwd: inRoot("examples"), env });
    let output = "";
    for (const stream of [server.stdout, server.stderr]) {
      stream.on("data", (chunk) => {
        output += chunk;
      });
    }
    try {
      await until("the server to start", () => fetch(url).catch(() => false));
      const body = JSON.stringify({ type: "payment.executed", data: { reference: "forged" } });
      for (const [secret, age] of [
        [`whsec_${btoa("another secret")}`, 0],
        [merchant.webhookSecret, 3_600_000],
      ]) {
        const sentAt = new Date(Date.now() - age);
        const headers = {
          "webhook-id": "evt_1",
          "webhook-timestamp": String(Math.floor(sentAt / 1000)),
          "webhook-signature": new Webhook(secret).sign("evt_1", sentAt, body),
        };
        expect((await fetch(`${url}/webhooks`, { method: "POST", headers, body })).status).toBe(
          400,
        );
      }
      await demo.admin.must("PATCH", `/merchants/${merchant.id}`, {
        webhook_url: `${url}/webhooks`,
      });
      const checkOut = async () =>
        (await fetch(`${url}/checkout`, { method: "POST", redirect: "manual" })).headers.get(
          "location",
        );
      const first = await checkOut();
      expect(await checkOut()).toBe(first);
      await merchant.post(`/payments/${first.split("/").at(-1)}/cancel`);
      const second = await checkOut();
      expect(second).not.toBe(first);
      expect((await merchant.show({ id: second.split("/").at(-1) })).symbols.variable).toBe("1042");
      const back = await payer.follow(await payer.sign(await payer.logIn(second)));
      expect(back).toContain(`${url}/thanks?payment_id=`);
      expect((await fetch(back)).status).toBe(200);
      await expect.poll(() => output).toContain("order-1042 is paid");
      expect(output).not.toContain("forged");
      for (const [change, line] of [
        [{ refunded_amount: "5.00" }, "gone was refunded"],
        [{ reversed: true }, "gone is unpaid again"],
        [
          { reference: "overpaid", amount_received: "20.00", refunded_amount: "15.00" },
          "overpaid is paid",
        ],
      ]) {
        const data = {
          reference: "gone",
          amount: "5.00",
          amount_received: "0.00",
          refunded_amount: "0.00",
          reversed: false,
          ...change,
        };
        const [body, sentAt] = [JSON.stringify({ type: "payment.executed", data }), new Date()];
        const headers = {
          "webhook-id": "evt_2",
          "webhook-timestamp": String(Math.floor(sentAt / 1000)),
          "webhook-signature": new Webhook(merchant.webhookSecret).sign("evt_2", sentAt, body),
        };
        await fetch(`${url}/webhooks`, { method: "POST", headers, body });
        await expect.poll(() => output).toContain(line);
      }
      expect(output).not.toContain("gone is paid");
    } finally {
      server.kill();
    }
  });
}

test("the README's request compiles against the types of openapi-typescript @no-edge", () => {
  const project = mkdtempSync(join(tmpdir(), "pay-by-bank-types-"));
  const generator = inRoot("e2e/openapi-client/node_modules/.bin/openapi-typescript");
  run(project, generator, [inRoot("edge/openapi.json"), "-o", "api.d.ts"]);
  const [, request] = /-d '(.*)'/.exec(readFileSync(inRoot("README.md"), "utf8"));
  writeFileSync(
    join(project, "shop.ts"),
    `import type { paths } from "./api.js";
    type Body = NonNullable<paths["/v1/payments"]["post"]["requestBody"]>["content"]["application/json"];
    export const plain: Body = ${request};
    export const more: Body = { ...plain, metadata: { basket: 7, tags: ["gift"] } };
    // @ts-expect-error
    export const wrong: Body = { ...plain, expires_in: "soon" };`,
  );
  expect(run(project, inRoot("node_modules/.bin/tsc"), ["--noEmit", "--strict", "shop.ts"])).toBe(
    "",
  );
  rmSync(project, { recursive: true });
});

test.describe("the packed npm package", () => {
  let project: string;

  test.beforeAll(() => {
    project = mkdtempSync(join(tmpdir(), "pay-by-bank-package-"));
    run(inRoot("widget/package"), "npm", ["pack", "--silent", "--pack-destination", project]);
    writeFileSync(join(project, "package.json"), '{ "type": "module" }');
    const { version } = JSON.parse(readFileSync(inRoot("widget/package/package.json"), "utf8"));
    run(project, "npm", ["install", "--offline", "--no-audit", `./pay-by-bank-${version}.tgz`]);
    for (const name of ["react", "react-dom", "@types"]) {
      symlinkSync(inRoot("node_modules", name), join(project, "node_modules", name));
    }
    cpSync(inRoot("examples/react"), project, { recursive: true });
  });

  test.afterAll(() => rmSync(project, { recursive: true }));

  /** React's development build, in which StrictMode runs every effect twice. */
  function bundle(entry, demo) {
    const define = {
      EDGE_URL: JSON.stringify(demo.info.edge_url),
      "process.env.NODE_ENV": '"development"',
    };
    const options = { bundle: true, write: false, jsx: "automatic", format: "esm", define };
    return buildSync({ ...options, entryPoints: [join(project, entry)] }).outputFiles[0].text;
  }

  test("types the React example, and refuses what is wrong @no-edge", () => {
    writeFileSync(
      join(project, "wrong.tsx"),
      `// @ts-expect-error
      export const element = <pay-by-bank theme="blue" />;
      // @ts-expect-error
      document.addEventListener("pay-by-bank:status", ({ detail }) => detail.status === "paid");
      // @ts-expect-error
      document.createElement("pay-by-bank").addEventListener("pay-by-bank:ready", (e) => e.detail.code);`,
    );
    const flags = "--noEmit --strict --jsx react-jsx --module preserve --target es2022".split(" ");
    expect(run(project, inRoot("node_modules/.bin/tsc"), [...flags, "main.tsx", "wrong.tsx"])).toBe(
      "",
    );
  });

  test("pays under React's StrictMode, with one script and one of each event", async ({
    page,
    site,
    demo,
    bank,
    merchant,
  }) => {
    const { id } = await merchant.create();
    site.put("/main.js", bundle("main.tsx", demo), SCRIPT);
    const url = `${site.put("/", '<script type="module" src="/main.js"></script>')}?payment=${id}`;
    await recordEvents(page);
    await page.goto(url);
    await expectEvents(page).toEqual([
      { type: "ready", payment: id },
      { type: "status", payment: id, status: "open" },
    ]);
    await expect(page.locator("script[src*=pay-by-bank]")).toHaveCount(1);
    await payAndComeBack(page, url);
    expect(await bank.orders()).toHaveLength(1);
  });

  test("tries again after a failed load, and does nothing on a server", async ({
    page,
    site,
    demo,
  }) => {
    const source = 'import { loadPayByBank } from "pay-by-bank";';
    const onServer = `${source} console.log(await loadPayByBank("${demo.info.edge_url}"))`;
    expect(run(project, process.execPath, ["--input-type=module", "-e", onServer])).toContain(
      "undefined",
    );
    writeFileSync(
      join(project, "load.js"),
      `${source} window.load = () => loadPayByBank(EDGE_URL);`,
    );
    site.put("/load.js", bundle("load.js", demo), SCRIPT);
    await page.goto(site.put("/", '<script type="module" src="/load.js"></script>'));
    await page.route("**/widget/pay-by-bank.js", (route) => route.abort(), { times: 1 });
    await expect(page.evaluate(() => load())).rejects.toThrow("Could not load");
    await page.evaluate(() => load());
    expect(await page.evaluate(() => customElements.get("pay-by-bank") !== undefined)).toBe(true);
  });
});
