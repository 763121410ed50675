import type { PaymentStatus } from "pay-by-bank";
import { type ReactElement, StrictMode, useState } from "react";
import { createRoot } from "react-dom/client";
import { PayByBank } from "./PayByBank";

// A real shop has the edge in its settings, and gets the payment's id from its own server.
declare const EDGE_URL: string;
const payment: string = new URLSearchParams(location.search).get("payment") ?? "";

function Checkout(): ReactElement {
  const [status, setStatus] = useState<PaymentStatus>();
  return (
    <>
      <PayByBank edge={EDGE_URL} payment={payment} onStatus={setStatus} />
      <p>Status: {status ?? "unknown"}</p>
    </>
  );
}

createRoot(document.body.appendChild(document.createElement("main"))).render(
  <StrictMode>
    <Checkout />
  </StrictMode>,
);
