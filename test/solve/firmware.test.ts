// Interrupt handlers, and what waiting for a lock costs. The simulator's tests are in analysis/schedulers.test.ts.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { solveRtc, solveSystem } from "rta-duality";
import { assertRefused, formatRejectionTitle } from "../support/errors.ts";
import { modelRequests } from "../support/model-sets.ts";
import { fixture } from "../support/needs.ts";
import { forAll } from "../support/property.ts";

const codes = ({ warnings }) => warnings.map(({ code }) => code);
const column = ({ tasks }, key) => tasks.map((task) => task[key] ?? null);
const asSystem = ({ tasks, strict, accept, ...options }, more) => ({
  strict,
  accept,
  resources: [{ name: "cpu", ...options }],
  tasks: tasks.map((task) => ({ resource: "cpu", ...task })),
  ...more,
});
const handler = (wcet, period, more) => ({ wcet, period, interrupt: true, ...more });

for (const { name, request, expected } of fixture("firmware.json")) {
  test(name, () => {
    for (const response of [solveRtc(request), solveSystem(asSystem(request))])
      for (const key in expected) assert.deepEqual(column(response, key), expected[key], key);
  });
}

test("a processor of a system has the ranks, times and load that /rtc gives it", () =>
  forAll(modelRequests(["fixed-priority", "edf", "fifo"]), 600, (request) => {
    const alone = solveRtc(request);
    const system = solveSystem(asSystem(request));
    for (const key of ["rank", "interrupt", "status", "exact", "responseTime", "latency"])
      assert.deepEqual(column(system, key), column(alone, key), key);
    assert.ok(Math.abs(system.resources[0].utilization - alone.utilization) < 1e-3);
  }));

describe("the order of handlers", () => {
  const tasks = [
    { wcet: 1, period: 9, priority: 7 },
    handler(1, 30, { priority: 1 }),
    handler(1, 20, { priority: 7 }),
    { wcet: 1, period: 8, priority: 9 },
  ];
  const unnumbered = (keep) => tasks.map((task) => (keep(task) ? task : { ...task, priority: undefined }));
  const handlersNumbered = unnumbered((task) => task.interrupt);
  for (const [options, ranks, warnings] of [
    [{ priorities: "low-number-first" }, [3, 1, 1, 4], ["handler-order-assumed"]],
    [{ priorities: "low-number-first", accept: ["handler-order-assumed"] }, [3, 1, 2, 4], ["handler-order-assumed"]],
    [{ priorities: "low-number-first", interruptPriorities: "low-number-first" }, [3, 1, 2, 4], []],
    [{ priorities: "high-number-first" }, [4, 1, 1, 3], ["handler-order-assumed", "handler-rank-assumed"]],
    [
      { priorities: "high-number-first", strict: false },
      [4, 2, 1, 3],
      ["handler-order-assumed", "handler-rank-assumed"],
    ],
    [{ priorities: "high-number-first", interruptPriorities: "low-number-first" }, [4, 1, 2, 3], []],
    [{ priorities: "high-number-first", interruptPriorities: "listed" }, [4, 1, 2, 3], ["priority-ignored"]],
    [{ priorities: "rate-monotonic" }, [4, 2, 1, 3], ["priority-ignored"]],
    [{ priorities: "optimal", interruptPriorities: "low-number-first", tasks: handlersNumbered }, [4, 1, 2, 3], []],
    [{ interruptPriorities: "high-number-first", tasks: handlersNumbered }, [3, 2, 1, 4], []],
    [{ scheduler: "edf", interruptPriorities: "high-number-first", tasks: handlersNumbered }, [3, 2, 1, 3], []],
    [{ scheduler: "fifo", tasks: unnumbered(() => false) }, [3, 1, 2, 3], []],
  ]) {
    test(`solveRtc and solveSystem with ${JSON.stringify({ ...options, tasks: undefined })} return the ranks ${ranks}`, () => {
      const response = solveRtc({ tasks, ...options });
      assert.deepEqual([column(response, "rank"), codes(response)], [ranks, warnings]);
      assert.equal(column(response, "firstJobResponseTime").includes(null), "scheduler" in options);
      assert.deepEqual(column(solveSystem(asSystem({ tasks, ...options })), "rank"), ranks);
    });
  }

  test("optimal keeps an order that is given for them, even where another would work", () => {
    const request = { priorities: "optimal", tasks: [handler(2, 9), handler(1, 9, { deadline: 1 })] };
    assert.deepEqual(column(solveRtc(request), "rank"), [2, 1]);
    assert.deepEqual(codes(solveRtc({ ...request, interruptPriorities: "listed" })), ["no-feasible-order"]);
  });

  test("handlers of one priority delay each other under EDF too", () => {
    const equals = [handler(1, 9, { priority: 2 }), handler(2, 9, { priority: 2 }), { wcet: 1, period: 9 }];
    const response = solveRtc({
      scheduler: "edf",
      interruptPriorities: "low-number-first",
      tasks: equals,
    });
    assert.deepEqual(
      [column(response, "latency"), column(response, "exact")],
      [
        [3, 3, 4],
        [false, false, true],
      ],
    );
    assert.deepEqual([codes(response), response.warnings[0].tasks], [["equal-priorities"], ["t1", "t2"]]);
  });
});

test("handlers keep their times where a task lacks a period, and can be followed", () => {
  for (const scheduler of ["fixed-priority", "edf", "fifo"]) {
    const response = solveSystem({
      resources: [{ name: "a", scheduler }, { name: "b" }],
      tasks: [
        { resource: "a", wcet: 5, nonPreemptiveRegion: 2 },
        { resource: "a", name: "rx", ...handler(1, 9) },
        { resource: "b", wcet: 4, after: "rx" },
      ],
    });
    assert.deepEqual(column(response, "latency"), [null, 3, 7]);
  }
});

describe("switches for waiting", () => {
  const sharing = (period) => ({
    locking: "inheritance",
    contextSwitch: 1,
    tasks: [1, 1].map((wcet) => ({ wcet, period, locks: { m: 1 } })),
  });

  test("they are in the waiter's cost and in the load, and not in its blocking", () => {
    const response = solveRtc(sharing(10));
    assert.deepEqual(
      ["responseTime", "blocking", "exact"].map((key) => column(response, key)),
      [
        [6, 8],
        [1, 0],
        [false, false],
      ],
    );
    assert.deepEqual([response.utilization, codes(response)], [0.8, ["upper-bound"]]);
  });

  test("an overload that rests on them is no proof", () => {
    const standing = ({ verdict, tasks }) => [verdict, tasks[1].status, tasks[1].exact];
    const chains = [{ tasks: ["t2"] }];
    const [doubtful, proven] = [7, 5].map((period) => solveSystem(asSystem(sharing(period), { chains })));
    assert.deepEqual([standing(doubtful), doubtful.chains[0].verdict], [["unknown", "unbounded", false], "unknown"]);
    assert.deepEqual(
      [standing(proven), proven.chains[0].verdict],
      [["unschedulable", "unbounded", true], "unschedulable"],
    );
    assert.deepEqual(standing(solveRtc(sharing(7))), ["unknown", "unbounded", false]);
    assert.deepEqual(standing(solveRtc(sharing(5))), ["unschedulable", "unbounded", true]);
  });

  test("thousands of users of one lock are each counted", () => {
    const tasks = Array.from({ length: 2500 }, () => ({ wcet: 1, period: 1e9, locks: { m: 1 } }));
    const request = { locking: "inheritance-hand-off", contextSwitch: 1, tasks, only: ["t1"] };
    assert.deepEqual(column(solveRtc(request), "responseTime"), [3 + 2 * 2499 + 2499]);
  });
});

describe("refusals", () => {
  const below = (task, options) => ({ tasks: [handler(1, 10), { wcet: 4, period: 20, ...task }], ...options });
  const equals = [1, 2].map((wcet) => ({ wcet, period: 20, priority: 1, locks: { m: 1 } }));
  const handOff = { locking: "inheritance-hand-off", priorities: "low-number-first", tasks: equals };
  for (const [request, pointer, cause] of [
    [below({ interrupt: true, segments: [4] }), "/tasks/1/segments", { tasks: ["t2"] }],
    [below({ interrupt: true, threshold: "t2" }), "/tasks/1/threshold", /a handler cannot/],
    [
      below({ interrupt: true, preemptive: false, nonPreemptiveRegion: 1 }),
      "/tasks/1/nonPreemptiveRegion",
      /runs to its end/,
    ],
    [
      below({ interrupt: true, locks: { m: 1 } }, { locking: "inheritance", scheduler: "fifo" }),
      "/tasks/1/locks",
      { tasks: ["t2"] },
    ],
    [below({ threshold: "t1" }), "/tasks/1/threshold", /is a handler/],
    [below({ segments: [2, 2], nonPreemptiveRegion: 3 }), "/tasks/1/nonPreemptiveRegion", /longest segment, 2/],
    [
      below({ nonPreemptiveRegion: 1 }, { preemptive: false }),
      "/tasks/1/nonPreemptiveRegion",
      /"preemptive" of its own/,
    ],
    [
      below({ interrupt: true, priority: 1 }, { scheduler: "edf" }),
      "/tasks/1/priority",
      { option: "interruptPriorities" },
    ],
    [below({}, { interruptPriorities: "low-number-first" }), "/tasks/0/priority", { tasks: ["t1"] }],
    [{ ...handOff, contextSwitch: 1 }, "/tasks/1/locks/m", { tasks: ["t2"] }],
  ]) {
    test(formatRejectionTitle("solveRtc or solveSystem", pointer, cause), async () => {
      await assertRefused(() => solveRtc(request), "invalid-request", pointer, cause);
      await assertRefused(() => solveSystem(asSystem(request)), "invalid-request", pointer, cause);
    });
  }

  test("equals may share a lock under hand-off while switches are free", () =>
    assert.equal(solveRtc(handOff).verdict, "schedulable"));
});
