// The demo shop's server, and the example to copy. It does the two things that a browser must not:
// it creates the payment with the secret key, and it marks the order paid from a signed webhook.

import { readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { transformSync } from "esbuild";
import { Webhook } from "standardwebhooks";
import { type Order, Orders } from "./orders.ts";
import { callEdge, json, type Reply, type Shop } from "./shop.ts";

interface Payment {
  id: string;
  locale: string;
  status: string;
  version: number;
  reversed: boolean;
  amount: string | null;
  amount_received: string;
  /** Only a refund has it. */
  refund_of: string | null;
}

/** The basket's total. Prices come from the server, never from the browser. */
const TOTALS = new Map<string, string>([
  ["CZK", "1245.44"],
  ["EUR", "49.80"],
  ["USD", "56.60"],
]);

/** Step 1: create a payment, and give its id to the page. */
async function checkOut(shop: Shop, orders: Orders, form: URLSearchParams): Promise<Reply> {
  const currency = form.get("currency") ?? "";
  const isFreeForm = form.has("free-form");
  if (!isFreeForm && !TOTALS.has(currency)) return json(400, { detail: "Choose CZK, EUR or USD." });
  const number = orders.nextNumber();
  // The free form lets the payer choose whom to pay, so never ship goods on such a payment.
  const details = isFreeForm
    ? { collect: ["amount", "creditor", "message"] }
    : {
        amount: TOTALS.get(currency),
        currency,
        message: `Objednávka ${number}`,
        // An accountant's program pairs the money with the order by this symbol.
        symbols: { variable: String(number) },
      };
  const { id, locale, status, version } = await callEdge<Payment>(shop, "POST", "/payments", {
    ...details,
    reference: `order-${number}`,
    return_url: `${shop.url}/`,
    auto_return: true,
    locale: form.get("lang"),
  });
  const order = { number, paymentId: id, lang: locale, status, version, paid: false };
  orders.save(order);
  return json(201, order);
}

/** Step 2: believe only the webhook. The payer coming back to the shop proves nothing. */
function takeWebhook(shop: Shop, orders: Orders, request: IncomingMessage, body: string): Reply {
  let event: { data: Payment };
  try {
    const headers = request.headers as Record<string, string>;
    event = new Webhook(shop.webhookSecret).verify(body, headers) as typeof event;
  } catch {
    return json(400, { detail: "The signature is not valid." });
  }
  // Events about credits and connections name no order of ours, and so change nothing.
  const { id, version, refund_of } = event.data;
  const order = orders.find(refund_of ?? id);
  const known = refund_of ? order?.refunds?.[id] : order;
  // Events may come twice or out of order, so only a later version counts.
  if (order && version > (known?.version ?? 0)) orders.save(updated(order, event.data));
  return { status: 204 };
}

/** The order after news of its payment, or of a refund of that. */
function updated(order: Order, news: Payment): Order {
  const { id, status, version } = news;
  const hasMoved = (status === "executed" || status === "settled") && !news.reversed;
  // A payer may send more or less than was asked, and the statement then has the true sum.
  const sum = (status === "settled" && Number(news.amount_received)) || Number(news.amount);
  const moved = hasMoved ? Math.round(sum * 100) : 0;
  const next = news.refund_of
    ? { ...order, refunds: { ...order.refunds, [id]: { version, sent: moved } } }
    : { ...order, status, version, received: moved };
  // An order from an earlier release has no sum, and stays as it is.
  if (next.received === undefined) return next;
  const sentBack = Object.values(next.refunds ?? {}).reduce((total, { sent }) => total + sent, 0);
  const paid = next.received > sentBack;
  return { ...next, paid, refunded: !paid && next.received > 0 };
}

function homePage(shop: Shop, template: string): string {
  const page = template.replaceAll("https://EDGE", shop.edgeUrl);
  return shop.transfersOnly ? page.replace(/<!-- PSD2 only -->.*?<!-- end -->/gs, "") : page;
}

async function route(shop: Shop, orders: Orders, request: IncomingMessage): Promise<Reply> {
  const { origin } = request.headers;
  if (origin && origin !== shop.url) return json(403, { detail: `Open the shop at ${shop.url}.` });
  const { pathname, searchParams } = new URL(request.url ?? "/", shop.url);
  const read = (path: string): string => readFileSync(join(import.meta.dirname, path), "utf8");
  switch (`${request.method} ${pathname}`) {
    case "GET /":
      return {
        status: 200,
        type: "text/html",
        body: homePage(shop, read("../../index.html")),
      };
    case "GET /shop.css":
      return { status: 200, type: "text/css", body: read("shop.css") };
    case "GET /page.js":
    case "GET /words.ts":
      return {
        status: 200,
        type: "text/javascript",
        body: transformSync(read(pathname === "/page.js" ? "page.ts" : "words.ts"), {
          loader: "ts",
        }).code,
      };
    case "POST /orders":
      return checkOut(shop, orders, new URLSearchParams(await text(request)));
    case "GET /orders": {
      const order = orders.find(searchParams.get("payment_id") ?? "");
      return order ? json(200, order) : json(404, { detail: "There is no such order." });
    }

    case "POST /webhooks":
      return takeWebhook(shop, orders, request, await text(request));
    default:
      return json(404, { detail: "There is no such page." });
  }
}

export function startShop(shop: Shop): Promise<void> {
  const orders = new Orders(shop.ordersFile);
  const server = createServer(async (request: IncomingMessage, response: ServerResponse) => {
    const { status, type, body } = await route(shop, orders, request).catch(
      (error: Error): Reply => json(502, { detail: error.message }),
    );
    if (type) response.setHeader("content-type", `${type}; charset=utf-8`);
    response.writeHead(status).end(body);
  });
  return new Promise((resolve, reject) => {
    server.on("error", reject).listen(Number(new URL(shop.url).port), "127.0.0.1", resolve);
  });
}
