// The ways to get the product without building a checkout.
import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { RUNTIMES } from "../../demo/runner/options.ts";
import { inRoot, ROOT } from "../../demo/runner/paths.ts";
import { Demo } from "../harness/demo.ts";
import { Merchant } from "../harness/merchant.ts";
import { expect, test } from "./fixtures.ts";
import { begin, seePaid, sign } from "./steps.ts";

const run = promisify(execFile);

let folder = "";
test.beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "pay-by-bank-elsewhere-"));
});
test.afterEach(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

/** A PATH with nothing of the checkout. Debian keeps cargo beside bash, so it is hidden by name. */
function pathWithoutRust() {
  const bin = mkdtempSync(join(folder, "bin-"));
  const folders = process.env.PATH.split(delimiter).filter(
    (each) => !each.startsWith(ROOT) && existsSync(each),
  );
  const linked = new Set();
  for (const each of folders) {
    for (const name of readdirSync(each)) {
      if (/^(cargo|rust)/.test(name) || linked.has(name)) continue;
      linked.add(name);
      symlinkSync(join(each, name), join(bin, name));
    }
  }
  return bin;
}

function lockedIn(root) {
  const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
  return Object.entries(packages)
    .filter(([path]) => path)
    .map(([path, { version }]) => `${path}@${version}`);
}

test("the archive takes a payment on each runtime and would deploy, outside the checkout and without Rust @full @server-only", async ({
  page,
}) => {
  test.setTimeout(420_000);
  const archive = (await run(inRoot("dev"), ["package", "--as-built"])).stdout.trim();
  expect(basename(archive)).toMatch(/^pay-by-bank-\d+\.\d+\.\d+-\w+-\w+\.tar\.gz$/);
  await run("tar", ["-xzf", archive, "-C", folder]);
  const home = join(folder, basename(archive, ".tar.gz"));
  const PATH = pathWithoutRust();
  const env = {
    ...process.env,
    PATH,
    WRANGLER_SEND_METRICS: "false",
    WRANGLER_HIDE_BANNER: "true",
  };
  const there = (program, ...args) => run(program, args, { cwd: home, env });
  await expect(there("cargo", "--version")).rejects.toThrow("ENOENT");

  expect((await there("./demo", "--help")).stdout).toContain("Usage: ./demo [options]");
  expect(lockedIn(ROOT)).toEqual(expect.arrayContaining(lockedIn(home)));
  expect(readdirSync(join(home, "node_modules"))).not.toContain("typescript");

  const command = ["env", `PATH=${PATH}`, join(home, "demo")];
  for (const runtime of RUNTIMES) {
    const demo = await Demo.start({ runtime, command });
    const merchant = await Merchant.add(demo);
    try {
      const payment = await merchant.create();
      await begin(page, payment);
      await sign(page);
      await seePaid(page);
      await merchant.waitForWebhook(payment, "payment.executed");
      for (const path of ["/", "/page.js", "/shop.css"]) {
        expect((await fetch(demo.info.shop_url + path)).status, path).toBe(200);
      }
      const settings = ["--url", demo.info.edge_url, "--secret-key", merchant.key];
      const shown = await there("dist/paybybank", "payment", "show", payment.id, ...settings);
      expect(shown.stdout).toContain("executed");
    } finally {
      merchant.endpoint.close();
      await demo.remove();
    }
  }
  for (const name of ["Caddyfile", "environment", "paybybank.service"])
    expect(existsSync(join(home, "server", name)), name).toBe(true);

  const { stdout } = await there("npx", "--no", "wrangler", "deploy", "--dry-run");
  expect(stdout).toContain("env.BANK");
  const noBank = ["--dry-run", "--config", "wrangler.no-bank.toml"];
  expect((await there("npx", "--no", "wrangler", "deploy", ...noBank)).stdout).not.toContain(
    "env.BANK",
  );
});

test("neither an archive nor a program in dist/ is served @full", async () => {
  const archive = (await run(inRoot("dev"), ["package", "--as-built"])).stdout.trim();
  // Assets are listed when a demo starts.
  const demo = await Demo.start();
  const statuses = [];
  for (const name of [
    basename(archive),
    "paybybank",
    "paybybank-server",
    "widget/pay-by-bank.js",
  ]) {
    statuses.push((await fetch(`${demo.info.edge_url}/${name}`)).status);
  }
  await demo.remove();
  expect(statuses).toEqual([404, 404, 404, 200]);
});

test("cargo install from the repository gives a working command @full @server-only", async ({
  demo,
}) => {
  test.setTimeout(600_000);
  await run(process.env.CARGO ?? "cargo", [
    ...["install", "--quiet", "--debug", "--locked", "--git", pathToFileURL(ROOT).href],
    // Debian's cargo cannot fetch with the libgit2 that it is linked to.
    ...["--config", "net.git-fetch-with-cli=true"],
    ...["--root", folder, "--target-dir", process.env.CARGO_TARGET_DIR ?? inRoot("target")],
    "paybybank",
  ]);
  const { stdout } = await run(
    join(folder, "bin", "paybybank"),
    ["payment", "create", "--amount", "1 245,44", "--currency", "CZK", "--format", "json"],
    { env: { PAYBYBANK_URL: demo.info.edge_url, PAYBYBANK_SECRET_KEY: demo.info.secret_key } },
  );
  expect(JSON.parse(stdout)).toMatchObject({ status: "open", amount: "1245.44" });
});
