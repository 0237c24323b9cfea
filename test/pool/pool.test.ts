import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { test } from "node:test";
import { promisify } from "node:util";
import { pino } from "pino";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { solveBatch } from "../../src/pool/batch.ts";
import { ByteBudget, Holding } from "../../src/pool/byte-budget.ts";
import { Caller } from "../../src/pool/caller.ts";
import { Memory } from "../../src/pool/memory.ts";
import { Pool } from "../../src/pool/pool.ts";
import { endlessRequest, FIGURE_1 } from "../support/instances.ts";
import { eventually } from "../support/service.ts";

function poolFor(t, threads, memoryBytes = 2 ** 32) {
  const worker = { filename: new URL("../support/faulty-worker.cjs", import.meta.url).href, execArgv: [] };
  const memory = new Memory(memoryBytes, threads, 0);
  const pool = new Pool({ threads, limits: DEFAULT_LIMITS, log: pino({ level: "silent" }), worker, memory });
  // In the service, its listener keeps the process running while a worker starts.
  const holdOpen = setInterval(() => undefined, 1000);
  t.after(() => pool.close().finally(() => clearInterval(holdOpen)));
  const solve = async (request, caller = new Caller()) => {
    const reply = await pool.run({ problem: "rtc", body: JSON.stringify(request) }, caller);
    return reply && JSON.parse(reply.body);
  };
  return { pool, solve };
}
const named = (name) => ({ tasks: [...FIGURE_1, { name, wcet: 1, period: 1000 }] });

test("a worker that dies costs only its own request, even in a group", async (t) => {
  const { solve } = poolFor(t, 1);
  const responses = await Promise.all(["a", "dies", "b"].map((name) => solve(named(name))));
  assert.deepEqual(
    responses.map(({ code, status }) => code ?? status),
    ["solved", "worker-failed", "solved"],
  );
});

test("a short request that grows without end is ended before the memory is full", async (t) => {
  const { solve } = poolFor(t, 1, process.memoryUsage.rss() + 2 ** 29);
  assert.equal((await solve(named("grows"))).code, "limit-exceeded");
  assert.equal((await solve(named("a"))).status, "solved");
});

test("a solver that overruns is replaced, and its caller still gets bounds", async (t) => {
  const { solve } = poolFor(t, 1);
  const [overrun, next] = await Promise.all([solve(named("overruns")), solve(named("a"))]);
  const { lower, upper } = overrun.tasks[2].bounds;
  assert.deepEqual([overrun.status, lower <= 42 && 42 <= upper, next.status], ["time-limit", true, "solved"]);
});

test("a solver that ignores a stop is replaced", async (t) => {
  const { pool, solve } = poolFor(t, 1);
  const caller = new Caller();
  const ignoring = solve(named("ignores"), caller);
  await eventually(() => pool.busy === 1);
  pool.stop(caller);
  assert.deepEqual([await ignoring, (await solve(named("a"))).status], [undefined, "solved"]);
});

test("a quick request is answered while long ones hold every thread and more wait", async (t) => {
  const { pool, solve } = poolFor(t, 2);
  const long = Array.from({ length: 6 }, () => solve(endlessRequest(60_000)));
  await eventually(() => pool.busy === 2);
  assert.equal((await Promise.race([solve(named("a")), ...long])).status, "solved");
});

test("a caller with many requests delays the next caller by a turn, not by all of them", async (t) => {
  const { solve } = poolFor(t, 1);
  // Too long for a trial, so that one thread solves them all, in the order of the queue.
  const large = { tasks: Array.from({ length: 700 }, () => ({ wcet: 1, period: 1e6 })) };
  const [many, order] = [new Caller(), []];
  const note = (name, caller) => solve(large, caller).then(() => order.push(name));
  await Promise.all([note("a1", many), note("a2", many), note("a3", many), note("b"), note("c")]);
  assert.deepEqual(order, ["a1", "b", "c", "a2", "a3"]);
});

test("a small request takes its turn among another caller's large ones", async (t) => {
  const { pool, solve } = poolFor(t, 1);
  const large = { tasks: Array.from({ length: 700 }, () => ({ wcet: 1, period: 1e6 })), report: "verdict" };
  const many = new Caller();
  await solve(large);
  // The order in which they start. On a busy machine the small one goes to the spare thread, and may end at any time.
  const { mock } = t.mock.method(pool, "travel");
  await Promise.all([solve(large, many), solve(large, many), solve(large, many), solve(named("a"))]);
  const order = mock.calls.flatMap(({ arguments: [, entries] }) => entries.map(({ caller }) => caller === many));
  assert.ok(order.indexOf(false) === 0 || order.indexOf(false) === 1, order.join());
});

test("slow requests that went on trial together keep no newcomer behind them all", async (t) => {
  const { pool, solve } = poolFor(t, 2);
  const many = new Caller();
  let finished = 0;
  for (let i = 0; i < 300; i++) void solve(endlessRequest(150), many).then(() => finished++);
  await eventually(() => finished >= 2);
  const before = finished;
  await solve(endlessRequest(150));
  assert.ok(finished - before < 12, `it waited for ${finished - before}`);
  pool.stop(many);
});

test("the limit on a batch's results counts the results alone", async (t) => {
  const { pool, solve } = poolFor(t, 1);
  const room = 100 * JSON.stringify(await solve(named("a"))).length;
  Object.assign(pool, { limits: { ...DEFAULT_LIMITS, maxResultBytes: room } });
  const body = Buffer.from(JSON.stringify({ requests: Array(2000).fill(named("a")) }));
  const entries = await solveBatch(pool, "rtc", body, new Caller(), new Holding(new ByteBudget(2 ** 30)));
  assert.equal(entries.filter(({ ok }) => !ok).length, 1900);
});

test("a worker that dies or overruns in a run costs only the request that caused it", async (t) => {
  const { pool } = poolFor(t, 1);
  for (const [fault, outcome] of [
    ["dies", "worker-failed"],
    ["overruns", "time-limit"],
  ]) {
    const body = Buffer.from(JSON.stringify({ requests: ["a", fault, "b"].map(named) }));
    const entries = await solveBatch(pool, "rtc", body, new Caller(), new Holding(new ByteBudget(2 ** 30)));
    const responses = entries.map((entry) => JSON.parse(entry.body));
    assert.deepEqual(
      responses.map(({ code, status }) => code ?? status),
      ["solved", outcome, "solved"],
    );
  }
});

test("quick requests are not held up by a long one in their group", async (t) => {
  const { pool, solve } = poolFor(t, 2);
  const caller = new Caller();
  const long = solve(endlessRequest(60_000), caller);
  const quick = Promise.all(Array.from({ length: 9 }, () => solve(named("a"))));
  assert.equal((await Promise.race([long, quick])).length, 9);
  pool.stop(caller);
  assert.equal((await long).status, "time-limit");
});

test("a worker may be ended at any moment of its start", async () => {
  const script = `
    import { Thread } from "${new URL("../../src/pool/thread.ts", import.meta.url)}";
    for (let ms = 10; ms < 160; ms += 5) {
      const thread = new Thread({ limits: {}, memory: { total: 2 ** 32 }, log: console, worker: { execArgv: [] } });
      await new Promise((resolve) => setTimeout(resolve, ms));
      await thread.end();
    }
    console.log("ended");`;
  const { stdout } = await promisify(execFile)(process.execPath, [
    "--import",
    "tsx",
    "--input-type=module",
    "--eval",
    script,
  ]);
  assert.equal(stdout, "ended\n");
});
