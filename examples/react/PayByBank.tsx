import { loadPayByBank, type PayByBankElement, type PaymentStatus } from "pay-by-bank";
import "pay-by-bank/react";
import { type ReactElement, useEffect, useRef } from "react";

interface Props {
  edge: string;
  payment: string;
  /** For display only. Ship goods on the webhook. */
  onStatus(status: PaymentStatus): void;
}

export function PayByBank({ edge, payment, onStatus }: Props): ReactElement {
  const element = useRef<PayByBankElement>(null);

  useEffect(() => {
    loadPayByBank(edge).catch(console.error);
  }, [edge]);

  useEffect(() => {
    const listening = new AbortController();
    element.current?.addEventListener(
      "pay-by-bank:status",
      ({ detail }) => onStatus(detail.status),
      {
        signal: listening.signal,
      },
    );
    return () => listening.abort();
  }, [onStatus]);

  return (
    <pay-by-bank ref={element} payment={payment} style={{ display: "block", minHeight: 372 }}>
      {/* This shows only until the script runs, and pays even if it never does. */}
      <a href={`${edge}/pay/${payment}`}>Pay by bank</a>
    </pay-by-bank>
  );
}
