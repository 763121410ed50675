// The clipboard and the share sheet.

function picture(parts: BlobPart[]): ShareData {
  return { files: [new File(parts, "qr.png", { type: "image/png" })] };
}

export const mayShare: boolean = navigator.canShare?.(picture([])) ?? false;

/** Shares the picture behind the Save link. */
export class Sharer {
  readonly #container: HTMLElement;
  #code?: Promise<Blob | undefined>;
  /** The address and the drawing of the code that was fetched. */
  #fetched?: string;

  constructor(container: HTMLElement) {
    this.#container = container;
  }

  get #link(): HTMLAnchorElement | null {
    return this.#container.querySelector("a[download]");
  }

  /**
   * Safari shares only what is at hand when the button is pressed. The code changes when a part of
   * the sum arrives, and is then fetched again.
   */
  prepare(): void {
    if (!mayShare || !this.#link) return;
    const shown = this.#link.href + this.#container.querySelector(".qr path")?.getAttribute("d");
    if (shown === this.#fetched) return;
    this.#fetched = shown;
    this.#code = fetch(this.#link.href)
      .then((response) => (response.ok ? response.blob() : undefined))
      .catch(() => undefined);
  }

  /** Saves the picture if it cannot be shared after all. */
  async share(): Promise<void> {
    try {
      const blob = await this.#code;
      if (blob) return await navigator.share(picture([blob]));
    } catch (error) {
      // The payer closed the sheet, or it is open already.
      if (/Abort|InvalidState/.test((error as Error).name)) return;
    }
    this.#link?.click();
  }
}

export async function copy(text: string, container: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return copyBySelection(text, container);
  }
}

/** The older way, which also works on plain http and in a frame that has no clipboard policy. */
function copyBySelection(text: string, container: HTMLElement): boolean {
  const focused = container.querySelector<HTMLElement>(":focus");
  const area = Object.assign(document.createElement("textarea"), {
    className: "unseen",
    readOnly: true,
    value: text,
  });
  (focused?.parentElement ?? container).append(area);
  area.select();
  const isCopied = document.execCommand("copy");
  area.remove();
  focused?.focus();
  return isCopied;
}
