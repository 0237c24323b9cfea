import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { solveRtc } from "rta-duality";
import { Budget } from "../../src/core/budget.ts";
import { dual } from "../../src/core/reductions/rtc-to-mixing-set.ts";
import { TaskOrder } from "../../src/core/rtc/interference.ts";
import { withStrides } from "../../src/core/rtc/strides.ts";
import { Trace } from "../../src/core/trace.ts";
import { forAll, int, taskSets } from "../support/property.ts";
import { bruteResponseTime, compareUtilization, hyperperiod, workload } from "../support/rtc-oracles.ts";

const range = (last) => Array.from({ length: last + 1 }, (_, i) => i);
const unsaturated = (kind) => taskSets({ kind, most: 3 }).filter((tasks) => compareUtilization(tasks) < 0);

for (const kind of ["arbitrary", "harmonic"]) {
  test(`the dual is the most idle time before k, for ${kind} periods`, () =>
    forAll(fc.tuple(unsaturated(kind), int(0, 300)), 400, ([tasks, k]) => {
      const idle = Math.max(0, ...range(k).map((t) => t - workload(tasks, t)));
      const hp = new TaskOrder(tasks, new Budget(10_000)).interference();
      assert.equal(Math.max(0, dual(hp)(k)), idle);
    }));

  test(`explain gives the paper's quantities and true values of M(k), for ${kind} periods`, () =>
    forAll(fc.tuple(unsaturated(kind), int(1, 20)), 200, ([above, gamma]) => {
      const tasks = [...above, { name: "n", wcet: gamma, period: 1e9 }];
      const method = kind === "harmonic" ? "harmony" : "mixing-set";
      const [{ responseTime, explanation }] = solveRtc({ tasks, only: ["n"], method, explain: true }).tasks;
      const { ell, u1, u2 = u1, r0, r0Bounds, sBound, probes, interference } = explanation;

      assert.ok(ell <= responseTime && responseTime <= Math.min(u1, u2));
      const jitterFree = above.map((task) => ({ ...task, jitter: 0 }));
      assert.equal(r0, bruteResponseTime(jitterFree, gamma));
      assert.ok(r0Bounds.lower <= r0 && r0 <= r0Bounds.upper);
      assert.equal(gamma + interference.reduce((sum, { time }) => sum + time, 0), responseTime);
      for (const { k, value, feasible } of probes) {
        const costs = range(hyperperiod(above)).map((s) => s + workload(above, k - s));
        assert.equal(value, Math.min(...costs));
        assert.ok(costs.lastIndexOf(value) <= sBound);
        assert.equal(feasible, responseTime <= k);
      }
    }));
}

test("u₂ is left out where a jitter exceeds its period, since it would be 28 below the true 36", () => {
  const tasks = [
    { wcet: 1, period: 2, jitter: 6 },
    { wcet: 2, period: 14, jitter: 26 },
    { wcet: 5, period: 100 },
  ];
  const { responseTime, bounds, explanation } = solveRtc({ tasks, explain: true }).tasks[2];
  assert.deepEqual([responseTime, bounds.upper, explanation.u2], [36, 41, undefined]);
});

test("strides reach the least solution, however often they pause", () =>
  forAll(
    fc.tuple(unsaturated("arbitrary"), int(1, 30), fc.constantFrom(1, 1e6 + 3, 2 ** 40)),
    600,
    ([small, gamma, unit]) => {
      const tasks = small.map(({ wcet, period, jitter }) => ({
        wcet: wcet * unit,
        period: period * unit,
        jitter: jitter * unit,
      }));
      const stride = withStrides(new TaskOrder(tasks, new Budget(10_000)).interference());
      const bracket = { lower: 0, upper: 10n ** 30n };
      let found: unknown;
      while (found === undefined) found = stride(gamma * unit, bracket, new Trace(), 1);
      assert.equal(BigInt(found), BigInt(bruteResponseTime(small, gamma)) * BigInt(unit));
    },
  ));
