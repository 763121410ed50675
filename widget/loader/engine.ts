// The second script: wasm-bindgen's glue, the screens' styles, and all that can wait for them.
import init, { mount } from "pbb:bindings";
import css from "pbb:screens.css";
import { copy, mayShare, Sharer } from "./device.ts";
import type { Engine, Mounting, Widget } from "./host.ts";
import { takeOver } from "./takeover.ts";

export async function start(wasm: Promise<Response>): Promise<Engine> {
  const styles = new CSSStyleSheet();
  styles.replaceSync(css);
  await init({ module_or_path: wasm });
  return { mount: mountWidget, styles };
}

function mountWidget(mounting: Mounting): Widget {
  const { hosted, signal, emit, betweenClicks } = mounting;
  const container = document.createElement("div");
  const sharer = new Sharer(container);
  const early = [mounting.earlyView];
  let afterDrawing: (() => void) | undefined;
  const nextDrawing = (): Promise<void> =>
    new Promise((resolve) => {
      afterDrawing = resolve;
    });
  let shown: Promise<void> | undefined;
  const show = (): Promise<void> => {
    shown ??= new Promise<void>(betweenClicks).then(() =>
      takeOver(mounting, container, widget, nextDrawing),
    );
    return shown;
  };
  let isReady = false;
  const timers: ReturnType<typeof setTimeout>[] = [];
  signal.addEventListener("abort", () => {
    for (const timer of timers) clearTimeout(timer);
  });

  const widget: Widget = mount({
    ...mounting,
    container,
    query: hosted ? location.search : "",
    mayShare,
    takeEarlyView: () => early.pop(),
    after(timer, seconds, then) {
      clearTimeout(timers[timer]);
      if (!signal.aborted) timers[timer] = setTimeout(then, seconds * 1000);
    },
    cancel: (timer) => clearTimeout(timers[timer]),
    drawn() {
      sharer.prepare();
      afterDrawing?.();
    },
    async status(status) {
      await show();
      if (!isReady) emit("ready");
      isReady = true;
      emit("status", { status });
    },
    async error(code) {
      // The hosted page's own form still pays, which is better than word of a failed request.
      if (!(hosted && code === "load_failed" && mounting.element.firstElementChild)) await show();
      emit("error", { code });
    },
    share: () => sharer.share(),
    copy: (text, then) => copy(text, container).then(then),
    forgetParameter(name) {
      if (!hosted) return;
      const url = new URL(location.href);
      url.searchParams.delete(name);
      history.replaceState(history.state, "", url);
    },
  });

  const wake = (): unknown => document.hidden || widget.wake();
  document.addEventListener("visibilitychange", wake, { signal });
  addEventListener("online", wake, { signal });
  addEventListener("pageshow", (event) => event.persisted && wake(), { signal });
  return widget;
}
