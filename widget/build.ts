// Builds the widget into dist/widget/. Run it from the repository's root: `node widget/build.ts`.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { build, type Plugin, transform } from "esbuild";
import { compile, digest, quick } from "../scripts/wasm.ts";

const OUT = "dist/widget";
const LOADER = "pay-by-bank.js";
/** In bytes of Brotli. */
const LOADER_LIMIT = 3000;
const TOTAL_LIMIT = 200_000;
const BROWSERS: string[] = ["chrome111", "firefox121", "safari16.4"];
const OPT_FLAGS: string[] = ["-Oz", "--enable-bulk-memory", "--enable-nontrapping-float-to-int"];
const STYLESHEETS: Record<string, string[]> = {
  "pbb:base.css": ["base.css"],
  "pbb:screens.css": ["screens.css", "controls.css", "transfer.css"],
};

/** Leptos builds a wholly static element with `innerHTML`. */
function refuseStaticElements(wasm: Buffer): void {
  if (["InertElement", "element_from_html"].some((name) => wasm.includes(name))) {
    throw new Error("A component has a wholly static element, which Trusted Types would block.");
  }
}

const { wasm, bindings } = compile("widget", { optFlags: OPT_FLAGS, check: refuseStaticElements });

/** Supplies the modules that loader/modules.d.ts declares. */
const supplied: Plugin = {
  name: "pbb",
  setup(bundler): void {
    bundler.onResolve({ filter: /^pbb:bindings$/ }, () => ({ path: bindings }));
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
