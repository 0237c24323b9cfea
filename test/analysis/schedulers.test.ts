import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { solveRtc } from "rta-duality";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { answerRtc } from "../../src/solve/rtc/answer.ts";
import { readRtc } from "../../src/solve/rtc/read.ts";
import { budgetOf } from "../support/budget.ts";
import { randomRun, worstRun } from "../support/model-oracles.ts";
import { EXECUTION_KEYS, mapTimes, modelRequests, randomFrom } from "../support/model-sets.ts";
import { forAll, int } from "../support/property.ts";

const SCHEDULERS = ["fixed-priority", "edf", "fifo"];
const timesOf = ({ tasks }) => tasks.map(({ responseTime, latency }) => [responseTime, latency]);
const isTextbookSchedulable = (request) => solveRtc({ ...request, strict: false }).verdict === "schedulable";
const withTask = (request, i, change) => ({
  ...request,
  tasks: request.tasks.with(i, { ...request.tasks[i], ...change }),
});

const paysForWaiting = ({ scheduler, locking, contextSwitch, tasks }) =>
  scheduler === "fixed-priority" &&
  locking.startsWith("inheritance") &&
  contextSwitch > 0 &&
  ["a", "b", "c"].some((lock) => tasks.filter(({ locks }) => lock in locks).length > 1);

function assertNeverExceeded(request, seed) {
  const { tasks } = solveRtc(request);
  const random = randomFrom(seed);
  for (let run = 0; run < 12; run++) {
    for (const [i, seen] of randomRun(request, random).entries()) {
      const { status, responseTime, latency } = tasks[i];
      assert.ok(
        status === "unbounded" || (seen.responseTime <= responseTime && seen.latency <= latency),
        `task ${i + 1}`,
      );
    }
  }
}

for (const scheduler of SCHEDULERS) {
  describe(scheduler, () => {
    const requests = modelRequests([scheduler]);

    test("no simulated run exceeds the results", () =>
      forAll(fc.tuple(requests, int(0, 1e6)), 150, ([request, seed]) => assertNeverExceeded(request, seed)));

    test("a simulated run reaches every result that is called exact", () =>
      forAll(requests, scheduler === "fixed-priority" ? 250 : 30, (request) => {
        const response = solveRtc({ ...request, strict: false });
        for (const [i, { name, status, exact, responseTime, latency, bounds }] of response.tasks.entries()) {
          if (status === "unbounded") continue;
          const seen = worstRun(request, i);
          const isWarnedOf = ({ code, tasks }) => code === "upper-bound" && tasks.includes(name);
          assert.equal(exact, !response.warnings.some(isWarnedOf));
          if (!exact) assert.ok(seen.responseTime <= responseTime && seen.latency <= latency);
          else assert.deepEqual({ name, responseTime, latency }, { name, ...seen });
          assert.ok(bounds.lower <= responseTime && responseTime <= bounds.upper);
        }
      }));

    test("handlers stand first wherever they are listed, and one task's results do not depend on who else is reported", () =>
      forAll(requests, 200, (request) => {
        const [handlers, others] = [true, undefined].map((is) => request.tasks.filter((task) => task.interrupt === is));
        const expected = timesOf(solveRtc(request));
        const moved = timesOf(solveRtc({ ...request, tasks: [...others, ...handlers] }));
        assert.deepEqual([...moved.slice(others.length), ...moved.slice(0, others.length)], expected);
        assert.deepEqual(
          request.tasks.flatMap(({ name }) => timesOf(solveRtc({ ...request, only: [name] }))),
          expected,
        );
      }));

    test("the results do not depend on the unit, in doubles or past them", () =>
      forAll(
        fc.tuple(requests, fc.constantFrom(7n, 10n ** 9n + 7n, 2n ** 50n + 1n, 10n ** 40n)),
        200,
        ([request, factor]) => {
          const scaled = (response, by) =>
            timesOf(response).flatMap((times) => times.map((time) => time && BigInt(time) * by));
          assert.deepEqual(
            scaled(solveRtc(mapTimes(request, (time) => String(BigInt(time) * factor))), 1n),
            scaled(solveRtc(request), factor),
          );
        },
      ));

    test("whenever the time limit strikes, bounds and verdicts hold", () =>
      forAll(fc.tuple(requests, int(0, 14)), 600, ([request, bits]) => {
        // answerRtc does not apply unresolved warnings, so the reference result uses strict: false.
        const full = solveRtc({ ...request, strict: false });
        const input = readRtc({ ...request, explain: true, margins: true }, DEFAULT_LIMITS);
        for (const [i, { verdict, bounds, status, exact, responseTime }] of answerRtc(
          input,
          budgetOf(2 ** bits),
        ).tasks.entries()) {
          const right = full.tasks[i];
          assert.ok(status !== "time-limit" || exact === false);
          assert.ok(verdict === "unknown" || verdict === right.verdict);
          assert.equal(responseTime, status === "solved" ? right.responseTime : undefined);
          if (right.status === "unbounded") assert.equal(bounds.upper, undefined);
          else assert.ok(bounds.lower <= right.responseTime && !(bounds.upper < right.responseTime));
        }
      }));

    test("every margin holds, and one unit more does not", () =>
      forAll(requests, 150, (request) => {
        const { tasks, scalingFactor } = solveRtc({ ...request, margins: true });
        for (const [i, { margins }] of tasks.entries()) {
          const { wcet, blocking = 0, segments, nonPreemptiveRegion = 1, locks } = request.tasks[i];
          const delayed = (by) =>
            solveRtc({ ...withTask(request, i, { blocking: blocking + by }), strict: false }).tasks[i].verdict ===
            "schedulable";
          assert.ok(margins.delay === undefined ? !delayed(0) : delayed(margins.delay) && !delayed(margins.delay + 1));
          const longer = (by) => isTextbookSchedulable(withTask(request, i, { wcet: wcet + by }));
          const least = Math.max(nonPreemptiveRegion, ...Object.values(locks)) - wcet;
          if (segments) assert.equal(margins.wcet, undefined);
          else
            assert.ok(margins.wcet === undefined ? !longer(least) : longer(margins.wcet) && !longer(margins.wcet + 1));
        }
        const holds = (millionths) =>
          isTextbookSchedulable(mapTimes(request, (time) => `${time * millionths}e-6`, EXECUTION_KEYS));
        const millionths = Math.round(scalingFactor * 1e6);
        assert.ok(scalingFactor === undefined ? !holds(1) : holds(millionths || 1) && !holds(millionths + 100));
      }));

    if (scheduler === "edf") return;
    test("the explanation adds up to the end of the worst job", () =>
      forAll(
        requests.filter((request) => !paysForWaiting(request)),
        200,
        (request) => {
          for (const [i, { status, latency, blocking, explanation }] of solveRtc({
            ...request,
            explain: true,
          }).tasks.entries()) {
            if (status === "unbounded") continue;
            const { wcet, period, burst, minDistance = 0, jitter = 0 } = request.tasks[i];
            const { job, interference } = explanation;
            const finish = interference.reduce(
              (sum, { time }) => sum + time,
              blocking + job * (wcet + 2 * (request.contextSwitch ?? 0)),
            );
            const earliestArrival = Math.floor((job - 1) / burst) * period + ((job - 1) % burst) * minDistance - jitter;
            assert.ok(
              scheduler === "fifo" ? finish - latency >= earliestArrival : finish - latency === earliestArrival,
            );
          }
        },
      ));
  });
}

test("no simulated run exceeds the results of tasks that share priorities", () =>
  forAll(fc.tuple(modelRequests(["fixed-priority"]), int(0, 1e6)), 150, ([request, seed]) => {
    const tasks = request.tasks.map((task, i) => ({ ...task, priority: (i + (seed % 2)) >> 1 }));
    const locking = paysForWaiting(request) ? "inheritance" : request.locking;
    assertNeverExceeded({ ...request, tasks, locking, priorities: "low-number-first" }, seed);
  }));

test("no simulated run exceeds the results where each wait for a lock costs switches", () => {
  const requests = ["inheritance", "inheritance-hand-off"].map((locking) =>
    modelRequests(["fixed-priority"], { locking, contextSwitch: 1, supply: undefined }),
  );
  return forAll(fc.tuple(fc.oneof(...requests), int(0, 1e6)), 300, ([request, seed]) => {
    const tasks = request.tasks.map((task) => ({ ...task, period: 3 * task.period }));
    assertNeverExceeded({ ...request, tasks }, seed);
  });
});

test("every method that applies gives the same times, and reports itself", () =>
  forAll(modelRequests(["fixed-priority", "fixed-priority", "fifo"]), 500, (request) => {
    for (const method of ["fixed-point", "harmony", "harmonic-jitter-free", "mixing-set", "residue-scan", "lattice"]) {
      try {
        const response = solveRtc({ ...request, method });
        assert.deepEqual(timesOf(response), timesOf(solveRtc(request)));
        for (const { reduction } of response.tasks) assert.ok([method, "none"].includes(reduction.method));
      } catch (error) {
        if (error.code !== "method-not-applicable") throw error;
      }
    }
  }));

test("optimal finds an order exactly when one of all orders works", () => {
  const orders = (items) =>
    items.length <= 1
      ? [items]
      : items.flatMap((item, i) => orders(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));
  return forAll(modelRequests(["fixed-priority"]), 400, (request) => {
    const tasks = request.tasks.map(({ threshold: _, ...task }) => ({
      preemptive: true,
      ...task,
      deadline: task.deadline + 12,
    }));
    const { verdict, warnings, tasks: results } = solveRtc({ ...request, tasks, priorities: "optimal", strict: false });
    const exists = orders(tasks).some((order) => isTextbookSchedulable({ ...request, tasks: order }));
    const codes = warnings.map(({ code }) => code);
    const blocksTwice = ({ wcet, locks, nonPreemptiveRegion = 0 }) =>
      request.locking.startsWith("inheritance") &&
      Object.values(locks).some((time) => time + nonPreemptiveRegion > wcet + 2 * (request.contextSwitch ?? 0));
    if (!paysForWaiting(request) && !tasks.some(blocksTwice)) assert.equal(verdict === "schedulable", exists);
    else if (verdict === "schedulable") assert.ok(exists);
    else {
      assert.ok(codes.includes("order-undecided") && !codes.includes("no-feasible-order"));
      // Only an overload, or a task that misses its deadline in isolation, proves a miss in every order.
      const isMissProven =
        results.some(({ status, exact }) => status === "unbounded" && exact) ||
        tasks.some(({ wcet, jitter = 0, deadline }) => jitter + wcet > deadline);
      assert.equal(verdict, isMissProven ? "unschedulable" : "unknown");
      assert.ok(!(isMissProven && exists));
    }
  });
});
