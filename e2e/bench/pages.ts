// How soon a payer on a slow phone can pay, beside Adyen Web's Czech online-banking component.
import { readdirSync, readFileSync } from "node:fs";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { type Browser, chromium } from "@playwright/test";
import { build } from "esbuild";
import { inRoot, ROOT } from "../../demo/runner/paths.ts";
import { Demo } from "../harness/demo.ts";
import { type Served, serve } from "../harness/loopback.ts";
import { Merchant } from "../harness/merchant.ts";
import { type Figure, interleaved } from "./figures.ts";

const ROUNDS = 7;
const NETWORK = {
  offline: false,
  latency: 150,
  downloadThroughput: 1_600_000 / 8,
  uploadThroughput: 750_000 / 8,
};
const CPU_SLOWDOWN = 4;
const TYPES: Record<string, string> = {
  js: "text/javascript",
  css: "text/css",
  html: "text/html",
  wasm: "application/wasm",
};

const ADYEN = `
  import { AdyenCheckout, OnlineBankingCZ } from "@adyen/adyen-web";
  import "@adyen/adyen-web/styles/adyen.css";
  // Adyen takes a test key only with an API URL that has "test" in it.
  const here = location.origin + "/test/";
  AdyenCheckout({
    environment: "test", clientKey: "test_loopback", countryCode: "CZ", locale: "en-US",
    amount: { value: 124544, currency: "CZK" }, analytics: { enabled: false }, risk: { enabled: false },
    _environmentUrls: { api: here, analytics: here, cdn: { images: here, translations: here } },
    paymentMethodsResponse: { paymentMethods: [
      { type: "onlineBanking_CZ", name: "Online banking", issuers: [{ id: "1", name: "Bank" }] },
    ] },
  }).then((checkout) => new OnlineBankingCZ(checkout).mount("#pay"));`;

async function adyenFiles(): Promise<[string, Uint8Array][]> {
  const stdin = { contents: ADYEN, resolveDir: ROOT };
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    minify: true,
    format: "esm",
    outfile: "/adyen.js",
    write: false,
  });
  return outputFiles.map(({ path, contents }) => [path, contents]);
}

function widgetFiles(): [string, Uint8Array][] {
  const names = [
    "pay-by-bank.js",
    ...readdirSync(inRoot("dist/widget/assets")).map((name) => `assets/${name}`),
  ];
  return names.map((name) => [`/widget/${name}`, readFileSync(inRoot("dist/widget", name))]);
}

function page(head: string, body: string): Uint8Array {
  return Buffer.from(
    `<!doctype html><html lang="en"><link rel="icon" href="data:,">${head}<body>${body}`,
  );
}

/**
 * Serves files at Brotli's best, as a CDN does, and passes all else on to `upstream`. Miniflare would
 * compress each file anew for each request, and less well than the peer's.
 */
function serveCdn(
  files: Map<string, Uint8Array>,
  upstream?: () => string,
  port?: number,
): Promise<Served> {
  const packed = new Map<string, Uint8Array>();
  return serve(async (request, response) => {
    const path = request.url ?? "";
    const file = files.get(path);
    if (file) {
      if (!packed.has(path)) packed.set(path, brotliCompressSync(file));
      const type = TYPES[path.split(".").at(-1) ?? ""] ?? "";
      response.writeHead(200, {
        "content-type": type,
        "content-encoding": "br",
        "access-control-allow-origin": "*",
      });
      return void response.end(packed.get(path));
    }
    if (!upstream) return void response.writeHead(404).end();
    const { origin } = request.headers;
    const reply = await fetch(upstream() + path, { headers: origin ? { origin } : {} });
    const headers = [...reply.headers].filter(
      ([name]) => !/^(content-length|content-encoding|transfer-encoding)$/.test(name),
    );
    response.writeHead(reply.status, { ...Object.fromEntries(headers), "content-encoding": "br" });
    response.end(brotliCompressSync(await reply.arrayBuffer()));
  }, port);
}

/** From the start of the navigation, with a cold cache, until `selector` is in the page or the widget. */
async function timeTo(browser: Browser, url: string, selector: string): Promise<number> {
  const context = await browser.newContext({ viewport: { width: 360, height: 740 } });
  const tab = await context.newPage();
  const session = await context.newCDPSession(tab);
  await session.send("Network.enable");
  await session.send("Network.emulateNetworkConditions", NETWORK);
  await session.send("Emulation.setCPUThrottlingRate", { rate: CPU_SLOWDOWN });
  await tab.addInitScript((wanted: string) => {
    const timer = setInterval(() => {
      const shadow = document.querySelector("pay-by-bank")?.shadowRoot;
      if (!document.querySelector(wanted) && !shadow?.querySelector(wanted)) return;
      clearInterval(timer);
      console.info(`ready ${performance.now()}`);
    }, 4);
  }, selector);
  const ready = tab.waitForEvent("console", (message) => message.text().startsWith("ready "));
  await tab.goto(url, { waitUntil: "commit" });
  const milliseconds = Number((await ready).text().split(" ")[1]);
  await context.close();
  return milliseconds;
}

type Times = Record<"peer" | "embedded" | "hosted" | "form" | "live", number>;

/** `edgeUrl` is where a browser finds the demo's edge. */
async function timesToPay(demo: Demo, edgeUrl: string): Promise<Times> {
  const files = new Map(await adyenFiles());
  const site = await serveCdn(files);
  const shop = site.url.replace("127.0.0.1", "localhost");
  const merchant = await Merchant.add(demo, { allowed_origins: [shop] });
  const fixed = await merchant.create();
  const open = await merchant.post("/payments", { collect: ["amount", "creditor", "message"] });
  const loader = `<script type="module" src="${edgeUrl}/widget/pay-by-bank.js"></script>`;
  files.set(
    "/adyen.html",
    page(
      '<link rel="stylesheet" href="/adyen.css"><script type="module" src="/adyen.js"></script>',
      '<div id="pay"></div>',
    ),
  );
  files.set("/fixed.html", page(loader, `<pay-by-bank payment="${fixed.id}"></pay-by-bank>`));
  files.set("/form.html", page(loader, `<pay-by-bank payment="${open.id}"></pay-by-bank>`));

  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM || undefined,
    args: [
      "--disable-background-networking",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    ],
  });
  const payLink = 'a[href*="/start"]';
  const candidates = {
    peer: () => timeTo(browser, `${shop}/adyen.html`, "button.adyen-checkout__button--pay"),
    embedded: () => timeTo(browser, `${shop}/fixed.html`, payLink),
    hosted: () => timeTo(browser, fixed.url, payLink),
    form: () => timeTo(browser, `${shop}/form.html`, "form input[type=text]"),
    live: () => timeTo(browser, `${shop}/form.html`, "[data-live]"),
  };
  await interleaved(1, candidates);
  const times = await interleaved(ROUNDS, candidates);
  await browser.close();
  site.close();
  merchant.endpoint.close();
  return times;
}

/** The browser talks to the server itself, with nothing in front of it. */
export async function serverPages(): Promise<Figure[]> {
  const demo = await Demo.start({ runtime: "server" });
  const { peer, embedded, hosted, form, live } = await timesToPay(demo, demo.info.edge_url);
  await demo.remove();
  const unit = "ms";
  return [
    { name: "Time to Pay on the server, embedded", ours: embedded, peer, unit, target: 0.55 },
    { name: "The same on its hosted page", ours: hosted, peer, unit, target: 0.35 },
    { name: "Time to its full payment form", ours: form, peer, unit },
    { name: "Time until the wasm has taken that over", ours: live, peer, unit },
  ];
}

export async function pages(): Promise<Figure[]> {
  const [adyen, widget] = [await adyenFiles(), widgetFiles()];
  const edge = await serveCdn(new Map(widget), () => demo.info.edge_url);
  const args = ["--var", `PUBLIC_URL=${edge.url}`];
  const demo: Demo = await Demo.start({ runtime: "workerd", args });
  const { peer, embedded, hosted, form, live } = await timesToPay(demo, edge.url);
  edge.close();
  await demo.remove();

  const size = (
    some: [string, Uint8Array][],
    compress: (file: Uint8Array) => Uint8Array = brotliCompressSync,
  ): number => some.reduce((sum, [, file]) => sum + compress(file).length, 0);
  return [
    {
      name: "Time to a Pay button that works, embedded",
      ours: embedded,
      peer,
      unit: "ms",
      target: 0.55,
    },
    { name: "The same, hosted page", ours: hosted, peer, unit: "ms", target: 0.4 },
    { name: "Time to a usable full payment form", ours: form, peer, unit: "ms", target: 0.75 },
    { name: "Time until the wasm has taken it over", ours: live, peer, unit: "ms" },
    { name: "Loader, Brotli", ours: size(widget.slice(0, 1)), unit: "B", target: 3000 },
    { name: "The whole widget, Brotli", ours: size(widget), unit: "B", target: 200_000 },
    { name: "Loader, gzip", ours: size(widget.slice(0, 1), gzipSync), unit: "B" },
    { name: "The whole widget, gzip", ours: size(widget, gzipSync), unit: "B" },
    { name: "Adyen's bundle, Brotli", ours: size(adyen), unit: "B" },
    { name: "Adyen's bundle, gzip", ours: size(adyen, gzipSync), unit: "B" },
  ];
}
