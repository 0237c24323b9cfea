import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { readRtcFile, readSystemFile, solveRtc, solveSystem } from "rta-duality";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { answerSystem } from "../../src/solve/system/answer.ts";
import { readSystem } from "../../src/solve/system/read.ts";
import { budgetOf } from "../support/budget.ts";
import { assertRefused, formatRejectionTitle } from "../support/errors.ts";
import { modelRequests, randomFrom } from "../support/model-sets.ts";
import { fixture } from "../support/needs.ts";
import { forAll, int, scaled } from "../support/property.ts";
import { firstPass, plainFixedPoint, runSystem, systems, worstReaction } from "../support/system-oracles.ts";
import { solveTable } from "../support/tables.ts";

const CASES = fixture("system.json");
const caseNamed = (start) => CASES.find(({ name }) => name.startsWith(start)).request;
const KEYS = ["status", "verdict", "wcet", "responseTime", "latency", "dataAge"];
const byName = (results) =>
  Object.fromEntries(
    results.map((result) => [
      result.name,
      Object.fromEntries(Object.entries(result).filter(([key]) => KEYS.includes(key))),
    ]),
  );
const timesOf = ({ tasks }) => tasks.map(({ responseTime, latency }) => ({ responseTime, latency }));
const codes = ({ warnings }) => warnings.map(({ code }) => code);

for (const { name, request, expected } of CASES) {
  test(name, () => {
    // The expected values are those of the textbook model.
    const { verdict, tasks, chains } = solveSystem({ ...request, strict: false });
    const first = byName(firstPass(request).map((times, i) => ({ ...times, name: tasks[i].name })));
    for (const [task, { status, responseTime, latency }] of Object.entries(expected.tasks))
      assert.deepEqual(first[task], { status, responseTime, latency });
    // The second pass lowers what followers can touch.
    if (
      tasks.every((task) => ["status", "responseTime", "latency"].every((key) => task[key] === first[task.name][key]))
    )
      assert.deepEqual({ verdict, tasks: byName(tasks), chains: byName(chains) }, expected);
    for (const [i, { latency }] of Object.values(expected.chains).entries()) assert.ok(!(chains[i].latency > latency));
  });
}

test("the first pass equals the equations, iterated plainly", async () => {
  let compared = 0;
  await forAll(systems, 400, (request) => {
    const tasks = firstPass(request);
    const isFull = solveSystem(request).resources.some(({ utilization }) => utilization >= 1);
    if (isFull || tasks.some(({ status }) => status !== "solved")) return;
    compared++;
    assert.deepEqual(timesOf({ tasks }), plainFixedPoint(request));
  });
  assert.ok(compared > scaled(200));
});

test("no simulated run exceeds a bound", () =>
  forAll(fc.tuple(systems, int(0, 1e6)), 300, ([request, seed]) => {
    const { tasks, chains } = solveSystem(request);
    const random = randomFrom(seed);
    for (let run = 0; run < 4; run++) {
      const jobsOf = runSystem(request, random);
      for (const { name, responseTime, latency } of tasks.filter(({ status }) => status === "solved")) {
        for (const { finish, release, root } of jobsOf.get(name))
          assert.ok(!(finish - release > responseTime || finish - root > latency), name);
      }
      const [event, data] = request.chains.map((chain) => chain.tasks);
      for (const [q, { finish }] of jobsOf.get(event.at(-1)).entries())
        assert.ok(!(finish - jobsOf.get(event[0])[q].arrival > chains[0].latency));
      assert.ok(!(worstReaction(request, data, jobsOf) > chains[1].latency));
    }
  }));

test("the order of the resources changes nothing", () =>
  forAll(systems, 200, (request) => {
    assert.deepEqual(
      byName(solveSystem({ ...request, resources: request.resources.toReversed() }).tasks),
      byName(solveSystem(request).tasks),
    );
  }));

test("at a time limit a task has the final times of a pass, or none", async () => {
  let cut = 0;
  await forAll(fc.tuple(systems, int(6, 16)), 400, ([request, bits]) => {
    const [full, part] = [solveSystem(request), answerSystem(readSystem(request, DEFAULT_LIMITS), budgetOf(2 ** bits))];
    cut += Number(part.status === "time-limit");
    const final = codes(part).includes("second-pass-cut") ? { tasks: firstPass(request) } : full;
    for (const [i, times] of timesOf(part).entries()) {
      const { status } = part.tasks[i];
      if (status === "time-limit") assert.deepEqual([part.status, times.latency], ["time-limit", undefined]);
      else if (status === "solved") assert.deepEqual(times, timesOf(final)[i]);
    }
  });
  assert.ok(cut > scaled(50));
});

test("a processor without activations gives the times of /rtc, under every model", () =>
  forAll(modelRequests(["fixed-priority", "edf", "fifo"]), 300, ({ tasks, ...options }) => {
    const alone = solveRtc({ tasks, ...options });
    const system = solveSystem({
      resources: [{ name: "cpu", ...options }],
      tasks: tasks.map((task) => ({ ...task, resource: "cpu" })),
    });
    assert.deepEqual(timesOf(system), timesOf(alone));
    for (const [i, { status, exact, verdict, blockedBy }] of system.tasks.entries()) {
      assert.equal(exact, alone.tasks[i].exact);
      if (status === "solved") assert.deepEqual(blockedBy, alone.tasks[i].blockedBy);
      assert.equal(verdict, alone.tasks[i].verdict);
    }
  }));

test("a follower on any processor is analysed no worse than with its predecessor's jitter", () =>
  forAll(modelRequests(["fixed-priority", "fifo"]), 300, ({ tasks, ...options }) => {
    const [{ period, burst: _burst, minDistance: _distance, ...first }, ...rest] = tasks;
    const head = { name: "head", resource: "source", wcet: 2, bcet: 2, period, jitter: 9, deadline: 99 };
    const system = solveSystem({
      resources: [{ name: "source" }, { name: "cpu", ...options }],
      tasks: [head, ...[{ ...first, after: "head", jitter: 0 }, ...rest].map((task) => ({ ...task, resource: "cpu" }))],
    });
    const [least, most] = [0, 9].map(
      (jitter) => solveRtc({ ...options, tasks: [{ ...first, period, jitter }, ...rest] }).tasks,
    );
    for (const [i, { status, responseTime }] of system.tasks.slice(1).entries()) {
      if (status !== "solved") assert.equal(most[i].status, "unbounded");
      else
        assert.ok(
          options.scheduler === "fifo"
            ? responseTime === most[i].responseTime
            : least[i].responseTime <= responseTime && responseTime <= most[i].responseTime,
        );
    }
  }));

test("the cause names the task at fault", () => {
  const causes = (name) => solveSystem(caseNamed(name)).tasks.map(({ cause }) => cause);
  assert.deepEqual(causes("An overload"), [undefined, "over", undefined, "over", "over"]);
  assert.deepEqual(causes("CAN: a frame without"), [undefined, "event", "event"]);
  assert.ok(
    causes("A feedback loop")
      .slice(1)
      .every((cause) => ["x1", "y1"].includes(cause)),
  );
});

test("an assumed period gives a frame a least gap and no deadline, and the answer says so", () => {
  const request = { ...caseNamed("CAN: a frame without"), accept: ["queue-assumed"] };
  const bare = solveSystem(request);
  assert.deepEqual([codes(bare), bare.resources[0].utilization], [["queue-assumed", "period-missing"], 0.06]);
  assert.deepEqual([bare.warnings[1].tasks, bare.warnings[1].option], [["event"], "assumedPeriod"]);
  const assumed = solveSystem({ ...request, resources: [{ ...request.resources[0], assumedPeriod: 1 }] });
  assert.deepEqual(
    [codes(assumed), assumed.verdict, assumed.tasks[1].latency, assumed.tasks[1].slack],
    [["queue-assumed", "period-assumed"], "schedulable", 1.14, undefined],
  );
});

test("times are rounded up and slack down, with a warning", () => {
  const response = solveSystem(caseNamed("CAN: 83,333"));
  assert.deepEqual([codes(response), response.tasks[0].slack], [["queue-assumed", "times-rounded"], 1.759987]);
});

test("a path whose own times pass a deadline is proven late, and a LET chain over a late task is undetermined", () => {
  const { tasks, chains } = solveSystem({
    resources: [{ name: "a" }, { name: "b" }],
    tasks: [
      { name: "x", resource: "a", wcet: 3, period: 10, deadline: 2 },
      { name: "y", resource: "b", wcet: 3, after: "x", deadline: 5 },
    ],
    chains: [
      { tasks: ["x", "y"], deadline: 5 },
      { kind: "let", tasks: ["x"] },
    ],
  });
  assert.deepEqual(
    [tasks[1].exact, tasks[1].verdict, chains[0].verdict, chains[1].status, chains[1].cause],
    [false, "unschedulable", "unschedulable", "undetermined", "x"],
  );
});

test("the longest path, and a window too long to list, are analysed", () => {
  const resources = Array.from({ length: 1001 }, (_, i) => ({ name: `r${i}` }));
  const path = resources.map(({ name }, i) => ({
    resource: name,
    wcet: 2,
    bcet: 1,
    ...(i === 0 ? { period: 100, jitter: 300 } : { after: `t${i}` }),
  }));
  assert.equal(solveSystem({ resources, tasks: path }).tasks[1000].latency, 2302);
  assert.equal(solveSystem({ resources, tasks: [{ ...path[0], jitter: 1e12 }, path[1]] }).tasks[1].latency, 1e12 + 4);
});

test("a table with several cores is analysed in one run, and /rtc points there", async () => {
  const table =
    "task,resource,wcet,WCET min,period,after\nsource,a,4,4,20,\nsink,b,2,2,20,source\nlow,b,1,,20,\nlast,a,1,,,sink";
  const { resources, tasks, columns } = solveTable(table, {}, "system");
  assert.deepEqual(
    [resources.map(({ name }) => name), tasks.map(({ latency }) => latency)],
    [
      ["a", "b"],
      [4, 6, 3, 7],
    ],
  );
  assert.deepEqual(
    columns.map(({ field }) => field),
    ["name", "processor", "wcet", "bcet", "period", "after"],
  );
  assert.equal(
    solveTable("C,T,core\n1,9,0\n3,9,0\n1,9,1", { preemptive: false, supply: "9/9" }, "system").tasks[0].latency,
    4,
  );
  await assertRefused(() => readRtcFile("C,T,core\n1,9,0\n1,9,1"), "invalid-table", undefined, {
    line: 3,
    column: 3,
    option: "processor",
    detail: /\/system/,
  });
  const conflictingPeriod = table.replace("20,source", "30,source");
  await assertRefused(() => readSystemFile(conflictingPeriod), "invalid-request", undefined, {
    line: 3,
    column: 5,
    tasks: ["sink"],
  });
});

describe("refusals", () => {
  const withTasks = (cpu, frame, more = {}) => ({
    unit: "ms",
    resources: [
      { name: "cpu", ...more.cpu },
      { name: "bus", kind: "can", bitRate: 500_000, ...more.bus },
      { name: "other" },
    ],
    tasks: [
      { resource: "cpu", wcet: 1, period: 10, ...cpu },
      { resource: "bus", id: 1, bytes: 8, after: "t1", ...frame },
      ...(more.tasks ?? []),
    ],
    chains: more.chains,
  });
  const follows = { period: undefined, after: "t2" };
  const root = { period: 5, after: undefined };
  for (const [request, pointer, cause] of [
    [withTasks({ resource: "cpi" }), "/tasks/0/resource", /did you mean "cpu"/],
    [withTasks({}, { after: "t9" }), "/tasks/1/after", { tasks: ["t2"] }],
    [withTasks(follows), "/tasks/0/after", /cycle/],
    [withTasks({}, { period: 5 }), "/tasks/1/period", { tasks: ["t2"] }],
    [withTasks({ bcet: 2 }), "/tasks/0/bcet", { tasks: ["t1"] }],
    [withTasks({ maxPeriod: 9 }), "/tasks/0/maxPeriod", { tasks: ["t1"] }],
    [withTasks({ id: 1 }), "/tasks/0/id", { tasks: ["t1"] }],
    [withTasks({}, { priority: 1 }), "/tasks/1/priority", { tasks: ["t2"] }],
    [withTasks({}, { id: 2048 }), "/tasks/1/id", /extended/],
    [withTasks({}, { bytes: 9 }), "/tasks/1/bytes", /"fd"/],
    [withTasks({}, { wcet: 1 }), "/tasks/1/wcet", { tasks: ["t2"] }],
    [withTasks({}, {}, { tasks: [{ resource: "bus", id: 1, bytes: 0 }] }), "/tasks/2/id", /"t2" has the identifier 1/],
    [withTasks({ burst: 2 }), "/tasks/0/burst", { tasks: ["t1"] }],
    [withTasks(follows, root, { cpu: { scheduler: "edf" } }), "/tasks/0/after", /edf/],
    [withTasks(follows, root, { cpu: { priorities: "optimal" } }), "/tasks/0/after", /optimal/],
    [
      withTasks({ locks: { spi: 1 } }, {}, { tasks: [{ resource: "other", wcet: 1, period: 9, locks: { spi: 1 } }] }),
      "/tasks/2/locks",
      { tasks: ["t3"] },
    ],
    [withTasks({ priority: 1 }), "/tasks/0/priority", { option: "priorities" }],
    [withTasks({}, {}, { bus: { dataBitRate: 1000 } }), "/resources/1/dataBitRate", { option: "dataBitRate" }],
    [withTasks({}, {}, { bus: { scheduler: "fifo" } }), "/resources/1/scheduler", { option: "scheduler" }],
    [
      withTasks({}, {}, { cpu: { supply: { budget: 2, period: 1 } } }),
      "/resources/0/supply/budget",
      { option: "supply" },
    ],
    [{ ...withTasks(), unit: undefined }, "/unit", { option: "unit" }],
    [withTasks({}, {}, { chains: [{ tasks: ["t2", "t1"] }] }), "/chains/0/tasks/1", /does not follow/],
    [withTasks({}, {}, { chains: [{ kind: "let", tasks: ["t1", "t2"] }] }), "/chains/0/tasks/1", /let chain/],
  ]) {
    test(formatRejectionTitle("solveSystem", pointer, cause), () =>
      assertRefused(() => solveSystem(request), "invalid-request", pointer, cause),
    );
  }
});
