// Builds the Worker into edge/build/, and the widget, the console and the programs into dist/.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  copyFileSync,
  cpSync,
  existsSync,
  globSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { PROGRAMS } from "../demo/runner/paths.ts";
import { UPLOAD_LIMIT, uploadSize } from "./upload.ts";

const WORKER_SOURCES: string[] = [
  "Cargo.{toml,lock}",
  ".cargo/config.toml",
  "{statements,widget/screens}/build.rs",
  "{shared,citfin,statements,edge,widget/screens}/{Cargo.toml,src/**/*.*}",
  "widget/styles/*.css",
];

/** Those that worker-build would allow, since workerd has them. */
const FEATURES: string[] = [
  "mutable-globals",
  "sign-ext",
  "nontrapping-float-to-int",
  "bulk-memory",
  "multivalue",
  "reference-types",
  "exception-handling",
];
/** A panic logs its file and line without the functions' names. */
const OPT_FLAGS: string[] = [
  "-O",
  "--strip-debug",
  // Memory starts as zeros, and its first kilobyte is the far end of the stack.
  "--zero-filled-memory",
  "--low-memory-unused",
  // Functions that stay apart and alike compress by a tenth better.
  "--one-caller-inline-max-function-size=12",
  "--skip-pass=merge-similar-functions",
  ...FEATURES.map((name) => `--enable-${name}`),
];

const profile: string = process.env.PBB_QUICK === "1" ? "--dev" : "--release";

function step(what: string, command: string, args: string[]): void {
  console.error(`==> Building ${what}`);
  execFileSync(command, args, { stdio: ["ignore", 2, 2] });
}

/** worker-build would optimise the wasm again even when cargo has nothing to do. */
function buildWorker(): void {
  const hash = createHash("sha256").update([profile, ...OPT_FLAGS].join());
  for (const path of globSync(WORKER_SOURCES).sort()) hash.update(path).update(readFileSync(path));
  const stamp = hash.digest("hex");
  const stampFile = "edge/build/stamp";
  if (existsSync(stampFile) && readFileSync(stampFile, "utf8") === stamp) return;
  step("the Worker", "worker-build", [profile, "--no-opt", "edge"]);
  if (profile === "--release") {
    const wasm = "edge/build/index_bg.wasm";
    execFileSync("wasm-opt", [wasm, ...OPT_FLAGS, "-o", wasm]);
    if (uploadSize() > UPLOAD_LIMIT)
      throw new Error(`The Worker is ${uploadSize()} bytes of gzip, over its ${UPLOAD_LIMIT}.`);
  }
  writeFileSync(stampFile, stamp);
}

function buildPrograms(): void {
  step("the programs", "cargo", ["build", ...PROGRAMS.flatMap((name) => ["--bin", name])]);
  for (const name of PROGRAMS) {
    // A program that is running cannot be written to, but it can be replaced.
    copyFileSync(join(process.env.CARGO_TARGET_DIR ?? "target", "debug", name), `dist/${name}.new`);
    renameSync(`dist/${name}.new`, `dist/${name}`);
  }
}

cpSync("edge/assets", "dist", { recursive: true });
copyFileSync("edge/openapi.json", "dist/openapi.json");
buildWorker();
step("the widget", process.execPath, ["widget/build.ts"]);
step("the console", process.execPath, ["console/build.ts"]);
buildPrograms();
