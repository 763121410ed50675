// What a merchant does with the command, and with no operator.
import { Command } from "../harness/command.ts";
import { verify } from "../harness/merchant.ts";
import { expect, test } from "./fixtures.ts";

const as = (demo, key) => new Command({ URL: demo.info.edge_url, SECRET_KEY: key });

test("a key is made, limited to reading, and revoked", async ({ demo, merchant }) => {
  const owner = as(demo, merchant.key);
  const { id, secret_key } = await owner.json("key create --name Auditor --access read");
  const auditor = as(demo, secret_key);
  expect(await auditor.must("key list")).toMatch(
    new RegExp(`${id} +Auditor +read +${secret_key.slice(-4)}`),
  );
  expect(await auditor.run(`key delete ${id}`)).toMatchObject({
    code: 1,
    err: expect.stringContaining("read_only_key"),
  });
  await owner.must(`key delete ${id}`);
  expect(await auditor.run("account show")).toMatchObject({
    code: 1,
    err: expect.stringContaining("unauthorized"),
  });
});

test("a webhook is tested, moved and replayed", async ({ demo, merchant }) => {
  const owner = as(demo, merchant.key);
  // The reply never ends, and its start is kept all the same.
  merchant.respond = (response) => response.writeHead(503).write("Back soon. ".repeat(1000));
  const failed = await owner.run("account test-webhook");
  expect([failed.code, failed.out]).toEqual([1, expect.stringContaining("Back soon.")]);
  const payment = await merchant.create();
  await merchant.post(`/payments/${payment.id}/cancel`);
  const failing = async () =>
    (await owner.json("event list --failing --type payment.cancelled")).data;
  await expect.poll(failing).toMatchObject([{ subject: payment.id }]);
  expect((await failing())[0].attempts[0].response).toHaveLength(256);
  expect(await owner.json("event replay --since 2099-01-01")).toEqual({ queued: 0 });
  expect(await owner.json("event replay")).toEqual({ queued: 1 });

  merchant.respond = (response) => response.end();
  const url = `${merchant.endpoint.url}/moved`;
  const changed = await owner.json(
    `account change --webhook-url ${url} --allowed-origin https://a.example`,
  );
  expect(changed).toMatchObject({ webhook_url: url, allowed_origins: ["https://a.example"] });
  const { webhook_secret } = await owner.json("account rotate-webhook-secret --overlap 0");
  await owner.must("account test-webhook");
  const tested = merchant.deliveries.findLast(({ body }) => body.includes("webhook.test"));
  expect([tested.path, verify(webhook_secret, tested).data]).toEqual([
    "/moved",
    { id: merchant.id },
  ]);
});

test("a link for a single use gives payers who press at once one payment, which a search finds @workerd", async ({
  demo,
  merchant,
}) => {
  const owner = as(demo, merchant.key);
  const link = await owner.json("link create --single-use --amount 77,50 --currency CZK");
  expect(link).toMatchObject({ single_use: true, times_paid: 0 });
  const press = () => fetch(link.url, { method: "POST", redirect: "manual" });
  const led = new Set(
    (await Promise.all(Array.from({ length: 12 }, press))).map(({ headers }) =>
      headers.get("location"),
    ),
  );
  const { data } = await owner.json("payment list --search 77,5");
  expect(data.map(({ url }) => url)).toEqual([...led]);
  expect(data).toHaveLength(1);
});
