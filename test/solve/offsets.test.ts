// Offsets, precedence and joins as a caller meets them. The simulator's tests are in analysis/offsets.test.ts.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { solveRtc, solveSystem } from "rta-duality";
import { assertRefused, formatRejectionTitle } from "../support/errors.ts";
import { fixture, needsReferenceCases, referenceCases } from "../support/needs.ts";
import { forAll } from "../support/property.ts";
import { offsetRequests, tiedSystems } from "../support/tied-systems.ts";

const codes = ({ warnings }) => warnings.map(({ code }) => code);
const column = ({ tasks }, key) => tasks.map((task) => task[key] ?? null);
const onCpu = (tasks, options, more) => ({
  resources: [{ name: "cpu", ...options }, { name: "other" }],
  tasks: tasks.map((task) => ({ resource: "cpu", ...task })),
  ...more,
});

/** The expected values are those of the textbook model. */
function assertCase({ route, request, expected: { chains, ...columns } }) {
  const response = (route === "/rtc" ? solveRtc : solveSystem)({ ...request, strict: false });
  for (const key in columns) assert.deepEqual(column(response, key), columns[key], key);
  if (chains) assert.deepEqual(column({ tasks: response.chains }, "latency"), chains);
}

for (const each of fixture("offsets.json")) test(each.name, () => assertCase(each));

test("other tools' examples", needsReferenceCases, () => {
  const cases = referenceCases("offsets.json").filter(({ source }) => source);
  assert.ok(cases.length > 0);
  cases.forEach(assertCase);
});

describe("on /rtc", () => {
  const TABLE = [0, 5].map((offset) => ({ wcet: 5, period: 10, deadline: 5, offset }));

  test("ignored offsets are dropped before anything is asked of them", () => {
    const tasks = [
      { ...TABLE[0], offset: -1 },
      { ...TABLE[1], offset: undefined, clock: "a" },
    ];
    const bare = tasks.map(({ offset: _, clock: __, ...task }) => task);
    assert.deepEqual(
      solveRtc({ tasks, offsets: "ignored", scheduler: "edf" }),
      solveRtc({ tasks: bare, scheduler: "edf" }),
    );
  });

  test("there is no first job, and the answer says what ran", () => {
    const { tasks, verdict } = solveRtc({ tasks: TABLE, explain: true });
    assert.deepEqual([verdict, column({ tasks }, "firstJobResponseTime")], ["schedulable", [null, null]]);
    assert.deepEqual([tasks[1].reduction.method, tasks[1].explanation.interference], ["start-search", []]);
  });

  test("a bound past the deadline is unknown, unless the task is late by itself", () => {
    const blocked = (deadline) =>
      solveRtc({ preemptive: false, tasks: [{ ...TABLE[0], deadline, offset: 6 }, TABLE[1]] });
    assert.deepEqual(
      [6, 4].map((deadline) => blocked(deadline).tasks[0].verdict),
      ["unknown", "unschedulable"],
    );
    assert.deepEqual(codes(blocked(6)), ["upper-bound"]);
  });

  test("a blocker that cannot have begun is not reported", () =>
    assert.deepEqual(column(solveRtc({ preemptive: false, tasks: TABLE }), "blocking"), [0, 0]));

  test("a task that makes the hyperperiod too long is named", () => {
    const { warnings } = solveRtc({ tasks: [...TABLE, { wcet: 1, period: 100_003, offset: 0 }] });
    assert.deepEqual(warnings.find(({ code }) => code === "hyperperiod-too-long").tasks, ["t3"]);
  });

  test("near a load of 1 the first pass's bound stands, and nothing creeps", () => {
    const tasks = [
      { wcet: 1e9 - 1, period: 2e9, offset: 0 },
      { wcet: 1e9, period: 2e9, offset: 7 },
      { wcet: 1e6, period: 1e17 },
    ].map((task) => ({ ...task, period: String(BigInt(task.period)) }));
    const [response, blind] = ["given", "ignored"].map((offsets) => solveRtc({ tasks, offsets }));
    assert.deepEqual([response.tasks[2].latency, response.tasks[2].exact], [blind.tasks[2].latency, false]);
  });
});

describe("chosen offsets", () => {
  const chosen = (tasks, more) =>
    solveRtc({ offsets: "chosen", tasks: tasks.map(([wcet, period]) => ({ wcet, period, offset: 0 })), ...more });

  test("they give the same answer when they are given back", async () => {
    const withOffsets = (request, { tasks }) => ({
      ...request,
      tasks: request.tasks.map((task, i) => ({ ...task, offset: tasks[i].offset })),
    });
    for (const [requests, solve] of [
      [offsetRequests, solveRtc],
      [tiedSystems, solveSystem],
    ]) {
      await forAll(requests, 200, (request) => {
        const response = solve({ ...request, offsets: "chosen" });
        const given = solve(withOffsets(request, response));
        for (const key of ["responseTime", "latency", "verdict"])
          assert.deepEqual(column(given, key), column(response, key));
        for (const [i, { offset, period }] of request.tasks.entries())
          assert.equal(response.tasks[i].offset < period, offset !== undefined);
      });
    }
  });

  test("each task goes into the middle of the longest gap", () => {
    assert.deepEqual(
      column(
        chosen([
          [1, 10],
          [1, 10],
          [3, 10],
          [1, 20],
        ]),
        "offset",
      ),
      [0, 5, 1, 7],
    );
    assert.deepEqual(
      column(
        chosen(
          [
            [1, 10],
            [1, 10],
            [1, 10],
          ],
          { offsetStep: 4 },
        ),
        "offset",
      ),
      [0, 4, 8],
    );
  });

  test("the tick divides the default step, which grows where there would be too many slots", () => {
    const fine = chosen([
      [1, 2],
      [1, 2],
    ]);
    assert.deepEqual([fine.tick, column(fine, "offset"), column(fine, "latency")], [0.1, [0, 1], [1, 1]]);
    assert.equal(
      chosen([
        [1, 10],
        [1, 1e12],
        [1, 1e12],
      ]).tasks[2].offset % 1e7,
      0,
    );
  });

  test("a request in which no task has one is told so", () =>
    assert.deepEqual(codes(solveRtc({ offsets: "chosen", tasks: [{ wcet: 1, period: 2 }] })), ["offsets-missing"]));
});

describe("joins", () => {
  const FORK = [
    { name: "split", wcet: 2, period: 50 },
    { name: "left", wcet: 1, after: "split" },
    { name: "right", resource: "other", wcet: 9, after: "split" },
  ];

  test("a list of one name is after", () =>
    forAll(tiedSystems, 200, (request) => {
      const tasks = request.tasks.map(({ after, ...task }) => (after ? { ...task, afterAll: [after] } : task));
      assert.deepEqual(solveSystem({ ...request, tasks }), solveSystem(request));
    }));

  test("the longest path proves a miss, and any unbounded branch makes a join unbounded", () => {
    const merge = { name: "merge", wcet: 3, afterAll: ["left", "right"], deadline: 13 };
    assert.equal(solveSystem(onCpu([...FORK, merge])).tasks[3].verdict, "unschedulable");
    const chains = [{ tasks: ["split", "left", "merge"] }];
    const overloaded = solveSystem(onCpu([...FORK.with(2, { ...FORK[2], wcet: 51 }), merge], {}, { chains }));
    assert.deepEqual([overloaded.tasks[3].status, overloaded.tasks[3].cause], ["unbounded", "right"]);
    assert.equal(overloaded.chains[0].status, "unbounded");
  });

  for (const [join, pointer, cause, options] of [
    [{ afterAll: ["left"], after: "right" }, "/tasks/3/afterAll", /not both/],
    [{ afterAll: ["left"], period: 50 }, "/tasks/3/period", { tasks: ["t4"] }],
    [{ afterAll: [] }, "/tasks/3/afterAll", /at least|empty/],
    [{ afterAll: ["left", "right", "left"] }, "/tasks/3/afterAll/2", { tasks: ["t4"] }],
    [{ afterAll: ["left", "rihgt"] }, "/tasks/3/afterAll/1", /did you mean "right"/],
    [{ afterAll: ["left", "lone"] }, "/tasks/3/afterAll", /one root/],
    [{ afterAll: ["left", "t4"] }, "/tasks/3/afterAll", /cycle/],
    [{ afterAll: ["left"], offset: 1 }, "/tasks/3/offset", { option: "offsets" }],
  ]) {
    const request = onCpu([...FORK, { wcet: 1, ...join }, { name: "lone", wcet: 1, period: 50 }], options);
    test(formatRejectionTitle("solveSystem", pointer, cause), () =>
      assertRefused(() => solveSystem(request), "invalid-request", pointer, cause),
    );
  }
});

test("precedence that would take far longer than the first pass is left out, and the answer is complete", () => {
  const many = Array.from({ length: 20_000 }, (_, i) => ({ wcet: 1, period: 1e6 + i }));
  const response = solveSystem({ ...onCpu([{ wcet: 1, after: "t2" }, ...many]), timeLimitMs: 600_000 });
  assert.deepEqual(
    [response.status, response.verdict, codes(response)],
    ["solved", "schedulable", ["second-pass-cut"]],
  );
});

describe("refusals", () => {
  const task = { wcet: 1, period: 10, offset: 2 };
  for (const [change, options, pointer, cause] of [
    [{}, { scheduler: "edf" }, "/tasks/0/offset", { option: "offsets", detail: /edf/ }],
    [{}, { scheduler: "fifo" }, "/tasks/0/offset", { option: "offsets", detail: /fifo/ }],
    [{}, { priorities: "optimal" }, "/tasks/0/offset", { option: "offsets", detail: /optimal/ }],
    [{ burst: 2 }, {}, "/tasks/0/offset", { option: "offsets", detail: /"burst"/ }],
    [{ minDistance: 2 }, {}, "/tasks/0/offset", { option: "offsets", detail: /"minDistance"/ }],
    [{ offset: -1 }, {}, "/tasks/0/offset", /negative/],
    [{ offset: undefined, clock: "a" }, {}, "/tasks/0/clock", { tasks: ["t1"] }],
  ]) {
    test(formatRejectionTitle("solveRtc or solveSystem", pointer, cause), async () => {
      const tasks = [{ ...task, ...change }];
      await assertRefused(() => solveRtc({ tasks, ...options }), "invalid-request", pointer, cause);
      await assertRefused(() => solveSystem(onCpu(tasks, options)), "invalid-request", pointer, cause);
    });
  }

  const rtc = (options) => () => solveRtc({ tasks: [task], ...options });
  const frame = (keys) => () =>
    solveSystem({
      unit: "ms",
      resources: [{ name: "bus", kind: "can", bitRate: 500_000, assumedPeriod: 9 }],
      tasks: [{ resource: "bus", id: 1, bytes: 1, offset: 1, ...keys }],
    });
  for (const [solve, pointer, cause, code = "invalid-request"] of [
    [rtc({ jobs: "first" }), "/jobs", { option: "jobs" }],
    [rtc({ method: "harmony" }), "/method", /offsets/, "method-not-applicable"],
    [rtc({ offsetStep: 1 }), "/offsetStep", { option: "offsets" }],
    [rtc({ offsets: "chosen", offsetStep: 0 }), "/offsetStep", { option: "offsetStep", detail: /greater than 0/ }],
    [rtc({ offsets: "chosen", offsetStep: 1e-5 }), "/offsetStep", { option: "offsetStep", detail: /100000 slots/ }],
    [frame({ period: 9 }), "/tasks/0/clock", { tasks: ["t1"] }],
    [frame({ clock: "a" }), "/tasks/0/offset", { option: "offsets", detail: /"period"/ }],
    [frame({ clock: "a", period: 9, maxPeriod: 10 }), "/tasks/0/offset", { option: "offsets", detail: /"maxPeriod"/ }],
  ])
    test(formatRejectionTitle("solveRtc or solveSystem", pointer, cause), () =>
      assertRefused(solve, code, pointer, cause),
    );
});
