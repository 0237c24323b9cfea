import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { FIGURE_1 } from "../support/instances.ts";
import { needs } from "../support/needs.ts";
import { eventually, logOf, rawConnection, rawPost, readToEnd, spawnServer, wordyRequest } from "../support/service.ts";

const onLinux = needs("Linux", process.platform === "linux");
const MEGABYTE = 2 ** 20;
const QUICK = JSON.stringify({ tasks: FIGURE_1 });
/** Its answer of 20 MB is more than the buffers of a connection take. */
const WORDY_BATCH = JSON.stringify({ requests: Array(5).fill(wordyRequest(4)) });

/** Sends a request, and stops reading once the answer begins. */
async function stalledReader(t, server, path, body) {
  const socket = rawConnection(server);
  t.after(() => socket.destroy());
  socket.write(rawPost(path, body));
  await once(socket, "readable");
  assert.match(String(socket.read(12)), /^HTTP\/1.1 200/);
  return socket;
}

test("uploads that stall hold only the bytes that they have sent, and no place", async (t) => {
  const server = await spawnServer(t, { MAX_QUEUE: "0", STALL_MS: "60000" });
  const sockets = [32, 16].map((megabytes) => {
    const socket = rawConnection(server);
    socket.write(rawPost("/rtc", "{", megabytes * MEGABYTE));
    return socket;
  });
  await server.metricReaches("rta_body_bytes", 2);
  await server
    .post("/rtc")
    .type("json")
    .send(QUICK.padEnd(5 * MEGABYTE))
    .expect(200);
  for (const socket of sockets) socket.destroy();
  await server.metricReaches("rta_body_bytes", 0);
  await server.metricReaches('rta_error_responses_total{status="499"}', 2);
});

test("uploads that stall just before their end leave room for small bodies", async (t) => {
  const server = await spawnServer(t, { MAX_BODY_BYTES: "2000001", MAX_QUEUE_BYTES: "2000001", STALL_MS: "60000" });
  const socket = rawConnection(server);
  t.after(() => socket.destroy());
  socket.write(rawPost("/rtc", " ".repeat(2_000_000), 2_000_001));
  await server.metricReaches("rta_body_bytes", 2_000_000);
  await server.post("/rtc").type("json").send(QUICK.padEnd(100_000)).expect(200);
  await server.post("/rtc").type("json").send(QUICK.padEnd(1_000_000)).expect(503);
});

test("a request that stalls, in its body or in its headers, ends with 408", async (t) => {
  const server = await spawnServer(t, { STALL_MS: "300" });
  for (const text of [rawPost("/rtc", "{", 1000), "POST /rtc HTTP/1.1\r\nhost:"]) {
    const socket = rawConnection(server);
    socket.write(text);
    assert.match(await readToEnd(socket), /^HTTP\/1.1 408 .*problem\+json.*"code":"request-timeout"/s);
  }
  await server.metricReaches('rta_error_responses_total{status="408"}', 2);
  assert.equal(await server.metric("rta_body_bytes"), 0);
});

test("a caller that stops reading is cut off, and its answer freed", async (t) => {
  const server = await spawnServer(t, { STALL_MS: "300" });
  for (const [path, body] of [
    ["/rtc/batch", WORDY_BATCH],
    ["/rtc", JSON.stringify(wordyRequest(20))],
  ]) {
    await stalledReader(t, server, path, body);
    await eventually(() => server.output().includes(`"path":"${path}","status":499`));
    assert.equal(await server.metric("rta_answer_bytes"), 0);
  }
});

test("a caller that reads slowly, for longer than a stall may last, gets all of its answer", async (t) => {
  const server = await spawnServer(t, { STALL_MS: "1500" });
  const init = { method: "POST", headers: { "content-type": "application/json" } };
  const response = await fetch(`${server.url}/rtc`, { ...init, body: JSON.stringify(wordyRequest(24)) });
  let length = 0;
  for await (const chunk of response.body) {
    if (Math.floor((length + chunk.length) / MEGABYTE) > Math.floor(length / MEGABYTE)) await delay(120);
    length += chunk.length;
  }
  assert.equal(length, Number(response.headers.get("content-length")));
});

test("a caller that reads less in a stall's time than the kernel's buffers hide is not cut off", onLinux, async (t) => {
  const server = await spawnServer(t, { STALL_MS: "2000" });
  const socket = await stalledReader(t, server, "/rtc/batch", WORDY_BATCH);
  // 800 kB in each stall's time, which is what 40 kB a second are by default.
  for (let steps = 0; steps < 120; steps++) {
    await delay(50);
    socket.read(20_000);
  }
  socket.resume();
  const { status } = await eventually(() => logOf(server).find(({ path }) => path === "/rtc/batch"));
  assert.equal(status, 200);
});

test("all answers share one budget, and one that waits for its reader holds no place in the queue", async (t) => {
  const server = await spawnServer(t, { MAX_QUEUE: "0", MAX_RESULT_BYTES: String(22 * MEGABYTE), STALL_MS: "60000" });
  const first = await stalledReader(t, server, "/rtc/batch", WORDY_BATCH);
  await stalledReader(t, server, "/rtc/batch", WORDY_BATCH);
  const batch = () => server.post("/rtc/batch").type("json").send(WORDY_BATCH);
  for (const request of [batch(), server.post("/rtc").send(wordyRequest(10))])
    assert.match((await request.expect(503).expect("retry-after", "1")).body.detail, /answers/);
  await server.post("/rtc").type("json").send(QUICK).expect(200);

  const held = await server.metric("rta_answer_bytes");
  first.destroy();
  await server.metricReaches("rta_answer_bytes", held / 2);
  assert.equal((await batch().expect(200)).body.results.filter(({ result }) => result).length, 5);
});
