// The second script: wasm-bindgen's glue, the screens' styles, and all that can wait for them.
import init, { markupVersion, mount } from "pbb:bindings";
import css from "pbb:screens.css";
import { copy, mayShare, Sharer } from "./device.ts";
import { Draft } from "./draft.ts";
import type { Engine, Mounting, Widget } from "./host.ts";
import { nameOptions } from "./names.ts";
import { requestJson } from "./request.ts";
import { isHydratable, PlainScreen } from "./screen.ts";
import { listener } from "./socket.ts";
import { replace, restore } from "./takeover.ts";

export function start(wasm: Promise<Response>): Engine {
  const styles = new CSSStyleSheet();
  styles.replaceSync(css);
  const loaded = init({ module_or_path: wasm });
  return { styles, loaded, mount: (mounting) => takeOver(mounting, loaded) };
}

async function takeOver(mounting: Mounting, loaded: Promise<unknown>): Promise<Widget | undefined> {
  const plain = new PlainScreen(mounting);
  try {
    await loaded;
    await plain.release();
    // A button may be replaced, so not in the middle of a click.
    await new Promise<void>(mounting.betweenClicks);
    const screen = await plain.release();
    if (mounting.signal.aborted) return;
    const widget = mountWidget(mounting, screen);
    plain.stop();
    return widget;
  } catch (error) {
    await plain.release();
    plain.keep();
    throw error;
  }
}

/** From here until the widget is in the page, no key press or frame can fall in between. */
function mountWidget(mounting: Mounting, screen: HTMLElement | null): Widget {
  const { element, frame, payment, hosted, signal, emit, betweenClicks } = mounting;
  const hydrates = screen && isHydratable(screen, markupVersion());
  const container = hydrates ? screen : document.createElement("div");
  const sharer = new Sharer(container);
  const draft = new Draft(payment, signal, (isWanted) => widget.review(isWanted));
  const stored = draft.load();
  let afterDrawing = (): void => {};
  const drawing = new Promise<void>((resolve) => {
    afterDrawing = resolve;
  });
  let shown: Promise<void> | undefined;
  const show = (): Promise<void> => {
    shown ??= (screen ? drawing : new Promise<void>(betweenClicks)).then(() => {
      const earlier = screen ?? frame.firstElementChild;
      if (signal.aborted) return;
      if (earlier && !hydrates) replace(earlier, container);
      if (!hosted) return;
      element.querySelector(".again")?.remove();
      // A reload must not post the plain form again.
      history.replaceState(history.state, "");
    });
    return shown;
  };
  let isReady = false;
  let hasView = !!screen;
  const timers: ReturnType<typeof setTimeout>[] = [];
  signal.addEventListener("abort", () => {
    for (const timer of timers) clearTimeout(timer);
  });

  const widget: Widget = mount({
    ...mounting,
    container,
    view: screen?.dataset.view ?? "",
    lang: screen?.dataset.lang ?? "",
    query: screen?.dataset.query ?? "",
    mayShare,
    nameOptions,
    fetch: requestJson,
    listen: listener(mounting, (isOpen) => widget.hear(isOpen)),
    after(timer, seconds, then) {
      clearTimeout(timers[timer]);
      if (!signal.aborted) timers[timer] = setTimeout(then, seconds * 1000);
    },
    cancel: (timer) => clearTimeout(timers[timer]),
    drawn(entries, isReviewing) {
      sharer.prepare();
      if (hasView) draft.save(entries, isReviewing);
      afterDrawing();
    },
    async status(status) {
      await show();
      if (!hasView) restore(widget, null, stored);
      hasView = true;
      if (!isReady) emit("ready");
      isReady = true;
      emit("status", { status });
    },
    async error(code) {
      await show();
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
  if (screen) restore(widget, screen, stored);
  widget.start();

  const wake = (): unknown => document.hidden || widget.wake();
  document.addEventListener("visibilitychange", wake, { signal });
  addEventListener("online", wake, { signal });
  addEventListener("pageshow", (event) => event.persisted && wake(), { signal });
  return widget;
}
