/** What the loader hands to the second script, for one payment in one element. */
export interface Mounting {
  element: HTMLElement;
  /** Holds the first paint, until the widget takes its place. */
  frame: HTMLElement;
  edge: string;
  /** Escaped for a path. */
  payment: string;
  hosted: boolean;
  /** Empty for the payment's own language. */
  lang: string;
  /** Asked for while the wasm was on its way. */
  earlyView?: Promise<Response>;
  signal: AbortSignal;
  emit(type: string, detail?: object): void;
  betweenClicks(then: () => void): void;
}

/** What the wasm sees. `src/host.rs` is the other side. */
export interface Host extends Mounting {
  /** The widget draws here. It joins the page at the first `status` or `error`. */
  container: HTMLElement;
  /** The hosted page's own query string. */
  query: string;
  mayShare: boolean;
  takeEarlyView(): Promise<Response> | undefined;
  after(timer: number, seconds: number, then: () => void): void;
  cancel(timer: number): void;
  drawn(): void;
  status(status: string): void;
  error(code: string): void;
  share(): void;
  copy(text: string, then: (isCopied: boolean) => void): void;
  forgetParameter(name: string): void;
}

export interface Widget {
  speak(lang: string): void;
  restore(name: string, value: string): void;
  wake(): void;
  free(): void;
}

export interface Engine {
  mount(mounting: Mounting): Widget;
  styles: CSSStyleSheet;
}
