// The servers that REDIS_URL may lead to, and the ways in which they and the connection let a job down.

import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { describe, test } from "node:test";
import { createServer } from "node:tls";
import { endlessRequest, FIGURE_1 } from "../support/instances.ts";
import {
  eventually,
  jobReaches,
  listening,
  logOf,
  needsRedis,
  redisServer,
  spawnServer,
  spawnWorker,
  temporaryFolder,
  wordyRequest,
} from "../support/service.ts";

const QUICK = { tasks: FIGURE_1 };
const post = (server, requests) => server.post("/rtc/jobs").send({ requests });
const submit = async (server, requests) => (await post(server, requests).expect(202)).headers.location;
const startedRedis = async (t, ...args) => (await redisServer(t)).start(...args);

/** The URL of a proxy that asks `onCommand` what to do with each piece that a client sends. */
async function proxy(t, portOf, onCommand) {
  const port = await listening(t, (socket) => {
    const upstream = connect(portOf(), "127.0.0.1").on("error", () => socket.destroy());
    upstream.pipe(socket).on("close", () => upstream.end());
    socket.on("data", (bytes) => onCommand(bytes, socket, upstream));
  });
  return `redis://127.0.0.1:${port}`;
}

test("rediss:// sends the server's name", async (t) => {
  const names = [];
  const server = createServer({ SNICallback: (name, done) => done(new Error(names.push(name))) }).listen(
    0,
    "127.0.0.1",
  );
  t.after(() => server.close());
  await once(server, "listening");
  await spawnWorker(t, { REDIS_URL: `rediss://localhost:${server.address().port}` });
  assert.equal(await eventually(() => names[0]), "localhost");
});

describe("with a Redis that", { ...needsRedis, concurrency: 2 }, () => {
  test("stops answering without closing, the service and its worker go on with its successor", async (t) => {
    const old = await startedRedis(t, "--repl-diskless-sync-delay", 0);
    const next = await startedRedis(t, "--replicaof", "127.0.0.1", old.port);
    const successor = next.client();
    await eventually(async () => (await successor.info("replication")).includes("master_link_status:up"));
    let primary = old;
    const url = await proxy(
      t,
      () => primary.port,
      (bytes, _, upstream) => upstream.write(bytes),
    );
    const server = await spawnServer(t, { REDIS_URL: url });
    const location = await submit(server, Array(3).fill(endlessRequest(1000)));
    await eventually(async () => (await successor.zcard("rta-duality:open")) === 1);
    process.kill(old.pid, "SIGSTOP");
    await successor.replicaof("NO", "ONE");
    primary = next;
    assert.equal((await jobReaches(server, location, "completed")).done, 3);
    await server.get("/ready").expect(200);
  });

  test("evicts, the log warns at the start, and lost results are a 410 and never a short page", async (t) => {
    const redis = await startedRedis(t, "--maxmemory", "6mb", "--maxmemory-policy", "volatile-lru");
    const [client, server] = [redis.client(), await spawnServer(t, { REDIS_URL: redis.url })];
    const warning = await eventually(() => logOf(server).find(({ policy }) => policy));
    assert.deepEqual([warning.level, warning.policy], [40, "volatile-lru"]);
    const locations = [];
    const keyed = (i) =>
      post(server, [wordyRequest(0.5)])
        .set("idempotency-key", `${i}`)
        .expect(202);
    for (let i = 0; i < 12; i++) {
      locations.push((await keyed(i)).headers.location);
      await server.get(`${locations[i]}?waitMs=30000`);
    }
    const pages = await Promise.all(locations.map((location) => server.get(`${location}/results`)));
    assert.ok(pages.some(({ status }) => status !== 200));
    for (const { status, body } of pages) assert.ok([404, 410].includes(status) || body.results.length === 1);
    await client.config("SET", "maxmemory", 0);
    for (const [i, location] of locations.entries()) {
      const isKept = (await server.get(location)).status === 200;
      assert.equal((await keyed(i)).headers.location === location, isKept);
    }

    // Under allkeys-lru results can also be evicted while the job runs.
    const location = await submit(server, [QUICK, endlessRequest(1000)]);
    const results = `rta-duality:job:${location.split("/").pop()}:results`;
    await eventually(() => client.hdel(results, 0));
    await server.get(location).expect(410);
    for (const query of ["", "?limit=1", "?offset=1"]) {
      const { body, links } = await server.get(`${location}/results${query}`).expect(410);
      assert.deepEqual([body.code, links], ["results-lost", {}]);
    }
    await server.delete(`${location}/results`).expect(200);
  });

  test("holds the claims of jobs that are gone, later ones clear them away", async (t) => {
    const redis = await startedRedis(t);
    const [client, server] = [redis.client(), await spawnServer(t, { REDIS_URL: redis.url })];
    const stale = Array.from({ length: 600 }, (_, i) => [`claim ${i}`, `rta-duality:job:${i}`]);
    await client.hset("rta-duality:claims", Object.fromEntries(stale));
    const locations = [];
    for (let i = 0; i < 60; i++)
      locations.push((await post(server, []).set("idempotency-key", `${i}`)).headers.location);
    await client.hdel("rta-duality:claims", "cursor");
    assert.equal(await client.hlen("rta-duality:claims"), 60);
    for (const location of locations) await server.delete(`${location}/results`).expect(200);
    assert.equal(await client.exists("rta-duality:claims"), 0);
  });

  test("refuses INFO at the start, jobs are solved", async (t) => {
    const redis = await startedRedis(t);
    const client = redis.client();
    await client.acl("SETUSER", "service", "on", ">secret", "~*", "+@all", "-info");
    const server = await spawnServer(t, { REDIS_URL: redis.url.replace("//", "//service:secret@") });
    assert.equal((await jobReaches(server, await submit(server, [QUICK]), "completed")).durable, false);
  });

  test("can never store a job, the service is not ready, and says why", async (t) => {
    const [primary, cluster] = await Promise.all([
      startedRedis(t),
      startedRedis(t, "--cluster-enabled", "yes", "--cluster-port", (await redisServer(t)).port),
    ]);
    await cluster.client().cluster("ADDSLOTSRANGE", 0, 16_383);
    const replica = await startedRedis(t, "--replicaof", "127.0.0.1", primary.port);
    const file = `${temporaryFolder(t)}/sentinel.conf`;
    writeFileSync(file, "");
    const sentinel = await (await redisServer(t, [file, "--sentinel"])).start();
    await primary.client().acl("SETUSER", "reader", "on", ">secret", "~*", "+@all", "-@write");
    for (const [url, why] of [
      [cluster.url, /node of a cluster/],
      [replica.url, /read-only replica/],
      [sentinel.url, /Sentinel/],
      [primary.url.replace("//", "//reader:secret@"), /refuses a command|command failed/],
    ]) {
      const server = await spawnServer(t, { REDIS_URL: url, JOB_WORKERS: "0" });
      await eventually(() => logOf(server).some(({ level, msg }) => level === 40 && why.test(msg)));
      await eventually(async () => why.test((await server.get("/ready").expect(503)).body.detail));
      assert.match((await post(server, [QUICK]).expect(503)).body.detail, why);
      await server.stop("SIGKILL");
    }
  });

  test("holds a job, no text but its id reaches it", async (t) => {
    const redis = await startedRedis(t);
    let sent = "";
    const url = await proxy(
      t,
      () => redis.port,
      (bytes, _, upstream) => {
        sent += bytes;
        upstream.write(bytes);
      },
    );
    const server = await spawnServer(t, { REDIS_URL: url });
    const location = await submit(server, [QUICK]);
    await jobReaches(server, location, "completed");
    for (const path of [`${location}:results`, `${location}%0Ano-id`, "/rtc/jobs/no-id"]) {
      await server.get(path).expect(404);
      await server.get(`${path}/results`).expect(404);
      await server.delete(path).expect(404);
      await server.delete(`${path}/results`).expect(404);
    }
    assert.doesNotMatch(sent, /no-id|:results:results/);
  });

  for (const fate of ["goes on", "is killed"]) {
    test(`is cut off while a job is stored, and the service ${fate}, nothing stays for ever`, async (t) => {
      const redis = await startedRedis(t);
      const client = redis.client();
      let [received, isCut] = [0, false];
      const url = await proxy(
        t,
        () => redis.port,
        (bytes, socket, upstream) => {
          received += bytes.length;
          isCut ||= received > 2 ** 20 && received < 2 ** 21;
          if (isCut) socket.destroy();
          else upstream.write(bytes);
        },
      );
      const server = await spawnServer(t, { REDIS_URL: url, JOB_WORKERS: "0" });
      await spawnWorker(t, { REDIS_URL: redis.url });
      const body = `{"requests":[${Array(60).fill(JSON.stringify(QUICK).replace("}]", `}${" ".repeat(2 ** 16)}]`))}]}`;
      await server.post("/rtc/jobs").type("json").send(body).expect(503);
      const keys = () => client.keys("rta-duality:job:*");
      await eventually(async () => (await keys()).length === 2);
      if (fate === "is killed") await server.stop("SIGKILL");
      for (const key of await keys()) {
        const left = await client.pttl(key);
        assert.ok(left > 0 && left <= 120_000, `${key} expires in ${left} ms`);
      }
      assert.equal(await client.zcard("rta-duality:open"), 0);
      if (fate === "is killed") return;
      [received, isCut] = [2 ** 21, false];
      await eventually(async () => (await client.keys("rta-duality:*-*-*-*-*")).length === 0);
    });
  }

  test("has stored a job whose confirmation got lost, its key gives that job", async (t) => {
    const redis = await startedRedis(t);
    let cuts = 1;
    const url = await proxy(
      t,
      () => redis.port,
      (bytes, socket, upstream) => {
        upstream.write(bytes);
        if (bytes.includes("'digest'") && cuts-- > 0) socket.destroy();
      },
    );
    const server = await spawnServer(t, { REDIS_URL: url });
    const send = () => post(server, [QUICK]).set("idempotency-key", "once");
    await send().expect(503);
    const location = await eventually(async () => (await send()).headers.location);
    await jobReaches(server, location, "completed");
    const client = redis.client();
    const keys = await client.keys("rta-duality:job:*");
    assert.deepEqual(await Promise.all(keys.map(async (key) => (await client.pttl(key)) > 120_000)), [true, true]);
    assert.ok(logOf(server).some(({ msg }) => msg === "a job was submitted again"));
  });
});
