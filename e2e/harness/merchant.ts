// A merchant of its own for a test or a run, with an endpoint that verifies its webhooks.
import type { IncomingHttpHeaders, ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import { type Answer, Api, type Json } from "./api.ts";
import type { Demo } from "./demo.ts";
import { type Served, serve } from "./loopback.ts";
import { ScriptedPayer } from "./payer.ts";
import { until } from "./wait.ts";

export interface Delivery {
  path: string | undefined;
  headers: IncomingHttpHeaders;
  body: string;
}

export function verify(secret: string, { body, headers }: Delivery): Json {
  return new Webhook(secret).verify(body, headers as Record<string, string>);
}

export class Merchant extends Api {
  readonly id: string;
  readonly webhookSecret: string;
  readonly deliveries: Delivery[] = [];
  /** How the endpoint answers. */
  respond: (response: ServerResponse) => void = (response) => response.writeHead(204).end();
  readonly endpoint: Served;

  private constructor(url: string, created: Json, endpoint: Served) {
    super(url, created.secret_key);
    this.id = created.id;
    this.webhookSecret = created.webhook_secret;
    this.endpoint = endpoint;
  }

  static async add(demo: Demo, fields: object = {}): Promise<Merchant> {
    const endpoint = await serve(async (request, response) => {
      // A body is cut short when the edge is killed, and is then delivered again.
      const body = await text(request).catch(() => undefined);
      if (body === undefined) return;
      merchant.deliveries.push({ path: request.url, headers: request.headers, body });
      merchant.respond(response);
    });
    const created = await demo.admin.post("/merchants", {
      name: "Test Shop",
      accounts: [{ account: "19-2000145399/0800" }],
      allowed_origins: [demo.info.shop_url],
      webhook_url: `${endpoint.url}/hook`,
      ...fields,
    });
    const merchant: Merchant = new Merchant(demo.api.url, created, endpoint);
    return merchant;
  }

  create(fields: object = {}): Promise<Json> {
    return this.post("/payments", { amount: "1245.44", currency: "CZK", locale: "en", ...fields });
  }

  /** Connects the accounts of one of the sandbox's clients, the merchant's own by default. */
  async connect(scopes: string[] = ["aisp"], client = "shop"): Promise<Json> {
    const { id, url } = await this.post("/connections", { scopes });
    const holder = new ScriptedPayer();
    await holder.request(await holder.consent(await holder.follow(url), { payer: client }));
    return this.get(`/connections/${id}`);
  }

  /** Has the statement read to its end, and gives what was found on the first account. */
  async reconcile({ id }: { id: string }): Promise<Json> {
    const outcome = await this.post(`/connections/${id}/reconcile`);
    if (!outcome.finished) throw new Error("The statement is too long to read in one request.");
    return outcome.accounts[0];
  }

  /** A stream is sent with no Content-Length. */
  upload(file: string | Uint8Array | ReadableStream, query = ""): Promise<Answer> {
    const headers = { "content-type": "application/octet-stream" };
    return this.send("POST", `/statements${query}`, file, headers);
  }

  /** Every item of a list. */
  async all(path: string): Promise<Json[]> {
    const items: Json[] = [];
    for (let cursor = ""; cursor !== null; ) {
      const page = await this.get(`${path}${path.includes("?") ? "&" : "?"}cursor=${cursor}`);
      items.push(...page.data);
      cursor = page.next;
    }
    return items;
  }

  show({ id }: { id: string }): Promise<Json> {
    return this.get(`/payments/${id}`);
  }

  reaches(payment: { id: string }, status: string): Promise<Json> {
    return until(`the payment to be ${status}`, async () => {
      const now = await this.show(payment);
      return now.status === status && now;
    });
  }

  /** Every verified delivery about one thing, in the order of arrival. */
  events({ id }: { id: string }): Json[] {
    const events = this.deliveries.map((delivery) => verify(this.webhookSecret, delivery));
    return events.filter((event) => event.data.id === id);
  }

  waitForWebhook(about: { id: string }, type: string, timeoutMs?: number): Promise<Json> {
    const arrived = (): Json => this.events(about).find((event) => event.type === type);
    return until(`a ${type} webhook`, arrived, timeoutMs);
  }
}
