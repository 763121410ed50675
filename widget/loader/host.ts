/** What the loader hands to the second script, for one payment in one element. */
export interface Mounting {
  element: HTMLElement;
  /** Holds the first paint, until the widget takes its place. */
  frame: HTMLElement;
  edge: string;
  /** Escaped for a path. */
  payment: string;
  hosted: boolean;
  /** The edge's HTML, asked for beside the wasm. The hosted page has it already. */
  card?: Promise<Document | undefined>;
  signal: AbortSignal;
  emit(type: string, detail?: object): void;
  betweenClicks(then: () => void): void;
}

/** What the wasm sees. `src/host.rs` is the other side. */
export interface Host extends Mounting {
  /** It holds the HTML to hydrate, or is empty and joins the page at the first `status` or `error`. */
  container: HTMLElement;
  /** These three are what the edge rendered its HTML from, and empty if none came. */
  view: string;
  lang: string;
  query: string;
  mayShare: boolean;
  nameOptions(field: string, codes: string, lang: string): string;
  after(timer: number, seconds: number, then: () => void): void;
  cancel(timer: number): void;
  drawn(draft: [string, string][], isReviewing?: boolean): void;
  status(status: string): void;
  error(code: string): void;
  fetch(url: string, body: string | undefined, timeoutMs: number): Promise<Reply>;
  listen(): void;
  share(): void;
  copy(text: string, then: (isCopied: boolean) => void): void;
  forgetParameter(name: string): void;
}

export interface Reply {
  status: number;
  retryAfter: string | null;
  body: string;
}

export interface Widget {
  start(): void;
  hasDraft(): boolean;
  review(isWanted: boolean): void;
  speak(lang: string): void;
  restore(name: string, value: string): void;
  hear(isOpen: boolean): void;
  wake(): void;
  free(): void;
}

export interface Engine {
  /** Shows the HTML, and gives the widget once the wasm has taken that over. */
  mount(mounting: Mounting): Promise<Widget | undefined>;
  loaded: Promise<unknown>;
  styles: CSSStyleSheet;
}
