// The demo merchant, set up through the admin API as an operator would.
import type { Options } from "./options.ts";

export interface MerchantKeys {
  id: string;
  secret_key: string;
  webhook_secret: string;
}

interface Problem {
  detail: string;
  errors?: { message: string }[];
}

/** Adds the merchant at the first start. Later starts keep its keys and follow the options. */
export async function provideMerchant(
  edgeUrl: string,
  adminKey: string,
  shopUrl: string,
  options: Options,
  known: MerchantKeys | undefined,
): Promise<MerchantKeys> {
  const response = await fetch(`${edgeUrl}/admin/merchants${known ? `/${known.id}` : ""}`, {
    method: known ? "PATCH" : "POST",
    headers: { authorization: `Bearer ${adminKey}` },
    body: JSON.stringify({
      name: "Demo Roastery",
      accounts: [{ account: options.merchantAccount, bic: options.merchantBic }],
      allowed_origins: [shopUrl, ...options.allowedOrigins],
      webhook_url: options.webhookUrl ?? `http://127.0.0.1:${new URL(shopUrl).port}/webhooks`,
    }),
  });
  if (known && response.status === 404) {
    console.error("demo: D1 has lost the merchant. Bring it back with: paybybank merchant restore");
    return known;
  }
  if (!response.ok) {
    const { detail, errors }: Problem = await response.json();
    const causes = errors?.map((error) => error.message).join(" ") ?? detail;
    // Its records are whole, and each route says what to put right.
    if (known && response.status === 503) {
      console.error(`demo: ${causes}`);
      return known;
    }
    throw new Error(`the edge refused the demo merchant. ${causes}`);
  }
  const { id, secret_key, webhook_secret }: MerchantKeys = await response.json();
  return known ? withWorkingKey(edgeUrl, adminKey, known) : { id, secret_key, webhook_secret };
}

/** The shop's key may have been revoked in the console, and it then needs another. */
async function withWorkingKey(
  edgeUrl: string,
  adminKey: string,
  known: MerchantKeys,
): Promise<MerchantKeys> {
  const call = (method: string, path: string, key: string): Promise<Response> =>
    fetch(edgeUrl + path, { method, headers: { authorization: `Bearer ${key}` } });
  if ((await call("GET", "/v1/account", known.secret_key)).status !== 401) return known;
  const rotated = await call("POST", `/admin/merchants/${known.id}/rotate-key`, adminKey);
  const { secret_key }: MerchantKeys = await rotated.json();
  return { ...known, secret_key };
}
