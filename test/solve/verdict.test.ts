import assert from "node:assert/strict";
import { test } from "node:test";
import { solveRtc } from "rta-duality";
import { arbitraryTasks, Random } from "../../bench/families.ts";
import { assertRefused } from "../support/errors.ts";
import { endlessRequest } from "../support/instances.ts";
import { scaled } from "../support/property.ts";

/** The full answer is held against simulations elsewhere. */
function assertSameVerdict(request) {
  const [full, short] = [solveRtc(request), solveRtc({ ...request, report: "verdict" })];
  const context = JSON.stringify(request);
  assert.deepEqual(
    [short.verdict, short.tasks.length],
    [full.verdict, Number(full.verdict === "unschedulable")],
    context,
  );
  if (full.verdict === "schedulable") assert.deepEqual(short.warnings, full.warnings, context);
  for (const { name, rank, bounds } of short.tasks) {
    const whole = full.tasks.find((task) => task.name === name);
    assert.deepEqual([whole.verdict, whole.rank], ["unschedulable", rank], context);
    if (whole.responseTime !== undefined) assert.ok(Number(bounds.lower) <= Number(whole.responseTime), context);
  }
  return full.verdict;
}

const MODELS = [
  {},
  { priorities: "optimal" },
  { priorities: "low-number-first" },
  { jobs: "first" },
  { method: "lattice" },
  { only: ["t1"] },
  { scheduler: "edf" },
  { scheduler: "fifo" },
  { preemptive: false },
  { contextSwitch: 1, supply: { budget: 9, period: 10 } },
  { locking: "inheritance" },
];

for (const model of MODELS) {
  test(`a verdict alone is that of the full answer, with ${JSON.stringify(model)}`, () => {
    const random = new Random(3);
    const sometimes = (part) => (random.int(0, 2) === 0 ? part : {});
    const verdicts = Array.from({ length: scaled(600) }, () => {
      const tasks = Array.from({ length: random.int(1, 5) }, () => {
        const period = random.int(5, 60);
        return {
          ...{ period, wcet: random.int(1, Math.ceil(period / 3)) },
          ...(model.priorities === "low-number-first" && { priority: random.int(1, 4) }),
          ...(model.locking && sometimes({ locks: { a: 1, b: 1 } })),
          ...sometimes({ deadline: random.int(0, 2 * period) }),
          ...sometimes({ jitter: random.int(0, random.int(0, 5) === 0 ? 2 * period : 4) }),
          ...sometimes({ blocking: random.int(0, 5) }),
        };
      });
      return assertSameVerdict({ tasks, ...model });
    });
    assert.ok(verdicts.includes("schedulable") && verdicts.includes("unschedulable"));
  });
}

test("one tick decides, at any size of number and of set", () => {
  for (const [count, scale] of [
    [25, 1n],
    [25, 10n ** 6n],
    [25, 10n ** 9n],
    [400, 1n],
  ]) {
    const tasks = arbitraryTasks(1, count, 0.6).map((task) =>
      Object.fromEntries(Object.entries(task).map(([key, value]) => [key, `${BigInt(value) * scale}`])),
    );
    const latency = BigInt(solveRtc({ tasks }).tasks.at(-1).latency);
    const verdictAt = (deadline) =>
      assertSameVerdict({ tasks: tasks.with(-1, { ...tasks.at(-1), deadline: `${deadline}` }) });
    assert.deepEqual([verdictAt(latency), verdictAt(latency - 1n)], ["schedulable", "unschedulable"]);
  }
});

test("a time limit gives no verdict that is not proven", () => {
  const { tasks } = endlessRequest();
  const { bounds } = solveRtc({ tasks, timeLimitMs: 30 }).tasks.at(-1);
  const deadline = `${BigInt(bounds.lower) + (BigInt(bounds.upper) - BigInt(bounds.lower)) / 100n}`;
  const request = { tasks: tasks.with(-1, { ...tasks.at(-1), name: "last", deadline }), only: ["last"] };
  const { status, verdict } = solveRtc({ ...request, report: "verdict", timeLimitMs: 30 });
  assert.deepEqual([status, verdict], ["time-limit", "unknown"]);
});

for (const option of ["margins", "explain"]) {
  test(`it does not go with ${option}`, () =>
    assertRefused(
      () => solveRtc({ tasks: [{ wcet: 1, period: 2 }], report: "verdict", [option]: true }),
      "invalid-request",
      `/${option}`,
      { option },
    ));
}
