// From the first paint to the widget, keeping what the payer has typed and where they are.
import type { Mounting, Widget } from "./host.ts";

/** Finds the same control in the widget's own drawing. */
function twinOf(control: HTMLInputElement, container: HTMLElement): HTMLInputElement | undefined {
  const controls = container.querySelectorAll<HTMLInputElement>(control.localName);
  return [...controls].find(
    (each) =>
      each.className === control.className &&
      each.name === control.name &&
      each.value === control.value,
  );
}

/** It all happens within one task, so no key press or frame can fall in between. */
export async function takeOver(
  { element, frame, hosted, signal }: Mounting,
  container: HTMLElement,
  widget: Widget,
  nextDrawing: () => Promise<void>,
): Promise<void> {
  if (signal.aborted) return;
  const form = hosted && element.querySelector("form");
  if (form) {
    for (const [name, value] of new FormData(form)) widget.restore(name, value as string);
    await nextDrawing();
  }
  const focused = (hosted && element.querySelector(":focus")) || frame.querySelector(":focus");
  frame.replaceChildren(container);
  if (hosted) {
    element.replaceChildren();
    // A reload must not post the plain form again.
    history.replaceState(history.state, "");
  }
  if (!focused) return;
  const earlier = focused as HTMLInputElement;
  const twin = twinOf(earlier, container);
  (twin ?? container.querySelector<HTMLElement>("#heading"))?.focus({ preventScroll: true });
  if (twin?.type === "text") twin.setSelectionRange(earlier.selectionStart, earlier.selectionEnd);
}
