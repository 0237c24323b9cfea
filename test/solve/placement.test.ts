import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { readPlacementFile, solvePlacement, solveSystem } from "rta-duality";
import { placementSets } from "../../bench/placement-families.ts";
import { assertRefused, formatRejectionTitle } from "../support/errors.ts";
import { fixture, needsReferenceCases, referenceCases } from "../support/needs.ts";
import { atHundredths, fewestByEnumeration, placementRequests } from "../support/placement-oracle.ts";
import { forAll } from "../support/property.ts";

const PATIENT = { timeLimitMs: 600_000 };
const TWO = [
  { name: "a", wcet: 1, period: 4 },
  { name: "b", wcet: 1, period: 4 },
];

/** Each task is placed once, within the constraints, and /system finds it on time in the textbook model. */
function assertHolds({ tasks, processors, together = [], apart = [] }, { placement, processorsUsed, system }) {
  const home = new Map(placement.flatMap((each) => each.tasks.map((name) => [name, each])));
  assert.deepEqual([placement.flatMap((each) => each.tasks).length, home.size], [tasks.length, tasks.length]);
  assert.equal(processorsUsed, placement.length);
  for (const { name, on } of tasks) assert.ok(!on || on.includes(home.get(name).kind));
  for (const { name, count = 1 } of processors)
    assert.ok(placement.filter(({ kind }) => kind === name).length <= count);
  const spread = (names) => new Set(names.map((name) => home.get(name))).size;
  assert.ok(together.every((names) => spread(names) === 1) && apart.every((names) => spread(names) === names.length));
  assert.deepEqual(
    system.tasks.map(({ name, resource }) => [name, resource]),
    [...home].map(([name, { processor }]) => [name, processor]),
  );
  assert.equal(solveSystem({ ...system, strict: false }).verdict, "schedulable");
}

function assertCases(cases) {
  for (const { name, request, expected } of cases) {
    const answer = solvePlacement({ ...request, ...PATIENT });
    assert.deepEqual([answer.status, answer.processorsUsed], [expected.status, expected.processorsUsed], name);
    if (answer.placement) assertHolds(request, answer);
  }
}

test("the cases with proven optima", () => assertCases(fixture("placement.json")));

test("the large cases with proven optima", needsReferenceCases, () => assertCases(referenceCases("placement.json")));

for (const [kind, shape, runs] of [
  ["plain sets", { most: 8 }, 400],
  ["sets under every model", { most: 6, models: true }, 1200],
]) {
  test(`the fewest processors for ${kind} are those of enumeration`, () =>
    forAll(placementRequests(shape), runs, (request) => {
      const answer = solvePlacement({ ...request, ...PATIENT });
      const fewest = fewestByEnumeration(request);
      if (!Number.isFinite(fewest)) return assert.deepEqual([answer.status, answer.system], ["infeasible", undefined]);
      assert.deepEqual([answer.status, answer.bounds], ["optimal", { lower: fewest, upper: fewest }]);
      assertHolds(request, answer);
    }));

  test(`the most headroom for ${kind} holds, and a hundredth more fits nowhere`, () =>
    forAll(placementRequests({ ...shape, most: shape.most - 1 }), runs / 2, (request) => {
      const answer = solvePlacement({ ...request, ...PATIENT, objective: "most-headroom", margins: true });
      const hundredths = answer.status === "infeasible" ? 99 : Math.round(100 * answer.scalingFactor);
      assert.equal(fewestByEnumeration(request, hundredths + 1), Number.POSITIVE_INFINITY);
      if (answer.status === "infeasible") return;
      assertHolds(request, answer);
      assert.equal(solveSystem({ ...atHundredths(answer.system, hundredths), strict: false }).verdict, "schedulable");
      assert.ok(answer.placement.every(({ headroom }) => headroom >= answer.scalingFactor));
    }));
}

test("a set that only its order of waiting would keep from fitting is counted with all its rivals", () => {
  const tasks = [
    { name: "a", wcet: 1, period: 100, deadline: 20, burst: 4, locks: { m: 1 } },
    { name: "b", wcet: 1, period: 100, deadline: 23, locks: { m: 1 } },
    { name: "x", wcet: 1, period: 100, deadline: 3 },
  ];
  const { status, cause, warnings } = solvePlacement({ tasks, locking: "inheritance", contextSwitch: 1 });
  assert.deepEqual([status, cause, warnings.map(({ code }) => code)], ["infeasible", ["a", "b"], ["upper-bound"]]);
});

test("a warning says where another order than those that are tried may do better", () => {
  const codes = (request) => solvePlacement(request).warnings.map(({ code }) => code);
  const tasks = [
    { wcet: 1, period: 60, nonPreemptiveRegion: 1, locks: { m: 1 } },
    { wcet: 1, period: 40, deadline: 2, locks: { m: 1 } },
  ];
  assert.deepEqual(codes({ tasks, locking: "inheritance" }), ["upper-bound", "order-undecided"]);
  assert.deepEqual(codes({ tasks: TWO.map((task) => ({ ...task, interrupt: true })), scheduler: "edf" }), [
    "row-order",
  ]);
});

test("the times of system hold each wcetFactor exactly, and a region that needs a handler goes without one", () => {
  const tasks = [
    { name: "tick", wcet: 0.1, period: 1, interrupt: true, on: ["fast"] },
    {
      name: "scan",
      wcet: 0.3,
      period: 2,
      segments: [0.1, 0.2],
      nonPreemptiveRegion: 0.1,
      locks: { m: 0.1 },
      on: ["slow"],
    },
  ];
  const processors = [{ name: "fast" }, { name: "slow", count: 2, wcetFactor: 1.1 }];
  assert.deepEqual(solvePlacement({ tasks, processors, locking: "ceiling", strict: true }).system, {
    resources: ["fast", "slow-1"].map((name) => ({ name, locking: "ceiling" })),
    tasks: [
      { name: "tick", resource: "fast", wcet: 0.1, period: 1, interrupt: true },
      { name: "scan", resource: "slow-1", wcet: 0.33, period: 2, segments: [0.11, 0.22], locks: { m: 0.11 } },
    ],
    strict: true,
  });
});

test("a load that is above 1 by less than the rounding, or times past a double, need the exact verdict", () => {
  const third = { wcet: "1e30", period: "3e30" };
  const used = (wcet, scheduler) =>
    solvePlacement({ tasks: [third, third, { ...third, wcet }], scheduler }).processorsUsed;
  for (const scheduler of ["fixed-priority", "edf"])
    assert.deepEqual([used("1e30", scheduler), used(`1${"0".repeat(29)}1`, scheduler)], [1, 2]);
});

test("many equal tasks are proven at once", () => {
  const tasks = Array.from({ length: 90 }, (_, i) => (i % 2 ? { wcet: 26, period: 100 } : { wcet: 35, period: 100 }));
  const { status, processorsUsed } = solvePlacement({ tasks, ...PATIENT });
  // No processor takes four of them, and one takes three unless all of those are long.
  assert.deepEqual([status, processorsUsed], ["optimal", 30]);
});

test("a time limit gives the best placement and a proven bound, and is never infeasible", () => {
  const request = placementSets(50)[2];
  const cut = solvePlacement({ ...request, timeLimitMs: 1500 });
  assert.deepEqual([cut.status, cut.bounds.lower, cut.bounds.upper], ["time-limit", 13, cut.processorsUsed]);
  assertHolds(request, cut);
  for (const timeLimitMs of [1, 30, 300]) {
    for (const objective of ["fewest-processors", "most-headroom"]) {
      const tight = { ...request, processors: [{ name: "core", count: 13 }] };
      const { status, placement } = solvePlacement({ ...tight, objective, timeLimitMs });
      assert.deepEqual([status, placement], ["time-limit", undefined]);
    }
  }
});

test("the same request gives the same answer", () => {
  const request = { ...placementSets(30)[10], ...PATIENT };
  const first = solvePlacement(request);
  assert.ok(first.reduction.steps > 1000);
  assert.deepEqual(solvePlacement(request), first);
});

describe("bad input", () => {
  const withTask = (keys, rest) => ({ tasks: [{ ...TWO[0], ...keys }, TWO[1]], ...rest });
  const kind = (keys) => ({ tasks: TWO, processors: [{ name: "big", ...keys }] });
  for (const [request, pointer, cause, code = "invalid-request"] of [
    ...["priority", "threshold", "offset", "clock", "after", "afterAll"].map((key) => [
      withTask({ [key]: 1 }),
      `/tasks/0/${key}`,
      { tasks: ["a"] },
    ]),
    [withTask({ on: ["big"] }), "/tasks/0/on/0", { option: "processors", detail: /"core"/ }],
    [withTask({ on: [] }), "/tasks/0/on", { tasks: ["a"] }],
    [withTask({ wcetOn: { big: 1 } }), "/tasks/0/wcetOn/big", { option: "processors" }],
    [withTask({ wcetOn: { core: 0 } }), "/tasks/0/wcetOn/core", /greater than 0/],
    [withTask({ wcetOn: { core: 2 }, locks: { m: 1 } }), "/tasks/0/wcetOn/core", /sections/],
    [withTask({ locks: { m: 2 } }), "/tasks/0/locks/m", { tasks: ["a"] }],
    [
      withTask({ locks: { m: 1 } }, { scheduler: "edf", locking: "inheritance" }),
      "/tasks/0/locks",
      { option: "locking" },
    ],
    [{ ...kind(), cores: 2 }, "/cores", { option: "cores" }],
    [kind({ wcetFactor: 0 }), "/processors/0/wcetFactor", { option: "processors" }],
    [kind({ count: 0 }), "/processors/0/count", { option: "processors" }],
    [{ tasks: TWO, processors: [{ name: "a" }, { name: "a" }] }, "/processors/1/name", { option: "processors" }],
    [{ tasks: TWO, objective: "most-headroom" }, "/objective", { option: "cores" }],
    [{ tasks: TWO, apart: [["a", "bb"]] }, "/apart/0/1", /did you mean "b"/],
    [{ tasks: TWO, apart: [["a", "a"]] }, "/apart/0/1", { option: "apart" }],
    [{ tasks: TWO, together: [["a"]] }, "/together/0", { option: "together" }],
    [{ tasks: TWO, supply: { budget: 1, period: 2 } }, "/supply", /unknown key/],
    [
      {
        tasks: [{ wcet: 4000, period: 1e4, segments: Array(4000).fill(1) }],
        processors: Array(100).fill({ name: "a" }),
      },
      "/processors",
      /400100/,
      "limit-exceeded",
    ],
    [
      { tasks: Array(2000).fill({ wcet: 1, period: 2 }), processors: Array(600).fill({ name: "a" }) },
      "/processors",
      /1200000/,
      "limit-exceeded",
    ],
  ]) {
    test(formatRejectionTitle("solvePlacement", pointer, cause), () =>
      assertRefused(() => solvePlacement(request), code, pointer, cause),
    );
  }
});

describe("a task table", () => {
  const PROCESSORS = { processors: "big,little:2:2.5" };

  test("gives on from its processors, and wcetOn in the table's unit", () => {
    for (const header of ["core", "on"]) {
      const table = `task,wcet (ms),period (ms),${header},wcet on little,\na,1,4,big; little,1500,us\nb,2,5,,,\nc,1,3,any,2,ms`;
      const { request, warnings } = readPlacementFile(table, { ...PROCESSORS, apart: ["a, c"] });
      assert.deepEqual(warnings, []);
      assert.deepEqual(request, {
        unit: "us",
        tasks: [
          { name: "a", wcet: "1000", period: "4000", on: ["big", "little"], wcetOn: { little: "1500" } },
          { name: "b", wcet: "2000", period: "5000" },
          { name: "c", wcet: "1000", period: "3000", wcetOn: { little: "2000" } },
        ],
        processors: [{ name: "big" }, { name: "little", count: 2, wcetFactor: "2.5" }],
        apart: [["a", "c"]],
      });
    }
  });

  test("gives on from any column that names a kind, even one that is called all", () => {
    const { request } = readPlacementFile("wcet,period,kind\n1,4,all\n1,4,\n1,4,none\n", { processors: "all,none" });
    assert.deepEqual(
      request.tasks.map(({ on }) => on),
      [["all"], undefined, ["none"]],
    );
  });

  test("takes no decimal comma in a factor for a further kind", async () => {
    const read = (processors) => readPlacementFile("wcet,period\n1,4\n", { processors }).request.processors;
    await assertRefused(() => read("little:1:2,5"), "invalid-request", "/processors", /decimal point/);
    assert.deepEqual(
      ["0,1", "a:1:2,5:1"].map((text) => read(text).length),
      [2, 2],
    );
  });

  for (const [table, code, expected] of [
    ["wcet,period,core\n1,4,0\n", "invalid-request", { line: 2, column: 3, option: "processors" }],
    ["wcet,period,wcet on little\n1,4,n/a\n", "invalid-table", { line: 2, column: 3, option: undefined }],
    ["wcet,period,wcet factor\n6,10,3\n", "invalid-table", { line: 2, column: 3, option: "ignore" }],
    ["wcet,period,priority\n1,4,1\n", "invalid-table", { line: 2, column: 3, option: "ignore" }],
    ["name,wcet,period,after\na,1,4,\nb,1,4,a\n", "invalid-request", { line: 3, column: 4, tasks: ["b"] }],
    [
      "wcet (ms),period (ms),wcet on little (cycles)\n1,4,900\n",
      "invalid-table",
      { line: 1, column: 3, option: "cycleRate" },
    ],
    ["wcet,period,wcet on little,wcetOn.little\n1,4,2,3\n", "invalid-table", { line: 1, column: 4 }],
  ]) {
    test(`readPlacementFile rejects ${JSON.stringify(table)} at line ${expected.line}, column ${expected.column}`, () =>
      assertRefused(() => readPlacementFile(table, PROCESSORS), code, undefined, expected));
  }
});
