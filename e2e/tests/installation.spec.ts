// What a shop installs: the .deb's files, run as its unit runs them, behind Caddy.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { test as base, expect } from "@playwright/test";
import { inRoot } from "../../demo/runner/paths.ts";
import { Demo } from "../harness/demo.ts";
import { freePorts } from "../harness/loopback.ts";
import { until } from "../harness/wait.ts";
import { takenOver } from "./site.ts";
import { button, heading, payCode, qrCode } from "./steps.ts";

const run = promisify(execFile);

const ACCOUNT = "4749726565/2010";
const UNIT = "lib/systemd/system/paybybank.service";
const LISTEN = "127.0.0.1:8787";

const test = base.extend({
  /** The .deb, and a folder outside the checkout that holds its files. */
  unpacked: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const { stderr } = await run(inRoot("dev"), ["package", "--as-built"]);
      const [, deb] = /Also (.+\.deb)$/m.exec(stderr) ?? [];
      if (!deb) throw new Error("No .deb was made. That takes Debian or one of its derivatives.");
      const root = mkdtempSync(join(tmpdir(), "pay-by-bank-installed-"));
      await run("dpkg-deb", ["--raw-extract", deb, root]);
      await use({ deb, root });
      rmSync(root, { recursive: true, force: true, maxRetries: 5 });
    },
    { scope: "worker", timeout: 180_000 },
  ],

  /** Only its sandbox is used. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  demo: async ({}, use) => {
    const demo = await Demo.start({ args: ["--no-bank", "--merchant-account", ACCOUNT] });
    await use(demo);
    await demo.remove();
  },

  /** Starts a program that ends with the test, and gives what it has said on standard error. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  start: async ({}, use) => {
    const children = [];
    await use(async ([program, ...args], options) => {
      const child = spawn(program, args, { ...options, stdio: ["ignore", "ignore", "pipe"] });
      await once(child, "spawn");
      children.push(child);
      let said = "";
      child.stderr.on("data", (chunk) => {
        said += chunk;
      });
      return () => said;
    });
    for (const child of children) if (child.kill()) await once(child, "exit");
  },
});

/** The unit, as it would be if the package were installed under `root`. */
function unitUnder(root) {
  const unit = readFileSync(join(root, UNIT), "utf8");
  return unit.replaceAll(/(?<=[= ])\/(usr\/bin|var\/lib)\//g, (folder) => root + folder);
}

/** The shipped Caddyfile with a domain put in. Caddy signs for it, and stays on loopback. */
function writeCaddyfile(root, domain, listen) {
  const shipped = readFileSync(join(root, "usr/share/paybybank/Caddyfile"), "utf8");
  expect(shipped).toContain(LISTEN);
  expect(shipped).toContain("pay.example.com {");
  const options = [
    "admin off",
    "auto_https disable_redirects",
    "default_bind 127.0.0.1",
    "grace_period 1s",
    "local_certs",
    "ocsp_stapling off",
    "skip_install_trust",
  ];
  const site = shipped.replace("pay.example.com {", `${domain} {`).replace(LISTEN, listen);
  const path = join(root, "Caddyfile");
  writeFileSync(path, `{\n${options.join("\n")}\n}\n${site}`);
  return path;
}

test.describe("the .deb @full @server-only", () => {
  // One worker packs it for both tests.
  test.describe.configure({ mode: "default" });
  // Nothing trusts the authority that Caddy makes for the test.
  test.use({ ignoreHTTPSErrors: true });

  test("has a unit that systemd accepts, and owns no file of the data", async ({ unpacked }) => {
    const { deb, root } = unpacked;
    const unit = join(root, "paybybank.service");
    writeFileSync(unit, unitUnder(root));
    const verified = await run("systemd-analyze", ["verify", "--man=no", unit]);
    expect(verified.stdout + verified.stderr).not.toContain("paybybank");

    const { stdout: depends } = await run("dpkg-deb", ["--field", deb, "Depends"]);
    expect(depends).toMatch(/ca-certificates.*libc6 \(>= /);
    expect(readFileSync(join(root, "DEBIAN/conffiles"), "utf8")).toBe(
      "/etc/paybybank/environment\n",
    );
    const { stdout: contents } = await run("dpkg-deb", ["--contents", deb]);
    expect(contents).toMatch(/^-rw------- root\/root .* \.\/etc\/paybybank\/environment$/m);
    expect(contents).toMatch(/^-rwxr-xr-x root\/root .* \.\/usr\/bin\/paybybank-server$/m);
    expect(contents).not.toContain("./var/");
  });

  test("sets up a shop in a browser and takes a transfer, with neither Rust nor Node.js", async ({
    page,
    demo,
    unpacked: { root },
    start,
  }) => {
    test.setTimeout(240_000);
    const port = await freePorts();
    const [listen, origin] = [`127.0.0.1:${port}`, `https://localhost:${port + 1}`];
    const there = { cwd: root, env: { PATH: join(root, "usr/bin"), FIO_URL: demo.info.fio_url } };
    for (const tool of ["cargo", "node"])
      await expect(run(tool, ["--version"], there)).rejects.toThrow("ENOENT");

    const [, command] = /^ExecStart=(.+)$/m.exec(unitUnder(root));
    const said = await start(command.replace(LISTEN, listen).split(" "), there);
    const [address] = await until("the set-up address", () => /http:\S+\/setup\/\S+/.exec(said()));
    const data = join(root, "var/lib/paybybank");
    const setupUrl = () => run("paybybank-server", ["setup-url", "--data", data], there);
    // The installer shows this, and takes the token from its end.
    expect((await setupUrl()).stdout).toBe(`${address}\n`);

    const caddy = await start(["caddy", "run", "--config", writeCaddyfile(root, origin, listen)], {
      env: { PATH: process.env.PATH, HOME: root },
    });
    await expect.poll(caddy).toContain("certificate obtained successfully");

    await page.clock.install();
    await page.goto(origin + new URL(address).pathname);
    const form = {
      public_url: origin,
      name: "Pražírna U Mostu",
      account_czk: ACCOUNT,
      fio_token: demo.info.fio_token,
    };
    for (const [name, value] of Object.entries(form))
      await page.locator(`[name=${name}]`).fill(value);
    await page.locator("form").getByRole("button").click();
    const secretKey = await page.locator("[name=key]").inputValue();
    await button(page, "Open the console").click();
    await expect(heading(page, "Payment")).toBeVisible();
    const inConsole = page.url();
    const paymentUrl = await page.getByText(`${origin}/pay/`).textContent();
    await expect(setupUrl()).rejects.toThrow();

    const pushed = [];
    page.on("websocket", (socket) =>
      socket.on("framereceived", ({ payload }) => pushed.push(`${socket.url()} ${payload}`)),
    );
    await page.goto(paymentUrl);
    await takenOver(page);
    await page.getByRole("button", { name: /^Pay / }).click();
    await expect(qrCode(page)).toBeVisible();
    await expect
      .poll(() => pushed[0])
      .toMatch(new RegExp(`^wss://localhost:${port + 1}/.* changed$`));
    await page.waitForLoadState("networkidle");
    const code = await payCode(page, demo);
    expect(code).toContain("*AM:1.00*");
    // The page can now make no poll, so only the socket can bring the news.
    await page.clock.pauseAt(Date.now() + 2000);
    await expect(heading(page, "Paid")).toBeVisible({ timeout: 90_000 });

    await page.clock.resume();
    await page.goto(inConsole);
    await expect(page.locator(".headline")).toContainText("Settled");
    const env = {
      ...there.env,
      PAYBYBANK_URL: `http://${listen}`,
      PAYBYBANK_SECRET_KEY: secretKey,
    };
    const listed = await run("paybybank", ["payment", "list", "--format", "json"], { env });
    expect(JSON.parse(listed.stdout).data).toMatchObject([{ status: "settled", amount: "1.00" }]);
  });
});
