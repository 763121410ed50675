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
  /** The hosted page's own query string. */
  query: string;
  status(status: string): void;
  error(code: string): void;
  betweenClicks(then: () => void): void;
}

/** What the second script adds to the host. */
export interface Device {
  mayShare: boolean;
  /** Safari shares only what is at hand when the button is pressed. */
  fetchCode(url: string): void;
  /** Saves the picture if it cannot be shared after all. */
  share(url: string): void;
  copy(text: string): Promise<boolean>;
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
