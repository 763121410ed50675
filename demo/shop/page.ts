// The demo shop's page: it asks its own server for a payment, and hands the id to the element.
import type { Order } from "./orders.ts";
import { say, speak } from "./words.ts";

function element<T extends HTMLElement>(selector: string): T {
  const found = document.querySelector<T>(selector);
  if (!found) throw new Error(`The page has no ${selector}.`);
  return found;
}

const form = element<HTMLFormElement>("#checkout");
const widget = (): HTMLElement => element("pay-by-bank");
const AWAITING = "Awaiting payment";

function report(message: string): void {
  element("#problem").textContent = say(message);
}

function stateOf({ paid, refunded, status }: Order): string {
  if (paid) return "Paid";
  if (refunded) return "Refunded";
  return ["open", "authorizing", "authorized"].includes(status) ? AWAITING : "Not paid";
}

let shownState = AWAITING;

function show(order: Order): void {
  if (!widget().hasAttribute("payment")) {
    speak(order.lang);
    widget().setAttribute("payment", order.paymentId);
  }
  const [earlier, state] = [shownState, say(stateOf(order))];
  shownState = stateOf(order);
  // The widget stops watching a payment that has ended, and a new one shows how it stands now.
  if (earlier !== AWAITING && earlier !== shownState) {
    const fresh = document.createElement("pay-by-bank");
    fresh.setAttribute("payment", order.paymentId);
    widget().replaceWith(fresh);
  }
  element("#order-title").textContent = `${say("Order")} ${order.number}`;
  if (element("#order-state").textContent !== state) element("#order-state").textContent = state;
  element("#order-state").classList.toggle("paid", order.paid);
}

/**
 * Shows the order as the shop's server knows it. No state is the last, because money can come after
 * a payment has expired, and can be sent back.
 */
async function followOrder(paymentId: string): Promise<void> {
  try {
    const url = `/orders?${new URLSearchParams({ payment_id: paymentId })}`;
    const response = await fetch(url, { signal: AbortSignal.timeout(10_000) });
    if (response.status === 404) return report("There is no such order.");
    if (response.ok) show(await response.json());
  } catch {
    // The next request makes up for a lost one.
  }
  setTimeout(() => followOrder(paymentId), document.hidden ? 10_000 : 2000);
}

form.addEventListener("submit", async (event: SubmitEvent) => {
  event.preventDefault();
  const fields = [...new FormData(form, event.submitter)].map(([name, value]) => [
    name,
    String(value),
  ]);
  report("");
  try {
    const response = await fetch("/orders", { method: "POST", body: new URLSearchParams(fields) });
    const reply: Order & { detail?: string } = await response.json();
    if (!response.ok) return report(reply.detail ?? "The order could not be placed.");
    // The same address that the payer comes back to from the bank.
    location.search = `payment_id=${reply.paymentId}`;
  } catch {
    report("We could not connect. Check your internet connection and try again.");
  }
});

const language = element<HTMLSelectElement>("#lang");
language.value = /^(cs|sk)/.exec(navigator.language)?.[0] ?? "en";
language.addEventListener("change", () => speak(language.value));
speak(language.value);

const paymentId = new URLSearchParams(location.search).get("payment_id");
if (paymentId) {
  form.hidden = true;
  element("#order").hidden = false;
  await followOrder(paymentId);
}
