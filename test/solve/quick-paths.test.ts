// Each quick path against the general one, on sets that reach the corners.

import assert from "node:assert/strict";
import { test } from "node:test";
import { solveRtc } from "rta-duality";
import { cornerRequests } from "../support/corners.ts";
import { forAll } from "../support/property.ts";

test("the quick verdict is that of the full answer", async () => {
  const seen = new Set();
  await forAll(cornerRequests, 3000, (request) => {
    const { verdict } = solveRtc(request);
    assert.equal(solveRtc({ ...request, report: "verdict" }).verdict, verdict);
    // With this assumption accepted, every result of the basic model is exact, so no verdict is unknown.
    seen.add(solveRtc({ ...request, report: "verdict", accept: ["jitter-exceeds-period"] }).verdict);
  });
  assert.deepEqual([...seen].sort(), ["schedulable", "unschedulable"]);
});

test("the late task of a verdict has the status that the full answer gives it", async () => {
  const seen = new Set();
  await forAll(cornerRequests, 1500, (request) => {
    for (const { name, status, bounds } of solveRtc({ ...request, report: "verdict" }).tasks) {
      const [full] = solveRtc({ ...request, only: [name] }).tasks;
      assert.deepEqual([status, full.verdict], [full.status, "unschedulable"]);
      if (status === "solved") assert.ok(Number(bounds.lower) <= Number(full.responseTime));
      seen.add(status);
    }
  });
  assert.deepEqual([...seen].sort(), ["solved", "unbounded"]);
});

test("sums in doubles give the times that sums in BigInt give", () =>
  forAll(cornerRequests, 1500, (request) => {
    // A last decimal place far below the others takes every number past 2⁵³. The task that has it is the lowest.
    const tasks = [...request.tasks, { name: "fine", wcet: "1e-150", period: 1 }];
    const timesOf = (response) => response.tasks.map(({ responseTime, latency }) => [responseTime, latency]);
    assert.deepEqual(timesOf(solveRtc(request)), timesOf(solveRtc({ ...request, tasks })));
  }));

test("margins from one pass are those of bisection", () =>
  forAll(cornerRequests, 400, (request) => {
    const tasks = request.tasks.slice(0, 3).map(({ deadline: _, ...task }) => task);
    // Arrivals are a period apart in any case, so without jitter this changes nothing but the path.
    const [plain, bisected] = [{}, { minDistance: tasks[0].period }].map((key) =>
      solveRtc({ tasks: tasks.with(0, { ...tasks[0], jitter: 0, ...key }), margins: true }),
    );
    const marginsOf = (response) => [response.scalingFactor, ...response.tasks.map(({ margins }) => margins)];
    assert.deepEqual(marginsOf(plain), marginsOf(bisected));
  }));
