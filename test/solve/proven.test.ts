// A status, a verdict and `exact` say only what is proven.

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { readRtcFile, solveFourBlock, solveMixingSet, solveRtc, solveSystem } from "rta-duality";
import { assertRefused } from "../support/errors.ts";
import { randomFrom } from "../support/model-sets.ts";
import { fixture } from "../support/needs.ts";
import { forAll, int } from "../support/property.ts";
import { runSystem, systems } from "../support/system-oracles.ts";
import { solveTable } from "../support/tables.ts";

const fields = (results, ...keys) => results.map((result) => keys.map((key) => result[key]));
const codes = ({ warnings }) => warnings.map(({ code }) => code);

for (const { name, route, request, expected } of fixture("verdicts.json")) {
  test(name, () => {
    const response = (route === "/rtc" ? solveRtc : solveSystem)(request);
    if (expected.verdict) assert.equal(response.verdict, expected.verdict);
    for (const list of ["tasks", "chains"]) {
      for (const [own, part] of Object.entries(expected[list] ?? {})) {
        const result = response[list].find((each) => each.name === own);
        assert.deepEqual(result, { ...result, ...part });
      }
    }
  });
}

test("a task is exact unless its times are a bound, or only those of its first job", () => {
  const exact = (request) => solveRtc(request).tasks.map((task) => task.exact);
  const tasks = [
    { wcet: 26, period: 70 },
    { wcet: 62, period: 100 },
  ];
  const overloaded = [...tasks, { wcet: 1, period: 2 }];
  assert.deepEqual(exact({ tasks: overloaded }), [true, true, true]);
  assert.deepEqual(exact({ tasks: overloaded, jobs: "first" }), [true, false, false]);
  assert.deepEqual(exact({ tasks, report: "verdict" }), [false]);
  assert.deepEqual(exact({ tasks: overloaded, report: "verdict" }), [true]);
  // Two equals do not preempt each other, so they cannot both hold a lock when the first task arrives.
  const holders = (priority) => ({
    ...{ priorities: "low-number-first", locking: "inheritance", only: ["t1"] },
    tasks: [
      { wcet: 2, period: 20, priority: 1, locks: { a: 1, b: 1 } },
      { wcet: 2, period: 20, priority: 2, locks: { a: 2 } },
      { wcet: 2, period: 20, priority, locks: { b: 2 } },
    ],
  });
  assert.deepEqual([exact(holders(3)), exact(holders(2))], [[true], [false]]);
});

test("only an event chain of one exact task is exact, and a chain through an unbounded one", () => {
  const { chains } = solveSystem({
    resources: [{ name: "a" }, { name: "b" }],
    tasks: [
      { name: "x", resource: "a", wcet: 1, period: 10 },
      { name: "y", resource: "b", wcet: 1, after: "x" },
      { name: "z", resource: "a", wcet: 10, period: 10 },
    ],
    chains: [{ tasks: ["x"] }, { tasks: ["x", "y"] }, { kind: "data", tasks: ["x"] }, { tasks: ["z"] }],
  });
  assert.deepEqual(fields(chains, "exact").flat(), [true, false, false, true]);
});

test("an order that needs a missing period ranks nothing, and one that needs none ranks as ever", () => {
  const solve = (priorities, irq, wcet = 8) =>
    solveSystem({
      resources: [{ name: "cpu", priorities }],
      tasks: [
        { name: "loop", resource: "cpu", wcet, period: 10, deadline: 12 },
        { name: "irq", resource: "cpu", wcet: 3, preemptive: false, ...irq },
      ],
    });
  for (const [priorities, irq] of [
    ["rate-monotonic", { deadline: 99 }],
    ["deadline-monotonic"],
    ["optimal", { deadline: 99 }],
  ]) {
    const response = solve(priorities, irq);
    const unknown = [1, "undetermined", "irq", undefined];
    assert.deepEqual(fields(response.tasks, "rank", "status", "cause", "latency"), [unknown, unknown]);
    assert.deepEqual(fields(response.warnings, "code", "tasks"), [["period-missing", ["irq"]]]);
  }
  for (const priorities of ["listed", "deadline-monotonic"])
    assert.deepEqual(fields(solve(priorities, { deadline: 99 }).tasks, "rank", "latency")[0], [1, 11]);
  const overloaded = solve("rate-monotonic", {}, 11);
  assert.deepEqual(
    [overloaded.verdict, codes(overloaded)],
    ["unschedulable", ["period-missing", "resource-overloaded"]],
  );
});

test("tasks that overload each other through their followers prove only that the system is late", () => {
  const response = solveSystem({
    resources: [{ name: "a" }, { name: "b" }],
    tasks: [
      { name: "afterY", resource: "a", wcet: 6, after: "y" },
      { name: "x", resource: "a", wcet: 6, period: 10 },
      { name: "afterX", resource: "b", wcet: 6, after: "x" },
      { name: "y", resource: "b", wcet: 6, period: 10 },
    ],
  });
  assert.equal(response.verdict, "unschedulable");
  assert.deepEqual(new Set(fields(response.tasks, "status").flat()), new Set(["undetermined"]));
  assert.deepEqual(codes(response), ["resource-overloaded", "resource-overloaded"]);
});

test("the follower of a task below one that is sure to come, and has no period, proves no overload", () => {
  const statusWith = (gap) =>
    solveSystem({
      resources: [{ name: "A" }, { name: "B" }],
      tasks: [
        { name: "x", resource: "A", wcet: 8, bcet: 8, ...gap },
        { name: "a", resource: "A", wcet: 5, bcet: 5, period: 10 },
        { name: "b", resource: "B", wcet: 6, after: "a" },
        { name: "c", resource: "B", wcet: 50, period: 100 },
      ],
    }).tasks[3].status;
  assert.deepEqual([statusWith({ maxPeriod: 10 }), statusWith({})], ["undetermined", "unbounded"]);
});

test("a chain that starts behind an overload is not proven late", () => {
  const { chains } = solveSystem({
    resources: [{ name: "A" }, { name: "B" }],
    tasks: [
      { name: "a", resource: "A", wcet: 11, bcet: 11, period: 10 },
      { name: "b", resource: "B", wcet: 1, after: "a" },
    ],
    chains: [["b"], ["a", "b"]].map((tasks) => ({ tasks, deadline: 50 })),
  });
  assert.deepEqual(fields(chains, "verdict", "exact"), [
    ["unknown", false],
    ["unschedulable", true],
  ]);
});

test("a task that its own follower starves is unbounded", () => {
  const { request } = fixture("verdicts.json").find(({ name }) => name.includes("predecessor starves"));
  assert.deepEqual(fields(solveSystem(request).tasks, "status", "cause"), [
    ["unbounded", "lo"],
    ["undetermined", "lo"],
    ["unbounded", "lo"],
  ]);
});

test("every task that is called unbounded falls ever further behind in a simulation", async () => {
  const seen = new Set();
  await forAll(fc.tuple(systems, int(0, 1e6)), 120, ([light, seed]) => {
    // With one execution time for each task, every run has the full load.
    const tasks = light.tasks.map((task) => ({ ...task, wcet: 2 * task.wcet, bcet: 2 * task.wcet, jitter: 0 }));
    const request = { ...light, tasks };
    const response = solveSystem(request);
    if (response.tasks.every(({ status }) => status !== "unbounded")) return;
    const byName = new Map(tasks.map((task) => [task.name, task]));
    const rootOf = (task) => (task.after ? rootOf(byName.get(task.after)) : task);
    const jobsOf = runSystem(request, randomFrom(seed), 3000);
    for (const { name, status } of response.tasks) {
      seen.add(status);
      const open =
        jobsOf.get(rootOf(byName.get(name)).name).length - jobsOf.get(name).filter(({ finish }) => finish).length;
      if (status === "unbounded") assert.ok(open >= 2, name);
    }
  });
  assert.ok(seen.has("unbounded") && seen.has("undetermined"));
});

test("a cell too small for a double is not taken for zero", async () => {
  assert.throws(() => solveTable("C,T,NPR\n1,10,\n2,10,1e-400"), { code: "limit-exceeded" });
  for (const table of ["C,T,suspension\n1,10,1e-400", "C,T,wcet HI\n1,10,1.00000000000000001"])
    await assertRefused(() => readRtcFile(table), "invalid-table", undefined, { line: 2, column: 3, option: "ignore" });
});

test("integer programs keep their optimum where a row is scaled past the range of a double", async () => {
  const random = randomFrom(1);
  for (let round = 0; round < 30; round++) {
    const some = (most) => Array.from({ length: 3 }, () => 1 + random(most));
    const set = { capacities: some(30).map((a) => a + 9), rhs: some(90), weights: some(3) };
    // The tiny row never binds. It only makes the common tick that fine.
    const giant = (row, last) => [...row.map((value) => `${value}e190`), last];
    const scaled = solveMixingSet({
      ...{ capacities: giant(set.capacities, "1e-150"), rhs: giant(set.rhs, 0), weights: giant(set.weights, 0) },
    });
    assert.equal(Number(scaled.objective), Number(`${solveMixingSet(set).objective}e190`));

    const brick = { A: [some(9)], rhs: [20 + random(20)], sense: ["ge"], objective: some(9), upper: [9, 9, 9] };
    const wide = {
      ...{ A: [giant(brick.A[0], "1e-150")], rhs: [`${brick.rhs[0]}e190`], sense: ["ge"] },
      ...{ objective: [...brick.objective, 1], upper: [9, 9, 9, 9] },
    };
    const optimumOf = async (each) => (await solveFourBlock({ bricks: [each], oracle: "decomposition" })).objective;
    assert.equal(await optimumOf(wide), await optimumOf(brick));
  }
});
