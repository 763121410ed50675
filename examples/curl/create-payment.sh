#!/bin/sh
# Prints the payment. Send the payer to its `url`, or give its `id` to the widget.
# With the same Idempotency-Key, a repeated call gives the same payment.
curl --silent --show-error --fail-with-body "$EDGE_URL/v1/payments" \
  --header "Authorization: Bearer $SECRET_KEY" \
  --header "Idempotency-Key: order-1042" \
  --json '{ "amount": "1245.44", "currency": "CZK", "reference": "order-1042" }'
