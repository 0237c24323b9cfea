import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { solveRtc } from "rta-duality";
import { forAll, taskSets } from "../support/property.ts";
import { allOnTime, lastIsOnTime } from "../support/rtc-oracles.ts";

const sets = fc.oneof(taskSets({ most: 3 }), taskSets({ kind: "harmonic" }));
const grown = (tasks, i, key, by) => tasks.with(i, { ...tasks[i], [key]: tasks[i][key] + by });

test("delay and wcet are tight in the simulation: on time at the margin, late one tick past it", () =>
  forAll(sets, 500, (tasks) => {
    for (const [i, { margins }] of solveRtc({ tasks, margins: true }).tasks.entries()) {
      const delayed = (by) => lastIsOnTime(grown(tasks, i, "blocking", by).slice(0, i + 1));
      assert.ok(margins.delay === undefined ? !delayed(0) : delayed(margins.delay) && !delayed(margins.delay + 1));
      const longer = (by) => allOnTime(grown(tasks, i, "wcet", by));
      assert.ok(
        margins.wcet === undefined ? !longer(1 - tasks[i].wcet) : longer(margins.wcet) && !longer(margins.wcet + 1),
      );
    }
  }));

test("the scaling factor is tight to four decimals", () =>
  forAll(sets, 400, (tasks) => {
    const options = { accept: ["jitter-exceeds-period"] };
    const { scalingFactor } = solveRtc({ tasks, ...options, margins: true });
    const holds = (millionths) =>
      solveRtc({ tasks: tasks.map((task) => ({ ...task, wcet: `${task.wcet * millionths}e-6` })), ...options })
        .verdict === "schedulable";
    const millionths = Math.round(scalingFactor * 1e6);
    assert.ok(scalingFactor === undefined ? !holds(1) : holds(millionths) && !holds(millionths + 100));
  }));

test("the wcet margin minds every task, whatever only says, and those of equal priority", () => {
  const tasks = [
    { name: "tight", wcet: 2, period: 10, deadline: 4.5, priority: 1 },
    { name: "loose", wcet: 1, period: 10, priority: 1 },
  ];
  const response = solveRtc({ tasks, margins: true, only: ["loose"], priorities: "low-number-first" });
  assert.deepEqual([response.tasks[0].margins, response.scalingFactor], [{ delay: 7, wcet: 1.5 }, 1.5]);
});
