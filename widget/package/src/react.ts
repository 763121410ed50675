// Declares the element in React's JSX. It stands apart so that other users need no React types.
import type * as React from "react";
import type { PayByBankAttributes, PayByBankElement } from "./index.js";

type Props = React.DetailedHTMLProps<React.HTMLAttributes<PayByBankElement>, PayByBankElement>;

declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "pay-by-bank": Props & PayByBankAttributes;
    }
  }
}
