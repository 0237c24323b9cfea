import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { solveRtc } from "rta-duality";
import { APPENDIX_PROGRAM, endlessRequest, FIGURE_1, SMALL_MIXING_SET } from "../support/instances.ts";
import { eventually, jobReaches, needsRedis, redisServer, spawnServer, wordyRequest } from "../support/service.ts";

const QUICK = { tasks: FIGURE_1 };
const HOUR_LONG = endlessRequest(3_600_000);

async function submit(api, requests, problem = "rtc") {
  const { body, headers } = await api.post(`/${problem}/jobs`).send({ requests }).expect(202);
  assert.equal(headers.location, `/${problem}/jobs/${body.id}`);
  return headers.location;
}
const resultsOf = async (api, location, query = "") =>
  (await api.get(`${location}/results${query}`).expect(200)).body.results;

for (const durable of [false, true]) {
  describe(durable ? "jobs on Redis" : "jobs in memory", durable ? needsRedis : {}, () => {
    async function appFor(t, env) {
      const redis = durable && (await (await redisServer(t)).start());
      return spawnServer(t, { ...(redis && { REDIS_URL: redis.url }), ...env });
    }

    test("return createdAt, endedAt, total, next and a Link to the next page", async (t) => {
      const api = await appFor(t);
      const { body: created, headers } = await api
        .post("/rtc/jobs")
        .send({ requests: [QUICK, QUICK, QUICK] })
        .expect(202);
      const { createdAt, endedAt } = await jobReaches(api, headers.location, "completed");
      assert.deepEqual([createdAt, created.endedAt], [created.createdAt, undefined]);
      assert.ok(Math.abs(Date.parse(createdAt) - Date.now()) < 600_000 && createdAt <= endedAt);

      const first = await api.get(`${headers.location}/results?limit=2`);
      const last = await api.get(first.links.next);
      assert.deepEqual(
        [first.body.total, first.body.next, first.links.next],
        [3, 2, `${headers.location}/results?offset=2&limit=2`],
      );
      assert.deepEqual(
        [last.body.total, last.body.next, last.links.next, last.body.results.length],
        [3, undefined, undefined, 1],
      );
    });

    test("reject an unknown query key on every route, and details in a new request", async (t) => {
      const api = await appFor(t);
      const location = await submit(api, [{ ...QUICK, details: true }]);
      await jobReaches(api, location, "completed");
      for (const key of ["details", "cache"]) {
        for (const request of [
          api.post(`/rtc/jobs?${key}=true`).send({ requests: [] }),
          api.get(`${location}?${key}=true`),
          api.get(`${location}/results?${key}=true`),
          api.delete(`${location}?${key}=true`),
          api.delete(`${location}/results?${key}=true`),
        ]) {
          const { code, errors } = (await request.expect(400)).body;
          assert.deepEqual([code, errors[0].pointer], ["invalid-request", `/${key}`]);
        }
      }
      assert.equal((await resultsOf(api, location))[0].error.errors[0].pointer, "/details");
    });

    test("run to completion, with an error for each bad request and results by page", async (t) => {
      const api = await appFor(t);
      const requests = Array.from({ length: 1200 }, (_, i) => ({
        tasks: [{ wcet: i % 100 === 0 ? 0 : `${i}e20`, period: "1e30" }],
      }));
      const location = await submit(api, requests);
      const { id, createdAt: _createdAt, endedAt: _endedAt, ...job } = await jobReaches(api, location, "completed");
      assert.deepEqual(job, { state: "completed", total: 1200, done: 1200, failed: 12, durable });

      const results = [
        ...(await resultsOf(api, location)),
        ...(await resultsOf(api, location, "?offset=1000&limit=5000")),
      ];
      assert.deepEqual(
        results.map(({ index, result, error }) => [index, result?.tasks[0].responseTime ?? error.errors[0].pointer]),
        requests.map((_, i) => [i, i % 100 === 0 ? "/tasks/0/wcet" : `${i}${"0".repeat(20)}`]),
      );
      assert.deepEqual(await resultsOf(api, location, "?offset=1200"), []);
      await api.get(`${location}/results?limit=0`).expect(400);
      assert.equal((await api.delete(location).expect(200)).body.state, "completed");
      await api.get(`/4block/jobs/${id}`).expect(404);
      await api.delete("/rtc/jobs/unknown").expect(404);
      await jobReaches(api, await submit(api, []), "completed");

      for (const [problem, request, objective] of [
        ["mixing-set", SMALL_MIXING_SET, 7],
        ["4block", APPENDIX_PROGRAM, 10],
      ]) {
        const other = await submit(api, [request], problem);
        await jobReaches(api, other, "completed");
        assert.equal((await resultsOf(api, other))[0].result.objective, objective);
      }
    });

    test("show progress, starve no direct request, and keep what has finished when cancelled", async (t) => {
      const api = await appFor(t);
      const location = await submit(api, [QUICK, QUICK, HOUR_LONG, ...Array(300).fill(HOUR_LONG)]);
      await eventually(async () => (await api.get(location)).body.done === 2);
      const next = await submit(api, [endlessRequest(200)]);
      assert.deepEqual([(await api.get(location)).body.state, (await api.get(next)).body.done], ["running", 0]);
      assert.deepEqual([await api.metric("rta_jobs_open"), await api.metric("rta_job_backlog_requests")], [2, 302]);
      await eventually(async () => (await api.metric("rta_job_backlog_age_seconds")) > 0);
      await api.post("/rtc").send(QUICK).expect(200);

      assert.equal((await api.delete(location).expect(200)).body.state, "cancelled");
      await jobReaches(api, next, "completed");
      assert.deepEqual(
        (await resultsOf(api, location)).map(({ index }) => index),
        [0, 1],
      );
      assert.equal((await jobReaches(api, location, "cancelled")).done, 2);
      for (const name of ["rta_jobs_open", "rta_job_backlog_requests", "rta_job_backlog_age_seconds"])
        assert.equal(await api.metric(name), 0, name);
    });

    test("take turns, so that a small one ends before a large one that came first", async (t) => {
      const api = await appFor(t);
      const large = await submit(api, Array(128).fill(endlessRequest(300)));
      await eventually(async () => (await api.get(large)).body.done > 0);
      await jobReaches(api, await submit(api, [QUICK, endlessRequest(300)]), "completed");
      const { state, done } = (await api.get(large)).body;
      assert.ok(state === "running" && done < 64, `${state}, with ${done} done`);
    });

    test("can be freed once they have ended, and not before", async (t) => {
      const api = await appFor(t);
      const location = await submit(api, [QUICK, HOUR_LONG]);
      await eventually(async () => (await api.get(location)).body.done === 1);
      assert.equal((await api.delete(`${location}/results`).expect(409)).body.code, "job-not-ended");
      await api.delete(location).expect(200);
      await api.delete(`${location}/results?offset=1`).expect(400);
      await api.delete(`${location.replace("rtc", "4block")}/results`).expect(404);
      assert.equal((await resultsOf(api, location)).length, 1);
      assert.equal((await api.delete(`${location}/results`).expect(200)).body.state, "cancelled");
      for (const request of [api.get(location), api.get(`${location}/results`), api.delete(`${location}/results`)])
        await request.expect(404);
    });

    test("give long and short results whole, and never a part of a page as if it were all", async (t) => {
      const api = await appFor(t);
      const requests = [QUICK, wordyRequest(9), QUICK, wordyRequest(0.6), wordyRequest(0.6), wordyRequest(2), QUICK];
      const location = await submit(api, requests);
      await jobReaches(api, location, "completed");
      const expected = JSON.stringify({
        total: requests.length,
        results: requests.map((each, index) => ({ index, result: solveRtc(each) })),
      });
      assert.ok((await (await fetch(`${api.url}${location}/results`)).text()) === expected);

      const large = await submit(api, Array(8).fill(wordyRequest(5)));
      await jobReaches(api, large, "completed");
      const begun = await fetch(`${api.url}${large}/results`);
      await api.delete(`${large}/results`).expect(200);
      await assert.rejects(begun.text());
      await api.metricReaches("rta_answer_bytes", 0);
    });

    test("expire after they have ended, and not before", async (t) => {
      const api = await appFor(t, { JOB_TTL_MS: "300", JOB_WORKERS: "2" });
      const [long, short] = [await submit(api, [HOUR_LONG]), await submit(api, [QUICK])];
      await eventually(async () => (await api.get(short)).status === 404);
      await api.get(`${short}/results`).expect(404);
      await api.get(long).expect(200);
    });

    test("are bounded in the size of their results", async (t) => {
      const api = await appFor(t, { MAX_RESULT_BYTES: "20000" });
      const location = await submit(api, Array(40).fill(QUICK));
      const { failed } = await jobReaches(api, location, "completed");
      const results = await resultsOf(api, location);
      assert.ok(failed > 0 && failed < 40);
      assert.deepEqual(
        [results.length, results.filter(({ error }) => error?.code === "limit-exceeded").length],
        [40, failed],
      );
    });
  });
}

test("in memory, waiting jobs past the bound get 503, and ended ones make room", async (t) => {
  const api = await spawnServer(t, { MAX_RESULT_BYTES: "20000" });
  const hog = await submit(api, [HOUR_LONG]);
  await api
    .post("/rtc/jobs")
    .send({ requests: [QUICK] })
    .expect(503);
  await api.delete(hog);
  for (let i = 0; i < 8; i++) assert.equal((await jobReaches(api, await submit(api, [QUICK]), "completed")).failed, 0);
  await api.get(hog).expect(404);
});
