// Builds the Worker into edge/build/, and the widget, the console and the programs into dist/.
// `--runtime server` or `--runtime workerd` leaves out what only the other needs, and `--with-tests`
// compiles the Rust tests along with unoptimised programs, so that they share their libraries.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  copyFileSync,
  cpSync,
  existsSync,
  globSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { PROGRAMS } from "../demo/runner/paths.ts";
import { stageStaticFiles } from "./static-files.ts";
import { quick } from "./wasm.ts";

const WORKER_SOURCES: string[] = [
  "Cargo.{toml,lock}",
  ".cargo/config.toml",
  "{shared,citfin,statements,reconcile,edge,widget/screens}/{Cargo.toml,build.rs,src/**/*.*}",
  "widget/styles/*.css",
];

const { values: options } = parseArgs({
  options: { runtime: { type: "string" }, "with-tests": { type: "boolean" } },
});

function step(what: string, work: () => void): void {
  console.error(`==> Building ${what}`);
  const started = performance.now();
  work();
  console.error(`==> Built ${what} in ${Math.round((performance.now() - started) / 1000)} s`);
}

function run(command: string, ...args: string[]): void {
  execFileSync(command, args, { stdio: ["ignore", 2, 2] });
}

/** worker-build would process the wasm again even when cargo has nothing to do. */
function buildWorker(): void {
  const flags = quick ? ["--profile", "quick", "--no-opt"] : ["--release"];
  const hash = createHash("sha256").update(flags.join());
  for (const path of globSync(WORKER_SOURCES).sort()) hash.update(path).update(readFileSync(path));
  const stamp = hash.digest("hex");
  const stampFile = "edge/build/stamp";
  if (existsSync(stampFile) && readFileSync(stampFile, "utf8") === stamp) return;
  rmSync(stampFile, { force: true });
  run("worker-build", ...flags, "edge");
  writeFileSync(stampFile, stamp);
}

function buildPrograms(): void {
  const hasServer = options.runtime !== "workerd";
  const names = PROGRAMS.filter((name) => hasServer || name !== "paybybank-server");
  if (hasServer) stageStaticFiles();
  const targets =
    quick && options["with-tests"] ? ["--bins", "--tests"] : names.map((name) => `--bin=${name}`);
  run("cargo", "build", "--locked", "--profile", quick ? "dev" : "native", ...targets);
  const folder = join(process.env.CARGO_TARGET_DIR ?? "target", quick ? "debug" : "native");
  for (const name of names) {
    // A program that is running cannot be written to, but it can be replaced.
    copyFileSync(join(folder, name), `dist/${name}.new`);
    renameSync(`dist/${name}.new`, `dist/${name}`);
  }
}

cpSync("edge/assets", "dist", { recursive: true });
copyFileSync("edge/openapi.json", "dist/openapi.json");
rmSync("dist/.optimised", { force: true });
if (options.runtime !== "server") step("the Worker", buildWorker);
step("the widget", () => run(process.execPath, "widget/build.ts"));
step("the console", () => run(process.execPath, "console/build.ts"));
step("the programs", buildPrograms);
if (!quick) writeFileSync("dist/.optimised", "");
