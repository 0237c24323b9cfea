import assert from "node:assert/strict";
import { connect } from "node:net";
import { describe, test } from "node:test";
import { eventually, listening, logOf, needsRedis, redisServer, spawnServer } from "../support/service.ts";

/** Three times the documented delay, to allow for a loaded machine. */
const REFRESH_TIMEOUT_MS = 15_000;

const startRedis = async (t, ...args) => (await redisServer(t)).start(...args);
const startServer = (t, url) => spawnServer(t, { REDIS_URL: url, JOB_WORKERS: "0" });
const submitJob = (server) => server.post("/rtc/jobs").send({ requests: [] }).expect(202);
const waitForDurable = (server, location, expected) =>
  eventually(async () => (await server.get(location)).body.durable === expected, REFRESH_TIMEOUT_MS);

describe("durable", { ...needsRedis, concurrency: 2 }, () => {
  test("is false without an append-only file, and follows CONFIG SET in both directions", async (t) => {
    const redis = await startRedis(t, "--appendonly", "no");
    const [client, server] = [redis.client(), await startServer(t, redis.url)];
    const { body, headers } = await submitJob(server);
    assert.equal(body.durable, false);
    await eventually(() => logOf(server).some(({ level, msg }) => level === 40 && msg.includes("appendonly")));
    for (const [setting, value, expected] of [
      ["appendonly", "yes", true],
      ["maxmemory-policy", "volatile-lru", false],
      ["maxmemory-policy", "noeviction", true],
    ]) {
      await client.config("SET", setting, value);
      await waitForDurable(server, headers.location, expected);
      assert.equal((await submitJob(server)).body.durable, expected);
    }
  });

  test("is false until the first rewrite of the append-only file is complete", async (t) => {
    const redis = await startRedis(t, "--appendonly", "no", "--rdb-key-save-delay", 60_000_000);
    const client = redis.client();
    await client.set("key", "value");
    await client.config("SET", "appendonly", "yes");
    const server = await startServer(t, redis.url);
    const { body, headers } = await submitJob(server);
    assert.match(await client.info("persistence"), /aof_enabled:1\s+aof_rewrite_in_progress:1/);
    assert.equal(body.durable, false);
    await client.config("SET", "appendonly", "no");
    await client.config("SET", "rdb-key-save-delay", 0);
    await client.config("SET", "appendonly", "yes");
    await waitForDurable(server, headers.location, true);
  });

  test("becomes false when Redis starts to reject INFO", async (t) => {
    const redis = await startRedis(t);
    const server = await startServer(t, redis.url);
    const { body, headers } = await submitJob(server);
    assert.equal(body.durable, true);
    await redis.client().acl("SETUSER", "default", "-info");
    await waitForDurable(server, headers.location, false);
  });

  test("follows a failover to a new primary, although the service only reads", async (t) => {
    const oldPrimary = await startRedis(t, "--appendonly", "no", "--repl-diskless-sync-delay", 0);
    const newPrimary = await startRedis(t, "--replicaof", "127.0.0.1", oldPrimary.port);
    let primaryPort = oldPrimary.port;
    const proxyPort = await listening(t, (socket) =>
      socket.pipe(connect(primaryPort, "127.0.0.1").on("error", () => socket.destroy())).pipe(socket),
    );
    const server = await startServer(t, `redis://127.0.0.1:${proxyPort}`);
    const { body, headers } = await submitJob(server);
    assert.equal(body.durable, false);
    const client = newPrimary.client();
    await eventually(() => client.exists(`rta-duality:job:${body.id}`));
    await client.replicaof("NO", "ONE");
    primaryPort = newPrimary.port;
    await oldPrimary.client().replicaof("127.0.0.1", newPrimary.port);
    await waitForDurable(server, headers.location, true);
  });

  test("adds no command to a poll", async (t) => {
    const redis = await startRedis(t);
    const [client, server] = [redis.client(), await startServer(t, redis.url)];
    const { location } = (await submitJob(server)).headers;
    await client.config("RESETSTAT");
    const [pollCount, startMs] = [100, performance.now()];
    for (let i = 0; i < pollCount; i++) await server.get(location).expect(200);
    const stats = await client.info("commandstats");
    const maxBackgroundCalls = Math.ceil((performance.now() - startMs) / 2000) + 1;
    const countCalls = (command) => Number(new RegExp(`cmdstat_${command}:calls=(\\d+)`).exec(stats)?.[1] ?? 0);
    assert.ok(countCalls("info") <= maxBackgroundCalls, stats);
    assert.ok(countCalls("eval") <= pollCount + maxBackgroundCalls, stats);
  });
});
