// Starts the console's wasm. The build supplies the bindings and the file's path.
import init from "pbb:console";

declare const WASM_PATH: string;

try {
  await init({ module_or_path: WASM_PATH });
} catch {
  document.body.textContent =
    "The console did not load. Reload the page. Konzole se nenačetla. Načtěte stránku znovu.";
}
