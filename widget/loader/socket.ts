// The payment's WebSocket, which says when to ask for the view.
import type { Mounting } from "./host.ts";

/** Often enough that nothing on the way takes the socket for dead. Its answer is empty. */
const HEARTBEAT_MS = 45_000;
/** A shop's policy may forbid the socket, and would report every try. */
const MOST_TRIES = 2;

/** Gives a function that opens the socket, unless it has one or has given up. */
export function listener(
  { edge, payment, signal }: Mounting,
  hear: (isOpen: boolean) => void,
): () => void {
  let socket: WebSocket | undefined;
  let tries = 0;
  signal.addEventListener("abort", () => socket?.close());
  return () => {
    if (socket || tries++ >= MOST_TRIES) return;
    try {
      socket = new WebSocket(`ws${edge.slice(4)}/pay/${payment}/socket`);
    } catch {
      return;
    }
    let heartbeat: ReturnType<typeof setInterval> | undefined;
    socket.onopen = () => {
      tries = 0;
      heartbeat = setInterval(() => socket?.send("ping"), HEARTBEAT_MS);
      hear(true);
    };
    socket.onmessage = ({ data }) => data && hear(true);
    socket.onclose = () => {
      clearInterval(heartbeat);
      socket = undefined;
      if (!tries && !signal.aborted) hear(false);
    };
  };
}
