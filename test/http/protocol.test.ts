import assert from "node:assert/strict";
import { after, test } from "node:test";
import { readSettings } from "../../src/settings.ts";
import { endlessRequest } from "../support/instances.ts";
import { eventually, logOf, OPENAPI, rawConnection, rawPost, readToEnd, spawnServer } from "../support/service.ts";

const server = await spawnServer({ after });

/** Asserts that `act` leaves exactly one line of that status in the log, one count, and no fault of ours. */
async function assertRecordedOnce(status, act) {
  const counted = async () => (await server.metric(`rta_error_responses_total{status="${status}"}`)) || 0;
  const [before, from] = [await counted(), server.output().length];
  await act();
  const failures = () =>
    server
      .output()
      .slice(from)
      .match(/"status":[45]\d\d/g);
  await eventually(failures);
  assert.deepEqual([(await counted()) - before, failures()], [1, [`"status":${status}`]]);
  assert.doesNotMatch(server.output().slice(from), /a request failed/);
}

test("a wrong method gets 405 and the right ones, and a wrong path still 404", async () => {
  for (const [method, path, allow] of [
    ["GET", "/rtc?explain=true", "POST"],
    ["PUT", "/4block/batch", "POST"],
    ["POST", "/rtc/jobs/x", "GET, HEAD, DELETE"],
    ["OPTIONS", "/system/jobs/x/results", "GET, HEAD, DELETE"],
    ["DELETE", "/health", "GET, HEAD"],
    ["POST", "/rtcs", null],
    ["GET", "/docs/static/missing.js", null],
  ]) {
    const response = await fetch(`${server.url}${path}`, { method });
    assert.deepEqual(
      [response.status, (await response.json()).code, response.headers.get("allow")],
      allow ? [405, "method-not-allowed", allow] : [404, "not-found", null],
      `${method} ${path}`,
    );
  }
  await server.get("/health").set("x-request-id", "last");
  await eventually(() => server.output().includes('"reqId":"last"'));
});

const CHUNKED = "POST /rtc HTTP/1.1\r\nhost: a\r\ncontent-type: application/json\r\ntransfer-encoding: chunked\r\n\r\n";

for (const [name, text, status, code] of [
  ["broken HTTP", "POST /rtc?only=a b HTTP/1.1\r\n\r\n", 400, "invalid-request"],
  ["a broken chunk", `${CHUNKED}zz\r\n`, 400, "invalid-request"],
  ["a broken URL", "GET /rtc/jobs/%zz HTTP/1.1\r\nhost: a\r\nconnection: close\r\n\r\n", 400, "invalid-request"],
  ["a request without a host", "GET /health HTTP/1.1\r\nconnection: close\r\n\r\n", 400, "invalid-request"],
  ["a long header", `GET /health HTTP/1.1\r\nhost: a\r\nx: ${"a".repeat(20_000)}\r\n\r\n`, 431, "headers-too-large"],
]) {
  test(`${name} gets a problem with ${status}, and is logged and counted`, () =>
    assertRecordedOnce(status, async () => {
      const socket = rawConnection(server);
      socket.write(text);
      assert.match(await readToEnd(socket), new RegExp(`^HTTP/1.1 ${status} .*problem\\+json.*"code":"${code}"`, "s"));
    }));
}

test("an unknown expectation is logged and counted", () =>
  assertRecordedOnce(417, async () => {
    const socket = rawConnection(server);
    socket.write("GET /health HTTP/1.1\r\nhost: a\r\nexpect: more\r\nconnection: close\r\n\r\n");
    assert.match(await readToEnd(socket), /^HTTP\/1.1 417/);
  }));

for (const [name, text, metric] of [
  ["while it sends", rawPost("/rtc", "{", 100), "rta_body_bytes"],
  ["while it waits", rawPost("/rtc", JSON.stringify(endlessRequest(60_000))), "rta_workers_busy"],
  ["its batch", rawPost("/rtc/batch", JSON.stringify({ requests: [endlessRequest(60_000)] })), "rta_workers_busy"],
]) {
  for (const leave of ["destroy", "resetAndDestroy"]) {
    test(`a caller that leaves ${name}, by ${leave}, is logged and counted`, () =>
      assertRecordedOnce(499, async () => {
        const socket = rawConnection(server);
        socket.write(text);
        await server.metricReaches(metric, 1);
        socket[leave]();
        await server.metricReaches(metric, 0);
      }));
  }
}

test("the metrics count and time requests by their route, and name the release as the first line of the log does", async (t) => {
  const server = await spawnServer(t, { WORKER_PORT: "tcp://10.0.0.1:3000" });
  for (const path of ["/rtc/jobs/a", "/rtc/jobs/b", "/nothing"]) await server.get(path).expect(404);
  const labels = '{method="GET",route="/rtc/jobs/:id",status="404"}';
  await server.metricReaches(`rta_http_requests_total${labels}`, 2);
  await server.metricReaches(`rta_http_request_duration_seconds_count${labels}`, 2);
  await server.metricReaches('rta_http_requests_total{method="unknown",route="unknown",status="404"}', 1);
  assert.equal(logOf(server)[0].version, OPENAPI.info.version);
  assert.equal(await server.metric(`rta_build_info{version="${OPENAPI.info.version}"}`), 1);
});

test("the WORKER_PORT that Kubernetes sets for a Service counts as unset, and any other text is refused", () => {
  assert.equal(readSettings({ WORKER_PORT: "tcp://10.0.0.1:3000" }, "worker").workerPort, undefined);
  assert.throws(() => readSettings({ WORKER_PORT: "http://a:3000" }), /WORKER_PORT must be a whole number/);
});
