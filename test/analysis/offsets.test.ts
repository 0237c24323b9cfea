import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { solveRtc, solveSystem } from "rta-duality";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { answerRtc } from "../../src/solve/rtc/answer.ts";
import { readRtc } from "../../src/solve/rtc/read.ts";
import { answerSystem } from "../../src/solve/system/answer.ts";
import { readSystem } from "../../src/solve/system/read.ts";
import { budgetOf } from "../support/budget.ts";
import { worstRun } from "../support/model-oracles.ts";
import { EXECUTION_KEYS, mapTimes, randomFrom } from "../support/model-sets.ts";
import { forAll, int, scaled } from "../support/property.ts";
import { firstPass, worstReaction } from "../support/system-oracles.ts";
import { offsetRequests, runTiedSystem, tiedSystems } from "../support/tied-systems.ts";

const timesOf = ({ tasks }) => tasks.map(({ responseTime, latency }) => [responseTime, latency]);
const asSystem = ({ tasks, ...options }) => ({
  resources: [{ name: "cpu", ...options }],
  tasks: tasks.map((task) => ({ resource: "cpu", ...task })),
});

function assertNeverExceeded(request, seed) {
  const { tasks, chains } = solveSystem(request);
  const random = randomFrom(seed);
  for (let run = 0; run < 6; run++) {
    const jobsOf = runTiedSystem(request, random);
    for (const { name, responseTime, latency } of tasks.filter(({ status }) => status === "solved")) {
      assert.ok(jobsOf.get(name).length > 0);
      for (const { finish, release, root } of jobsOf.get(name))
        assert.ok(finish - release <= responseTime && finish - root <= latency, name);
    }
    if (chains.length === 0) continue;
    const [event, data] = request.chains.map((chain) => chain.tasks);
    for (const [q, { finish }] of jobsOf.get(event.at(-1)).entries())
      assert.ok(!(finish - jobsOf.get(event[0])[q].arrival > chains[0].latency));
    // A root without an offset is late now and then here, which its `maxPeriod` does not allow.
    const roots = request.tasks.filter(({ name, period }) => period && data.includes(name));
    if (roots.every(({ clock }) => clock)) assert.ok(!(worstReaction(request, data, jobsOf) > chains[1].latency));
  }
}

test("no simulated run of a system exceeds a bound", () =>
  forAll(fc.tuple(tiedSystems, int(0, 1e6)), 1000, ([request, seed]) => assertNeverExceeded(request, seed)));

test("no simulated run of a processor exceeds a bound, also where tasks share priorities", () =>
  forAll(fc.tuple(offsetRequests, int(0, 1e6)), 300, ([request, seed]) => {
    const mayShare = seed % 3 === 0 && !(request.contextSwitch && request.locking === "inheritance-hand-off");
    const tasks = request.tasks.map((task, i) => ({ ...task, priority: mayShare ? (i + (seed % 2)) >> 1 : i }));
    assertNeverExceeded(asSystem({ ...request, tasks, priorities: "low-number-first" }), seed);
  }));

test("a simulated run reaches every result that is called exact", async () => {
  let lowered = 0;
  await forAll(offsetRequests, 200, (request) => {
    const blind = solveRtc({ ...request, offsets: "ignored" }).tasks;
    for (const [i, { status, exact, responseTime, latency }] of solveRtc({
      ...request,
      strict: false,
    }).tasks.entries()) {
      if (status !== "solved" || !exact) continue;
      const clocks = request.tasks
        .slice(0, i + 1)
        .flatMap(({ offset, clock = "" }) => (offset === undefined ? [] : clock));
      const shared = clocks.find((clock, k) => clocks.indexOf(clock) < k);
      const runs = Array.from({ length: shared === undefined ? 1 : 48 }, (_, start) =>
        worstRun(request, i, ({ offset, clock = "", period, jitter = 0 }) =>
          offset === undefined || clock !== shared ? -jitter : ((offset + jitter + 48 - start) % period) - jitter,
        ),
      );
      const seen = ["responseTime", "latency"].map((key) => Math.max(...runs.map((run) => run[key])));
      assert.deepEqual([responseTime, latency], seen, `task ${i + 1}`);
      lowered += Number(latency < blind[i].latency);
    }
  });
  assert.ok(lowered > scaled(30));
});

test("no time is above that of the first pass, and many are below", async () => {
  let lowered = 0;
  await forAll(tiedSystems, 1000, (request) => {
    const first = firstPass(request);
    for (const offsets of ["given", "ignored", "chosen"]) {
      for (const [i, { status, responseTime, latency }] of solveSystem({ ...request, offsets }).tasks.entries()) {
        assert.ok(status === first[i].status || (first[i].status === "diverged" && status === "solved"));
        assert.ok(!(responseTime > first[i].responseTime || latency > first[i].latency));
        lowered += Number(latency < first[i].latency);
      }
    }
  });
  assert.ok(lowered > scaled(3000));
});

test("both routes agree, whoever else is reported, and a verdict alone is the same verdict", () =>
  forAll(offsetRequests, 600, (request) => {
    const alone = solveRtc(request);
    const system = solveSystem(asSystem(request));
    assert.deepEqual(timesOf(system), timesOf(alone));
    assert.deepEqual(...[system, alone].map(({ tasks }) => tasks.map(({ exact }) => exact)));
    const oneByOne = request.tasks.flatMap(({ name }) => timesOf(solveRtc({ ...request, only: [name] })));
    assert.deepEqual(oneByOne, timesOf(alone));
    assert.equal(solveRtc({ ...request, report: "verdict" }).verdict, alone.verdict);
  }));

test("the results depend neither on the order of the resources, nor on where a clock starts, nor on the unit", async () => {
  await forAll(fc.tuple(tiedSystems, int(1, 200)), 400, ([request, shift]) => {
    const tasks = request.tasks.map((task) => (task.clock ? { ...task, offset: task.offset + shift } : task));
    const changed = { ...request, tasks, resources: request.resources.toReversed() };
    assert.deepEqual(timesOf(solveSystem(changed)), timesOf(solveSystem(request)));
  });
  await forAll(fc.tuple(offsetRequests, fc.constantFrom(7n, 2n ** 50n + 1n, 10n ** 40n)), 300, ([request, factor]) => {
    const inBig = (response, by) =>
      timesOf(response).flatMap((times) => times.map((time) => time && BigInt(time) * by));
    const finer = solveRtc(mapTimes(request, (time) => String(BigInt(time) * factor)));
    assert.deepEqual(inBig(finer, 1n), inBig(solveRtc(request), factor));
  });
});

test("a time limit in the second pass leaves the bounds of the first, and calls no bound a miss", async () => {
  // answerSystem and answerRtc do not apply unresolved warnings, so the reference results use strict: false.
  let cut = 0;
  const isCut = ({ warnings }) => warnings.some(({ code }) => code === "second-pass-cut");
  await forAll(fc.tuple(tiedSystems, int(11, 17)), 500, ([request, bits]) => {
    const part = answerSystem(readSystem(request, DEFAULT_LIMITS), budgetOf(2 ** bits));
    if (!isCut(part) || part.tasks.some(({ status }) => status === "time-limit")) return;
    cut++;
    assert.deepEqual([part.status, timesOf(part)], ["time-limit", timesOf({ tasks: firstPass(request) })]);
    for (const [i, { verdict, exact }] of solveSystem({ ...request, strict: false }).tasks.entries())
      assert.ok([verdict, "unknown"].includes(part.tasks[i].verdict) && (exact || !part.tasks[i].exact));
  });
  assert.ok(cut > scaled(50));
  await forAll(fc.tuple(offsetRequests, int(0, 14)), 1000, ([request, bits]) => {
    const input = readRtc({ ...request, explain: true, margins: true }, DEFAULT_LIMITS);
    const full = solveRtc({ ...request, strict: false }).tasks;
    for (const [i, { verdict, exact, latency, bounds }] of answerRtc(input, budgetOf(2 ** bits)).tasks.entries()) {
      assert.ok([full[i].verdict, "unknown"].includes(verdict) && !(latency < full[i].latency));
      assert.ok(!exact || (full[i].exact && latency === full[i].latency));
      assert.ok(!(bounds.lower > full[i].responseTime || bounds.upper < full[i].responseTime));
    }
  });
});

test("a task for which there was no time to choose has no offset, and the others keep the time to be analysed", () => {
  const tasks = [10, 200_000].map((period) => ({ wcet: 2, period, offset: 0 }));
  const input = readRtc({ tasks, offsets: "chosen", offsetStep: 2 }, DEFAULT_LIMITS);
  const budget = Object.assign(new Budget(60_000), { remainingMs: () => 30_000 });
  const { status, warnings, tasks: results } = answerRtc(input, budget);
  assert.deepEqual(
    [status, warnings.map(({ code }) => code), results.map(({ offset, latency }) => [offset, latency])],
    [
      "time-limit",
      ["choice-cut"],
      [
        [undefined, 2],
        [undefined, 4],
      ],
    ],
  );
});

test("every margin holds for the reported bounds, and one unit more does not", () =>
  forAll(offsetRequests, 150, (generated) => {
    const request = { ...generated, strict: false };
    const changed = (i, change) =>
      solveRtc({ ...request, tasks: request.tasks.with(i, { ...request.tasks[i], ...change }) });
    const { tasks, scalingFactor } = solveRtc({ ...request, margins: true });
    for (const [i, { margins }] of tasks.entries()) {
      const { wcet, blocking = 0 } = request.tasks[i];
      const delayed = (by) => changed(i, { blocking: blocking + by }).tasks[i].verdict === "schedulable";
      assert.ok(margins.delay === undefined ? !delayed(0) : delayed(margins.delay) && !delayed(margins.delay + 1));
      const longer = (by) => changed(i, { wcet: wcet + by }).verdict === "schedulable";
      assert.ok(margins.wcet === undefined || (longer(margins.wcet) && !longer(margins.wcet + 1)));
    }
    const holds = (parts) =>
      solveRtc(mapTimes(request, (time) => `${time * parts}e-4`, EXECUTION_KEYS)).verdict === "schedulable";
    const parts = Math.round(scalingFactor * 1e4);
    assert.ok(!scalingFactor || (holds(parts) && !holds(parts + 1)));
  }));
