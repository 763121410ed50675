// Fills server/static/, which the server takes into itself, with dist/'s files and their compressed forms.
import {
  existsSync,
  globSync,
  mkdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { brotliCompressSync, constants, gzipSync } from "node:zlib";
import { quick } from "./wasm.ts";

const FOLDER = "server/static";

export function stageStaticFiles(): void {
  const paths = globSync(["{widget,console}/**/*.*", "openapi.json"], { cwd: "dist" });
  const files = paths.map((path) => [path, readFileSync(join("dist", path))] as const);
  const isStaged = ([path, content]: (typeof files)[number]): boolean =>
    existsSync(join(FOLDER, path)) && readFileSync(join(FOLDER, path)).equals(content);
  if (files.every(isStaged)) return;

  rmSync(FOLDER, { recursive: true, force: true });
  // Cargo does not notice a new file in the folder.
  utimesSync("server/src/main.rs", new Date(), new Date());
  for (const [path, content] of files) {
    const target = join(FOLDER, path);
    const params = { [constants.BROTLI_PARAM_QUALITY]: quick ? 4 : 11 };
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(`${target}.br`, brotliCompressSync(content, { params }));
    writeFileSync(`${target}.gz`, gzipSync(content, { level: 9 }));
    writeFileSync(target, content);
  }
}
