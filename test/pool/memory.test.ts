import assert from "node:assert/strict";
import { syncBuiltinESMExports } from "node:module";
import os, { totalmem } from "node:os";
import { test } from "node:test";
import { solveFourBlock } from "rta-duality";
import { usableCpus } from "../../src/machine.ts";
import { ByteBudget, Holding } from "../../src/pool/byte-budget.ts";
import { Memory } from "../../src/pool/memory.ts";
import { readSettings } from "../../src/settings.ts";
import { endlessRequest, FIGURE_1 } from "../support/instances.ts";
import { eventually, jobReaches, spawnServer, start, wordyRequest } from "../support/service.ts";

const MEGABYTE = 2 ** 20;
/** Leaves room for one body of 3 MB to be solved, and not for two. */
const SMALL_MACHINE = { WORKERS: "2", MAX_MEMORY_BYTES: String(800 * MEGABYTE) };
const padded = (request, megabytes) => JSON.stringify(request).padEnd(megabytes * MEGABYTE);
const postPadded = (server, request, megabytes) => server.post("/rtc").type("json").send(padded(request, megabytes));

test("large solves that do not fit together take turns, while small ones pass", async (t) => {
  const server = await spawnServer(t, SMALL_MACHINE);
  const hog = postPadded(server, endlessRequest(60_000), 3);
  start(hog);
  await server.metricReaches("rta_workers_busy", 1);
  const second = start(postPadded(server, { tasks: FIGURE_1 }, 3));
  await server.metricReaches("rta_queue_depth", 1);
  await postPadded(server, { tasks: FIGURE_1 }, 0.1).expect(200);
  assert.equal(await server.metric("rta_queue_depth"), 1);
  hog.abort();
  assert.equal((await second).body.status, "solved");
  await server.metricReaches("rta_memory_reserved_bytes", 0);
});

test("jobs share that memory, and a direct request does not wait for it without end", async (t) => {
  const server = await spawnServer(t, { ...SMALL_MACHINE, MAX_TIME_LIMIT_MS: "300" });
  const body = `{"requests":[${padded(endlessRequest(3_600_000), 3)}]}`;
  const { location } = (await server.post("/rtc/jobs").type("json").send(body).expect(202)).headers;
  await server.metricReaches("rta_job_workers_busy", 1);
  assert.match((await postPadded(server, { tasks: FIGURE_1 }, 3).expect(503)).body.detail, /memory/);
  await server.delete(location);
  await eventually(async () => (await postPadded(server, { tasks: FIGURE_1 }, 3)).status === 200);
});

test("a short body that says much by defaults is weighed by what it says", async (t) => {
  const server = await spawnServer(t, SMALL_MACHINE);
  const program = (bricks, size) => ({
    brickDefaults: { A: [Array(size).fill(1)], rhs: [0] },
    bricks: Array(bricks).fill({}),
  });
  const hog = postPadded(server, endlessRequest(60_000), 3);
  start(hog);
  await server.metricReaches("rta_workers_busy", 1);
  const wide = program(300, 1000);
  const waiting = start(server.post("/4block").send(wide));
  await eventually(async () => (await server.metric("rta_queue_depth")) === 1);
  assert.match((await server.post("/4block").send(program(2100, 1000)).expect(400)).body.detail, /2000000/);
  assert.equal(await server.metric("rta_queue_depth"), 1);
  hog.abort();
  assert.deepEqual((await waiting).body, await solveFourBlock(wide));
});

test("a solve that would take more memory than there is ends alone, and a large one that takes little is solved", async (t) => {
  const server = await spawnServer(t, { MAX_MEMORY_BYTES: String(450 * MEGABYTE) });
  const table = `wcet,period\n${"1,1e6\n".repeat(100_000)}`;
  const { code, detail } = (await server.post("/rtc?explain=true").type("text/csv").send(table).expect(400)).body;
  assert.deepEqual([code, /more memory/.test(detail)], ["limit-exceeded", true]);
  await postPadded(server, { tasks: FIGURE_1 }, 8).expect(200);
});

test("when the process is nearly full, one solve is ended at a time, the largest first", (t) => {
  const memory = new Memory(1000 * MEGABYTE, 1, 0);
  const ended = [];
  const [small, large] = [100, 300].map((size) => ({
    bytes: size * MEGABYTE,
    measure: () => 0,
    evict: () => ended.push(size),
  }));
  const relieveAt = (megabytes) => {
    t.mock.method(process.memoryUsage, "rss", () => megabytes * MEGABYTE);
    memory.relieve();
    return [...ended];
  };
  for (const reservation of [small, large]) memory.reserve(reservation);
  assert.deepEqual([relieveAt(800), relieveAt(950), relieveAt(950)], [[], [300], [300]]);
  memory.release(large);
  assert.deepEqual([relieveAt(950), large.evicted, small.evicted], [[300, 100], "crowded", "alone"]);
});

test("a solve that reserved nothing is ended once it has grown, and never before", (t) => {
  const memory = new Memory(1000 * MEGABYTE, 3, 0);
  const heaps = { small: 20, growing: 20, silent: undefined };
  const solves = Object.keys(heaps).map((name) => ({
    bytes: 0,
    measure: () => heaps[name] && heaps[name] * MEGABYTE,
    evict: () => undefined,
  }));
  const relieveAt = (megabytes) => {
    t.mock.method(process.memoryUsage, "rss", () => megabytes * MEGABYTE);
    memory.relieve();
    return solves.map(({ evicted }) => evicted);
  };
  for (const solve of solves) memory.reserve(solve);
  assert.deepEqual(relieveAt(910), [undefined, undefined, undefined]);
  heaps.growing = 500;
  assert.deepEqual(relieveAt(920), [undefined, "alone", undefined]);
  memory.release(solves[1]);
  assert.deepEqual(relieveAt(990), [undefined, "alone", "alone"]);
});

test("a small solve is not blamed for memory that others hold", (t) => {
  const memory = new Memory(1000 * MEGABYTE, 1, 0);
  t.mock.method(process.memoryUsage, "rss", () => 990 * MEGABYTE);
  const solve = { bytes: 20 * MEGABYTE, measure: () => 30 * MEGABYTE, evict: () => undefined };
  memory.reserve(solve);
  memory.relieve();
  assert.equal(solve.evicted, undefined);
});

test("jobs in memory take at most a quarter of it, and the oldest make room", async (t) => {
  const server = await spawnServer(t, { MAX_MEMORY_BYTES: String(512 * MEGABYTE) });
  const locations = [];
  for (let i = 0; i < 4; i++) {
    locations.push(
      (await server.post("/rtc/jobs").send({ requests: Array(10).fill(wordyRequest(4)) })).headers.location,
    );
    assert.equal((await jobReaches(server, locations[i], "completed")).failed, 0);
  }
  await server.get(locations[0]).expect(404);
});

test("the default threads leave half of the memory to solves, however many cores there are", (t) => {
  t.mock.method(os, "availableParallelism", () => 512);
  syncBuiltinESMExports();
  t.after(syncBuiltinESMExports);
  const threads = (megabytes, env, command) => {
    const { workers, jobWorkers } = readSettings({ MAX_MEMORY_BYTES: String(megabytes * MEGABYTE), ...env }, command);
    return [workers, jobWorkers];
  };
  const capped = (count) => Math.min(count, usableCpus());
  const redis = { REDIS_URL: "redis://127.0.0.1" };
  assert.deepEqual(threads(512), [1, 1]);
  assert.deepEqual(threads(2048), [capped(6), capped(6)]);
  assert.deepEqual(threads(2048, { ...redis, JOB_WORKERS: "0" }), [capped(14), 0]);
  assert.deepEqual(threads(2048, { JOB_WORKERS: "12" }), [1, 12]);
  assert.equal(threads(2048, redis, "worker")[1], capped(14));
  assert.deepEqual(threads(512, { WORKERS: "8" }), [8, 8]);
});

test("the memory is the container's, where that is limited", (t) => {
  const withLimit = (bytes) => {
    t.mock.method(process, "constrainedMemory", () => bytes);
    return readSettings({}).maxMemoryBytes;
  };
  assert.equal(withLimit(512 * MEGABYTE), 512 * MEGABYTE);
  assert.deepEqual([0, undefined, 2 ** 64].map(withLimit), Array(3).fill(totalmem()));
});

test("large holdings cannot shut small ones out of a budget, and what is released stays so", () => {
  const budget = new ByteBudget(32 * MEGABYTE);
  const grows = (bytes) => new Holding(budget).growTo(bytes);
  const large = new Holding(budget);
  assert.ok(large.growTo(32 * MEGABYTE));
  assert.deepEqual(
    [3, 2, 2, 2, 2, 2, 0.0625].map((megabytes) => grows(megabytes * MEGABYTE)),
    [false, true, true, true, true, false, true],
  );
  large.release();
  large.growTo(MEGABYTE);
  assert.equal(budget.held, 8.0625 * MEGABYTE);
});
