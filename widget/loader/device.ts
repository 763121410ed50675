// The clipboard and the share sheet. Both need the click's own moment, so neither waits for wasm.
import type { Device } from "./host.ts";

function picture(parts: BlobPart[]): ShareData {
  return { files: [new File(parts, "qr.png", { type: "image/png" })] };
}

/** The older way, which also works on plain http and in a frame that has no clipboard policy. */
function copyBySelection(text: string, container: HTMLElement): boolean {
  const focused = (container.getRootNode() as ShadowRoot).activeElement as HTMLElement | null;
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

export function device(container: HTMLElement): Device {
  let code: Promise<Blob | undefined> | undefined;
  const fetchCode = (url: string): Promise<Blob | undefined> => {
    code ??= fetch(url)
      .then((response) => (response.ok ? response.blob() : Promise.reject()))
      .catch(() => {
        code = undefined;
        return undefined;
      });
    return code;
  };
  return {
    mayShare: navigator.canShare?.(picture([])) ?? false,
    fetchCode,
    async share(url) {
      try {
        const blob = await fetchCode(url);
        if (blob) return await navigator.share(picture([blob]));
      } catch (error) {
        // The payer closed the sheet, or it is open already.
        if (/Abort|InvalidState/.test((error as Error).name)) return;
      }
      container.querySelector<HTMLElement>("[download]")?.click();
    },
    async copy(text) {
      try {
        await navigator.clipboard.writeText(text);
        return true;
      } catch {
        return copyBySelection(text, container);
      }
    },
  };
}
