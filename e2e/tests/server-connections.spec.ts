// What the server does with clients that are slow, since nothing stands in front of it.
import { once } from "node:events";
import { connect } from "node:net";
import { expect, test } from "./fixtures.ts";

test("a head or a body that only trickles is cut off, and others are served meanwhile", async ({
  demo,
}) => {
  const trickle = async (start) => {
    const socket = connect(demo.port, "127.0.0.1").on("error", () => {});
    socket.write(start);
    const timer = setInterval(() => socket.write("x"), 3000);
    const answer = [];
    socket.on("data", (chunk) => answer.push(chunk));
    await once(socket, "close").catch(() => {});
    clearInterval(timer);
    return answer.join("");
  };
  const post = `POST /v1/payments HTTP/1.1\r\nauthorization: Bearer ${demo.info.secret_key}\r\n`;
  const heads = Array.from({ length: 200 }, () => trickle(`${post}x-slow: `));
  const body = trickle(`${post}content-length: 1000\r\n\r\n`);
  expect((await demo.api.send("GET", "/account")).status).toBe(200);

  expect(await body).toMatch(/^HTTP\/1.1 400 .*The body was cut short/s);
  expect(new Set(await Promise.all(heads))).toEqual(new Set([""]));
});
