// `./dev screens`: pictures of every screen, for a person to look at. It judges nothing.
import { join } from "node:path";
import { inRoot } from "../../demo/runner/paths.ts";
import { inLanguage, test } from "../tests/site.ts";
import { TOURS } from "../tests/tour.ts";

const LOOKS = [
  { width: 360, theme: "light", lang: "en" },
  { width: 360, theme: "dark", lang: "cs" },
  { width: 1280, theme: "light", lang: "sk" },
];

for (const { width, theme, lang } of LOOKS) {
  test.describe(() => {
    test.describe.configure({ mode: "parallel" });
    test.use({ viewport: { width, height: 640 }, colorScheme: theme, reducedMotion: "reduce" });
    const look = `${width}-${theme}-${lang}`;

    for (const [name, tour] of Object.entries(TOURS)) {
      test(`${name}, ${look}`, async ({ page, site, demo, bank, merchant }) => {
        await tour({ page, site, demo, bank, merchant, theme }, async (screen) => {
          const file = `${name}-${screen}.png`.replaceAll(/[ ,]+/g, "-");
          const path = join(inRoot("target/screens"), look, file);
          await inLanguage(page, lang, () => page.screenshot({ path, fullPage: true }));
        });
      });
    }
  });
}
