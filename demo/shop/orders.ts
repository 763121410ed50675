// The shop's own books. A real shop has a database here.
import { appendFileSync, existsSync, readFileSync } from "node:fs";

export interface Order {
  number: number;
  paymentId: string;
  lang: string;
  /** The payment's status and version, as the last webhook had them. */
  status: string;
  version: number;
  /** The sum that was paid and not taken back by the bank, in hundredths. */
  received?: number;
  /** Its refunds by id, each with the hundredths that it has sent back. */
  refunds?: Record<string, { version: number; sent: number }>;
  paid: boolean;
  /** All that was paid has been sent back. */
  refunded?: boolean;
}

export class Orders {
  readonly #file: string;
  readonly #byPayment = new Map<string, Order>();
  #lastNumber = 1041;

  constructor(file: string) {
    this.#file = file;
    const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
    for (const line of lines.filter(Boolean)) this.#remember(JSON.parse(line));
  }

  nextNumber(): number {
    return ++this.#lastNumber;
  }

  find(paymentId: string): Order | undefined {
    return this.#byPayment.get(paymentId);
  }

  save(order: Order): void {
    appendFileSync(this.#file, `${JSON.stringify(order)}\n`);
    this.#remember(order);
  }

  #remember(order: Order): void {
    this.#byPayment.set(order.paymentId, order);
    this.#lastNumber = Math.max(this.#lastNumber, order.number);
  }
}
