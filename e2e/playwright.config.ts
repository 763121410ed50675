import { defineConfig } from "@playwright/test";

export default defineConfig({
  testDir: "tests",
  outputDir: "../test-results",
  forbidOnly: true,
  // Each worker runs a demo of its own, so that one test's faults never meet another's.
  workers: 2,
  timeout: 120_000,
  expect: { timeout: 30_000 },
  reporter: "list",
  use: {
    locale: "en-GB",
    // Far from Prague, so that a date taken from the browser's clock would show.
    timezoneId: "Pacific/Kiritimati",
    viewport: { width: 360, height: 740 },
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: process.env.CHROMIUM || undefined,
      args: ["--disable-background-networking"],
      // Payers have the page cache on, and Back from the bank must work with it.
      ignoreDefaultArgs: ["--disable-back-forward-cache"],
    },
  },
});
