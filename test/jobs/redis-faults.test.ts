import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { connect } from "node:net";
import { describe, test } from "node:test";
import { promisify } from "node:util";
import { readSettings } from "../../src/settings.ts";
import { endlessRequest, FIGURE_1 } from "../support/instances.ts";
import {
  COMMAND,
  eventually,
  jobReaches,
  listening,
  needsRedis,
  redisServer,
  spawnServer,
  spawnWorker,
  wordyRequest,
} from "../support/service.ts";

const QUICK = { tasks: FIGURE_1 };
const FULL = 'rta_job_store_errors_total{cause="full"}';
const submit = async (server, requests) =>
  (await server.post("/rtc/jobs").send({ requests }).expect(202)).headers.location;
const startedRedis = async (t) => (await redisServer(t)).start();

test("a database that is no whole number is refused", () => {
  for (const end of ["/x", "/1x", "/-1", "/1.5", "/1/2", "?db=x"])
    assert.throws(
      () => readSettings({ REDIS_URL: `redis://127.0.0.1${end}` }),
      /REDIS_URL must name its database/,
      end,
    );
  for (const url of ["", "/", "/0", "/15", "/3/", "?db=2"].map((end) => `redis://127.0.0.1${end}`))
    assert.equal(readSettings({ REDIS_URL: url }).redisUrl, url);
});

test("a TLS handshake that fails is logged", async (t) => {
  const port = await listening(t, (socket) => socket.end("-ERR this is no TLS\r\n"));
  const worker = await spawnWorker(t, { REDIS_URL: `rediss://127.0.0.1:${port}` });
  await eventually(() => worker.output().includes("the TLS handshake with Redis failed"));
});

describe("with a Redis that", { ...needsRedis, concurrency: 2 }, () => {
  test("fills up, results wait and are solved once, and no new work is begun", async (t) => {
    const redis = await startedRedis(t);
    const [client, server] = [redis.client(), await spawnServer(t, { REDIS_URL: redis.url })];
    const solves = () => server.metric('rta_solve_duration_seconds_count{problem="rtc"}');
    const location = await submit(server, Array(3).fill(endlessRequest(1000)));
    await server.metricReaches("rta_job_workers_busy", 1);
    await client.config("SET", "maxmemory", 1);
    await eventually(
      async () => (await server.metric("rta_job_workers_busy")) === 0 && (await server.metric(FULL)) > 0,
    );

    const [solved, refusals] = [await solves(), await server.metric(FULL)];
    await eventually(async () => (await server.metric(FULL)) >= refusals + 3);
    assert.deepEqual([await solves(), (await server.get(location)).body.state], [solved, "running"]);
    assert.match(server.output(), /"level":40.*Redis is full/);
    await server.get("/ready").expect(200);
    assert.match(
      (
        await server
          .post("/rtc/jobs")
          .send({ requests: [QUICK] })
          .expect(503)
      ).body.detail,
      /is full/,
    );

    await client.config("SET", "maxmemory", 0);
    assert.deepEqual([(await jobReaches(server, location, "completed")).failed, await solves()], [0, 3]);
  });

  test("is full, jobs can be read, cancelled and freed, and that makes room", async (t) => {
    const redis = await startedRedis(t);
    const env = { REDIS_URL: redis.url, JOB_WORKERS: "0" };
    const [client, server] = [redis.client(), await spawnServer(t, env)];
    const waiting = await submit(server, Array(8).fill({ ...QUICK, padding: " ".repeat(2 ** 20) }));
    const small = await submit(server, [QUICK]);
    const used = Number(/used_memory:(\d+)/.exec(await client.info("memory"))[1]);
    await client.config("SET", "maxmemory", used - 4 * 2 ** 20);

    // These two meet Redis when it is full already.
    const [other, worker] = await Promise.all([
      spawnServer(t, env),
      spawnWorker(t, { REDIS_URL: redis.url, WORKER_PORT: "0" }),
    ]);
    await eventually(async () => (await worker.metric(FULL)) > 0);
    await other.get(`${waiting}/results`).expect(200, { total: 8, results: [] });
    assert.equal((await other.delete(waiting).expect(200)).body.state, "cancelled");
    await jobReaches(other, small, "completed");

    await client.config("SET", "maxmemory", 1);
    for (const location of [waiting, small]) await other.delete(`${location}/results`).expect(200);
    assert.deepEqual(
      [await client.keys("rta-duality:job:*"), await client.keys("rta-duality:chunks:*-[0-9]")],
      [[], []],
    );
  });

  test("fills up during a submission, nothing of that job stays", async (t) => {
    const redis = await startedRedis(t);
    const [client, server] = [redis.client(), await spawnServer(t, { REDIS_URL: redis.url, JOB_WORKERS: "0" })];
    await client.config("SET", "maxmemory", 12 * 2 ** 20);
    const requests = Array(60).fill({ ...QUICK, padding: " ".repeat(2 ** 18) });
    assert.match((await server.post("/rtc/jobs").send({ requests }).expect(503)).body.detail, /is full/);
    await eventually(async () => (await client.keys("rta-duality:*-*-*-*-*")).length === 0);
    await submit(server, [QUICK]);
  });

  test("holds large results, no reply of it brings more than a few megabytes", async (t) => {
    const redis = await startedRedis(t);
    let [sinceCommand, longest] = [0, 0];
    const port = await listening(t, (socket) => {
      const upstream = connect(redis.port, "127.0.0.1").on("error", () => socket.destroy());
      socket.on("data", () => {
        sinceCommand = 0;
      });
      upstream.on("data", ({ length }) => {
        sinceCommand += length;
        longest = Math.max(longest, sinceCommand);
      });
      socket.pipe(upstream).pipe(socket);
    });
    const [server] = await Promise.all([
      spawnServer(t, { REDIS_URL: `redis://127.0.0.1:${port}`, JOB_WORKERS: "0" }),
      spawnWorker(t, { REDIS_URL: redis.url }),
    ]);
    const location = await submit(server, [wordyRequest(10), ...Array(20).fill(wordyRequest(0.4))]);
    await jobReaches(server, location, "completed");
    const read = async () => (await server.get(`${location}/results`).expect(200)).body.results.length;
    assert.deepEqual(await Promise.all([read(), read(), read()]), [21, 21, 21]);
    assert.ok(longest > 2 ** 20 && longest < 5 * 2 ** 20, `${longest} bytes came at once`);
  });

  test("lacks the URL's database, the start is refused, and a later Redis is not written to", async (t) => {
    const redis = await redisServer(t);
    const env = { REDIS_URL: `${redis.url}/99` };
    const early = await spawnServer(t, env);
    await redis.start();
    for (const command of ["serve", "worker"]) {
      const options = { env: { ...env, PORT: "0", WORKERS: "1" }, timeout: 60_000 };
      const ended = promisify(execFile)(process.execPath, [COMMAND, command], options);
      await assert.rejects(ended, { code: 2, stderr: /REDIS_URL must name a database/ });
    }
    await eventually(async () => (await early.metric('rta_job_store_errors_total{cause="database"}')) >= 4);
    await early
      .post("/rtc/jobs")
      .send({ requests: [QUICK] })
      .expect(503);
    assert.equal(await redis.client().dbsize(), 0);
  });

  test("has become a replica, the service follows its address to the new primary", async (t) => {
    const [old, next] = await Promise.all([startedRedis(t), startedRedis(t)]);
    let primary = old;
    const port = await listening(t, (socket) =>
      socket.pipe(connect(primary.port, "127.0.0.1").on("error", () => socket.destroy())).pipe(socket),
    );
    const server = await spawnServer(t, { REDIS_URL: `redis://127.0.0.1:${port}` });
    await jobReaches(server, await submit(server, [QUICK]), "completed");
    primary = next;
    await old.client().replicaof("127.0.0.1", next.port);
    const { headers } = await eventually(async () => {
      const response = await server.post("/rtc/jobs").send({ requests: [QUICK] });
      return response.status === 202 && response;
    });
    await jobReaches(server, headers.location, "completed");
    assert.match(server.output(), /"level":40.*READONLY/);
  });

  test("goes away, a worker with a port still serves /health and /metrics, without the backlog", async (t) => {
    const redis = await startedRedis(t);
    const env = { REDIS_URL: redis.url };
    const [server, worker] = await Promise.all([
      spawnServer(t, { ...env, JOB_WORKERS: "0" }),
      spawnWorker(t, { ...env, WORKER_PORT: "0" }),
    ]);
    await submit(server, [QUICK, endlessRequest(3_600_000)]);
    await worker.metricReaches("rta_job_backlog_requests", 1);
    assert.equal(await worker.metric('rta_solve_duration_seconds_count{problem="rtc"}'), 1);
    assert.equal((await fetch(`${worker.url}/rtc`, { method: "POST" })).status, 404);
    await redis.stop("SIGKILL");
    await worker.get("/health").expect(200);
    assert.equal(await worker.metric("rta_job_backlog_requests"), Number.NaN);

    // As a worker of release 1.0.0, it leaves PORT to a service that has the same settings.
    assert.equal((await spawnWorker(t, { ...env, PORT: "0" })).url, undefined);
  });
});
