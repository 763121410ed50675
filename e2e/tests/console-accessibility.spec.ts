// Every page of the console passes all of axe's rules, and fits its window.
import { violations } from "./axe.ts";
import { tourConsole } from "./console-tour.ts";
import { expect, test } from "./fixtures.ts";

for (const [width, colorScheme, locale] of [
  [360, "dark", "cs-CZ"],
  [360, "light", "en-GB"],
  [1280, "light", "en-GB"],
]) {
  test.describe(() => {
    test.use({ viewport: { width, height: 740 }, colorScheme, locale });

    test(`the console at ${width} px, ${colorScheme}, in ${locale}`, async ({ page }) => {
      test.slow();
      await tourConsole(page, async (screen) => {
        expect.soft(await violations(page), screen).toEqual([]);
        const isWide = (all) => all.some((node) => node.scrollWidth > node.clientWidth);
        expect
          .soft(await page.locator("html, .card, dialog").evaluateAll(isWide), screen)
          .toBe(false);
        const heights = await page
          .locator("header nav a")
          .evaluateAll((links) => links.map((link) => link.offsetHeight));
        expect.soft(new Set(heights).size, `${screen}: a word of the menu wraps`).toBeLessThan(2);
        await expect(page.locator("html")).toHaveAttribute("lang", locale.slice(0, 2));
      });
    });
  });
}
