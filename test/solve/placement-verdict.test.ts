// The `verdict` of /placement.

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { solvePlacement, solveSystem } from "rta-duality";
import { placementRequests } from "../support/placement-oracle.ts";
import { forAll, int } from "../support/property.ts";

const timeLimitMs = 600_000;

/** Requests under every model. Some omit `locking`, which can leave a warning unresolved. */
const requests = fc
  .record({
    request: placementRequests({ most: 5, models: true }),
    omitsLocking: fc.boolean(),
    objective: fc.constantFrom("fewest-processors", "most-headroom"),
    strict: fc.constantFrom(undefined, undefined, false),
  })
  .map(({ request, omitsLocking, ...options }) => ({
    ...request,
    ...options,
    ...(omitsLocking && { locking: undefined }),
    timeLimitMs,
  }));

test("solvePlacement returns schedulable exactly if it returns a placement and no unresolved warning", async () => {
  const seenOutcomes = new Set();
  await forAll(requests, 1500, (request) => {
    const { status, verdict, placement, warnings, system } = solvePlacement(request);
    const unresolvedCodes = warnings.filter(({ unresolved }) => unresolved).map(({ code }) => code);
    assert.equal(verdict === "schedulable", placement !== undefined && unresolvedCodes.length === 0);
    seenOutcomes.add(`${status} ${verdict}`);
    if (placement === undefined) return;
    assert.equal(solveSystem(system).verdict, verdict);
    if (unresolvedCodes.length === 0) return;
    assert.equal(verdict, "unknown");
    const accepted = solvePlacement({ ...request, accept: unresolvedCodes });
    assert.deepEqual([accepted.verdict, accepted.placement], ["schedulable", placement]);
  });
  assert.deepEqual([...seenOutcomes].sort(), [
    "infeasible unknown",
    "infeasible unschedulable",
    "optimal schedulable",
    "optimal unknown",
  ]);
});

/** Tasks for one core that share one lock. Each meets its deadline in isolation, and the utilization is below 1. */
const lockSharingTasks = fc.array(
  fc.record({ wcet: int(1, 4), slack: int(2, 14) }).map(({ wcet, slack }) => ({
    ...{ wcet, period: 100, deadline: wcet + slack, locks: { m: wcet } },
  })),
  { minLength: 2, maxLength: 4 },
);

for (const [options, expectedVerdict] of [
  [{ locking: "inheritance", contextSwitch: 1 }, "unknown"],
  [{ locking: "inheritance-hand-off" }, "unknown"],
  [{ locking: "inheritance" }, "unschedulable"],
  [{ locking: "ceiling", contextSwitch: 1 }, "unschedulable"],
]) {
  test(`solvePlacement returns ${expectedVerdict} for infeasible tasks that share a lock under ${JSON.stringify(options)}`, async () => {
    let infeasibleCount = 0;
    await forAll(fc.tuple(lockSharingTasks, fc.boolean()), 300, ([tasks, strict]) => {
      const { status, verdict, warnings } = solvePlacement({ tasks, cores: 1, ...options, strict, timeLimitMs });
      if (status !== "infeasible") return;
      infeasibleCount++;
      const hasUpperBound = warnings.some(({ code }) => code === "upper-bound");
      assert.deepEqual([verdict, hasUpperBound], [expectedVerdict, expectedVerdict === "unknown"]);
    });
    assert.ok(infeasibleCount > 0);
  });
}

test("solvePlacement returns unschedulable despite an upper-bound warning if apart needs more cores than exist", () => {
  const lockUser = { wcet: 1, period: 100, locks: { m: 1 } };
  const { status, verdict, warnings } = solvePlacement({
    tasks: [lockUser, lockUser, { wcet: 1, period: 100 }],
    locking: "inheritance-hand-off",
    cores: 1,
    apart: [["t1", "t3"]],
  });
  assert.deepEqual(
    [status, verdict, warnings.map(({ code }) => code)],
    ["infeasible", "unschedulable", ["upper-bound"]],
  );
});
