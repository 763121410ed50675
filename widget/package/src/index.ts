import type { PaymentStatus } from "./status.js";

export type { PaymentStatus };

export type ErrorCode = "not_found" | "load_failed" | "submit_failed" | "unsupported";

export interface PayByBankAttributes {
  /** The id that your server got when it created the payment. */
  payment?: string;
  /** `cs`, `sk` or `en`, with or without a region. */
  lang?: string;
  theme?: "light" | "dark" | "auto";
}

/** Anyone can fake these in their own browser. Ship goods on the webhook. */
export interface PayByBankEventMap {
  "pay-by-bank:ready": CustomEvent<{ payment: string }>;
  "pay-by-bank:status": CustomEvent<{ payment: string; status: PaymentStatus }>;
  "pay-by-bank:error": CustomEvent<{ payment: string; code: ErrorCode }>;
}

/** Its properties reflect its attributes. */
export interface PayByBankElement
  extends HTMLElement,
    Pick<PayByBankAttributes, "payment" | "theme"> {}

declare global {
  interface HTMLElementTagNameMap {
    "pay-by-bank": PayByBankElement;
  }
  // The events bubble, so elements, the document and the window all hear them.
  interface GlobalEventHandlersEventMap extends PayByBankEventMap {}
}

let loading: Promise<void> | undefined;
let failures = 0;

/** Adds the edge's script once, and resolves when the element is defined. */
export function loadPayByBank(edgeUrl: string): Promise<void> {
  if (typeof document === "undefined" || customElements.get("pay-by-bank")) {
    return Promise.resolve();
  }
  loading ??= addScript(edgeUrl).catch((error: unknown) => {
    loading = undefined;
    failures += 1;
    throw error;
  });
  return loading;
}

function addScript(edgeUrl: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const url = new URL("/widget/pay-by-bank.js", edgeUrl);
    // A browser remembers a module that failed, and would not ask for the same address again.
    if (failures > 0) url.search = `retry=${failures}`;
    const script = document.createElement("script");
    script.type = "module";
    script.src = url.href;
    script.onload = () => resolve();
    script.onerror = () => {
      script.remove();
      reject(new Error(`Could not load ${url.href}`));
    };
    document.head.append(script);
  });
}
