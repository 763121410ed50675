import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Command } from "../harness/command.ts";
import { Demo } from "../harness/demo.ts";
import { freePorts, serve } from "../harness/loopback.ts";
import { test as base, expect } from "./fixtures.ts";

const test = base.extend({
  cli: ({ demo, bank: _healedAfterwards }, use) => use(Command.asOperator(demo)),
  /** Names a file that goes when the demo does. */
  file: ({ demo }, use, { testId }) => {
    mkdirSync(join(demo.state, testId));
    return use((name) => join(demo.state, testId, name));
  },
});

const URI = "https://pay.example.com/callback";
const REGISTER = `app register --name Example --redirect-uri ${URI}`;

const openssl = (...args) => execFileSync("openssl", args, { stdio: "pipe" });

/** One of the sandbox's other certificates. */
function sandboxCertificate(demo, name) {
  const stem = join(dirname(demo.info.cert), name);
  return { CERT: `${stem}.pem`, KEY: `${stem}.key` };
}

function selfSigned(file, subject, days) {
  const [CERT, KEY] = [file("own.pem"), file("own.key")];
  const request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", subject];
  openssl(...request, "-days", String(days), "-out", CERT, "-keyout", KEY);
  return { CERT, KEY };
}

/** Doctor's checks by name, with the names of those that have each status. */
async function runDoctor(cli) {
  const { code, out } = await cli.run("doctor --format json");
  const checks = JSON.parse(out).data;
  const named = (status) => checks.filter((each) => each.status === status).map((e) => e.check);
  const [failed, warning, skipped] = ["failed", "warning", "skipped"].map(named);
  for (const { check, remedy } of checks) {
    expect(Boolean(remedy), check).toBe([...failed, ...warning].includes(check));
  }
  expect(code).toBe(failed.length > 0 ? 1 : 0);
  const byName = Object.fromEntries(checks.map((each) => [each.check, each]));
  return { failed, warning, skipped, ...byName };
}

/** The options that start a second edge against this demo's bank. */
function usingBankOf({ info }, { client_id, client_secret }) {
  const { bank_url, bank_pages_url, fio_url, cert, key, ca } = info;
  const options = { bank_url, bank_pages_url, fio_url, cert, key, ca, client_id, client_secret };
  return Object.entries(options).map(([name, value]) => `--${name.replaceAll("_", "-")}=${value}`);
}

for (const form of ["PEM", "one PEM file", "PKCS#12", "legacy PKCS#12"]) {
  test(`all five enrolment calls work over mutual TLS with ${form} @no-edge`, async ({
    demo,
    cli,
    file,
  }) => {
    const { cert, key, ca } = demo.info;
    const CERT = file("identity");
    if (form === "one PEM file")
      writeFileSync(CERT, Buffer.concat([readFileSync(key), readFileSync(cert)]));
    if (form.endsWith("PKCS#12")) {
      const legacy = form.startsWith("legacy") ? ["-legacy"] : [];
      const parts = ["-in", cert, "-inkey", key, "-certfile", ca];
      openssl("pkcs12", "-export", ...legacy, ...parts, "-passout", "pass:heslo", "-out", CERT);
      const locked = cli.with({ CERT, KEY: undefined });
      expect((await locked.run(REGISTER)).err).toContain("PAYBYBANK_CERT_PASSWORD");
      expect((await locked.with({ CERT_PASSWORD: "x" }).run(REGISTER)).err).toContain("is wrong");
    }
    const own = form === "PEM" ? cli : cli.with({ CERT, KEY: undefined, CERT_PASSWORD: "heslo" });

    const { client_secret, ...made } = await own.json(
      REGISTER,
      "--name-en English --logo-uri https://example.com/logo.png --contact ops@example.com",
    );
    expect(made).toEqual({
      client_id: expect.any(String),
      application_type: "web",
      name: "Example",
      name_en: "English",
      redirect_uris: [URI],
      logo_uri: "https://example.com/logo.png",
      contact: "ops@example.com",
      scopes: ["aisp", "pisp", "cisp"],
    });
    const id = `--client-id ${made.client_id}`;
    expect(await own.json("app show", id)).toEqual(made);
    expect(await own.json("app update", id, ["--name", "Žluťoučký kůň", "--logo-uri", ""])).toEqual(
      {
        ...made,
        name: "Žluťoučký kůň",
        logo_uri: null,
      },
    );
    const renewed = await own.json("app renew-secret --yes", id);
    expect(renewed.client_secret).not.toBe(client_secret);
    expect(await own.json("app show --reveal-secret", id)).toMatchObject(renewed);
    expect(await own.json("app delete --yes", id)).toMatchObject({ deleted: true });
    expect(await own.run("app show", id)).toMatchObject({
      code: 1,
      out: "",
      err: expect.stringContaining("no such application"),
    });
  });
}

test("a client secret is printed only when it is new or asked for", async ({ cli }) => {
  const { out, err } = await cli.run(REGISTER);
  const [id, secret] = ["id", "secret"].map((part) => out.match(`client_${part} +(\\S+)`)[1]);
  expect(err).toContain(`BANK_CLIENT_ID = "${id}"`);
  expect(err).toContain('PUBLIC_URL = "https://pay.example.com"');
  expect(err).not.toContain(secret);
  for (const format of ["table", "json", "csv"]) {
    for (const call of ["app show", "app update --name Other", "doctor"]) {
      const ran = await cli.run(call, `--client-id ${id} --format ${format}`);
      expect(ran.out).toContain(id);
      expect(ran.out + ran.err).not.toContain(secret);
    }
  }
});

test("renewing and deleting change nothing without a yes @no-edge", async ({ cli, bank }) => {
  const own = cli.with({ CLIENT_ID: (await cli.json(REGISTER)).client_id });
  const tries = ["renew-secret", "delete"].flatMap((call) =>
    ["", "n\n", undefined].map((answer) => own.answering(answer, `app ${call}`)),
  );
  for (const ran of await Promise.all(tries)) {
    expect(ran).toMatchObject({ code: 1, out: "", err: expect.stringContaining("--yes") });
  }
  expect([await bank.calls("renew_secret"), await bank.calls("delete_application")]).toEqual([
    [],
    [],
  ]);
  expect((await own.answering("y\n", "app delete")).code).toBe(0);
  expect(await bank.calls("delete_application")).toHaveLength(1);
});

test("a renewal whose reply is lost is not repeated, and says how to get the secret @no-edge", async ({
  cli,
  bank,
}) => {
  const { client_id } = await cli.json(REGISTER);
  await bank.fault("renew_secret", "drop_after");
  const ran = await cli.run(`app renew-secret --yes --client-id ${client_id}`);
  expect(ran).toMatchObject({ code: 3, err: expect.stringContaining("--reveal-secret") });
  expect(await bank.calls("renew_secret")).toHaveLength(1);
});

test("scopes follow the certificate's roles, and the profile's spelling @no-edge", async ({
  demo,
  cli,
  bank,
}) => {
  const reader = cli.with(sandboxCertificate(demo, "client-aisp-only"));
  expect((await reader.json(REGISTER)).scopes).toEqual(["aisp"]);
  expect((await reader.run(REGISTER, "--scope pisp")).err).toContain("insufficient_scope");
  await bank.set({ scope_case: "upper" });
  const upper = await reader.json(REGISTER, '--bank-profile {"scope_case":"upper"}');
  expect(upper.scopes).toEqual(["AISP"]);
});

test("a wrong option is refused before the bank hears of it @no-edge", async ({
  demo,
  cli,
  bank,
}) => {
  for (const [settings, more, errorText] of [
    [{ BANK_URL: undefined }, [], "PAYBYBANK_BANK_URL"],
    [{ BANK_URL: demo.info.edge_url.replace("127.0.0.1", "0.0.0.0") }, [], "loopback only"],
    [{ CERT: undefined, KEY: undefined }, [], "needs a certificate"],
    [{ KEY: sandboxCertificate(demo, "server").KEY }, [], "does not match"],
    [{ BANK_PROFILE: '{"scopes":1}' }, [], "not a valid profile"],
    [{}, ["--redirect-uri", `${URI}2`, `${URI}3`, `${URI}4`], "1 to 3 redirect URIs"],
    [{}, ["--contact", "nobody"], "e-mail address"],
  ]) {
    const ran = await cli.with(settings).run(REGISTER, more);
    expect(ran).toEqual({ code: 2, out: "", err: expect.stringContaining(errorText) });
  }
  expect(await bank.calls("register")).toEqual([]);
});

test("a bank on loopback http needs no certificate, and gets all three scopes @no-edge", async () => {
  const plain = await serve(async (request, response) => {
    const sent = JSON.parse(Buffer.concat(await request.toArray()));
    response.end(JSON.stringify({ ...sent, client_id: request.url, client_secret: "new" }));
  });
  const made = await new Command().json(REGISTER, `--bank-url ${plain.url}`);
  plain.close();
  expect(made).toMatchObject({
    client_id: "/api/oauth2/register",
    client_secret: "new",
    scopes: ["aisp", "pisp", "cisp"],
  });
});

test("a merchant is added, changed, disabled, given new keys and resealed", async () => {
  // Resealing takes a moment for each merchant, and the shared demo has one from every test.
  const demo = await Demo.start();
  const cli = Command.asOperator(demo);
  const { secret_key, webhook_secret, ...added } = await cli.json(
    "merchant add --name Shop --account 19-2000145399/0800",
    "--account EUR=DE89370400440532013000@COBADEFFXXX --allowed-origin https://shop.example",
    `--webhook-url ${demo.info.shop_url}/hook`,
  );
  expect(added).toMatchObject({
    accounts: [
      { currency: null, account: "CZ6508000000192000145399" },
      { currency: "EUR", account: "DE89370400440532013000", bic: "COBADEFFXXX" },
    ],
    allowed_origins: ["https://shop.example"],
  });
  const { id } = added;
  expect(await cli.json("merchant show", id)).toEqual(added);
  expect(await cli.must("merchant list")).toMatch(new RegExp(`^${id} +Shop +no`, "m"));
  const cleared = ["--webhook-url", "", "--allowed-origin", ""];
  expect(await cli.json("merchant change", id, "--name Other", cleared)).toEqual({
    ...added,
    name: "Other",
    webhook_url: null,
    allowed_origins: [],
  });

  const works = async (SECRET_KEY) =>
    (await cli.with({ SECRET_KEY }).run("payment list")).code === 0;
  await cli.must("merchant disable", id);
  await expect.poll(() => works(secret_key)).toBe(false);
  await cli.must("merchant enable", id);
  const second = (await cli.json("merchant rotate-key", id)).secret_key;
  expect([await works(secret_key), await works(second)]).toEqual([true, true]);
  const third = (await cli.json("merchant rotate-key --overlap 0", id)).secret_key;
  expect([await works(second), await works(third)]).toEqual([false, true]);
  const rotated = await cli.json("merchant rotate-webhook-secret --overlap 1h", id);
  expect(rotated.webhook_secret).toMatch(/^whsec_/);
  expect(rotated.webhook_secret).not.toBe(webhook_secret);

  const all = (await cli.json("merchant list")).data;
  expect((await cli.json("merchant reseal")).data).toEqual(
    all.map(({ id, name }) => ({ id, name, resealed: true, error: null })),
  );
  await demo.remove();
});

test("doctor passes the demo, with a warning for each thing that production must not have", async ({
  cli,
}) => {
  expect(await runDoctor(cli)).toMatchObject({
    failed: [],
    skipped: [],
    warning: ["edge.origin", "edge.webhooks"],
  });
  expect(await cli.must("doctor")).toMatch(/^ok +certificate\.licence +.*PSDCZ-CNB-12345678/m);
});

test("doctor says which option a skipped check needs", async ({ demo }) => {
  const found = await runDoctor(new Command({ URL: demo.info.edge_url }));
  expect(found["edge.health"].status).toBe("ok");
  expect(found["certificate.expiry"].detail).toContain("--cert");
  expect(found["bank.handshake"].detail).toContain("--bank-url");
  expect(found["edge.client_secret"].detail).toContain("--admin-key");
  expect((await new Command().run("doctor")).code).toBe(2);
});

test("doctor names each fault of a certificate", async ({ demo, cli, file }) => {
  const failed = async (settings) => (await runDoctor(cli.with(settings))).failed;
  expect(await failed({ KEY: sandboxCertificate(demo, "server").KEY })).toEqual([
    "certificate.key",
  ]);
  expect(await failed(sandboxCertificate(demo, "client-aisp-only"))).toEqual([
    "certificate.roles",
    "edge.scopes",
  ]);
  expect(await failed(sandboxCertificate(demo, "client-unknown-licence"))).toEqual([
    "bank.application",
  ]);

  const own = selfSigned(file, "/CN=Not qualified", 10);
  expect(await runDoctor(cli.with(own))).toMatchObject({
    failed: ["certificate.licence", "certificate.roles", "bank.handshake", "edge.scopes"],
    "certificate.expiry": { status: "warning" },
  });
  const CERT = file("expired.pem");
  openssl("x509", "-in", own.CERT, "-signkey", own.KEY, "-days", "0", "-out", CERT);
  await expect.poll(() => failed({ ...own, CERT })).toContain("certificate.expiry");
});

test("doctor names each fault on the way to the bank and the edge", async ({ cli, bank }) => {
  const failed = async (settings) => (await runDoctor(cli.with(settings))).failed;
  const unresponsive = await serve((request) => request.socket.destroy());
  expect(await runDoctor(cli.with({ CA: undefined }))).toMatchObject({
    failed: ["bank.handshake"],
    "bank.handshake": { remedy: expect.stringContaining("--ca") },
  });
  expect(await failed({ BANK_URL: unresponsive.url })).toEqual(["bank.handshake"]);
  expect(await failed({ URL: unresponsive.url })).toEqual(["edge.health"]);
  unresponsive.close();
  expect(await failed({ ADMIN_KEY: "wrong" })).toEqual(["edge.admin_key"]);
  expect(await failed({ CLIENT_ID: "unknown" })).toEqual(["bank.application", "edge.application"]);
  await bank.fault("show_application", "error_500", { times: null });
  expect(await failed({})).toEqual(["bank.application", "edge.bank"]);
});

test("doctor passes on the setting that a misconfigured edge names @no-edge", async () => {
  // The demo cannot start with a weak setting, since it adds its merchant through the edge.
  const detail = "The service is not set up. ADMIN_KEY is missing.";
  const edge = await serve((_, response) =>
    response.writeHead(503).end(JSON.stringify({ code: "misconfigured", detail })),
  );
  const found = await runDoctor(new Command({ URL: edge.url }));
  edge.close();
  expect(found["edge.health"]).toMatchObject({ status: "failed", detail });
});

test("a new operator enrols, takes a payment, renews the secret and takes another", async ({
  demo,
  cli,
  payer,
}) => {
  test.slow();
  const port = await freePorts();
  const uri = `http://127.0.0.1:${port}/callback`;
  const application = await cli.json(REGISTER, "--scope pisp");
  const id = `--client-id ${application.client_id}`;
  let edge = await Demo.start({ port, args: usingBankOf(demo, application) });
  try {
    const operator = Command.asOperator(edge);
    expect((await runDoctor(operator)).failed).toEqual([
      "bank.redirect_uri",
      "bank.scopes",
      "edge.redirect_uri",
    ]);
    await operator.must("app update", id, `--redirect-uri ${uri} --scope aisp,pisp,cisp`);
    expect((await runDoctor(operator)).failed).toEqual([]);

    const added = await operator.json("merchant add --name Shop --account 19-2000145399/0800");
    const shop = new Command({ URL: edge.info.edge_url, SECRET_KEY: added.secret_key });
    const takePayment = async () => {
      const payment = await shop.json("payment create --amount 120,50 --currency CZK");
      await payer.pay(payment.url);
      await expect
        .poll(() => shop.json("payment show", payment.id))
        .toMatchObject({
          status: "executed",
        });
    };
    await takePayment();

    const renewed = await operator.json("app renew-secret --yes", id);
    expect(await runDoctor(operator)).toMatchObject({
      failed: ["edge.client_secret"],
      "edge.client_secret": { detail: expect.stringContaining("BANK_CLIENT_SECRET is stale") },
    });
    edge = await edge.restart(usingBankOf(demo, renewed));
    expect((await runDoctor(operator)).failed).toEqual([]);
    await takePayment();
  } finally {
    await edge.remove();
  }
});

test("an enrolment is in doubt only if its request may have arrived @no-edge", async ({
  cli,
  bank,
}) => {
  const register = async (command) =>
    (await command.run("app register --name Doubt --redirect-uri https://pay.example/callback"))
      .err;
  const gone = await serve(() => {});
  gone.close();
  expect(await register(cli.with({ CA: undefined }))).toMatch(/not trusted(?!.*may exist)/s);
  expect(await register(cli.with({ BANK_URL: gone.url }))).toMatch(
    /refused the connection(?!.*may exist)/s,
  );
  await bank.fault("register", "drop_after");
  expect(await register(cli)).toContain("may exist");
});
