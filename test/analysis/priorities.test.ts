import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { solveRtc } from "rta-duality";
import { forAll, int, taskSets } from "../support/property.ts";
import { allOnTime, compareUtilization, simulate } from "../support/rtc-oracles.ts";

const orders = (items) =>
  items.length <= 1
    ? [items]
    : items.flatMap((item, i) => orders(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));
const codes = ({ warnings }) => warnings.map(({ code }) => code);

test("optimal finds an order exactly when one of all orders works", () =>
  forAll(taskSets(), 400, (tasks) => {
    const response = solveRtc({ tasks, priorities: "optimal", accept: ["jitter-exceeds-period"] });
    const possible = orders(tasks).some(allOnTime);
    const ranked = response.tasks.map(({ rank }, i) => ({ ...tasks[i], rank })).sort((a, b) => a.rank - b.rank);
    assert.equal(response.verdict, possible ? "schedulable" : "unschedulable");
    assert.equal(codes(response).includes("no-feasible-order"), !possible);
    const urgency = ranked.map(({ deadline, jitter }) => deadline - jitter);
    assert.ok(possible ? allOnTime(ranked) : urgency.every((value, i) => i === 0 || urgency[i - 1] <= value));
  }));

test("each task is delayed by all of higher or equal priority", () =>
  forAll(fc.tuple(taskSets(), fc.array(int(-1, 1), { minLength: 4, maxLength: 4 })), 500, ([set, numbers]) => {
    const tasks = set.map((task, i) => ({ ...task, priority: numbers[i] }));
    const response = solveRtc({ tasks, priorities: "high-number-first" });
    for (const [i, task] of tasks.entries()) {
      const level = [...tasks.filter((other) => other !== task && other.priority >= task.priority), task];
      assert.equal(response.tasks[i].latency, compareUtilization(level) > 0 ? undefined : simulate(level).latency);
      assert.equal(response.tasks[i].rank, 1 + tasks.filter((other) => other.priority > task.priority).length);
    }
    assert.equal(codes(response).includes("equal-priorities"), new Set(numbers.slice(0, set.length)).size < set.length);
  }));

const TASKS = [
  { wcet: 1, period: 30, deadline: 10, priority: 2, blocking: 1 },
  { wcet: 1, period: 20, deadline: 20, priority: 3 },
  { wcet: 1, period: 20, deadline: 5, priority: 1 },
];
for (const [priorities, ranks, warnings] of [
  ["listed", [1, 2, 3], ["priority-ignored"]],
  ["rate-monotonic", [3, 1, 2], ["priority-ignored", "blocking-reordered"]],
  ["deadline-monotonic", [2, 3, 1], ["priority-ignored", "blocking-reordered"]],
  ["low-number-first", [2, 3, 1], []],
  ["high-number-first", [2, 1, 3], []],
]) {
  test(`${priorities} ranks ${ranks}`, () => {
    const response = solveRtc({ tasks: TASKS, priorities });
    assert.deepEqual([response.tasks.map(({ rank }) => rank), codes(response)], [ranks, warnings]);
  });
}
