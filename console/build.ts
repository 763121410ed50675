// Builds the console into dist/console/assets/. Run it from the repository's root.
// PBB_QUICK=1 takes the dev profile.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";

const TARGET = "wasm32-unknown-unknown";
const OUT = "dist/console/assets";
const STYLESHEETS: string[] = ["base.css", "controls.css", "content.css"];

const profile: string = process.env.PBB_QUICK === "1" ? "debug" : "release";
const targetDir: string = process.env.CARGO_TARGET_DIR ?? "target";
const stage: string = join(targetDir, "console", profile);

function run(command: string, ...args: string[]): void {
  execFileSync(command, args, { stdio: "inherit" });
}

run(
  "cargo",
  "build",
  "-p",
  "console",
  "--target",
  TARGET,
  ...(profile === "release" ? ["-r"] : []),
);
run(
  "wasm-bindgen",
  ...["--target=web", "--no-typescript", "--omit-default-module-path", "--remove-name-section"],
  ...["--out-dir", stage, join(targetDir, TARGET, profile, "console.wasm")],
);

// The wasm is written before the script that names it, and older ones go last.
const wasm: string = join(stage, "console_bg.wasm");
const name = `${createHash("sha256").update(readFileSync(wasm)).digest("hex").slice(0, 16)}.wasm`;
mkdirSync(join(OUT, "wasm"), { recursive: true });
copyFileSync(wasm, join(OUT, "wasm", name));
await build({
  entryPoints: ["console/loader.ts"],
  outfile: join(OUT, "console.js"),
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  alias: { "pbb:console": resolve(stage, "console.js") },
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
