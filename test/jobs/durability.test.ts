import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { describe, test } from "node:test";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { endlessRequest, FIGURE_1 } from "../support/instances.ts";
import { eventually, jobReaches, needsRedis, redisServer, spawnServer, spawnWorker } from "../support/service.ts";

/** Every tenth request takes a while, and the others' answers tell them apart. */
const REQUESTS = Array.from({ length: 200 }, (_, i) =>
  i % 10 === 9 ? endlessRequest(150) : { tasks: [{ wcet: i + 1, period: 1000 }] },
);

async function startJob(server) {
  const { location } = (await server.post("/rtc/jobs").send({ requests: REQUESTS }).expect(202)).headers;
  await eventually(async () => (await server.get(location)).body.done > 10);
  return location;
}

async function assertNothingLost(server, location) {
  const { done, failed } = await jobReaches(server, location, "completed");
  const { results } = (await server.get(`${location}/results`)).body;
  assert.deepEqual([done, failed], [200, 0]);
  assert.deepEqual(
    results.map(({ index, result }) => [index, result.tasks[0].responseTime]),
    REQUESTS.map((_, i) => [i, i % 10 === 9 ? undefined : i + 1]),
  );
}

describe("with real processes", { ...needsRedis, concurrency: 2 }, () => {
  test("a worker killed with SIGKILL mid-job loses nothing", async (t) => {
    const env = { REDIS_URL: (await (await redisServer(t)).start()).url };
    const [server, worker] = await Promise.all([spawnServer(t, { ...env, JOB_WORKERS: "0" }), spawnWorker(t, env)]);
    const location = await startJob(server);
    await worker.stop("SIGKILL");
    assert.equal((await server.get(location)).body.state, "running");
    await Promise.all([spawnWorker(t, env), spawnWorker(t, env)]);
    await assertNothingLost(server, location);
  });

  test("a Redis restart loses nothing; meanwhile job routes answer 503 and direct ones work", async (t) => {
    const redis = await (await redisServer(t)).start();
    const server = await spawnServer(t, { REDIS_URL: redis.url });
    const location = await startJob(server);
    await redis.stop("SIGKILL");
    for (const request of [
      server.get(location),
      server.get("/ready"),
      server.post("/rtc/jobs").send({ requests: [] }),
    ]) {
      await request.expect(503).expect("retry-after", "1");
    }
    await server.post("/rtc").send({ tasks: FIGURE_1 }).expect(200);
    await redis.start();
    await assertNothingLost(server, location);
    await assertNothingLost(server, await startJob(server));
  });

  test("a service that starts without Redis finds it later, and outlasts one that hangs", async (t) => {
    const redis = await redisServer(t);
    const server = await spawnServer(t, { REDIS_URL: redis.url });
    const submit = () => server.post("/rtc/jobs").send({ requests: [{ tasks: FIGURE_1 }] });
    await submit().expect(503);
    await redis.start();
    await eventually(async () => (await server.get("/ready")).status === 200);
    await jobReaches(server, (await submit().expect(202)).headers.location, "completed");
    process.kill(redis.pid, "SIGSTOP");
    await submit().expect(503);
    process.kill(redis.pid, "SIGCONT");
    await jobReaches(server, (await submit().expect(202)).headers.location, "completed");
    await redis.stop("SIGKILL");
    assert.deepEqual(await server.stop("SIGTERM"), [0, null]);
  });

  test("a service that is told to end hands its chunk back, unanswered, to the next", async (t) => {
    const env = { REDIS_URL: (await (await redisServer(t)).start()).url, DRAIN_MS: "0" };
    const first = await spawnServer(t, env);
    const { location } = (await first.post("/rtc/jobs").send({ requests: [endlessRequest(3000)] })).headers;
    await jobReaches(first, location, "running");
    assert.deepEqual(await first.stop("SIGTERM"), [0, null]);
    const reader = await spawnServer(t, { ...env, JOB_WORKERS: "0" });
    assert.equal((await reader.get(location)).body.done, 0);
    await spawnWorker(t, env);
    assert.equal((await jobReaches(reader, location, "completed")).failed, 0);
  });

  // Written out here, and never to be changed: every later release must open what this stores.
  test("a job stored in format 1 is read and finished, and one in a later format is left alone", async (t) => {
    const { url } = await (await redisServer(t)).start();
    const redis = new Redis(url);
    const fields = {
      format: 1,
      problem: "rtc",
      state: "running",
      total: 2,
      done: 1,
      failed: 1,
      bytes: 99,
      ttl: 86_400_000,
    };
    const error = { title: "The request is not valid", status: 400, code: "invalid-request", detail: "no", errors: [] };
    const [old, later] = [randomUUID(), randomUUID()];
    await redis.hset(`rta-duality:job:${old}`, fields);
    await redis.hset(`rta-duality:job:${old}:results`, 0, `e${JSON.stringify(error)}`);
    await redis.hset(`rta-duality:job:${later}`, { ...fields, format: 3 });
    const queue = new Queue("chunks", { connection: redis, prefix: "rta-duality" });
    await queue.add("rtc", {
      format: 1,
      id: old,
      problem: "rtc",
      first: 0,
      requests: ["{}", '{"tasks":[{"wcet":3,"period":4}]}'],
    });
    await queue.close();
    redis.disconnect();

    const server = await spawnServer(t, { REDIS_URL: url });
    assert.deepEqual(await jobReaches(server, `/rtc/jobs/${old}`, "completed"), {
      id: old,
      state: "completed",
      total: 2,
      done: 2,
      failed: 1,
      durable: true,
    });
    const { results } = (await server.get(`/rtc/jobs/${old}/results`)).body;
    assert.deepEqual([results[0].error, results[1].result.tasks[0].responseTime], [error, 3]);
    assert.match((await server.get(`/rtc/jobs/${later}`).expect(503)).body.detail, /format 3/);
    await server.delete(`/rtc/jobs/${later}/results`).expect(503);
  });
});
