// The second script: wasm-bindgen's glue and the screens' styles. The build supplies both modules.
import init, { mount } from "pbb:bindings";
import css from "pbb:screens.css";
import { device } from "./device.ts";
import type { Engine } from "./host.ts";

export async function start(wasm: Promise<Response>): Promise<Engine> {
  await init({ module_or_path: wasm });
  return { mount: (host) => mount({ ...host, ...device(host.container) }), css };
}
