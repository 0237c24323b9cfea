// Which tasks an unresolved assumption can affect. A task without `assumptions` must hold under every variant.

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { solveRtc, solveSystem } from "rta-duality";
import { needsReferenceCases, referenceCases } from "../support/needs.ts";
import { forAll, int } from "../support/property.ts";
import { simulateFifoBus, simulateProcessor } from "../support/variant-simulator.ts";

const PERIOD = 60;
const listAffected = (results) => results.filter(({ assumptions }) => assumptions).map(({ name }) => name);
const repeatRun = (tickCount) => Array(tickCount).fill("run");

/** Tasks whose locks nest in alphabetical order, so that they cannot deadlock. */
const programTask = fc
  .record({
    lockNames: fc.subarray(["a", "b", "c"], { maxLength: 2 }),
    ticks: fc.tuple(int(0, 3), int(0, 3), int(1, 3)),
  })
  .map(({ lockNames: [outer, inner], ticks: [before, after, section] }) => {
    const innerSteps = inner ? [{ take: inner }, "run", { free: inner }, ...repeatRun(after)] : [];
    const sectionSteps = [...repeatRun(section), ...innerSteps];
    const countTicks = (steps) => steps.filter((step) => step === "run").length;
    const program = [
      ...repeatRun(before),
      ...(outer ? [{ take: outer }, ...sectionSteps, { free: outer }] : sectionSteps),
    ];
    const locks = { ...(outer && { [outer]: countTicks(sectionSteps) }), ...(inner && { [inner]: 1 }) };
    return { program, wcet: countTicks(program), locks };
  });
const phasings = fc.array(fc.array(int(0, 7), { minLength: 5, maxLength: 5 }), { minLength: 40, maxLength: 40 });

/** Asserts that only results with `assumptions` are exceeded. Returns whether any was. */
function assertOnlyAffectedAreExceeded(results, simulatedLatencies) {
  const exceeded = results.filter(({ latency }, index) => simulatedLatencies[index] > latency);
  for (const { name, verdict, exact, assumptions } of exceeded)
    assert.ok(assumptions && verdict !== "schedulable" && !exact, `${name} is exceeded without an assumption`);
  return exceeded.length > 0;
}

for (const [options, variants] of [
  [{}, ["none", "sticky-inheritance", "non-preemptive"]],
  [{ locking: "inheritance" }, ["sticky-inheritance"]],
]) {
  test(`solveRtc with locking ${options.locking} marks every task that ${variants.join(", ")} can delay more`, async () => {
    let exceededCount = 0;
    await forAll(fc.tuple(fc.array(programTask, { minLength: 2, maxLength: 5 }), phasings), 3000, ([tasks, phases]) => {
      const request = { ...options, tasks: tasks.map(({ wcet, locks }) => ({ wcet, locks, period: PERIOD })) };
      const results = solveRtc(request).tasks;
      for (const locking of variants)
        for (const phase of phases) {
          const timed = tasks.map((task, index) => ({ ...task, arrivals: [phase[index]] }));
          exceededCount += Number(assertOnlyAffectedAreExceeded(results, simulateProcessor(timed, locking)));
        }
    });
    assert.ok(exceededCount > 0);
  });
}

test("solveRtc marks every task that cooperative negative priorities can delay more", async () => {
  let exceededCount = 0;
  const wcets = fc.array(int(1, 6), { minLength: 2, maxLength: 5 });
  await forAll(fc.tuple(wcets, int(0, 4), phasings), 200, ([times, negativeCount, phases]) => {
    const tasks = times.map((wcet, index) => ({ wcet, period: PERIOD, priority: index - negativeCount }));
    const results = solveRtc({ priorities: "low-number-first", tasks }).tasks;
    for (const phase of phases) {
      const timed = tasks.map(({ wcet, priority }, index) => ({
        program: repeatRun(wcet),
        cooperative: priority < 0,
        arrivals: [phase[index]],
      }));
      exceededCount += Number(assertOnlyAffectedAreExceeded(results, simulateProcessor(timed, "none")));
    }
  });
  assert.ok(exceededCount > 0);
});

test("solveSystem marks every frame that FIFO queues can delay more", async () => {
  let exceededCount = 0;
  const frame = fc.record({ wcet: int(1, 3), period: int(12, 30), node: fc.constantFrom("A", "B", "C", "D") });
  await forAll(fc.tuple(fc.array(frame, { minLength: 2, maxLength: 5 }), phasings), 400, ([frames, phases]) => {
    const results = solveSystem({
      unit: "ms",
      resources: [{ name: "bus", kind: "can", bitRate: 1_000_000 }],
      tasks: frames.map((keys, id) => ({ ...keys, id, resource: "bus" })),
    }).tasks;
    for (const phase of phases) {
      const timed = frames.map((keys, index) => ({
        ...keys,
        arrivals: [0, 1, 2].map((k) => phase[index] + k * keys.period),
      }));
      exceededCount += Number(assertOnlyAffectedAreExceeded(results, simulateFifoBus(timed)));
    }
  });
  assert.ok(exceededCount > 0);
});

test("no latency that a real kernel exceeded is schedulable while its variant is unstated", needsReferenceCases, () => {
  const variantKeys = ["rtos", "nestedLocks", "timeSlice", "maxLockWaits", "queue", "queues"];
  const otherMechanisms = /"(suspension|server|windows|errors|maskable|interruptOverhead|accept)"/;
  let exceededCount = 0;
  for (const { name, route, request, atLeast } of referenceCases("kernels.json")) {
    if (otherMechanisms.test(JSON.stringify(request)) || !atLeast) continue;
    const unstated = JSON.parse(JSON.stringify(request), (key, value) =>
      variantKeys.includes(key) || value === "none" ? undefined : value,
    );
    // A mutex in a task that is not fully preemptive is rejected under inheritance.
    const isRejected =
      request.locking && request.tasks.some((task) => task.locks && (task.preemptive === false || task.threshold));
    const rtos = request.rtos ?? request.resources?.[0].rtos;
    if (isRejected || (rtos && request.rtos !== "freertos")) continue;
    if (request.rtos) unstated.priorities ??= "high-number-first";
    if (request.rtos) unstated.locking ??= request.locking === "none" ? undefined : "inheritance";
    const { tasks } = route === "/rtc" ? solveRtc(unstated) : solveSystem(unstated);
    assert.doesNotThrow(() => {
      exceededCount += Number(assertOnlyAffectedAreExceeded(tasks, atLeast.latency));
    }, name);
  }
  assert.ok(exceededCount >= 5);
});

const INVERSION = [
  { name: "top", wcet: 1, period: 100, nonPreemptiveRegion: 1 },
  { name: "high", wcet: 1, period: 100, locks: { spi: 1 } },
  { name: "medium", wcet: 20, period: 100 },
  { name: "low", wcet: 3, period: 100, locks: { spi: 1 } },
  { name: "bottom", wcet: 3, period: 100, nonPreemptiveRegion: 0 },
];

test("solveRtc without locking leaves the tasks that no protocol affects schedulable and exact", () => {
  const { verdict, tasks } = solveRtc({ tasks: INVERSION });
  assert.deepEqual(
    [verdict, tasks.map(({ verdict, exact }) => [verdict, exact])],
    ["unknown", [["unknown", false], ["unknown", false], ...Array(3).fill(["schedulable", true])]],
  );
});

test("solveRtc with only ignores an assumption that affects no reported task", () => {
  for (const report of ["all", "verdict"]) {
    const getOutcome = (name) => {
      const { verdict, warnings } = solveRtc({ tasks: INVERSION, only: [name], report });
      return [verdict, warnings[0].unresolved];
    };
    assert.deepEqual(
      [getOutcome("low"), getOutcome("high")],
      [
        ["schedulable", undefined],
        ["unknown", true],
      ],
    );
  }
});

test("solveSystem propagates an assumption to followers, the tasks below them and their chains", () => {
  const { tasks, chains } = solveSystem({
    resources: [{ name: "a" }, { name: "b" }, { name: "c" }],
    tasks: [
      ...INVERSION.slice(1).map((task) => ({ ...task, resource: "a" })),
      { name: "above", resource: "b", wcet: 1, period: 10 },
      { name: "follower", resource: "b", wcet: 1, after: "high" },
      { name: "below", resource: "b", wcet: 1, period: 50 },
      { name: "second", resource: "c", wcet: 1, after: "below" },
    ],
    chains: [
      { name: "affected", kind: "data", tasks: ["above", "below"] },
      { name: "independent", kind: "data", tasks: ["above", "bottom"] },
    ],
  });
  assert.deepEqual(listAffected([...tasks, ...chains]), ["high", "follower", "below", "second", "affected"]);
  assert.deepEqual(
    chains.map(({ verdict }) => verdict),
    ["unknown", "schedulable"],
  );
});

test("an affected non-preemptive task with an offset affects the tasks above it, on /rtc and /system", () => {
  const tasks = [
    { name: "above", wcet: 1, period: 20, offset: 15 },
    { name: "jittery", wcet: 1, period: 10, jitter: 11, deadline: 40, offset: 0, preemptive: false },
  ];
  const system = solveSystem({
    resources: [{ name: "cpu" }],
    tasks: tasks.map((task) => ({ ...task, resource: "cpu" })),
  });
  for (const response of [solveRtc({ tasks }), system])
    assert.deepEqual(listAffected(response.tasks), ["above", "jittery"]);
  assert.deepEqual(listAffected(solveRtc({ tasks, offsets: "ignored" }).tasks), ["jittery"]);
});

test("solveSystem raises jitter-exceeds-period for a follower whose arrivals can be closer than its jitter", () => {
  const solveWithJitter = (jitter) =>
    solveSystem({
      resources: [{ name: "a" }, { name: "b" }],
      tasks: [
        { name: "root", resource: "a", wcet: 8, period: 10 },
        { name: "follower", resource: "b", wcet: 1, after: "root", jitter },
      ],
    });
  assert.deepEqual(
    [2, 3].map((jitter) => listAffected(solveWithJitter(jitter).tasks)),
    [[], ["follower"]],
  );
});
