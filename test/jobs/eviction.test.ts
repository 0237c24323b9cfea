// Deleting a key has the same effect as its eviction, and is deterministic.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { describe, test } from "node:test";
import { Worker } from "bullmq";
import { chunksOf } from "../../src/jobs/redis-chunks.ts";
import { JobRecords } from "../../src/jobs/redis-records.ts";
import { endlessRequest, FIGURE_1 } from "../support/instances.ts";
import { fixture } from "../support/needs.ts";
import {
  eventually,
  jobReaches,
  logOf,
  needsRedis,
  redisServer,
  spawnServer,
  spawnWorker,
} from "../support/service.ts";

const QUICK = { tasks: FIGURE_1 };
const QUEUE = "rta-duality:chunks:";
const DEFAULT_TTL_MS = 86_400_000;

/** Starts Redis and a service that solves no jobs. */
async function startDeployment(t, env = {}) {
  const redis = await (await redisServer(t)).start();
  const server = await spawnServer(t, { REDIS_URL: redis.url, JOB_WORKERS: "0", ...env });
  return { redis, server, client: redis.client(), startWorker: () => spawnWorker(t, { REDIS_URL: redis.url }) };
}

async function submitJob(server, requests, idempotencyKey = "key") {
  const request = server.post("/rtc/jobs").set("idempotency-key", idempotencyKey);
  const { body, headers } = await request.send({ requests }).expect(202);
  return { id: body.id, location: headers.location, key: `rta-duality:job:${body.id}` };
}

/** Moves the next chunk to `active` and locks it, without solving it. */
async function lockNextChunk({ port }) {
  const options = { connection: { host: "127.0.0.1", port }, prefix: "rta-duality", lockDuration: 600_000 };
  const worker = new Worker("chunks", null, options).on("error", () => undefined);
  return { chunk: await worker.getNextJob("token"), close: () => worker.close(true) };
}

/** For each state of the queue, a function that moves a locked chunk into it. */
const TRANSITIONS = {
  wait: async (chunk, client) => {
    // The commands of BullMQ's check for stalled jobs.
    const transaction = client.multi().del(`${QUEUE}${chunk.id}:lock`).lrem(`${QUEUE}active`, 1, chunk.id);
    await transaction.rpush(`${QUEUE}wait`, chunk.id).exec();
  },
  prioritized: (chunk) => chunk.moveToWait("token"),
  delayed: (chunk) => chunk.moveToDelayed(Date.now() + 600_000, "token"),
  active: (chunk, client) => client.del(`${QUEUE}${chunk.id}:lock`),
};

/** An attempt to free a job always verifies its chunks, and returns 409 only if it is still open. */
const assertNotLost = (server, location) => server.delete(`${location}/results`).expect(409);

async function assertLost(server, client, location) {
  await eventually(async () => (await server.get(location)).status === 410);
  for (const request of [
    server.get(`${location}?waitMs=30000`),
    server.get(`${location}/results`),
    server.delete(location),
  ])
    assert.equal((await request.expect(410)).body.code, "results-lost");
  const id = location.split("/").pop();
  const ttlMs = await client.pttl(`rta-duality:job:${id}`);
  assert.ok(ttlMs > 0 && ttlMs <= DEFAULT_TTL_MS, `PTTL is ${ttlMs}`);
  assert.equal((await server.delete(`${location}/results`).expect(200)).body.state, "cancelled");
  await server.get(location).expect(404);
  assert.deepEqual(await client.keys(`*${id}*`), []);
}

describe("eviction", { ...needsRedis, concurrency: 2 }, () => {
  test("of a chunk's hash loses its job and no other, without a worker", async (t) => {
    const { server, client } = await startDeployment(t);
    const job = await submitJob(server, Array(200).fill(QUICK));
    const otherJob = await submitJob(server, [QUICK], "other");
    await assertNotLost(server, job.location);
    const longPoll = server.get(`${job.location}?waitMs=30000`).expect(410).then();
    await client.del(`${QUEUE}${job.id}-7`);
    await longPoll;
    assert.equal(await server.metric("rta_jobs_open"), 1);
    await assertLost(server, client, job.location);
    await assertNotLost(server, otherJob.location);
    const causes = logOf(server).flatMap((line) => (line.job === job.id && line.level === 40 ? [line.cause] : []));
    assert.deepEqual(causes, ["chunks-evicted"]);
  });

  test("of a chunk's hash makes a worker discard the chunk and continue", async (t) => {
    const { server, client, startWorker } = await startDeployment(t);
    const job = await submitJob(server, [QUICK, QUICK, QUICK]);
    const otherJob = await submitJob(server, [QUICK, QUICK, QUICK], "other");
    // Stopped, so that the worker receives the chunk before the service's scan removes it.
    process.kill(server.pid, "SIGSTOP");
    await client.del(`${QUEUE}${job.id}-1`);
    const worker = await startWorker();
    await eventually(async () => (await client.hget(otherJob.key, "state")) === "completed");
    assert.equal(await client.exists(`${QUEUE}completed`, `${QUEUE}failed`, `${QUEUE}${job.id}-1`), 0);
    process.kill(server.pid, "SIGCONT");
    await assertLost(server, client, job.location);
    assert.doesNotMatch(worker.output(), /format undefined|goes back to the queue/);
  });

  for (const [state, moveChunk] of Object.entries(TRANSITIONS)) {
    test(`of the queue's key "${state}" loses a job that was healthy in that state`, async (t) => {
      const { redis, server, client } = await startDeployment(t);
      const { location } = await submitJob(server, [QUICK, QUICK]);
      const { chunk, close } = await lockNextChunk(redis);
      try {
        await assertNotLost(server, location);
        await moveChunk(chunk, client);
      } finally {
        await close();
      }
      await assertNotLost(server, location);
      assert.equal(await client.del(QUEUE + state), 1);
      await assertLost(server, client, location);
    });
  }

  test("of waiting chunks loses a running job at once, and stops its solve", async (t) => {
    const { redis, server, client } = await startDeployment(t);
    const worker = await spawnWorker(t, { REDIS_URL: redis.url, WORKER_PORT: "0" });
    // The first chunk has two requests, and one result that must not be counted twice.
    const { id, location } = await submitJob(server, [QUICK, ...Array(64).fill(endlessRequest(3_600_000))]);
    await eventually(async () => (await server.get(location)).body.done === 1);
    await assertNotLost(server, location);
    assert.equal(await client.del(`${QUEUE}${id}-32`), 1);
    await eventually(async () => (await server.get(location)).status === 410);
    await worker.metricReaches("rta_job_workers_busy", 0);
    await eventually(async () => (await client.keys(`${QUEUE}${id}*`)).length === 0);
    await assertLost(server, client, location);
  });

  test("of a chunk that a worker has locked does not lose the job", async (t) => {
    const { server, client, startWorker } = await startDeployment(t);
    await startWorker();
    const { id, location } = await submitJob(server, [endlessRequest(3000)]);
    await jobReaches(server, location, "running");
    assert.equal(await client.del(`${QUEUE}${id}-0`, `${QUEUE}active`), 2);
    await assertNotLost(server, location);
    assert.equal((await jobReaches(server, location, "completed")).failed, 0);
  });

  test("of chunks and the set of open jobs makes a job expire that no client reads", async (t) => {
    const { server, client } = await startDeployment(t, { JOB_TTL_MS: "100" });
    await client.mset(Object.fromEntries(Array.from({ length: 2000 }, (_, i) => [`unrelated:${i}`, ""])));
    await submitJob(server, [QUICK, QUICK]);
    await client.del(`${QUEUE}prioritized`, "rta-duality:open");
    await eventually(async () => (await client.keys("rta-duality:*-*-*-*-*")).length === 0);
  });

  test("of chunks or results lets the first retry under the Idempotency-Key start one new job", async (t) => {
    const { server, client, startWorker } = await startDeployment(t);
    const firstJob = await submitJob(server, [QUICK]);
    await client.del(`${QUEUE}${firstJob.id}-0`);
    const [secondJob, duplicate] = await Promise.all([submitJob(server, [QUICK]), submitJob(server, [QUICK])]);
    assert.notEqual(secondJob.id, firstJob.id);
    assert.equal(duplicate.id, secondJob.id);
    await assertLost(server, client, firstJob.location);
    assert.equal((await submitJob(server, [QUICK])).id, secondJob.id);

    await startWorker();
    await jobReaches(server, secondJob.location, "completed");
    await client.del(`${secondJob.key}:results`);
    assert.notEqual((await submitJob(server, [QUICK])).id, secondJob.id);
    await server.get(secondJob.location).expect(410);
    assert.ok((await client.pttl(secondJob.key)) > 0);
  });

  for (const [file, location, chunkId] of [
    ["jobs-format-1.json", "/rtc/jobs/57349a57-1444-40d8-a481-0d066f6c0d64", "6"],
    [
      "jobs-release-1.2.0.json",
      "/rtc/jobs/3628d5b9-cafa-4218-abc4-350951cb821e",
      "3628d5b9-cafa-4218-abc4-350951cb821e-2",
    ],
  ]) {
    for (const isVerifiedBefore of [false, true]) {
      test(`of a chunk in ${file} ${isVerifiedBefore ? "after" : "before"} the first read loses only its job`, async (t) => {
        const { commands, jobs } = fixture(file);
        const { server, client } = await startDeployment(t);
        await client.multi(commands.map((command) => ["call", ...command])).exec();
        if (isVerifiedBefore) await assertNotLost(server, location);
        assert.equal(await client.del(QUEUE + chunkId), 1);
        await assertLost(server, client, location);
        for (const job of Object.values(jobs))
          if (job.location !== location) await server.get(job.location).expect(200);
      });
    }
  }

  test("is not reported for a job that is being stored, in either format, or for a job in a later format", async (t) => {
    const { server, client } = await startDeployment(t);
    const [pendingId, format1Id, format3Id] = [randomUUID(), randomUUID(), randomUUID()];
    await new JobRecords(client).create(pendingId, "rtc", 1, chunksOf(pendingId, "rtc", ["{}"]), DEFAULT_TTL_MS);
    const fields = { problem: "rtc", state: "queued", total: "1", done: "0", failed: "0", bytes: "0", ttl: "1000" };
    const [format1Key, format3Key] = [format1Id, format3Id].map((id) => `rta-duality:job:${id}`);
    await client
      .multi()
      .hset(format1Key, { ...fields, format: 1 })
      .pexpire(format1Key, 600_000)
      .exec();
    await client.hset(format3Key, { ...fields, format: 3 });
    for (const id of [pendingId, format1Id]) await assertNotLost(server, `/rtc/jobs/${id}`);
    await server.delete(`/rtc/jobs/${format3Id}/results`).expect(503);
    assert.deepEqual(await client.hgetall(format3Key), { ...fields, format: "3" });
  });

  test("is not reported under continuous verification while chunks are solved and requeued", async (t) => {
    const { redis, server, client, startWorker } = await startDeployment(t);
    const requests = Array.from({ length: 640 }, (_, i) => (i % 20 === 3 ? endlessRequest(100) : QUICK));
    const { id, location } = await submitJob(server, requests);
    const records = new JobRecords(client);
    const verifyUntilEnd = async () => {
      for (;;) {
        const { job, isLost } = await records.read(id, true);
        if (isLost || job.state === "completed") return isLost;
      }
    };
    const isLost = verifyUntilEnd();
    const firstWorker = await spawnWorker(t, { REDIS_URL: redis.url, DRAIN_MS: "0" });
    await eventually(async () => (await server.get(location)).body.done > 30);
    await firstWorker.stop("SIGTERM");
    await startWorker();
    assert.equal(await isLost, false);
    assert.equal((await server.get(`${location}/results`).expect(200)).body.results.length, requests.length);
  });
});
