// A shop's server: it creates a payment, and believes only the signed webhook.
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";

interface Event {
  type: string;
  data: {
    reference: string;
    amount: string;
    amount_received: string;
    refunded_amount: string | null;
    reversed: boolean;
  };
}

const { EDGE_URL, SECRET_KEY, WEBHOOK_SECRET = "", PORT } = process.env;

interface Payment {
  url: string;
  status: string;
}

async function createPayment(attempt: number): Promise<Payment> {
  const reply = await fetch(`${EDGE_URL}/v1/payments`, {
    method: "POST",
    headers: {
      authorization: `Bearer ${SECRET_KEY}`,
      "content-type": "application/json",
      // A repeated call gives the same payment, even once that has ended.
      "idempotency-key": `order-1042-attempt-${attempt}`,
    },
    // An amount is a string, never a float.
    body: JSON.stringify({
      amount: "1245.44",
      currency: "CZK",
      reference: "order-1042",
      // The order's number, by which an accountant's program pairs the money.
      symbols: { variable: "1042" },
      return_url: `http://127.0.0.1:${PORT}/thanks`,
      auto_return: true,
    }),
  });
  if (!reply.ok) throw new Error(await reply.text());
  return reply.json();
}

async function checkout(response: ServerResponse): Promise<void> {
  // A real shop keeps the number of the attempt with its order.
  for (let attempt = 1; ; attempt++) {
    const { url, status } = await createPayment(attempt);
    if (["expired", "cancelled", "failed"].includes(status)) continue;
    response.writeHead(303, { location: url }).end();
    return;
  }
}

async function webhook(request: IncomingMessage, response: ServerResponse): Promise<void> {
  // The signature is of the body as it came, so parse nothing first.
  const body = await text(request);
  let event: Event;
  try {
    const headers = request.headers as Record<string, string>;
    event = new Webhook(WEBHOOK_SECRET).verify(body, headers) as Event;
  } catch {
    response.writeHead(400).end();
    return;
  }
  // Events can come twice and out of order: store `data.version`, and skip any that is not higher.
  if (event.type.startsWith("payment.") && event.data.reversed) {
    console.log(`${event.data.reference} is unpaid again`);
  } else if (event.type === "payment.executed" || event.type === "payment.settled") {
    // A payment can be refunded before its money is seen on the statement.
    const paid = Number(event.data.amount_received) || Number(event.data.amount);
    const isRefunded = Number(event.data.refunded_amount) >= paid;
    console.log(`${event.data.reference} ${isRefunded ? "was refunded" : "is paid"}`);
  }
  response.writeHead(204).end();
}

createServer(async (request: IncomingMessage, response: ServerResponse) => {
  const route = `${request.method} ${request.url?.split("?")[0]}`;
  try {
    if (route === "POST /checkout") await checkout(response);
    else if (route === "POST /webhooks") await webhook(request, response);
    else if (route === "GET /thanks") response.end("Thank you. We will confirm your order.");
    else response.writeHead(404).end();
  } catch (error) {
    console.error(error);
    response.writeHead(502).end();
  }
}).listen(Number(PORT), "127.0.0.1");
