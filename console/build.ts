// Builds the console into dist/console/assets/. Run it from the repository's root.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { compile, digest } from "../scripts/wasm.ts";

const OUT = "dist/console/assets";
const STYLESHEETS: string[] = ["base.css", "controls.css", "content.css"];

const { wasm, bindings } = compile("console", { bindgenFlags: ["--remove-name-section"] });

// The wasm is written before the script that names it, and older ones go last.
const name = `${digest(wasm)}.wasm`;
mkdirSync(join(OUT, "wasm"), { recursive: true });
writeFileSync(join(OUT, "wasm", name), wasm);
await build({
  entryPoints: ["console/loader.ts"],
  outfile: join(OUT, "console.js"),
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  alias: { "pbb:console": bindings },
  define: { WASM_PATH: JSON.stringify(`/console/assets/wasm/${name}`) },
});
await build({
  stdin: {
    contents: STYLESHEETS.map((file) => readFileSync(join("console/styles", file))).join(""),
    loader: "css",
  },
  outfile: join(OUT, "console.css"),
  minify: true,
});
for (const file of readdirSync(join(OUT, "wasm")))
  if (file !== name) rmSync(join(OUT, "wasm", file));
