// What a pipeline relies on: waiting for a job, sending it twice, and finding it in the log.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { endlessRequest, FIGURE_1, SMALL_MIXING_SET } from "../support/instances.ts";
import {
  eventually,
  jobReaches,
  logOf,
  needsRedis,
  redisServer,
  spawnServer,
  spawnWorker,
  start,
} from "../support/service.ts";

const QUICK = { tasks: FIGURE_1 };
const HOUR_LONG = endlessRequest(3_600_000);
const submit = (api, requests, key = "", problem = "rtc") =>
  api.post(`/${problem}/jobs`).set("idempotency-key", key).send({ requests });

for (const durable of [false, true]) {
  describe(durable ? "on Redis" : "in memory", durable ? needsRedis : {}, () => {
    /** A service, another that knows its jobs, and the process that solves them. */
    async function deployment(t, env = {}) {
      if (!durable) return Array(3).fill(await spawnServer(t, env));
      const shared = { ...env, REDIS_URL: (await (await redisServer(t)).start()).url };
      const service = () => spawnServer(t, { ...shared, JOB_WORKERS: "0" });
      return Promise.all([service(), service(), spawnWorker(t, shared)]);
    }

    test("waitMs ends with the job, with the time, or with a shutdown, and holds no place", async (t) => {
      const [api, replica] = await deployment(t, { MAX_QUEUE: "0", DRAIN_MS: "100" });
      const short = (await submit(api, [endlessRequest(300)])).headers.location;
      assert.equal((await replica.get(`${short}?waitMs=30000`).expect(200)).body.state, "completed");

      const [cancelled, left] = [await submit(api, [HOUR_LONG]), await submit(api, [HOUR_LONG])].map(
        ({ headers }) => headers.location,
      );
      const waits = [cancelled, left].map((location) => start(api.get(`${location}?waitMs=30000`)));
      assert.match((await api.get(`${left}?waitMs=200`).expect(200)).body.state, /queued|running/);
      for (const bad of ["30001", "-1", "soon"])
        assert.match((await api.get(`${left}?waitMs=${bad}`).expect(400)).body.detail, /^\/waitMs/);
      await api.post("/rtc").send(QUICK).expect(200);
      await replica.delete(cancelled);
      assert.equal((await waits[0]).body.state, "cancelled");
      // Past DRAIN_MS its connection would be cut, long before the wait is over.
      await api.stop("SIGTERM");
      assert.match((await waits[1]).body.state, /queued|running/);
    });

    test("an Idempotency-Key gives one job, for as long as that is kept", async (t) => {
      const [api, replica] = await deployment(t);
      const requests = Array(40).fill(QUICK);
      const keys = ['a"b', '"a\\"b"'];
      const sent = await Promise.all([0, 1, 2, 3].map((i) => submit(i < 2 ? api : replica, requests, keys[i % 2])));
      const [{ location }] = sent.map(({ headers }) => headers);
      assert.deepEqual(
        sent.map(({ status, headers }) => [status, headers.location]),
        Array(4).fill([202, location]),
      );
      const ended = await jobReaches(api, location, "completed");
      await submit(replica, requests, keys[0]).expect(202, ended);
      assert.equal((await submit(replica, [QUICK], keys[0]).expect(422)).body.code, "idempotency-key-reused");
      await submit(api, [SMALL_MIXING_SET], keys[0], "mixing-set").expect(202);
      assert.notEqual((await submit(api, [])).body.id, (await submit(api, [])).body.id);

      await api.delete(`${location}/results`).expect(200);
      assert.notEqual((await submit(replica, [QUICK], keys[0]).expect(202)).headers.location, location);
    });

    test("a key expires with its job", async (t) => {
      const [api] = await deployment(t, { JOB_TTL_MS: "1" });
      for (const requests of [[QUICK], [], [QUICK, QUICK]]) {
        const { location } = (await submit(api, requests, "key").expect(202)).headers;
        await eventually(async () => (await api.get(location)).status === 404);
      }
    });

    test("the log has a job's submission, its failures and its end, with its id", async (t) => {
      const [api, , worker] = await deployment(t);
      const { id } = (await submit(api, [QUICK, { tasks: [{ name: "secret" }] }])).body;
      const cancelled = (await submit(api, [HOUR_LONG])).body.id;
      await api.delete(`/rtc/jobs/${cancelled}`);
      const line = (daemon, job, msg) => eventually(() => logOf(daemon).find((it) => it.job === job && it.msg === msg));
      assert.equal((await line(api, id, "a job was submitted")).total, 2);
      const { index, code } = await line(worker, id, "a request of a job failed");
      const { state, failed } = await line(worker, id, "a job ended");
      assert.deepEqual([index, code, state, failed], [1, "invalid-request", "completed", 1]);
      assert.equal((await line(api, cancelled, "a job ended")).state, "cancelled");
      assert.doesNotMatch(worker.output(), /secret/);
    });
  });
}
