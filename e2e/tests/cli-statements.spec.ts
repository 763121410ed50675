// The command's two ways to settle with no PSD2 bank: statement files, and Fio's token.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { Command, PROGRAM } from "../harness/command.ts";
import { Demo } from "../harness/demo.ts";
import { serve } from "../harness/loopback.ts";
import { Merchant } from "../harness/merchant.ts";
import { camtOf, holdPossibleRepeat } from "./exports.ts";
import { expect } from "./fixtures.ts";
import { test as base } from "./no-bank.ts";
import { todayInPrague } from "./steps.ts";

const MAX_BYTES = 16 << 20;
const IBAN = "CZ6508000000192000145399";
const CONNECT = "connection create --provider fio";

const test = base.extend({
  cli: ({ demo, merchant }, use) =>
    use(new Command({ URL: demo.info.edge_url, SECRET_KEY: merchant.key })),

  /** Writes a file, and gives its path. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  save: ({}, use, testInfo) =>
    use((name, content) => {
      writeFileSync(testInfo.outputPath(name), content);
      return testInfo.outputPath(name);
    }),

  /** The sandbox's statement of the merchant's account. */
  statement: ({ demo }, use) =>
    use(async (format) => {
      const response = await fetch(`${demo.bank.url}/statement?format=${format}`);
      expect(response.status).toBe(200);
      return Buffer.from(await response.arrayBuffer());
    }),

  newToken: ({ bank }, use) => use(async () => (await bank.control.post("/fio/tokens", {})).token),

  /** An edge that gives these replies in turn, and drops the connection once they run out. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  scripted: async ({}, use) => {
    const [replies, requests] = [[], []];
    const edge = await serve(async (request, response) => {
      requests.push({ call: `${request.method} ${request.url}`, body: await buffer(request) });
      const [status, body] = replies.shift() ?? [];
      if (status) response.writeHead(status).end(JSON.stringify(body));
      else request.socket.destroy();
    });
    await use({ cli: new Command({ URL: edge.url, SECRET_KEY: "sk_test" }), replies, requests });
    edge.close();
  },
});

/** A reply of the scripted edge. */
function importWith(remaining) {
  const finished = remaining === 0;
  const counts = { entries: 9, new_credits: 9, settled: 9 - remaining, unmatched: 0 };
  const accounts = [{ iban: IBAN, finished, ...counts }];
  return { id: "stm_1", format: "gpc", finished, remaining, accounts, warnings: [] };
}

/** Runs the command in a pseudo-terminal, and gives all that the screen was sent. */
async function inTerminal(cli, words, { prompt, answer } = {}) {
  const line = [PROGRAM, ...words].map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ");
  const child = spawn("script", ["-qec", line, "/dev/null"], {
    env: { ...cli.env, PATH: process.env.PATH },
    timeout: 100_000,
  });
  const closed = once(child, "close");
  let screen = "";
  child.stdout.setEncoding("utf8").on("data", (chunk) => {
    screen += chunk;
  });
  if (prompt) {
    await expect.poll(() => screen).toContain(prompt);
    // The prompt is written just before the echo is turned off.
    await new Promise((resolve) => setTimeout(resolve, 1000));
    child.stdin.write(`${answer}\n`);
  }
  const [code] = await closed;
  return { code, screen };
}

const needsTerminal = () =>
  test.skip(
    process.platform !== "linux" && process.env.PBB_FULL !== "1",
    "needs util-linux's script",
  );

test("a GPC file settles a payment, and the same money in camt counts once", async ({
  bank,
  cli,
  merchant,
  save,
  statement,
}) => {
  const payment = await cli.json(
    "payment create --amount 411 --currency CZK --variable-symbol 411",
  );
  await bank.transfer([
    { amount: "411.00", variable_symbol: "411" },
    { amount: "412.00", message: "Žluťoučký kůň" },
  ]);
  const gpc = save("výpis 1.gpc", await statement("gpc"));
  const first = await cli.run("statement import", [gpc]);
  expect(first.code, first.err).toBe(0);
  expect(first.out).toMatch(/^FILE +RESULT +FORMAT +ENTRIES +NEW CREDITS +SETTLED +UNMATCHED\n/);
  expect(first.out).toMatch(/výpis 1\.gpc +imported +gpc +[1-9]\d* +[1-9]\d* +1 +[1-9]\d*\n$/);
  expect(first.err).toContain(`warning: ${gpc}: The file does not prove its currency, so CZK was`);
  expect(first.err).toContain("paybybank credit list --status unmatched");
  expect((await merchant.show(payment)).status).toBe("settled");

  const camt = save("statement.xml", await statement("camt053"));
  const { data } = await cli.json(`statement import --account ${IBAN} --currency czk`, [camt, gpc]);
  const nothingNew = { result: "imported", assumed_currency: null, accounts: [{ new_credits: 0 }] };
  expect(data).toMatchObject([
    { file: camt, format: "camt.053", ...nothingNew },
    { file: gpc, format: "gpc", ...nothingNew },
  ]);
  const { file: _file, result: _result, ...own } = data[0];
  expect(own).toEqual(await merchant.get(`/statements/${own.id}`));
  expect(await cli.json("statement show", own.id)).toEqual(own);
  expect(await cli.must("statement show", own.id)).toMatch(/^new_credits +0$/m);

  const credits = (await cli.json("credit list --all")).data;
  expect(credits.filter((credit) => credit.amount === "412.00")).toMatchObject([
    { source: "gpc", message: "Žluťoučký kůň" },
  ]);
  expect(await cli.must("credit list --all")).toMatch(/ 411\.00 .* gpc$/m);
  expect(await cli.must("credit list --format csv")).toMatch(/,created_at,source\r\n.*,gpc\r\n/);
});

test("a gap fails coverage and status, an import is taken back, and a repeat is decided", async ({
  save,
}) => {
  // Coverage speaks of all that the account ever got, so this test has a bank of its own.
  const demo = await Demo.start({ args: ["--no-bank"] });
  const merchant = await Merchant.add(demo);
  const cli = Command.asOperator(demo).with({ SECRET_KEY: merchant.key });
  const [early, between, late] = [-8, -5, -2].map((days) => todayInPrague(days));
  await demo.bank.post("/transfers", [
    { amount: "100.00", booking_date: early },
    { amount: "200.00", booking_date: between },
    { amount: "35.00", booking_date: late, direction: "debit", debtor_name: "Courier" },
  ]);
  await cli.must("statement import", [
    save("first.xml", await camtOf(demo, -9, -7)),
    save("last.xml", await camtOf(demo, -3, -1)),
  ]);
  const gap = await cli.run("statement coverage");
  expect(gap.code).toBe(1);
  expect(gap.err).toContain(`${IBAN} CZK, ${todayInPrague(-6)} to ${todayInPrague(-4)}: No`);
  expect(await cli.run("status")).toMatchObject({
    code: 1,
    err: expect.stringContaining("Accounts have missing days"),
  });
  expect((await cli.run("status --ignore accounts")).code).toBe(0);
  expect((await cli.json("entry list --search courier --amount-max 35,-")).data).toMatchObject([
    { direction: "debit", amount: "35.00", booking_date: late },
  ]);

  expect(await cli.must("statement list")).toMatch(
    /last\.xml .* 0\.00 CZK +35\.00 CZK .*\n.*first/,
  );
  const [last] = (await cli.json("statement list")).data;
  expect(await cli.must("statement take-back", last.id)).toMatch(/^taken_back_at +\d/m);
  expect((await cli.json("statement list --taken-back")).data).toMatchObject([{ id: last.id }]);
  expect((await cli.json("statement coverage")).data).toMatchObject([
    { known_until: todayInPrague(-7), missing: [], difference: "0.00" },
  ]);

  const { id } = await holdPossibleRepeat(demo, merchant, { amount: "300.00" });
  for (const [decision, status] of [
    ["dismiss", "repeat"],
    ["reopen", "possible_repeat"],
    ["confirm", "booked"],
  ]) {
    expect((await cli.json("entry", decision, id)).status).toBe(status);
  }
  expect(await cli.must("entry show", id)).toMatch(
    /\nSOURCE .*\nAT .* booked +300\.00 .*merchant/s,
  );
  merchant.endpoint.close();
  await demo.remove();
});

test("a refused file is named with its line, and the next is imported with its warning", async ({
  bank,
  cli,
  save,
  statement,
}) => {
  await bank.transfer([{ amount: "421.00" }, { amount: "422.00" }]);
  const lines = (await statement("gpc")).toString("latin1").split("\r\n");
  const write = (name, kept) => save(name, Buffer.from(kept.join("\r\n"), "latin1"));
  const cut = write("cut.gpc", [lines[0], lines[1].slice(0, 50)]);
  const lastEntry = lines.findLastIndex((line) => line.startsWith("075"));
  const unbalanced = write("unbalanced.gpc", [...lines.slice(0, lastEntry), ""]);

  const { code, out, err } = await cli.run("statement import --format json", [cut, unbalanced]);
  expect(code).toBe(1);
  expect(err).toContain(`error: ${cut}: Line 2: `);
  expect(err).toContain(`warning: ${unbalanced}: Line 1: The statement closes at`);
  expect(err).toMatch(/error: 1 of 2 files failed\.\n$/);
  const error = { code: "invalid_statement", line: 2, message: expect.stringMatching(/cut short/) };
  expect(JSON.parse(out).data).toMatchObject([
    { file: cut, result: "failed", error },
    { file: unbalanced, result: "imported", warnings: [{ line: 1 }] },
  ]);

  const csv = (await cli.run("statement import --format csv", [cut, unbalanced])).out.split("\r\n");
  expect(csv[1]).toMatch(/cut\.gpc,failed,+invalid_statement,2,"?Line 2: /);
  expect(csv[2]).toMatch(/unbalanced\.gpc,imported,stm_[^,]+,gpc,CZ\d+,true,0,\d+,0,0,0,CZK,/);
});

test("a missing file, a folder and a file over 16 MB are not uploaded @no-edge", async ({
  save,
  scripted: { cli, replies, requests },
}, testInfo) => {
  const [missing, folder] = [testInfo.outputPath("missing"), testInfo.outputPath("folder")];
  mkdirSync(folder);
  const large = save("large", Buffer.alloc(MAX_BYTES + 1));
  const bytes = Buffer.from([0xff, 0xfe, 0x00, 0x9e, 0x0d, 0x0a]);
  replies.push([200, importWith(0)]);
  const files = [missing, folder, large, save("good", bytes)];
  const { code, err } = await cli.run("statement import --account 19-2000145399/0800", files);
  expect(code).toBe(1);
  expect(err.split("\n")).toEqual([
    `error: ${missing}: There is no such file.`,
    `error: ${folder}: This is a folder. Name the files in it.`,
    `error: ${large}: The file is larger than 16 MB. Export a shorter period.`,
    "error: 3 of 4 files failed.",
    "",
  ]);
  expect(requests).toEqual([
    { call: "POST /v1/statements?account=19-2000145399%2F0800&name=good", body: bytes },
  ]);
});

test("the largest file that the command sends is one that the edge takes", async ({
  cli,
  save,
  statement,
}) => {
  const padded = Buffer.alloc(MAX_BYTES, `${" ".repeat(1023)}\n`);
  (await statement("camt053")).copy(padded);
  const { data } = await cli.json("statement import", [save("largest.xml", padded)]);
  expect(data).toMatchObject([{ result: "imported", format: "camt.053" }]);
});

test("a wrong key or account is told once, even during a large upload", async ({ cli, save }) => {
  const files = [save("a", Buffer.alloc(MAX_BYTES)), save("b", "")];
  for (const [command, option, expected] of [
    [cli.with({ SECRET_KEY: "sk_wrong" }), [], "unauthorized"],
    [cli, "--account CZ7020600000002000000026", "invalid_fields"],
  ]) {
    const { code, out, err } = await command.run("statement import --format json", option, files);
    expect(code, err).toBe(1);
    expect(JSON.parse(out).data).toMatchObject([
      { result: "failed", error: { code: expected } },
      { result: "skipped" },
    ]);
    expect(err).toContain("1 of 2 files failed, with 1 more skipped.");
  }
});

test("a merchant with two accounts names one only for a file that holds both", async ({
  demo,
  save,
  statement,
}) => {
  const other = "CZ7020600000002000000026";
  const accounts = [{ account: IBAN }, { account: other, currency: "EUR" }];
  const merchant = await Merchant.add(demo, { accounts });
  merchant.endpoint.close();
  const cli = new Command({ URL: demo.info.edge_url, SECRET_KEY: merchant.key });
  const camt = String(await statement("camt053"));
  const twice = camt.replace(/<Stmt>.*<\/Stmt>/s, (own) => own + own.replaceAll(IBAN, other));
  const [file, both] = [[save("statement.xml", camt)], [save("both.xml", twice)]];
  const { out, err } = await cli.run("statement import", both, file);
  expect(err).toMatch(/^ {2}account: .*Import this file again with --account\./ms);
  expect(out).toMatch(/both\.xml +failed\n.*statement\.xml +imported /);
  expect((await cli.run("statement import --account", other, file)).err).toMatch(
    /statement\.xml: Line \d+: The statement is for the account /,
  );
  expect(await cli.must("statement import --account", IBAN, both)).toContain("imported");
});

test("an import is polled to its end, with progress in a terminal only @no-edge", async ({
  save,
  scripted: { cli, replies, requests },
}) => {
  needsTerminal();
  const file = save("a.gpc", "074");
  const steps = [9, 4, 0].map((left, at) => [at === 0 ? 202 : 200, importWith(left)]);
  replies.push(...steps, ...steps);
  const piped = await cli.run("statement import", [file]);
  expect(piped).toMatchObject({ code: 0, err: "" });
  expect(piped.out).toMatch(/imported +gpc +9 +9 +9 +0\n$/);
  expect(requests.map(({ call }) => call)).toEqual([
    "POST /v1/statements?name=a.gpc",
    "GET /v1/statements/stm_1",
    "GET /v1/statements/stm_1",
  ]);

  const { code, screen } = await inTerminal(cli, ["statement", "import", file]);
  expect(code).toBe(0);
  expect(screen.split("\r\u001b[K").filter(Boolean)).toEqual([
    "[1/1] a.gpc: uploading…",
    "[1/1] a.gpc: matching, 9 left…",
    "[1/1] a.gpc: matching, 4 left…",
    piped.out.replaceAll("\n", "\r\n"),
  ]);
});

test("a lost reply gives exit code 3, and says how to go on @no-edge", async ({
  save,
  scripted: { cli, replies },
}) => {
  const files = [save("a", "074"), save("b", "074")];
  const upload = await cli.run("statement import", files);
  expect(upload.code).toBe(3);
  expect(upload.err).toContain("It is safe to import the file again");
  expect(upload.out).toMatch(/a +failed\n.*b +skipped\n$/);

  replies.push([202, importWith(9)]);
  const poll = await cli.run("statement import", files);
  expect(poll.code).toBe(3);
  expect(poll.err).toContain("paybybank statement show stm_1");
  expect(poll.out).toMatch(/a +importing +gpc .*\n.*b +skipped\n$/);
});

test("Fio's token comes from the variable or from standard input, and is never shown @workerd", async ({
  cli,
  newToken,
}) => {
  const [first, second] = [await newToken(), await newToken()];
  for (const { code, out, err } of [
    await cli.with({ FIO_TOKEN: first }).answering(undefined, CONNECT),
    await cli.with({ FIO_TOKEN: "" }).answering(`\ufeff${second} \r\n`, CONNECT),
  ]) {
    expect(code, err).toBe(0);
    expect(out).toMatch(/^status +active$/m);
    expect(out).toMatch(/^provider +fio$/m);
    for (const token of [first, second]) expect(out + err).not.toContain(token);
  }
});

test("a terminal prompts for Fio's token, and does not echo it", async ({ cli, newToken }) => {
  needsTerminal();
  const answer = await newToken();
  const { code, screen } = await inTerminal(cli, CONNECT.split(" "), {
    prompt: "Fio API token: ",
    answer,
  });
  expect(code, screen).toBe(0);
  expect(screen).toMatch(/^provider +fio\r$/m);
  expect(screen).not.toContain(answer);
});

test("no token, or one on the command line, is refused unsent and unquoted @no-edge", async ({
  scripted: { cli, requests },
}) => {
  const token = "Secret0123456789";
  for (const words of [[], [token], ["--token", token], [`--token=${token}`]]) {
    const { code, out, err } = await cli.run(CONNECT, words);
    expect({ code, out }).toEqual({ code: 2, out: "" });
    expect(err).toContain("set PAYBYBANK_FIO_TOKEN");
    expect(err).not.toContain(token);
  }
  expect(requests).toEqual([]);
});

test("a token that Fio or the edge refuses is not quoted", async ({ cli }) => {
  for (const token of ["Secret".repeat(10), "Secret/?é", "Secret".repeat(50)]) {
    const { code, out, err } = await cli.answering(token, CONNECT);
    expect({ code, out }).toEqual({ code: 1, out: "" });
    expect(err).toMatch(/^ {2}token: \w/m);
    expect(err).not.toContain("Secret");
  }
});

test("a list and show give the last good reading, and why reading fails", async ({
  bank,
  cli,
  merchant,
  newToken,
}) => {
  test.slow();
  const token = await newToken();
  const { id } = await cli.with({ FIO_TOKEN: token }).json(CONNECT);
  // Each reading waits out Fio's 30 seconds.
  const reaches = (field) =>
    expect
      .poll(async () => (await merchant.get(`/connections/${id}`))[field], { timeout: 60_000 })
      .not.toBeNull();
  await reaches("last_read_at");
  await bank.control.must("DELETE", `/fio/tokens/${token}`);
  await cli.must("connection reconcile", id);
  await reaches("read_error");

  const { last_read_at, read_error } = await cli.json("connection show", id);
  const shown = await cli.must("connection show", id);
  expect(shown).toMatch(new RegExp(`^last_read_at +${last_read_at}$`, "m"));
  expect(shown).toContain(read_error.message);
  await expect
    .poll(() => cli.must("connection list"))
    .toMatch(new RegExp(`^${id} +active +fio .* ${last_read_at} +bank_denied$`, "m"));
  const csv = await cli.must("connection list --format csv");
  expect(csv).toMatch(/^id,url,status,scopes,reference,created_at,expires_at,provider,/);
  expect(csv).toContain(`,fio,${last_read_at},bank_denied,`);
});
