import { defineConfig, type LaunchOptions } from "@playwright/test";

const isFull = process.env.PBB_FULL === "1";

/**
 * A test runs on the server, and under PBB_FULL=1 on workerd too. Tags in its title change that:
 *
 * - `@workerd`: on workerd in every run. For a payment's main ways, and that runtime's boundaries.
 * - `@workerd-only`, `@server-only`: it tests what only that platform has.
 * - `@no-edge`: it involves no edge, so once is enough.
 * - `@full`: only under PBB_FULL=1. For packaging, sizes, the other browsers, and a long wait for a
 *   rule that a test in edge/tests also proves.
 */
const leftOut: RegExp[] = isFull ? [] : [/@full/];

function chromiumAt(path: string | undefined): LaunchOptions {
  return {
    executablePath: path || undefined,
    // Payers have the page cache on, and Back from the bank must work with it.
    args: ["--disable-background-networking", "--disable-gpu", "--enable-bfcache"],
    ignoreDefaultArgs: ["--disable-back-forward-cache"],
  };
}

export default defineConfig({
  testDir: "tests",
  outputDir: "../test-results",
  forbidOnly: true,
  // Each worker runs a demo of its own, so that one test's faults never meet another's.
  // They are more than the cores, since many tests wait for the edge's real clock.
  workers: 4,
  fullyParallel: true,
  projects: [
    {
      name: "server",
      grepInvert: [/@workerd-only/, ...leftOut],
      // The headless shell opens a page at half the cost. The other project has the whole browser.
      use: { launchOptions: chromiumAt(process.env.CHROMIUM_SHELL || process.env.CHROMIUM) },
    },
    {
      name: "workerd",
      grep: isFull ? undefined : /@workerd/,
      grepInvert: [/@server-only/, /@no-edge/, ...leftOut],
      testIgnore: ["server-*.spec.ts", "setup*.spec.ts"],
      // Each worker's demo takes seconds to start, which a few tests do not repay.
      workers: isFull ? undefined : 2,
    },
  ],
  timeout: 120_000,
  expect: { timeout: 30_000 },
  reporter: "list",
  use: {
    locale: "en-GB",
    // Far from Prague, so that a date taken from the browser's clock would show.
    timezoneId: "Pacific/Kiritimati",
    viewport: { width: 360, height: 740 },
    screenshot: "only-on-failure",
    launchOptions: chromiumAt(process.env.CHROMIUM),
  },
});
