// A payer without a browser: a cookie jar that posts the sandbox's forms.
import { type Answer, answerOf } from "./api.ts";

export interface Consent {
  payer?: string;
  /** The services to allow, if not all that were asked for. */
  scopes?: string[];
  decision?: "approve" | "decline";
}

const ACCOUNTS: Record<string, string[]> = {
  multi: ["multi-czk", "multi-eur", "multi-usd"],
  shop: ["shop-main"],
};

function locationOf(answer: Answer): string {
  const location = answer.headers.get("location");
  if (!location) throw new Error(`Expected a redirect, and got ${answer.status}.`);
  return location;
}

export class ScriptedPayer {
  readonly #cookies = new Map<string, string>();

  /** A request to the edge, with this payer's cookies. */
  async request(url: string, init: RequestInit = {}): Promise<Answer> {
    const cookie = [...this.#cookies].map((pair) => pair.join("=")).join("; ");
    const headers = { cookie, ...init.headers };
    const response = await fetch(url, {
      ...init,
      headers,
      redirect: "manual",
      signal: AbortSignal.timeout(90_000),
    });
    for (const line of response.headers.getSetCookie()) {
      const [, name = "", value = ""] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
      this.#cookies.set(name, value);
    }
    return answerOf(response);
  }

  /** Gives the URL that the edge redirects to. */
  async follow(url: string): Promise<string> {
    return locationOf(await this.request(url));
  }

  /** Consents on the bank's page, and gives the callback URL without opening it. */
  consent(
    page: string,
    { payer = "single", scopes, decision = "approve" }: Consent = {},
  ): Promise<string> {
    const { origin, search, searchParams } = new URL(page);
    const form = new URLSearchParams({ request: search.slice(1), payer, decision });
    for (const scope of scopes ?? searchParams.get("scope")?.split(" ") ?? [])
      form.append("scope", scope.toLowerCase());
    for (const account of ACCOUNTS[payer] ?? [`${payer}-czk`]) form.append("account", account);
    return submit(`${origin}/oauth2/consent`, form);
  }

  /** From Pay to wherever the callback leads: the signing page, or the hosted page. */
  async logIn(paymentUrl: string, consent: Consent = {}): Promise<string> {
    return this.follow(await this.consent(await this.follow(`${paymentUrl}/start`), consent));
  }

  authorize(paymentUrl: string, body: object = {}): Promise<Answer> {
    return this.request(`${paymentUrl}/authorize`, { method: "POST", body: JSON.stringify(body) });
  }

  /** Decides on the signing page, and gives the return URL without opening it. */
  sign(page: string, decision: "approve" | "decline" = "approve"): Promise<string> {
    const { origin, pathname, searchParams } = new URL(page);
    searchParams.set("decision", decision);
    return submit(origin + pathname, searchParams);
  }

  async pay(paymentUrl: string, consent: Consent = {}): Promise<void> {
    await this.follow(await this.sign(await this.logIn(paymentUrl, consent)));
  }
}

async function submit(url: string, form: URLSearchParams): Promise<string> {
  return locationOf(
    await answerOf(await fetch(url, { method: "POST", body: form, redirect: "manual" })),
  );
}
