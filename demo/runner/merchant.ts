// The demo merchant, set up through the admin API as an operator would.
import { isDeepStrictEqual } from "node:util";
import { DEFAULT_ACCOUNT, type Options } from "./options.ts";

interface Settings {
  accounts: object[];
  allowed_origins: string[];
  webhook_url: string | null;
}

export interface DemoMerchant {
  id: string;
  secret_key: string;
  webhook_secret: string;
  /** What the runner last set. A setting that differs from it was saved by a person. */
  applied?: Settings;
}

interface Problem {
  detail: string;
  errors?: { message: string }[];
}

type Admin = (method: string, path: string, body?: object) => Promise<Response>;

function shopWebhook(shopUrl: string): string {
  return `http://127.0.0.1:${URL.parse(shopUrl)?.port}/webhooks`;
}

function wantedSettings(shopUrl: string, options: Options): Settings {
  return {
    accounts: [{ account: options.merchantAccount ?? DEFAULT_ACCOUNT, bic: options.merchantBic }],
    allowed_origins: [shopUrl, ...options.allowedOrigins],
    webhook_url: options.webhookUrl ?? shopWebhook(shopUrl),
  };
}

/** For a state folder with no `applied`. Its runner put the shop's origin first. */
function presumedApplied(saved: Settings): Settings {
  const shop = saved.allowed_origins.slice(0, 1).filter((url) => url.includes("//localhost:"));
  return { accounts: [], allowed_origins: shop, webhook_url: shopWebhook(shop[0] ?? "") };
}

/** What a person saved stays, unless an option names it. The rest follows this start's options. */
function changes(
  saved: Settings,
  applied: Settings,
  wanted: Settings,
  options: Options,
): Partial<Settings> {
  const follows = (name: keyof Settings, option: string | undefined): boolean =>
    option !== undefined || isDeepStrictEqual(saved[name], applied[name]);
  const wasApplied = (origin: string): boolean => applied.allowed_origins.includes(origin);
  const origins = new Set([
    ...wanted.allowed_origins.filter((origin) => !wasApplied(origin)),
    ...saved.allowed_origins.filter(
      (origin) => !wasApplied(origin) || wanted.allowed_origins.includes(origin),
    ),
    ...options.allowedOrigins,
  ]);
  return {
    ...(follows("accounts", options.merchantAccount ?? options.merchantBic) && {
      accounts: wanted.accounts,
    }),
    ...(follows("webhook_url", options.webhookUrl) && { webhook_url: wanted.webhook_url }),
    allowed_origins: [...origins],
  };
}

async function causes(response: Response): Promise<string> {
  const { detail, errors }: Problem = await response.json();
  return errors?.map((error) => error.message).join(" ") ?? detail;
}

async function accepted(response: Response): Promise<DemoMerchant & Settings> {
  if (response.ok) return response.json();
  throw new Error(`the edge refused the demo merchant. ${await causes(response)}`);
}

/** Adds the merchant at the first start. Later starts keep its keys and its saved settings. */
export async function provideMerchant(
  edgeUrl: string,
  adminKey: string,
  shopUrl: string,
  options: Options,
  known: DemoMerchant | undefined,
): Promise<DemoMerchant> {
  const admin: Admin = (method, path, body) =>
    fetch(`${edgeUrl}/admin/merchants${path}`, {
      method,
      headers: { authorization: `Bearer ${adminKey}` },
      body: JSON.stringify(body),
    });
  const wanted = wantedSettings(shopUrl, options);
  if (!known) {
    const added = await accepted(await admin("POST", "", { name: "Demo Roastery", ...wanted }));
    const { id, secret_key, webhook_secret, accounts, webhook_url } = added;
    return { id, secret_key, webhook_secret, applied: { ...wanted, accounts, webhook_url } };
  }

  const shown = await admin("GET", `/${known.id}`);
  if (shown.status === 404) {
    console.error("demo: the merchant is lost. Bring it back with: paybybank merchant restore");
    return known;
  }
  if (shown.status === 503) {
    // Its records are whole, and each route says what to put right.
    console.error(`demo: ${await causes(shown)}`);
    return known;
  }
  const saved = await accepted(shown);
  const before = known.applied ?? presumedApplied(saved);
  const change = changes(saved, before, wanted, options);
  const changed = await accepted(await admin("PATCH", `/${known.id}`, change));
  // As the edge writes them, since that is how the next start will see them.
  const applied = {
    accounts: (change.accounts ? changed : before).accounts,
    webhook_url: (change.webhook_url ? changed : before).webhook_url,
    allowed_origins: wanted.allowed_origins,
  };
  return { ...known, secret_key: await workingKey(edgeUrl, admin, known), applied };
}

/** The shop's key may have been revoked in the console, and it then needs another. */
async function workingKey(edgeUrl: string, admin: Admin, known: DemoMerchant): Promise<string> {
  const headers = { authorization: `Bearer ${known.secret_key}` };
  if ((await fetch(`${edgeUrl}/v1/account`, { headers })).status !== 401) return known.secret_key;
  return (await accepted(await admin("POST", `/${known.id}/rotate-key`))).secret_key;
}
