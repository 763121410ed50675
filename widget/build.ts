// Builds the widget into dist/widget/. Run it from the repository's root: `node widget/build.ts`.
// PBB_QUICK=1 takes the dev profile and skips wasm-opt.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { build, type Plugin, transform } from "esbuild";
import { trim, trimImports } from "./trim.ts";

const TARGET = "wasm32-unknown-unknown";
const OUT = "dist/widget";
const LOADER = "pay-by-bank.js";
/** In bytes of Brotli. */
const LOADER_LIMIT = 3000;
const TOTAL_LIMIT = 150_000;
const BROWSERS: string[] = ["chrome111", "firefox121", "safari16.4"];
const BINDGEN_FLAGS: string[] = ["--target=web", "--no-typescript", "--omit-default-module-path"];
const OPT_FLAGS: string[] = [
  // Long functions compress better where they stay apart.
  "--one-caller-inline-max-function-size=20",
  // Memory starts as zeros, and its first kilobyte is the far end of the stack.
  "--zero-filled-memory",
  "--low-memory-unused",
  // Each further pass finds a little more.
  "-Oz",
  "--flatten",
  "--rereloop",
  "-Oz",
  "-Oz",
  "--enable-bulk-memory",
  "--enable-nontrapping-float-to-int",
  "--strip-debug",
  "--strip-producers",
  "--strip-target-features",
];
const STYLESHEETS: Record<string, string[]> = {
  "pbb:base.css": ["base.css"],
  "pbb:screens.css": ["screens.css", "controls.css", "transfer.css"],
};

const quick: boolean = process.env.PBB_QUICK === "1";
const profile: string = quick ? "debug" : "release";
const targetDir: string = process.env.CARGO_TARGET_DIR ?? "target";
const stage: string = join(targetDir, "widget", profile);

function run(command: string, args: string[]): void {
  execFileSync(command, args, { stdio: "inherit" });
}

function digest(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 16);
}

/** Leaves the bindings and the finished wasm in `stage`, and returns the wasm. */
function compile(): Uint8Array {
  run("cargo", ["build", "-p", "widget", "--target", TARGET, ...(quick ? [] : ["--release"])]);
  const compiled = join(targetDir, TARGET, profile, "widget.wasm");
  const wasm = join(stage, "widget_bg.wasm");
  const stampFile = join(stage, "stamp");
  const inputs = [compiled, "widget/trim.ts"].map((path) => digest(readFileSync(path)));
  const stamp = [...inputs, ...BINDGEN_FLAGS, ...OPT_FLAGS].join(" ");
  if (!existsSync(stampFile) || readFileSync(stampFile, "utf8") !== stamp) {
    rmSync(stage, { recursive: true, force: true });
    run("wasm-bindgen", [...BINDGEN_FLAGS, "--out-dir", stage, compiled]);
    const optimizer = "node_modules/binaryen/bin/wasm-opt";
    if (!quick) {
      writeFileSync(wasm, trim(readFileSync(wasm)));
      run(process.execPath, [optimizer, ...OPT_FLAGS, wasm, "-o", wasm]);
      const glue = join(stage, "widget.js");
      const trimmed = trimImports(readFileSync(wasm), readFileSync(glue, "utf8"));
      writeFileSync(wasm, trimmed[0]);
      writeFileSync(glue, trimmed[1]);
    }
    writeFileSync(stampFile, stamp);
  }
  return readFileSync(wasm);
}

/** Supplies the modules that loader/modules.d.ts declares. */
const supplied: Plugin = {
  name: "pbb",
  setup(bundler): void {
    bundler.onResolve({ filter: /^pbb:bindings$/ }, () => ({ path: resolve(stage, "widget.js") }));
    bundler.onResolve({ filter: /^pbb:.*\.css$/ }, ({ path }) => ({ path, namespace: "styles" }));
    bundler.onLoad({ filter: /./, namespace: "styles" }, async ({ path }) => {
      const files = STYLESHEETS[path] ?? [];
      const css = files.map((file) => readFileSync(join("widget/styles", file), "utf8")).join("");
      const { code } = await transform(css, { loader: "css", minify: true, target: BROWSERS });
      return { contents: code.trim(), loader: "text" };
    });
  },
};

async function bundle(entry: string, define: Record<string, string> = {}): Promise<Uint8Array> {
  const { outputFiles } = await build({
    entryPoints: [join("widget/loader", entry)],
    bundle: true,
    format: "esm",
    minify: true,
    // Only wasm-bindgen's glue logs, and only about how it is served.
    drop: ["console"],
    target: "es2022",
    write: false,
    plugins: [supplied],
    define,
  });
  return Buffer.concat(outputFiles.map((file) => file.contents));
}

const wasm = compile();
const engine = await bundle("engine.ts");
const wasmPath = `assets/widget-${digest(wasm)}.wasm`;
const enginePath = `assets/widget-${digest(engine)}.js`;
const loader = await bundle("pay-by-bank.ts", {
  WASM_PATH: JSON.stringify(wasmPath),
  ENGINE_PATH: JSON.stringify(enginePath),
});
if (brotliCompressSync(loader).length >= LOADER_LIMIT) {
  throw new Error(`The loader must stay under ${LOADER_LIMIT} bytes of Brotli.`);
}

// The loader is written after its assets and old files go last, so a running server never breaks.
const files = new Map([
  [wasmPath, wasm],
  [enginePath, engine],
  [LOADER, loader],
]);
if (!quick) {
  let total = 0;
  for (const [path, content] of files) {
    const size = brotliCompressSync(content).length;
    console.log(`${path}: ${size} bytes of Brotli`);
    total += size;
  }
  console.log(`In all: ${total}`);
  if (total > TOTAL_LIMIT) {
    throw new Error(`The widget must stay within ${TOTAL_LIMIT} bytes of Brotli.`);
  }
}
mkdirSync(join(OUT, "assets"), { recursive: true });
for (const [path, content] of files) writeFileSync(join(OUT, path), content);
for (const path of readdirSync(OUT, { recursive: true, encoding: "utf8" })) {
  if (path !== "assets" && !files.has(path)) {
    rmSync(join(OUT, path), { recursive: true, force: true });
  }
}
