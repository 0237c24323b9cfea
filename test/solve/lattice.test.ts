import assert from "node:assert/strict";
import { test } from "node:test";
import { solveMixingSet, solveRtc } from "rta-duality";
import { Random, saturatedTasks } from "../../bench/families.ts";
import { assertRefused } from "../support/errors.ts";

const below = (above, method) =>
  solveRtc({
    tasks: [...above, { name: "probe", wcet: 1000, period: "1e40" }],
    only: ["probe"],
    method,
    timeLimitMs: 60_000,
  }).tasks[0];

test("the lattice agrees with iteration where that can finish, also among tasks of very different sizes", () => {
  for (let seed = 1; seed <= 60; seed++) {
    const random = new Random(seed);
    const tiny = Array.from({ length: seed % 3 }, () => ({ wcet: 1, period: random.int(1e5, 1e6), jitter: seed }));
    const above = [...tiny, ...saturatedTasks(seed, random.int(1, 9), random.int(1, 4))];
    const [lattice, iterated] = [below(above, "lattice"), below(above, "fixed-point")];
    assert.deepEqual([lattice.responseTime, lattice.reduction.method], [iterated.responseTime, "lattice"], `${seed}`);
  }
});

test("at 1 − U = 10⁻¹², auto turns to the lattice, and its answer is a fixed point in any order of the tasks", () => {
  // The last takes the lattice more than one turn.
  for (const count of [2, 5, 10, 15]) {
    const above = saturatedTasks(2, count, 12);
    const { responseTime, reduction } = below(above, "auto");
    const t = BigInt(responseTime);
    const jobs = ({ period, jitter }) => (t + BigInt(jitter) + BigInt(period) - 1n) / BigInt(period);
    assert.deepEqual(
      [reduction.method, above.reduce((sum, task) => sum + BigInt(task.wcet) * jobs(task), 1000n)],
      ["lattice", t],
    );
    assert.equal(below(above.toReversed(), "lattice").responseTime, responseTime);
  }
});

test("a Mixing Set near a load of 1 has the optimum of the scan, and auto gets there where the scan cannot", () => {
  const mixingSet = (seed, count, digits) => {
    const tasks = saturatedTasks(seed, count, digits);
    const [weights, capacities, rhs] = ["wcet", "period", "jitter"].map((key) => tasks.map((task) => task[key]));
    return { weights, capacities, rhs };
  };
  for (let seed = 1; seed <= 30; seed++) {
    const request = mixingSet(seed, 1 + (seed % 7), 1 + (seed % 4));
    const [lattice, scanned] = ["lattice", "scan"].map((method) => solveMixingSet({ ...request, method }));
    assert.deepEqual([lattice.status, lattice.objective], ["optimal", scanned.objective]);
  }
  const { status, reduction } = solveMixingSet(mixingSet(1, 8, 12));
  assert.deepEqual([status, reduction.method], ["optimal", "lattice"]);
});

test("too many dimensions are refused", async () => {
  const many = Array.from({ length: 70 }, (_, i) => ({ wcet: 1, period: 1000 + i }));
  await assertRefused(() => below(many, "lattice"), "method-not-applicable", "/method", /at most 64 tasks/);
  const request = { weights: many.map(() => 1), capacities: many.map(({ period }) => period), rhs: many.map(() => 5) };
  await assertRefused(
    () => solveMixingSet({ ...request, method: "lattice" }),
    "method-not-applicable",
    "/method",
    /70/,
  );
});
