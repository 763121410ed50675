// The shop's settings, and its one way to call the edge.
import { randomUUID } from "node:crypto";

export interface Shop {
  url: string;
  edgeUrl: string;
  secretKey: string;
  webhookSecret: string;
  ordersFile: string;
  /** The edge has no PSD2 bank, so payers pay by transfer. */
  transfersOnly: boolean;
}

export interface Reply {
  status: number;
  type?: string;
  body?: string;
}

export function json(status: number, value: unknown): Reply {
  return { status, type: "application/json", body: JSON.stringify(value) };
}

export async function callEdge<T>(
  shop: Shop,
  method: string,
  path: string,
  body?: object,
): Promise<T> {
  const response = await fetch(`${shop.edgeUrl}/v1${path}`, {
    method,
    headers: {
      authorization: `Bearer ${shop.secretKey}`,
      "content-type": "application/json",
      // Send the same key again when you retry, and nothing is made twice.
      "idempotency-key": randomUUID(),
    },
    body: JSON.stringify(body),
  });
  const reply = await response.json();
  if (!response.ok) throw new Error(reply.errors?.[0]?.message ?? reply.detail);
  return reply;
}
