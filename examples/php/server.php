<?php
// A shop's server: it creates a payment, and believes only the signed webhook.
declare(strict_types=1);

function create_payment(int $attempt): ?array
{
    $reply = file_get_contents(getenv('EDGE_URL') . '/v1/payments', false, stream_context_create([
        'http' => [
            'method' => 'POST',
            'header' => [
                'Authorization: Bearer ' . getenv('SECRET_KEY'),
                'Content-Type: application/json',
                // A repeated call gives the same payment, even once that has ended.
                "Idempotency-Key: order-1042-attempt-$attempt",
            ],
            // An amount is a string, never a float.
            'content' => json_encode([
                'amount' => '1245.44',
                'currency' => 'CZK',
                'reference' => 'order-1042',
                // The order's number, by which an accountant's program pairs the money.
                'symbols' => ['variable' => '1042'],
                'return_url' => "http://127.0.0.1:{$_SERVER['SERVER_PORT']}/thanks",
                'auto_return' => true,
            ]),
            'ignore_errors' => true,
        ],
    ]));
    $payment = json_decode((string) $reply, true);
    if (!isset($payment['url'])) {
        error_log("The payment was not created: $reply");
        return null;
    }
    return $payment;
}

function checkout(): int
{
    // A real shop keeps the number of the attempt with its order.
    for ($attempt = 1; $payment = create_payment($attempt); $attempt++) {
        if (!in_array($payment['status'], ['expired', 'cancelled', 'failed'], true)) {
            header('Location: ' . $payment['url']);
            return 303;
        }
    }
    return 502;
}

function thanks(): int
{
    echo 'Thank you. We will confirm your order.';
    return 200;
}

/** The Standard Webhooks check. While a secret is being rotated, there are two signatures. */
function is_signed(string $body): bool
{
    $id = $_SERVER['HTTP_WEBHOOK_ID'] ?? '';
    $timestamp = $_SERVER['HTTP_WEBHOOK_TIMESTAMP'] ?? '';
    $key = base64_decode(substr((string) getenv('WEBHOOK_SECRET'), strlen('whsec_')), true);
    if (!$key || abs(time() - (int) $timestamp) > 300) {
        return false;
    }
    $expected = 'v1,' . base64_encode(hash_hmac('sha256', "$id.$timestamp.$body", $key, true));
    foreach (explode(' ', $_SERVER['HTTP_WEBHOOK_SIGNATURE'] ?? '') as $signature) {
        if (hash_equals($expected, $signature)) {
            return true;
        }
    }
    return false;
}

function webhook(): int
{
    // The signature is of the body as it came, so parse nothing first.
    $body = file_get_contents('php://input');
    if (!is_signed($body)) {
        return 400;
    }
    // Events can come twice and out of order: store `data.version`, and skip any that is not higher.
    ['type' => $type, 'data' => $data] = json_decode($body, true);
    if (str_starts_with($type, 'payment.') && $data['reversed']) {
        error_log("{$data['reference']} is unpaid again");
    } elseif ($type === 'payment.executed' || $type === 'payment.settled') {
        // A payment can be refunded before its money is seen on the statement.
        $paid = (float) $data['amount_received'] ?: (float) $data['amount'];
        $is_refunded = (float) $data['refunded_amount'] >= $paid;
        error_log($data['reference'] . ($is_refunded ? ' was refunded' : ' is paid'));
    }
    return 204;
}

ob_start();
http_response_code(match ($_SERVER['REQUEST_METHOD'] . ' ' . strtok($_SERVER['REQUEST_URI'], '?')) {
    'GET /thanks' => thanks(),
    'POST /checkout' => checkout(),
    'POST /webhooks' => webhook(),
    default => 404,
});
