// What the builds of the widget and the console have in common. Both run from the repository's root.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";

const TARGET = "wasm32-unknown-unknown";
const BINDGEN_FLAGS: string[] = ["--target=web", "--no-typescript", "--omit-default-module-path"];

/** PBB_QUICK=1 takes the cargo profile `quick`, and skips wasm-opt. */
export const quick: boolean = process.env.PBB_QUICK === "1";
const profile: string = quick ? "quick" : "release";
const targetDir: string = process.env.CARGO_TARGET_DIR ?? "target";

export interface Options {
  bindgenFlags?: string[];
  /** Without these, wasm-opt does not run. */
  optFlags?: string[];
  /** Sees the wasm that wasm-opt is about to get, whose functions still have their names. */
  check?(wasm: Buffer): void;
}

export interface Compiled {
  wasm: Buffer;
  /** The path of wasm-bindgen's script. */
  bindings: string;
}

export function digest(content: Uint8Array): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 16);
}

function run(command: string, args: string[]): void {
  execFileSync(command, args, { stdio: "inherit" });
}

/** Builds a crate for the browser. What follows cargo is skipped while its output stays the same. */
export function compile(crate: string, { bindgenFlags = [], optFlags, check }: Options): Compiled {
  run("cargo", ["build", "-p", crate, "--target", TARGET, "--profile", profile]);
  const built = resolve(targetDir, TARGET, profile, `${crate}.wasm`);
  const stage = resolve(targetDir, crate, profile);
  const wasm = resolve(stage, `${crate}_bg.wasm`);
  const stampFile = resolve(stage, "stamp");
  const flags = [...BINDGEN_FLAGS, ...bindgenFlags];
  const stamp = JSON.stringify([digest(readFileSync(built)), flags, optFlags]);
  if (!existsSync(stampFile) || readFileSync(stampFile, "utf8") !== stamp) {
    rmSync(stage, { recursive: true, force: true });
    run("wasm-bindgen", [...flags, "--out-dir", stage, built]);
    if (optFlags && !quick) {
      check?.(readFileSync(wasm));
      run(process.execPath, ["node_modules/binaryen/bin/wasm-opt", ...optFlags, wasm, "-o", wasm]);
    }
    writeFileSync(stampFile, stamp);
  }
  return { wasm: readFileSync(wasm), bindings: resolve(stage, `${crate}.js`) };
}
