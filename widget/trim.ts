// Takes out of the wasm what the compiler must keep and no payer can use. wasm-opt then drops all
// that only these reached.
import binaryen from "binaryen";

/** Leptos links wasm-streams for its server functions, and that crate exports its classes. */
const UNUSED_EXPORT = /intounderlying/;
/** On this target a panic formats its message, prints it nowhere, and traps. The trap is enough. */
const PANIC = /^core(\[\w+\])?::(panicking::|(option|result)::(unwrap|expect)_failed)/;

/** The package's own wrapper for a function, which its types leave out. */
const { Function: Func } = binaryen as unknown as {
  Function: { setBody(func: number, body: number): void };
};

/** Needs the functions' names, so it goes before they are stripped. */
export function trim(wasm: Uint8Array): Uint8Array {
  const module = binaryen.readBinary(wasm);
  for (let index = module.getNumExports() - 1; index >= 0; index--) {
    const { name } = binaryen.getExportInfo(module.getExportByIndex(index));
    if (UNUSED_EXPORT.test(name)) module.removeExport(name);
  }
  for (let index = 0; index < module.getNumFunctions(); index++) {
    const func = module.getFunctionByIndex(index);
    if (PANIC.test(binaryen.getFunctionInfo(func).name)) Func.setBody(func, module.unreachable());
  }
  return module.emitBinary();
}
