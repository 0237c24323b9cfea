import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { solveRtc } from "rta-duality";
import { heaviestMatching } from "../../src/analysis/model/matching.ts";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { prepare } from "../../src/solve/submission.ts";
import { assertRefused, formatRejectionTitle } from "../support/errors.ts";
import { fixture } from "../support/needs.ts";
import { forAll, int } from "../support/property.ts";

const codes = ({ warnings }) => warnings.map(({ code }) => code);
const column = ({ tasks }, key) => tasks.map((task) => task[key] ?? null);

for (const { name, request, expected } of fixture("rtc-models.json")) {
  test(name, () => {
    // The expected values are those of the textbook model.
    const response = solveRtc({ ...request, strict: false });
    for (const key in expected) assert.deepEqual(column(response, key), expected[key], key);
  });
}

test("the matching is the heaviest of all", () => {
  const heaviest = ([row, ...rest], taken = []) =>
    row
      ? Math.max(
          heaviest(rest, taken),
          ...[...row].map(([key, weight]) => (taken.includes(key) ? 0 : weight + heaviest(rest, [...taken, key]))),
        )
      : 0;
  return forAll(
    fc.array(fc.array(fc.tuple(int(0, 5), int(1, 20)), { maxLength: 6 }), { maxLength: 6 }),
    500,
    (entries) => {
      const rows = entries.map((row) => new Map(row));
      const matched = heaviestMatching(rows, new Budget(10_000));
      const used = matched.filter((key) => key !== undefined);
      assert.equal(new Set(used).size, used.length);
      assert.equal(
        matched.reduce((sum, key, i) => sum + (key === undefined ? 0 : rows[i].get(key)), 0),
        heaviest(rows),
      );
    },
  );
});

describe("locks", () => {
  const ONE_LOCK = [
    [2, 1],
    [3, 3],
    [4, 4],
  ].map(([wcet, spi]) => ({ wcet, period: 50, locks: { spi } }));

  for (const [locking, responseTime, blockers, warnings] of [
    [undefined, 6, ["t3"], ["locking-assumed"]],
    ["ceiling", 6, ["t3"], []],
    ["inheritance", 6, ["t3"], ["hand-off-longer"]],
    ["inheritance-hand-off", 9, ["t2", "t3"], ["upper-bound"]],
  ]) {
    test(`one lock under ${locking ?? "no stated protocol"}`, () => {
      const response = solveRtc({ tasks: ONE_LOCK, locking });
      const [top, , bottom] = response.tasks;
      assert.deepEqual(
        [top.responseTime, top.blockedBy.map(({ name }) => name), codes(response)],
        [responseTime, blockers, warnings],
      );
      assert.deepEqual(
        [top.blockedBy.at(-1), bottom.blocking, bottom.blockedBy],
        [{ name: "t3", lock: "spi", time: 4 }, 0, undefined],
      );
    });
  }

  test("a lock may have any name, and its length keeps its digits", () => {
    const body =
      '{"tasks":[{"wcet":1,"period":9,"locks":{"name":1,"__proto__":1}},{"wcet":2,"period":9,"locks":{"name":1.00000000000000000001,"__proto__":1}}]}';
    const { tasks } = prepare({ problem: "rtc", body }, DEFAULT_LIMITS).answer(new Budget(1000));
    assert.equal(tasks[0].blocking, "1.00000000000000000001");
  });
});

test("solveRtc returns blocking with and without a scheduling model key", () => {
  const tasks = [{ wcet: 1, period: 4, blocking: 2 }];
  for (const request of [{ tasks }, { tasks, preemptive: true }, { tasks: [{ ...tasks[0], locks: {} }] }])
    assert.equal(solveRtc(request).tasks[0].blocking, 2);
});

test("EDF and FIFO have one rank, no first job, and say what ran", () => {
  const tasks = [
    { wcet: 1, period: 4, jitter: 1 },
    { wcet: 2, period: 8 },
  ];
  const ran = (options) => {
    const [, { rank, firstJobResponseTime, reduction, explanation }] = solveRtc({
      tasks,
      explain: true,
      ...options,
    }).tasks;
    assert.deepEqual([rank, firstJobResponseTime, explanation.ell], [1, undefined, undefined]);
    return [reduction.method, reduction.to, reduction.oracle];
  };
  assert.deepEqual(ran({ scheduler: "edf" }), ["deadline-search", "none", undefined]);
  assert.deepEqual(ran({ scheduler: "fifo" }), ["mixing-set", "mixing-set", "harmonic"]);
  assert.deepEqual(ran({ scheduler: "fifo", supply: { budget: 3, period: 4 } }), ["release-search", "none", undefined]);
});

describe("near full utilization the kernel keeps its speed", () => {
  const { request } = fixture("rtc-edges.json").find(({ name }) => name.endsWith("1e-9"));
  const above = request.tasks.slice(0, -1);
  const last = request.tasks.at(-1);
  for (const [model, change] of Object.entries({
    "non-preemptive": { preemptive: false },
    "a threshold": { tasks: [...above, { ...last, threshold: above.at(-1).name ?? `t${above.length}` }] },
    "a least distance": {
      tasks: [{ ...above[0], jitter: 5 * above[0].period, minDistance: above[0].period / 2 }, ...above.slice(1), last],
    },
    fifo: { scheduler: "fifo" },
  })) {
    test(model, () => {
      const [{ status, reduction }] = solveRtc({ ...request, ...change }).tasks;
      assert.deepEqual([status, reduction.to], ["solved", "mixing-set"]);
      assert.ok(reduction.steps < 5000, String(reduction.steps));
    });
  }
});

test("long bursts, jitters and runs of jobs are not walked one by one", () => {
  const last = (tasks, options) => {
    const { responseTime, latency, reduction } = solveRtc({ tasks, ...options }).tasks.at(-1);
    assert.ok(reduction.steps < 5000);
    return [responseTime, latency];
  };
  const third = { wcet: 1, period: 3 };
  assert.deepEqual(last([third, { wcet: 1, period: 1e13, burst: 1e12 }]), [1.5e12, 1.5e12]);
  assert.deepEqual(last([third, { wcet: 1, period: 4, jitter: 1e12, minDistance: 2 }]), [2, 1e12 + 2]);
  assert.deepEqual(last([third, { wcet: 2, period: 6, jitter: 4e12, minDistance: 2 }]), [1e12 + 3, 4e12 + 3]);
  assert.deepEqual(
    last(
      [
        { wcet: 4e7, period: 1e8, deadline: 4e7 },
        { wcet: 1, period: 2 },
      ],
      { scheduler: "edf" },
    ),
    [2e7 + 2, 2e7 + 2],
  );
});

test("a burst that its switches nearly fill still has a scaling factor", () => {
  assert.equal(
    solveRtc({ contextSwitch: 1, margins: true, tasks: [{ wcet: 1, period: 8, burst: 3 }] }).scalingFactor,
    0.6666,
  );
});

test("jobs: first is conclusive only if the first job leaves no work behind", () => {
  const { request } = fixture("rtc-models.json")[0];
  const response = solveRtc({ ...request, jobs: "first" });
  assert.deepEqual(
    [response.tasks[2].responseTime, response.tasks[2].verdict, codes(response)],
    [3, "unknown", ["later-jobs-ignored"]],
  );
});

describe("refusals", () => {
  const second = (change, options) => ({
    tasks: [
      { wcet: 1, period: 10 },
      { wcet: 4, period: 20, ...change },
      { wcet: 1, period: 40 },
    ],
    ...options,
  });
  for (const [request, pointer, cause, code = "invalid-request"] of [
    [second({ locks: ["spi"] }), "/tasks/1/locks", /critical section on each lock/],
    [second({ locks: new Map([["spi", 1]]) }), "/tasks/1/locks", /not a Map/],
    [second({ locks: { "a/b": null } }), "/tasks/1/locks/a~1b", { tasks: ["t2"] }],
    [second({ locks: { spi: 0 } }), "/tasks/1/locks/spi", /greater than 0/],
    [second({ locks: { spi: 5 } }), "/tasks/1/locks/spi", /longer than the wcet, 4/],
    [second({ locks: { spi: 3 }, segments: [2, 2] }), "/tasks/1/locks/spi", /longest segment, 2/],
    [second({ nonPreemptiveRegion: 4.5 }), "/tasks/1/nonPreemptiveRegion", /longer than the wcet/],
    [second({ segments: [1, 2] }), "/tasks/1/segments", /add up to 3/],
    [second({ segments: [4, 0] }), "/tasks/1/segments/1", { tasks: ["t2"] }],
    [second({ segments: [4], threshold: "t1" }), "/tasks/1/threshold", /"segments" gives all/],
    [second({ segments: [4], nonPreemptiveRegion: 1 }), "/tasks/1/nonPreemptiveRegion", /"segments" gives all/],
    [second({ preemptive: false, threshold: "t1" }), "/tasks/1/threshold", /not preemptive/],
    [second({ threshold: "t3" }), "/tasks/1/threshold", /lower priority/],
    [second({ threshold: "t9" }), "/tasks/1/threshold", /no task is named/],
    [second({ threshold: "t1" }, { priorities: "optimal" }), "/tasks/1/threshold", { option: "priorities" }],
    [second({ threshold: "t1" }, { scheduler: "fifo" }), "/tasks/1/threshold", /no priorities/],
    [second({ priority: 1 }, { scheduler: "edf" }), "/tasks/1/priority", { tasks: ["t2"] }],
    [second({}, { scheduler: "edf", priorities: "listed" }), "/priorities", { option: "priorities" }],
    [second({}, { scheduler: "fifo", jobs: "first" }), "/jobs", { option: "jobs" }],
    [
      second({ locks: { spi: 1 } }, { scheduler: "edf", locking: "inheritance" }),
      "/tasks/1/locks",
      { option: "locking" },
    ],
    [
      second({ locks: { spi: 1 } }, { preemptive: false, locking: "inheritance-hand-off" }),
      "/tasks/1/locks",
      /could wait/,
    ],
    [second({ burst: 3, minDistance: 7 }), "/tasks/1/minDistance", { tasks: ["t2"] }],
    [second({ burst: 0 }), "/tasks/1/burst", { tasks: ["t2"] }],
    [second({}, { supply: { budget: 6, period: 5 } }), "/supply/budget", /must not exceed/],
    [second({}, { supply: { budget: 0, period: 5 } }), "/supply/budget", /greater than 0/],
    [second({}, { contextSwitch: -1 }), "/contextSwitch", { option: "contextSwitch" }],
    [second({}, { scheduler: "edf", method: "harmony" }), "/method", /scheduler edf/, "method-not-applicable"],
    [
      second({}, { supply: { budget: 2, period: 3 }, method: "harmony" }),
      "/method",
      /the supply and "t1"/,
      "method-not-applicable",
    ],
    [
      second({ burst: 2, minDistance: 1 }, { method: "mixing-set" }),
      "/method",
      /burst with a least distance/,
      "method-not-applicable",
    ],
  ]) {
    test(formatRejectionTitle("solveRtc", pointer, cause), () =>
      assertRefused(() => solveRtc(request), code, pointer, cause),
    );
  }
});
