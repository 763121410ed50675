// Prints the npm package's status.ts. `./dev openapi` stores it, and `./dev lint` compares it.
import openapi from "../edge/openapi.json" with { type: "json" };

const members = openapi.components.schemas.Status.enum.map((status) => `\n  | "${status}"`);

console.log(`// Generated from edge/openapi.json by ./dev openapi. Do not edit.
export type PaymentStatus =${members.join("")};`);
