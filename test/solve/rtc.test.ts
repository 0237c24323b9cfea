import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { solveRtc } from "rta-duality";
import { assertRefused, formatRejectionTitle } from "../support/errors.ts";
import { endlessRequest, FIGURE_1 } from "../support/instances.ts";
import { fixture } from "../support/needs.ts";
import { forAll, scaleTasks, taskSets } from "../support/property.ts";
import { bruteResponseTime, compareUtilization, simulate } from "../support/rtc-oracles.ts";

const ANY_PERIODS = ["auto", "fixed-point", "mixing-set", "residue-scan", "lattice"];
const FAMILIES = [
  ["arbitrary periods", {}, ANY_PERIODS],
  ["arbitrary periods without jitter", { jitter: false }, ANY_PERIODS],
  ["harmonic periods", { kind: "harmonic", most: 6 }, [...ANY_PERIODS, "harmony"]],
  [
    "harmonic periods without jitter",
    { kind: "harmonic", jitter: false, most: 6 },
    ["harmony", "harmonic-jitter-free"],
  ],
];
const codes = ({ warnings }) => warnings.map(({ code }) => code);

function assertMatchesOracles(result, level, method) {
  const [task, above] = [level.at(-1), level.slice(0, -1)];
  const first = compareUtilization(above) < 0 ? bruteResponseTime(above, task.wcet + task.blocking) : undefined;
  assert.equal(result.firstJobResponseTime, first);
  if (method !== "auto") assert.equal(result.reduction.method, above.length > 0 && first ? method : "none");
  if (compareUtilization(level) > 0) {
    assert.deepEqual([result.status, result.verdict], ["unbounded", "unschedulable"]);
    assert.deepEqual([result.responseTime, result.bounds.upper], [undefined, undefined]);
    return;
  }
  const { responseTime, latency, worstJob, jobs } = simulate(level);
  assert.deepEqual(
    [result.responseTime, result.latency, result.slack, result.explanation.job, jobs[0].finish],
    [responseTime, latency, task.deadline - latency, worstJob, first],
  );
  assert.equal(result.verdict, latency <= task.deadline ? "schedulable" : "unschedulable");
  assert.ok(result.bounds.lower <= responseTime && responseTime <= result.bounds.upper);
}

for (const [family, shape, methods] of FAMILIES) {
  test(`every method agrees with brute force and the simulation: ${family}`, () =>
    forAll(taskSets(shape), 400, (tasks) => {
      for (const method of methods) {
        for (const [i, result] of solveRtc({
          tasks,
          method,
          explain: true,
          accept: ["jitter-exceeds-period"],
        }).tasks.entries()) {
          assertMatchesOracles(result, tasks.slice(0, i + 1), method);
        }
      }
    }));

  test(`doubles and BigInt agree on both sides of 2⁵³: ${family}`, () => {
    const factors = fc.oneof(fc.bigInt({ min: 2n ** 44n, max: 2n ** 54n }), fc.constant(10n ** 150n + 1n));
    return forAll(fc.tuple(taskSets(shape), factors, fc.constantFrom(...methods)), 200, ([tasks, factor, method]) => {
      const times = (response, scale) =>
        response.tasks.map((task) =>
          [task.responseTime, task.latency, task.firstJobResponseTime].map((time) => time && BigInt(time) * scale),
        );
      assert.deepEqual(
        times(solveRtc({ tasks: scaleTasks(tasks, factor), method }), 1n),
        times(solveRtc({ tasks }), factor),
      );
    });
  });
}

test("jobs: first gives rₙ, warns where a later job could be worse, and no wrong verdict", () =>
  forAll(taskSets(), 600, (tasks) => {
    const [first, all] = [solveRtc({ tasks, jobs: "first" }), solveRtc({ tasks })];
    for (const [i, task] of first.tasks.entries()) {
      assert.equal(task.responseTime, all.tasks[i].firstJobResponseTime);
      assert.ok(task.verdict === "unknown" || task.verdict === all.tasks[i].verdict);
      if (task.responseTime !== all.tasks[i].responseTime) assert.ok(codes(first).includes("later-jobs-ignored"));
    }
  }));

test("one sweep over a large set with blocking equals each task analysed alone", () => {
  const tasks = Array.from({ length: 150 }, (_, i) => {
    const period = 1000 + ((i * 7919) % 90_001);
    return { wcet: Math.ceil(period / 180), period, jitter: (i * 31) % 700, blocking: (i * i * 13) % 2000 };
  });
  for (const [i, task] of solveRtc({ tasks }).tasks.entries()) {
    const [alone] = solveRtc({ tasks, only: [task.name], method: "residue-scan" }).tasks;
    assert.deepEqual([task.responseTime, task.latency], [alone.responseTime, alone.latency]);
    assert.equal(task.firstJobResponseTime, bruteResponseTime(tasks.slice(0, i), tasks[i].wcet + tasks[i].blocking));
  }
});

test("the response for Figure 1", () => {
  const { tasks, ...set } = solveRtc({ tasks: FIGURE_1 });
  const { reduction, ...logger } = tasks[2];
  assert.deepEqual(set, {
    status: "solved",
    verdict: "unschedulable",
    utilization: 0.7241,
    harmonic: false,
    tick: 1,
    warnings: [],
  });
  assert.deepEqual(logger, {
    ...{ name: "logger", rank: 3, interrupt: false, status: "solved", verdict: "unschedulable" },
    ...{ exact: true, deadline: 50, blocking: 0 },
    ...{ responseTime: 42, firstJobResponseTime: 42, latency: 67, slack: -17, bounds: { lower: 30, upper: 83 } },
  });
  assert.deepEqual([reduction.method, reduction.to], ["fixed-point", "none"]);
  assert.equal(solveRtc({ tasks: FIGURE_1, only: ["control", "sensor"] }).verdict, "schedulable");
});

test("the tick is the same however a time is spelled, and long results are strings", () => {
  const respond = (wcet) => solveRtc({ tasks: [{ wcet, period: "1e30" }] });
  for (const wcet of [0.25, "0.2500", "25e-2", "0.025E1"]) assert.equal(respond(wcet).tick, 0.01);
  assert.equal(respond("1.000e3").tick, 1);
  assert.equal(respond("0.1234567890123456").tasks[0].responseTime, "0.1234567890123456");
  assert.equal(respond(0.5).tasks[0].slack, "999999999999999999999999999999.5");
});

test("a jitter of 10¹⁸ periods is not walked job by job", () => {
  const tasks = [
    { wcet: 1, period: 3 },
    { wcet: 1, period: 2, jitter: "2e18" },
  ];
  assert.equal(solveRtc({ tasks }).tasks[1].responseTime, "1500000000000000002");
});

describe("auto", () => {
  const last = (above, wcet = 1, method = "auto") =>
    solveRtc({ tasks: [...above, { name: "n", wcet, period: "1e60" }], only: ["n"], method }).tasks[0];

  test("solves the harmonic case at 1 − U = 10⁻⁹ in a few thousand steps at most", () => {
    const { request, expected } = fixture("rtc-edges.json").find(({ name }) => name.endsWith("1e-9"));
    const [{ responseTime, reduction }] = solveRtc(request).tasks;
    assert.deepEqual(
      [responseTime, reduction.method, reduction.to],
      [expected.responseTime[0], "harmony", "mixing-set"],
    );
    assert.ok(reduction.steps < 2000);
  });

  const SWITCHES = {
    "harmonic-jitter-free": [
      { wcet: 999_999, period: 1e6 },
      { wcet: 999_999, period: 1e13 },
    ],
    "residue-scan": [
      { wcet: 1e9, period: 2e9, jitter: 7e8 },
      { wcet: 15e8 - 1, period: 3e9, jitter: 1e8 },
    ],
    "mixing-set": [
      { wcet: 5e5, period: 1e6, jitter: 4e5 },
      { wcet: 1e6 - 5, period: 2e6, jitter: 1e5 },
      { wcet: 1, period: 1_000_000_000_039 },
    ],
  };
  for (const [method, above] of Object.entries(SWITCHES)) {
    test(`turns to ${method} where that is far cheaper than iteration`, () => {
      const [auto, named] = [last(above), last(above, 1, method)];
      assert.deepEqual([auto.reduction.method, auto.responseTime], [method, named.responseTime]);
      assert.ok(auto.reduction.steps < 20_000);
    });
  }
});

describe("the time limit", () => {
  for (const method of ANY_PERIODS) {
    test(`leaves ${method} with bounds and no answer`, () => {
      const response = solveRtc({ ...endlessRequest(20), method, explain: true, margins: true });
      const [{ status, responseTime, bounds, verdict }] = response.tasks;
      assert.deepEqual(
        [response.status, status, responseTime, verdict],
        ["time-limit", "time-limit", undefined, "schedulable"],
      );
      assert.ok(BigInt(bounds.lower) < BigInt(bounds.upper));
      assert.ok(codes(response).includes("margins-incomplete"));
    });
  }

  test("gives a verdict only where the bounds prove one", () => {
    const request = endlessRequest(20);
    const verdictAt = (deadline) =>
      solveRtc({ ...request, tasks: request.tasks.with(-1, { ...request.tasks.at(-1), deadline }) }).verdict;
    assert.deepEqual(["1e10", "1e30", "1e39"].map(verdictAt), ["unschedulable", "unknown", "schedulable"]);
  });
});

test("explain stops at its cap and says so", () => {
  const response = solveRtc({ tasks: Array.from({ length: 600 }, () => ({ wcet: 1, period: 1000 })), explain: true });
  const entries = response.tasks.map(({ explanation }) => explanation.interference.length + explanation.probes.length);
  assert.equal(
    entries.reduce((sum, count) => sum + count),
    100_000,
  );
  assert.deepEqual(codes(response), ["explanation-cut"]);
});

describe("refusals", () => {
  const withTask = (change, options) => ({ tasks: [{ wcet: 1, period: 5, ...change }], ...options });
  const REFUSALS = [
    [withTask({ jiter: 1 }), "invalid-request", "/tasks/0/jiter", /did you mean "jitter"/],
    [withTask({ T: 1 }), "invalid-request", "/tasks/0/T", /did you mean "period"/],
    [withTask({ min_distance: 1 }), "invalid-request", "/tasks/0/min_distance", /did you mean "minDistance"/],
    [withTask({ colour: 1 }), "invalid-request", "/tasks/0/colour", /: the keys here are name, wcet, /],
    [FIGURE_1, "invalid-request", "", /under the key "tasks"/],
    [withTask({ jitter: null }), "invalid-request", "/tasks/0/jitter", { tasks: ["t1"] }],
    [withTask({ wcet: true }), "invalid-request", "/tasks/0/wcet", /not true/],
    [withTask({ wcet: Number.NaN }), "invalid-request", "/tasks/0/wcet", /not NaN/],
    [withTask({ wcet: 1n }), "invalid-request", "/tasks/0/wcet", /as a string/],
    [withTask({ wcet: "0x10" }), "invalid-request", "/tasks/0/wcet", /decimal string/],
    [withTask({ period: "0.0" }), "invalid-request", "/tasks/0/period", /greater than 0/],
    [withTask({ blocking: -1 }), "invalid-request", "/tasks/0/blocking", { tasks: ["t1"] }],
    [withTask({ period: "1e200" }), "limit-exceeded", "/tasks/0/period", { tasks: ["t1"] }],
    [withTask({ wcet: "1e-999999999" }), "limit-exceeded", "/tasks/0/wcet", { tasks: ["t1"] }],
    [withTask({ priority: 1 }), "invalid-request", "/tasks/0/priority", { option: "priorities" }],
    [withTask({}, { priorities: "low-number-first" }), "invalid-request", "/tasks/0/priority", /every task/],
    [withTask({}, { only: ["t2"] }), "invalid-request", "/only/0", /did you mean "t1"/],
    [
      withTask({}, { timeLimitMs: 4e6 }),
      "limit-exceeded",
      "/timeLimitMs",
      { option: "timeLimitMs", detail: /3600000/ },
    ],
    [{ tasks: [] }, "invalid-request", "/tasks", /empty/],
    [{ tasks: [{ wcet: 1 }] }, "invalid-request", "/tasks/0/period", /required/],
    [
      {
        tasks: [
          { name: "t2", wcet: 1, period: 5 },
          { wcet: 1, period: 5 },
        ],
      },
      "invalid-request",
      "/tasks/0/name",
      { tasks: ["t2"] },
    ],
    [{ tasks: FIGURE_1, method: "harmony" }, "method-not-applicable", "/method", /"sensor" and "control"/],
    [
      { tasks: FIGURE_1.slice(0, 2), method: "harmonic-jitter-free" },
      "method-not-applicable",
      "/method",
      /"sensor" has/,
    ],
  ];
  for (const [request, code, pointer, cause] of REFUSALS) {
    test(formatRejectionTitle("solveRtc", pointer, cause), () =>
      assertRefused(() => solveRtc(request), code, pointer, cause),
    );
  }

  test("solveRtc names the option method in a method-not-applicable error", () =>
    assertRefused(() => solveRtc({ tasks: FIGURE_1, method: "harmony" }), "method-not-applicable", "/method", {
      option: "method",
    }));

  test("a method applies by the tasks above those reported", () => {
    assert.equal(solveRtc({ tasks: FIGURE_1, method: "harmony", only: ["control"] }).tasks[0].responseTime, 22);
  });
});

test("the short way for plain tasks gives the answer of the general one, step for step", async () => {
  const options = fc.record({
    jobs: fc.constantFrom("all", "first"),
    priorities: fc.constantFrom("listed", "low-number-first"),
  });
  const sets = fc.oneof(taskSets({ most: 7 }), taskSets({ kind: "harmonic", most: 7 }));
  await forAll(fc.tuple(sets, options, fc.constantFrom(1n, 10n ** 14n, 10n ** 20n)), 1500, ([set, chosen, factor]) => {
    const tasks = scaleTasks(set, factor).map((task, i) => ({ ...task, priority: i - (i % 3 === 2) }));
    // An explanation needs the general way.
    const explained = solveRtc({ tasks, ...chosen, explain: true });
    for (const task of explained.tasks) delete task.explanation;
    assert.deepEqual(solveRtc({ tasks, ...chosen }), explained);
  });
});
