// `./dev package`: packs what runs the demo and deploys the edge on a machine without Rust.
// Its argument is the folder that holds the two programs, and it prints the archive's path.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inRoot, PROGRAMS } from "../demo/runner/paths.ts";

/** Each keeps its place, so that the runner and wrangler.toml need not know where they are. */
const FILES: string[] = [
  "dist/.assetsignore",
  "dist/_headers",
  "dist/_redirects",
  "dist/console",
  "dist/openapi.json",
  "dist/widget",
  "docs",
  "edge/build/index.js",
  "edge/build/index_bg.wasm",
  "edge/migrations",
  "edge/openapi.json",
  "index.html",
  "wrangler.no-bank.toml",
  "wrangler.toml",
];
/** Where demo/ goes, because `demo` is the archive's launcher. The runner needs only its depth. */
const DEMO_FOLDER = "demo-src";
const NPM_PACKAGES: string[] = ["esbuild", "miniflare", "node", "standardwebhooks", "wrangler"];

function workspaceVersion(): string {
  const version = /^version = "(.+)"$/m.exec(readFileSync(inRoot("Cargo.toml"), "utf8"))?.[1];
  if (!version) throw new Error("Cargo.toml has no version");
  return version;
}

function writeNpmFiles(folder: string, version: string): void {
  const { type, devDependencies, allowScripts } = JSON.parse(
    readFileSync(inRoot("package.json"), "utf8"),
  );
  const dependencies = Object.fromEntries(
    NPM_PACKAGES.map((name) => [name, devDependencies[name]]),
  );
  const manifest = {
    name: "pay-by-bank",
    version,
    private: true,
    type,
    dependencies,
    allowScripts,
  };
  writeFileSync(join(folder, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  // Offline, npm can only drop from the lock what the manifest no longer needs.
  cpSync(inRoot("package-lock.json"), join(folder, "package-lock.json"));
  execFileSync(
    "npm",
    ["install", "--package-lock-only", "--offline", "--no-audit", "--no-fund", "--loglevel=error"],
    { cwd: folder, stdio: ["ignore", "ignore", 2] },
  );
}

function pack(programs: string): string {
  const version = workspaceVersion();
  const name = `pay-by-bank-${version}-${process.platform}-${process.arch}`;
  const tempDir = mkdtempSync(join(tmpdir(), "pay-by-bank-package-"));
  const folder = join(tempDir, name);
  const archive = inRoot("dist", `${name}.tar.gz`);
  try {
    for (const path of FILES) {
      if (!existsSync(inRoot(path))) throw new Error(`${path} is missing. Run ./dev build.`);
      cpSync(inRoot(path), join(folder, path), { recursive: true });
    }
    cpSync(inRoot("demo"), join(folder, DEMO_FOLDER), { recursive: true });
    for (const program of PROGRAMS) cpSync(join(programs, program), join(folder, "dist", program));
    cpSync(inRoot("scripts", "package"), folder, { recursive: true });
    writeNpmFiles(folder, version);
    // Without the variable, macOS adds a `._` file for each file that has attributes.
    execFileSync("tar", ["-czf", archive, "-C", tempDir, name], {
      env: { ...process.env, COPYFILE_DISABLE: "1" },
    });
  } finally {
    rmSync(tempDir, { recursive: true, force: true });
  }
  return archive;
}

console.log(pack(process.argv[2] ?? inRoot("dist")));
