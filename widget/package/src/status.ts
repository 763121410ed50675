// Generated from edge/openapi.json by ./dev openapi. Do not edit.
export type PaymentStatus =
  | "open"
  | "authorizing"
  | "authorized"
  | "executed"
  | "settled"
  | "failed"
  | "cancelled"
  | "expired";
