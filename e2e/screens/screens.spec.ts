// `./dev screens`: pictures of every screen, for a person to look at. It judges nothing.
import { join } from "node:path";
import { inRoot } from "../../demo/runner/paths.ts";
import { tourConsole } from "../tests/console-tour.ts";
import { ALL_SCENARIOS } from "../tests/scenarios.ts";
import { inLanguage, test } from "../tests/site.ts";

const VARIANTS = [
  { width: 360, theme: "light", lang: "en" },
  { width: 360, theme: "dark", lang: "cs" },
  { width: 1280, theme: "light", lang: "sk" },
];

for (const { width, theme, lang } of VARIANTS) {
  test.describe(() => {
    test.describe.configure({ mode: "parallel" });
    test.use({ viewport: { width, height: 640 }, colorScheme: theme, reducedMotion: "reduce" });
    const variant = `${width}-${theme}-${lang}`;

    test.describe(() => {
      test.use({ locale: lang });
      test(`console, ${variant}`, ({ page }) =>
        tourConsole(page, (screen) => {
          const path = join(
            inRoot("target/screens"),
            variant,
            `console-${screen.replaceAll(" ", "-")}.png`,
          );
          return page.screenshot({ path, fullPage: true });
        }));
    });

    for (const [name, scenario, testOnItsDemo] of ALL_SCENARIOS) {
      testOnItsDemo(`${name}, ${variant}`, async ({ page, site, demo, bank, merchant }) => {
        await scenario({ page, site, demo, bank, merchant, theme }, async (screen) => {
          const file = `${name}-${screen}.png`.replaceAll(/[ ,]+/g, "-");
          const path = join(inRoot("target/screens"), variant, file);
          await inLanguage(page, lang, () => page.screenshot({ path, fullPage: true }));
        });
      });
    }
  });
}
