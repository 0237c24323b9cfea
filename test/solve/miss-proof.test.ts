// Property tests of the rule that the verdict "unschedulable" needs a proof.

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { solveRtc, solveSystem } from "rta-duality";
import { worstRun } from "../support/model-oracles.ts";
import { forAll } from "../support/property.ts";
import { REQUESTS_BY_ORDER, toSystemRequest } from "../support/single-processor.ts";

const getVerdicts = ({ tasks }) => tasks.map(({ verdict }) => verdict);

for (const [order, requests] of Object.entries(REQUESTS_BY_ORDER)) {
  for (const [mode, options] of [
    ["default options", {}],
    ["strict: false", { strict: false }],
  ]) {
    const requestsWithOptions = requests.map((request) => ({ ...request, ...options }));

    test(`solveRtc and solveSystem return the same request and task verdicts for ${order} with ${mode}`, async () => {
      const seenVerdicts = new Set();
      await forAll(requestsWithOptions, 1500, (request) => {
        const rtc = solveRtc(request);
        const system = solveSystem(toSystemRequest(request));
        assert.deepEqual([system.verdict, getVerdicts(system)], [rtc.verdict, getVerdicts(rtc)]);
        seenVerdicts.add(rtc.verdict);
      });
      const hasUpperBounds = order !== "EDF and FIFO";
      assert.ok(seenVerdicts.has("schedulable") && seenVerdicts.has("unschedulable"));
      assert.ok(seenVerdicts.has("unknown") || !hasUpperBounds);
    });

    test(`solveRtc returns the same verdict for report "verdict" and "all" for ${order} with ${mode}`, () =>
      forAll(requestsWithOptions, 1500, (request) => {
        const full = solveRtc({ ...request, report: "all" });
        const verdictOnly = solveRtc({ ...request, report: "verdict" });
        assert.equal(verdictOnly.verdict, full.verdict);
        for (const { name } of verdictOnly.tasks)
          assert.equal(full.tasks.find((task) => task.name === name).verdict, "unschedulable", name);
      }));
  }
}

test('solveRtc with report "verdict" returns unknown if only the upper bound of the last equal-priority task is past its deadline', () => {
  const tasks = [
    { wcet: 2, period: 10, priority: 1 },
    { wcet: 2, period: 10, deadline: 3, priority: 1 },
  ];
  for (const report of ["all", "verdict"])
    assert.equal(solveRtc({ tasks, priorities: "low-number-first", report }).verdict, "unknown", report);
});

/** Whether the utilization of `tasks`, with two context switches for each job, exceeds that of the supply. */
function isOverloaded({ contextSwitch = 0, supply = { budget: 1, period: 1 } }, tasks) {
  // A common multiple of all generated periods, which keeps the sum in integers.
  const hyperperiod = 144;
  let demand = 0;
  for (const { wcet, period, burst = 1 } of tasks)
    demand += (burst * (wcet + 2 * contextSwitch) * hyperperiod) / period;
  return demand * supply.period > hyperperiod * supply.budget;
}

/** Returns `request` with its tasks sorted by the ranks in `response`, as the simulator requires, and their results. */
function sortByRank(request, response) {
  const indexes = [...request.tasks.keys()].sort((a, b) => response.tasks[a].rank - response.tasks[b].rank);
  return {
    sortedRequest: {
      ...request,
      tasks: indexes.map((index) => ({ ...request.tasks[index], priority: response.tasks[index].rank })),
    },
    results: indexes.map((index) => response.tasks[index]),
  };
}

for (const [order, requests] of Object.entries(REQUESTS_BY_ORDER)) {
  test(`solveRtc reports a task unschedulable only for an overload, a miss in isolation or a simulated miss, for ${order}`, async () => {
    let simulatedMissCount = 0;
    // A simulation of EDF or FIFO tries every release offset, which takes about 100 times as long.
    const runCount = order === "EDF and FIFO" ? 30 : 600;
    await forAll(fc.tuple(requests, fc.boolean()), runCount, ([request, strict]) => {
      const { sortedRequest, results } = sortByRank(request, solveRtc({ ...request, strict }));
      for (const [index, { name, rank, status, verdict }] of results.entries()) {
        if (verdict !== "unschedulable") continue;
        const { wcet, jitter = 0, deadline } = sortedRequest.tasks[index];
        if (jitter + wcet > deadline) continue;
        if (status === "unbounded") {
          const levelTasks = sortedRequest.tasks.filter(({ priority }) => priority <= rank);
          assert.ok(isOverloaded(request, levelTasks), `${name} is unbounded without an overload`);
          continue;
        }
        const { latency } = worstRun(sortedRequest, index);
        assert.ok(latency > deadline, `${name} has the simulated latency ${latency} and the deadline ${deadline}`);
        simulatedMissCount++;
      }
    });
    assert.ok(simulatedMissCount > 0);
  });
}
