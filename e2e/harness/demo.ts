// Runs `./dev demo` as a user would, for the tests, the soak and the benchmarks.
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Runtime, readRuntime } from "../../demo/runner/options.ts";
import { inRoot } from "../../demo/runner/paths.ts";
import { readJson } from "../../demo/runner/state.ts";
import { Api } from "./api.ts";
import { freePorts, isLoopback } from "./loopback.ts";
import { until } from "./wait.ts";

export type { Runtime };

export interface DemoInfo {
  edge_url: string;
  shop_url: string;
  console_url: string;
  bank_url: string;
  bank_pages_url: string;
  client_id: string;
  cert: string;
  key: string;
  ca: string;
  fio_url?: string;
  fio_token?: string;
  merchant_id: string;
  secret_key: string;
  webhook_secret: string;
  admin_key: string;
}

export interface Launch {
  /** By default the current Playwright project, or else PBB_RUNTIME, or else workerd. */
  runtime?: Runtime;
  args?: string[];
  port?: number;
  state?: string;
  /** The program and its first arguments, in place of `./dev demo --no-build`. */
  command?: [string, ...string[]];
}

/** As `pgrep` knows them, which is by their first 15 characters. */
const PROCESS_NAMES: Record<Runtime, string> = { server: "paybybank-serve", workerd: "workerd" };

async function defaultRuntime(): Promise<Runtime> {
  if (process.env.TEST_WORKER_INDEX === undefined) {
    return readRuntime("PBB_RUNTIME", process.env.PBB_RUNTIME || "workerd");
  }
  const { test } = await import("@playwright/test");
  return readRuntime("The project's name", test.info().project.name);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Without one, the edge would send a token to the real Fio. */
function hasFioOnLoopback(args: string[], info: DemoInfo): boolean {
  const setting = args.findLast((arg) => arg.startsWith("FIO_URL="));
  return isLoopback(setting?.slice("FIO_URL=".length) ?? info.fio_url ?? "");
}

export class Demo {
  readonly info: DemoInfo;
  readonly runtime: Runtime;
  readonly port: number;
  readonly state: string;
  readonly admin: Api;
  /** The demo merchant. */
  readonly api: Api;
  /** The sandbox's control API. */
  readonly bank: Api;
  readonly #process: ChildProcess;

  private constructor(
    child: ChildProcess,
    runtime: Runtime,
    port: number,
    state: string,
    info: DemoInfo,
  ) {
    this.#process = child;
    this.runtime = runtime;
    this.port = port;
    this.state = state;
    this.info = info;
    this.admin = new Api(`${info.edge_url}/admin`, info.admin_key);
    this.api = new Api(`${info.edge_url}/v1`, info.secret_key);
    this.bank = new Api(`${info.bank_pages_url}/sandbox`);
  }

  static async start(launch: Launch = {}): Promise<Demo> {
    const runtime = launch.runtime ?? (await defaultRuntime());
    const port = launch.port ?? (await freePorts());
    const state = launch.state ?? mkdtempSync(join(tmpdir(), "pay-by-bank-"));
    const ready = join(state, "demo.json");
    rmSync(ready, { force: true });
    const [program, ...first] = launch.command ?? [inRoot("dev"), "demo", "--no-build"];
    const args = [...first, "--port", String(port), "--state", state];
    // The upgrade test starts releases that have no such option.
    if (runtime !== "workerd") args.push("--runtime", runtime);
    args.push(...(launch.args ?? []));
    const child = spawn(program, args, { stdio: ["ignore", "ignore", "pipe"] });
    const kill = (): boolean => child.kill();
    process.once("exit", kill);
    let stderr = "";
    let isOver = false;
    child.stderr.on("data", (chunk: Buffer) => {
      stderr += chunk;
    });
    child.on("close", () => {
      isOver = true;
      process.off("exit", kill);
    });
    const info = await until("the demo to start", () => {
      if (!isOver) return readJson<DemoInfo>(ready);
      if (!launch.state) rmSync(state, { recursive: true, force: true, maxRetries: 5 });
      throw new Error(stderr);
    });
    const demo = new Demo(child, runtime, port, state, info);
    if (hasFioOnLoopback(args, info)) return demo;
    await (launch.state ? demo.stop() : demo.remove());
    throw new Error("A test's edge needs its FIO_URL on loopback.");
  }

  /** The sandbox's statement of the merchant's account, as `gpc`, `camt053` and so on. */
  async statement(format: string): Promise<Buffer> {
    const response = await fetch(`${this.bank.url}/statement?format=${format}`);
    if (!response.ok) throw new Error(`The sandbox exported nothing: ${await response.text()}`);
    return Buffer.from(await response.arrayBuffer());
  }

  /** The folder with all that the edge has stored. */
  get data(): string {
    return join(this.state, this.runtime === "server" ? "server" : "edge");
  }

  log(): string {
    return readFileSync(join(this.state, "edge.log"), "utf8");
  }

  /** The process id of this demo's server or workerd. */
  edgePid(): number {
    const args = ["-P", String(this.#process.pid), PROCESS_NAMES[this.runtime]];
    return Number(execFileSync("pgrep", args, { encoding: "utf8" }));
  }

  /** The processor time that the server or workerd has used, in hundredths of a second. */
  cpuTicks(): number {
    const fields = readFileSync(`/proc/${this.edgePid()}/stat`, "utf8").split(" ");
    return Number(fields[13]) + Number(fields[14]);
  }

  /** The Worker's wasm memory, or the running server's resident memory, in MiB. */
  peakMemory(): number {
    if (this.runtime === "server") {
      const status = readFileSync(`/proc/${this.edgePid()}/status`, "utf8");
      return Number(/^VmHWM:\s*(\d+)/m.exec(status)?.[1]) / 1024;
    }
    const sizes = this.log().matchAll(/"wasm_kib":(\d+)/g);
    return [...sizes].reduce((peak, [, kib]) => Math.max(peak, Number(kib) / 1024), 0);
  }

  /** Kills this demo's server or workerd with SIGKILL, and waits until another has started. */
  async crash(whileDown?: () => void): Promise<void> {
    const pid = this.edgePid();
    // The runner is held, or it would start the next one during `whileDown`.
    this.#process.kill("SIGSTOP");
    try {
      process.kill(pid, "SIGKILL");
      whileDown?.();
    } finally {
      this.#process.kill("SIGCONT");
    }
    const isUp = (): Promise<boolean> =>
      fetch(`${this.info.edge_url}/healthz`).then(
        (response) => response.ok,
        () => false,
      );
    await until("the edge to go", () => !isRunning(pid));
    await until("the edge to come back", isUp);
  }

  async stop(): Promise<void> {
    if (this.#process.exitCode !== null) return;
    this.#process.kill();
    await once(this.#process, "close");
  }

  async restart(args: string[] = []): Promise<Demo> {
    await this.stop();
    return Demo.start({ args, runtime: this.runtime, port: this.port, state: this.state });
  }

  async remove(): Promise<void> {
    await this.stop();
    rmSync(this.state, { recursive: true, force: true, maxRetries: 5 });
  }
}
