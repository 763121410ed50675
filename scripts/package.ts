// `./dev package`: packs the server, the demo and the Worker for a machine without Rust.
// Its argument is the folder that holds the programs, and it prints the archive's path.
// On Debian and its derivatives it makes a .deb too.
import { execFileSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { inRoot, PROGRAMS } from "../demo/runner/paths.ts";
import { buildDeb } from "./deb.ts";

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

/** Builds it in `tempDir`, and gives its path there. */
function buildArchive(programs: string, version: string, tempDir: string): string {
  const name = `pay-by-bank-${version}-${process.platform}-${process.arch}`;
  const folder = join(tempDir, name);
  for (const path of FILES) {
    if (!existsSync(inRoot(path))) throw new Error(`${path} is missing. Run ./dev build.`);
    cpSync(inRoot(path), join(folder, path), { recursive: true });
  }
  cpSync(inRoot("demo"), join(folder, DEMO_FOLDER), { recursive: true });
  for (const program of PROGRAMS) cpSync(join(programs, program), join(folder, "dist", program));
  cpSync(inRoot("scripts", "package"), folder, { recursive: true });
  writeNpmFiles(folder, version);
  // Without the variable, macOS adds a `._` file for each file that has attributes.
  execFileSync("tar", ["-czf", `${folder}.tar.gz`, "-C", tempDir, name], {
    env: { ...process.env, COPYFILE_DISABLE: "1" },
  });
  return `${folder}.tar.gz`;
}

/** Whoever reads the file in dist/ sees the old one or the new, and never a part. */
function copyToDist(file: string): string {
  const path = inRoot("dist", basename(file));
  cpSync(file, `${path}.${process.pid}`);
  renameSync(`${path}.${process.pid}`, path);
  return path;
}

const programs: string = process.argv[2] ?? inRoot("dist");
const version: string = workspaceVersion();
const tempDir: string = mkdtempSync(join(tmpdir(), "pay-by-bank-package-"));
try {
  console.log(copyToDist(buildArchive(programs, version, tempDir)));
  if (existsSync("/etc/debian_version"))
    console.error(`==> Also ${copyToDist(buildDeb(programs, version, tempDir))}`);
} finally {
  rmSync(tempDir, { recursive: true, force: true });
}
