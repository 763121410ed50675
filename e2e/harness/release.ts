// Runs the demo of an earlier release, which `./dev` has built in a checkout of its own.
import { join } from "node:path";
import { Demo } from "./demo.ts";
import { closedPort } from "./loopback.ts";

export async function startRelease(checkout: string, args: string[] = []): Promise<Demo> {
  return Demo.start({
    runtime: "workerd",
    command: [join(checkout, "dev"), "demo", "--no-build"],
    // An early release's runner sets none.
    args: ["--var", `FIO_URL=${await closedPort()}`, ...args],
  });
}
