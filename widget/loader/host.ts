/** What the loader does for the widget. `src/host.rs` is the other side. */
export interface Host {
  /** The widget draws here. It joins the page at the first `status` or `error`. */
  container: HTMLElement;
  edge: string;
  /** Escaped for a path. */
  payment: string;
  hosted: boolean;
  /** Empty for the payment's own language. */
  lang: string;
  notice: string;
  status(status: string): void;
  error(code: string): void;
  betweenClicks(then: () => void): void;
}

export interface Widget {
  speak(lang: string): void;
  wake(): void;
  free(): void;
}

export interface Engine {
  mount(host: Host): Widget;
  css: string;
}
