// A shop and its payers, who keep trying while the bank fails and the edge is killed.
import { setTimeout as sleep } from "node:timers/promises";
import type { Json } from "../harness/api.ts";
import type { Demo } from "../harness/demo.ts";
import { Merchant, verify } from "../harness/merchant.ts";
import { ScriptedPayer } from "../harness/payer.ts";

const ATTEMPTS = 40;

/** Tries as a shop or a payer would: again after a moment, but not for ever. */
export async function retry<T>(attempt: () => Promise<T>): Promise<T> {
  for (let left = ATTEMPTS; ; left--) {
    try {
      return await attempt();
    } catch (error) {
      if (left === 0) throw error;
      await sleep(500);
    }
  }
}

/** Each payment has an amount of its own, by which the ledger tells it from the others. */
export function amountOf(index: number): string {
  return `${index + 1}.${String(index % 100).padStart(2, "0")}`;
}

/** Every fifth payment is paid from another bank, and a third of those are then reversed. */
export const isTransfer = (index: number): boolean => index % 5 === 2;
export const isReversed = (index: number): boolean => index % 15 === 2;

export class Shop {
  /** A restored demo has the same addresses and keys, and takes this one's place. */
  demo: Demo;
  readonly merchant: Merchant;
  /** Each payment as the reply to its create showed it, by its index. */
  readonly payments = new Map<number, Json>();
  readonly #connection: string;

  private constructor(demo: Demo, merchant: Merchant, connection: string) {
    this.demo = demo;
    this.merchant = merchant;
    this.#connection = connection;
  }

  static async open(demo: Demo): Promise<Shop> {
    const merchant = await Merchant.add(demo);
    return new Shop(demo, merchant, (await merchant.connect()).id);
  }

  /** From now until the sandbox restarts, a tenth of its calls fail. */
  async injectFaults(): Promise<void> {
    await this.demo.bank.post("/faults", {
      operation: "any",
      fault: "mixed",
      times: null,
      probability: 0.1,
      seed: 2060,
    });
  }

  /** The verified webhooks, in the order of arrival. */
  events(): Json[] {
    const { deliveries, webhookSecret } = this.merchant;
    return deliveries.map((delivery) => verify(webhookSecret, delivery));
  }

  /** A reading may fail like any other call. The next one makes up for it. */
  async readStatement(): Promise<void> {
    await this.merchant.send("POST", `/connections/${this.#connection}/reconcile`).catch(() => {});
  }

  async create(index: number): Promise<Json> {
    const body = { amount: amountOf(index), currency: "CZK", expires_in: 3600 };
    const payment = await retry(async () => {
      const answer = await this.merchant.send("POST", "/payments", body, {
        "idempotency-key": `soak-${index}`,
      });
      if (answer.status !== 201) throw new Error(`Creating gave ${answer.status}.`);
      return answer.body;
    });
    this.payments.set(index, payment);
    return payment;
  }

  /** Creates the payment first, unless that is done. */
  async pay(index: number): Promise<void> {
    const payment = this.payments.get(index) ?? (await this.create(index));
    if (isTransfer(index)) return this.#transfer(payment, index);
    // Every fourth payment has a second payer racing the first. Each signs whatever it is offered.
    const payers = index % 4 === 0 ? ["single", "noiban"] : ["single"];
    const tryToPay = async (who: string): Promise<void> => {
      const payer = new ScriptedPayer();
      const next = await payer.follow(`${payment.url}/start`);
      if (next === payment.url) return;
      const back = await payer.sign(await payer.follow(await payer.consent(next, { payer: who })));
      // Half of them close the tab.
      if (index % 2 === 1) await payer.follow(back);
    };
    await Promise.all(payers.map((who) => retry(() => tryToPay(who))));
  }

  async #transfer(payment: Json, index: number): Promise<void> {
    const { ids } = await this.demo.bank.post("/transfers", {
      amount: payment.amount,
      variable_symbol: payment.symbols.variable,
      ...(index % 2 === 0 && { entry_reference: null }),
    });
    if (!isReversed(index)) return;
    // Some are reversed before they are read, and some after.
    if (index % 2 === 1) await this.readStatement();
    await this.demo.bank.post(`/transfers/${ids[0]}/reverse`);
  }
}
