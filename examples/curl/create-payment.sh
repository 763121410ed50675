#!/bin/sh
# Prints the payment. Send the payer to its `url`, or give its `id` to the widget.
# With the same Idempotency-Key, a repeated call gives the same payment. Once that has expired, the
# order needs a new attempt with a new key.
# The order's number is the variable symbol, by which an accountant's program pairs the money.
curl --silent --show-error --fail-with-body "$EDGE_URL/v1/payments" \
  --header "Authorization: Bearer $SECRET_KEY" \
  --header "Idempotency-Key: order-1042-attempt-1" \
  --json '{ "amount": "1245.44", "currency": "CZK", "reference": "order-1042",
    "symbols": { "variable": "1042" } }'
