// Defines <pay-by-bank>. It paints a working Pay link at once, and the wasm takes over when it can.
import baseCss from "pbb:base.css";
import type { Engine, Widget } from "./host.ts";

const NAME = "pay-by-bank";
const WORDS: Record<string, [title: string, pay: string]> = {
  cs: ["Platba z účtu", "Zaplatit"],
  sk: ["Platba z účtu", "Zaplatiť"],
  en: ["Pay by bank", "Pay"],
};
/** A tap's click can come a little after its `pointerup`. */
const CLICK_MS = 120;
const REPEAT_MS = 2000;

const edge: string = new URL(import.meta.url).origin;
const hosted: boolean = edge === location.origin;
let sheet: CSSStyleSheet | undefined;
let engine: Promise<Engine> | undefined;

async function loadEngine(): Promise<Engine> {
  const wasm = fetch(new URL(WASM_PATH, import.meta.url));
  // If the script fails too, nothing else would handle this one's failure.
  wasm.catch(() => {});
  const script: typeof import("./engine.ts") = await import(
    new URL(ENGINE_PATH, import.meta.url).href
  );
  const loaded = await script.start(wasm);
  sheet?.replaceSync(baseCss + loaded.css);
  return loaded;
}

function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
): HTMLElementTagNameMap[Tag] {
  return Object.assign(document.createElement(tag), { className });
}

function swallow(event: Event): void {
  event.preventDefault();
  event.stopPropagation();
}

/** The closest supported `lang`, looking out through shadow roots. */
function language(start: Node): string {
  for (let node: Node | null = start; node; node = node.parentNode ?? (node as ShadowRoot).host) {
    const tag = /^(cs|sk|en)([-_]|$)/i.exec((node as HTMLElement).lang)?.[1];
    if (tag) return tag.toLowerCase();
  }
  return "";
}

class PayByBank extends HTMLElement {
  static observedAttributes: string[] = ["payment", "lang", "theme"];

  #root: ShadowRoot = this.attachShadow({ mode: "open" });
  #frame: HTMLElement = create("div", "frame");
  #title: HTMLElement = create("div", "masthead");
  #link: HTMLAnchorElement = create("a", "main");
  #payment = "";
  #life?: AbortController;
  #widget?: Widget;

  connectedCallback(): void {
    this.#update();
  }

  attributeChangedCallback(): void {
    if (this.isConnected) this.#update();
  }

  disconnectedCallback(): void {
    // An element that is only being moved keeps what was typed.
    queueMicrotask(() => this.isConnected || this.#stop());
  }

  #update(): void {
    const payment = this.getAttribute("payment") ?? "";
    const lang = language(this);
    this.#frame.dataset.theme = this.getAttribute("theme") ?? (hosted ? "auto" : "light");
    this.#frame.lang = lang || "cs";
    [this.#title.textContent, this.#link.textContent] = WORDS[lang || "cs"] ?? ["", ""];
    this.#link.href = `${edge}/pay/${encodeURIComponent(payment)}/start${lang && `?lang=${lang}`}`;
    if (payment !== this.#payment) {
      this.#stop();
      this.#payment = payment;
      if (payment) this.#start(payment);
    }
    this.#widget?.speak(lang);
  }

  #stop(): void {
    const widget = this.#widget;
    this.#widget = undefined;
    this.#payment = "";
    this.#life?.abort();
    this.#root.replaceChildren();
    // The page may be removing the element from within one of the widget's own events.
    queueMicrotask(() => widget?.free());
  }

  async #start(payment: string): Promise<void> {
    this.#life = new AbortController();
    const { signal } = this.#life;
    const listen = (target: EventTarget, type: string, listener: (event: Event) => void): void =>
      target.addEventListener(type, listener, { signal, capture: true });
    const emit = (type: string, detail?: object): unknown =>
      signal.aborted ||
      this.dispatchEvent(
        new CustomEvent(`${NAME}:${type}`, {
          bubbles: true,
          composed: true,
          detail: { payment, ...detail },
        }),
      );

    const card = create("div", "card loading");
    card.part = "card";
    this.#link.part = "button";
    this.#link.target = "_top";
    // The hosted page brings its own first paint, which knows the payment.
    const hasFallback = hosted && this.querySelector(":not(noscript)");
    card.append(this.#title, create("div", "skeleton"), this.#link);
    this.#frame.replaceChildren(hasFallback ? create("slot") : card);
    this.#root.append(this.#frame);

    // The second half of a double click could land on anything in the next step, or below it.
    let beganOnAction = false;
    const isEcho = (event: Event): boolean => (event as MouseEvent).detail > 1 && beganOnAction;
    listen(window, "mousedown", (event) => {
      if (isEcho(event)) event.preventDefault();
      else beganOnAction = false;
    });
    listen(this.#root, "mousedown", (event) => {
      if ((event as MouseEvent).detail > 1) return;
      beganOnAction = !!(event.target as Element).closest("a,button:not(.more,.copy)");
    });
    listen(window, "click", (event) => isEcho(event) && swallow(event));
    let followed = 0;
    listen(this.#link, "click", (event) => {
      if (Date.now() - followed < REPEAT_MS) swallow(event);
      else followed = Date.now();
    });
    const wake = (): void => {
      followed = 0;
      if (!document.hidden) this.#widget?.wake();
    };
    listen(document, "visibilitychange", wake);
    listen(window, "online", wake);
    listen(window, "pageshow", (event) => (event as PageTransitionEvent).persisted && wake());

    let pressedUntil = 0;
    listen(window, "pointerdown", () => {
      // A release outside the window is never heard of, so a press does not count for ever.
      pressedUntil = Date.now() + 5000;
    });
    for (const type of ["pointerup", "pointercancel"]) {
      listen(window, type, () => {
        pressedUntil = Date.now() + CLICK_MS;
      });
    }
    const betweenClicks = (then: () => void): void => {
      setTimeout(() => (Date.now() < pressedUntil ? betweenClicks(then) : then()), 10);
    };

    const container = create("div");
    let shown: Promise<void> | undefined;
    const takeOver = (): Promise<void> => {
      shown ??= new Promise<void>(betweenClicks).then(() => {
        if (signal.aborted) return;
        const hadFocus = this.matches(":focus-within");
        this.#frame.replaceChildren(container);
        const find = (selector: string): HTMLElement | null => container.querySelector(selector);
        if (hadFocus) (find("a.main") ?? find("#heading"))?.focus();
        else if (hosted) find("input[aria-invalid]")?.focus();
      });
      return shown;
    };

    try {
      if (!sheet) {
        sheet = new CSSStyleSheet();
        sheet.replaceSync(baseCss);
      }
      this.#root.adoptedStyleSheets = [sheet];
      engine ??= loadEngine();
      const { mount } = await engine;
      if (signal.aborted) return;
      let isReady = false;
      this.#widget = mount({
        container,
        edge,
        payment: encodeURIComponent(payment),
        hosted,
        lang: language(this),
        query: hosted ? location.search : "",
        betweenClicks,
        status: (status) =>
          takeOver().then(() => {
            if (!isReady) emit("ready");
            isReady = true;
            emit("status", { status });
          }),
        error: (code) => takeOver().then(() => emit("error", { code })),
      });
    } catch {
      // The link still pays, and the next element to be mounted tries again.
      engine = undefined;
      betweenClicks(() => {
        card.className = "card";
        emit("error", { code: "unsupported" });
      });
    }
  }
}

if (!customElements.get(NAME)) customElements.define(NAME, PayByBank);
