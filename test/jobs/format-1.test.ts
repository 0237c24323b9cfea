// Each fixture has the keys that a release left in Redis, and its responses for those jobs, both recorded from it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fixture } from "../support/needs.ts";
import { jobReaches, needsRedis, redisServer, spawnServer, spawnWorker } from "../support/service.ts";

const { commands, jobs } = fixture("jobs-format-1.json");

/** Skips the validation against the OpenAPI document, since a stored result has the schema of its own release. */
const fetchPageText = async (server, location) => (await fetch(`${server.url}${location}/results`)).text();

/** A later release may solve by other steps, or say more, but finds the same. */
const findings = ({ index, result, error }) => [
  index,
  error?.code ?? result.status,
  result?.objective ?? result?.tasks.map(({ responseTime }) => responseTime),
];

test("the jobs that release 1.0.0 stored open whole, are finished, and can be freed", needsRedis, async (t) => {
  const redis = await (await redisServer(t)).start();
  const client = redis.client();
  for (const command of commands) await client.call(...command);
  const server = await spawnServer(t, { REDIS_URL: redis.url, JOB_WORKERS: "0" });
  for (const { location, stored, results } of jobs) {
    await server.get(location).expect(200, stored);
    const expectedPage = { total: stored.total, results: stored.done > 0 ? results : [] };
    assert.equal(await fetchPageText(server, location), JSON.stringify(expectedPage));
  }

  await spawnWorker(t, { REDIS_URL: redis.url });
  for (const { location, ended, results } of jobs) {
    assert.deepEqual(await jobReaches(server, location, ended.state), ended);
    assert.deepEqual(JSON.parse(await fetchPageText(server, location)).results.map(findings), results.map(findings));
    await server.delete(`${location}/results`).expect(200, ended);
  }
  assert.deepEqual(await client.keys("rta-duality:job:*"), []);
});

test(
  "jobs stored by release 1.2.0 keep their results and keys, and are solved without details",
  needsRedis,
  async (t) => {
    const { commands, jobs } = fixture("jobs-release-1.2.0.json");
    const redis = await (await redisServer(t)).start();
    const client = redis.client();
    for (const command of commands) await client.call(...command);
    const server = await spawnServer(t, { REDIS_URL: redis.url, JOB_WORKERS: "0" });
    assert.match(jobs.completed.page, /"hopeful":true/);
    for (const { location, status, page } of Object.values(jobs)) {
      await server.get(location).expect(200, status);
      assert.equal(await fetchPageText(server, location), page);
    }
    for (const { idempotencyKey, body, status } of [jobs.completed, jobs.rtc])
      await server.post("/rtc/jobs").type("json").set("idempotency-key", idempotencyKey).send(body).expect(202, status);

    await spawnWorker(t, { REDIS_URL: redis.url });
    const waitForResults = async ({ location }) => {
      await jobReaches(server, location, "completed");
      return (await server.get(`${location}/results`).expect(200)).body.results;
    };
    assert.deepEqual(
      (await waitForResults(jobs.rtc)).map(({ result, error }) =>
        error ? [error.code, error.errors[0].pointer] : [result.verdict, result.tasks[0].responseTime],
      ),
      [
        ["schedulable", "12345678901234567890"],
        ["schedulable", 3],
        // Locks without a protocol, one of them named "details". Release 1.2.0 returned "schedulable".
        ["unknown", 5],
        ["schedulable", 5],
        ["invalid-request", "/details"],
        ["invalid-request", "/details"],
      ],
    );
    const [{ result: system }] = await waitForResults(jobs.system);
    assert.deepEqual(
      system.tasks.map(({ latency }) => latency),
      [1, 3],
    );
    assert.deepEqual(
      (await waitForResults(jobs.placement)).map(({ result }) => result.placement.map(({ headroom }) => headroom)),
      [
        [1.66, 2],
        [undefined, undefined],
      ],
    );
    for (const { location } of Object.values(jobs)) await server.delete(`${location}/results`).expect(200);
    assert.deepEqual(await client.keys("rta-duality:*-*-*-*-*"), []);
  },
);
