// The document's examples are answers of a real service. `npm run openapi:examples` records them anew.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { WARNINGS } from "../../src/contract/warnings.ts";
import { PROBLEMS } from "../../src/solve/problems.ts";
import { endlessRequest } from "../support/instances.ts";
import { ROOT } from "../support/needs.ts";
import {
  COMMAND,
  jobReaches,
  needsRedis,
  OPENAPI,
  rawConnection,
  rawPost,
  readToEnd,
  redisServer,
  spawnServer,
} from "../support/service.ts";

const FILE = `${ROOT}src/http/examples.json`;
const operations = Object.entries(OPENAPI.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ path, method, ...operation })),
);

/** What differs from one run, or release, to the next. */
const masked = (example) =>
  JSON.stringify(example)?.replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|\d{4}-[\d-]+T[\d:.]+Z|version=[^}]+/g, "");

/** A function that holds a response against the stored example of its operation, or of all with that status. */
function recorder(t) {
  const seen = {};
  t.after(() => {
    const stored = JSON.parse(readFileSync(FILE, "utf8"));
    const changed = Object.entries(seen).filter(([key, example]) => masked(example) !== masked(stored[key]));
    if (!process.env.RECORD) return assert.deepEqual(changed, [], "run `npm run openapi:examples`");
    const all = Object.entries({ ...stored, ...Object.fromEntries(changed) }).sort(([a], [b]) => (a < b ? -1 : 1));
    writeFileSync(FILE, `${JSON.stringify(Object.fromEntries(all), null, 2)}\n`);
  });
  return async (operationId, status, sent) => {
    const response = await sent;
    const { type, body, text } = response;
    assert.equal(response.status, status, text);
    seen[`${operationId} ${status} ${type}`] = type.endsWith("json") ? body : (text ?? String(body));
    return response;
  };
}

/** A method that does not apply, for the problems that have one of their own. */
const INAPPLICABLE = {
  rtc: { method: "harmony" },
  "mixing-set": { method: "harmonic", capacities: [4, 7] },
  "4block": { method: "rtc", maximize: true },
};

test("the examples of each problem are what the service answers", async (t) => {
  const [record, api] = [recorder(t), await spawnServer(t)];
  for (const { name, title, example, outputs, pictures } of PROBLEMS) {
    const post = (path, body) => api.post(`/${name}${path}`).send(body);
    const misspelt = { ...example, timeLimitMS: 1000 };
    await record(`solve${title}`, 200, post("", example));
    await record(`solve${title}`, 400, post("", misspelt));
    if (INAPPLICABLE[name])
      await record(name === "rtc" ? "any" : `solve${title}`, 422, post("", { ...example, ...INAPPLICABLE[name] }));
    for (const { mediaType } of outputs) await record(`solve${title}`, 200, post("", example).accept(mediaType));
    for (const { name: picture, operationId } of pictures) {
      await record(operationId, 200, post(`/${picture}`, example));
      await record(operationId, 400, post(`/${picture}`, misspelt));
    }
    const many = { requests: [example, misspelt] };
    await record(`solve${title}Batch`, 200, post("/batch", many));
    await record(`solve${title}Batch`, 400, post("/batch", { request: [example] }));

    const submit = (body) => post("/jobs", body).set("idempotency-key", "build-1042");
    const { location } = (await record(`submit${title}Job`, 202, submit(many))).headers;
    await record(`submit${title}Job`, 400, post("/jobs", { request: [example] }));
    await record(`submit${title}Job`, 422, submit({ requests: [example] }));
    await jobReaches(api, location, "completed");
    await record(`get${title}Job`, 200, api.get(location));
    await record(`get${title}Job`, 400, api.get(`${location}?waitMs=60000`));
    await record(`get${title}JobResults`, 200, api.get(`${location}/results?limit=1`));
    await record(`get${title}JobResults`, 400, api.get(`${location}/results?limit=0`));
    await record(`cancel${title}Job`, 400, api.delete(`/${name}/jobs/%zz`));
    await record(`free${title}Job`, 400, api.delete(`${location}/results?offset=1`));
    await record(`free${title}Job`, 200, api.delete(`${location}/results`));
    if (name === "rtc") await record("any", 404, api.get(location));
  }
  const submitted = await api.post("/rtc/jobs").send({ requests: [endlessRequest(60_000)] });
  const { location } = submitted.headers;
  await record("any", 409, api.delete(`${location}/results`));
  const cancelled = await api.delete(location);
  for (const { title } of PROBLEMS) await record(`cancel${title}Job`, 200, cancelled);
  await record("any", 415, api.post("/mixing-set").type("text/plain").send("{}"));
  await record("getHealth", 200, api.get("/health"));
  await record("getReadiness", 200, api.get("/ready"));
  const metrics = await api.get("/metrics");
  const text = metrics.text.match(/^.*\brta_(build_info|queue_depth|jobs_open)\b.*\n/gm).join("");
  await record("getMetrics", 200, { status: metrics.status, type: metrics.type, text });
});

test("the examples of the errors that take a service of their own are what that answers", async (t) => {
  const record = recorder(t);
  const failing = [process.execPath, "--require", `${ROOT}test/support/failing-sort.cjs`, COMMAND, "serve"];
  const api = await spawnServer(t, { API_KEY: "key", MAX_QUEUE: "0", STALL_MS: "1000" });
  const post = () => api.post("/rtc").auth("key", { type: "bearer" });
  const raw = async (body, length) => {
    const socket = rawConnection(api);
    socket.write(
      rawPost("/rtc", body, length).replace("\r\n", "\r\nauthorization: Bearer key\r\nconnection: close\r\n"),
    );
    const [, status, type, text] = /^\S+ (\d+).*?content-type: ([^;]+).*?\r\n\r\n(.*)$/s.exec(await readToEnd(socket));
    return { status: Number(status), type, body: JSON.parse(text) };
  };
  await record("any", 401, api.post("/rtc").send({}));
  await record("any", 408, raw("{", 1000));
  await record(
    "any",
    413,
    post()
      .type("json")
      .send(" ".repeat(2 ** 25 + 1)),
  );
  await record(
    "any",
    500,
    (await spawnServer(t, {}, failing))
      .post("/rtc")
      .send({ tasks: [{ wcet: 1, period: 2 }], priorities: "rate-monotonic" }),
  );
  const hog = post().send(endlessRequest(60_000));
  hog.catch(() => undefined);
  await api.metricReaches("rta_workers_busy", 1);
  await record("any", 503, post().send({}));
  hog.abort();
});

test("the examples of what goes wrong with Redis are what the service answers", needsRedis, async (t) => {
  const [record, redis] = [recorder(t), await (await redisServer(t)).start()];
  const api = await spawnServer(t, { REDIS_URL: redis.url });
  const { body, headers } = await api.post("/rtc/jobs").send({ requests: [PROBLEMS[0].example] });
  await jobReaches(api, headers.location, "completed");
  await redis.client().del(`rta-duality:job:${body.id}:results`);
  await record("any", 410, api.get(`${headers.location}/results`));
  await redis.stop("SIGKILL");
  await record("getReadiness", 503, api.get("/ready"));
  const down = await api.get(headers.location);
  for (const { operationId, path } of operations) if (path.includes("/jobs")) await record(operationId, 503, down);
});

test("every response has an example, and that of an error has its status", () => {
  for (const { operationId, responses } of operations) {
    for (const [status, { content }] of Object.entries(responses)) {
      for (const [type, { example }] of Object.entries(content)) {
        assert.ok(example, `${operationId} ${status} ${type}`);
        if (status >= 400) assert.equal(example.status, Number(status));
      }
    }
  }
});

test("every operation has a description of its own, and every field and parameter has one", () => {
  assert.equal(new Set(operations.map(({ description }) => description)).size, operations.length);
  for (const { operationId, parameters = [] } of operations)
    for (const { name, description } of parameters) assert.ok(description, `${operationId} ${name}`);
  for (const [name, { description, properties = {} }] of Object.entries(OPENAPI.components.schemas)) {
    assert.ok(description, name);
    for (const [key, field] of Object.entries(properties)) assert.ok(field.description ?? field.$ref, `${name}.${key}`);
  }
});

test("the warning codes are listed, but are no enum", () => {
  const { code } = OPENAPI.components.schemas.Warning.properties;
  assert.deepEqual(
    [code.enum, Object.keys(WARNINGS).filter((each) => !code.description.includes(each))],
    [undefined, []],
  );
});
