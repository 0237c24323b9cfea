import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { solveFourBlock } from "rta-duality";
import { tightProgram } from "../../bench/families.ts";
import { assertRefused } from "../support/errors.ts";
import { bruteForce, evaluate, programs } from "../support/four-block-oracle.ts";
import { APPENDIX_PROGRAM, endlessRequest } from "../support/instances.ts";
import { needsReferenceCases, referenceCases } from "../support/needs.ts";
import { forAll, int, taskSets } from "../support/property.ts";
import { bruteResponseTime, compareUtilization } from "../support/rtc-oracles.ts";

const METHODS = ["dualization", "direct"];
const CHOICES = [
  ["auto", "auto"],
  ...METHODS.flatMap((method) => [
    [method, "decomposition"],
    [method, "highs"],
  ]),
];

for (const [method, oracle] of CHOICES) {
  test(`${method} on ${oracle} agrees with brute force`, () =>
    forAll(programs, oracle === "highs" ? 120 : 600, async (program) => {
      const response = await solveFourBlock({ ...program, method, oracle });
      const optimum = bruteForce(program);
      assert.deepEqual(
        [response.status, response.objective],
        [optimum === undefined ? "infeasible" : "optimal", optimum],
      );
      assert.equal(response.exact, oracle !== "highs" || response.reduction.method === "none");
      if (optimum === undefined) return;
      assert.equal(evaluate(program, response.firstStage, response.bricks), optimum);
      assert.ok(response.bounds.lower <= optimum && optimum <= response.bounds.upper);
      if (method !== "auto" && response.reduction.steps > 0)
        assert.deepEqual([response.reduction.method, response.reduction.oracle], [method, oracle]);
    }));
}

test("rows and objective at any scale give the same optimum, exactly", () =>
  forAll(
    fc.tuple(programs, fc.constantFrom(-2, 16, 60), fc.constantFrom(...METHODS)),
    200,
    async ([program, power, method]) => {
      const scale = (value) => (Array.isArray(value) ? value.map(scale) : `${value}e${power}`);
      const scaled = (part, keys) => ({ ...part, ...Object.fromEntries(keys.map((key) => [key, scale(part[key])])) });
      const response = await solveFourBlock({
        ...{ maximize: program.maximize, method },
        firstStage: scaled(program.firstStage, ["objective"]),
        bricks: program.bricks.map((brick) => scaled(brick, ["A", "B", "C", "rhs", "objective"])),
        coupling: scaled(program.coupling, ["D", "rhs"]),
      });
      assert.deepEqual([Number(response.objective), response.exact], [Number(scale(bruteForce(program))), true]);
    },
  ));

test("with open bounds, auto and HiGHS agree, and neither does worse than within the bounds", () =>
  forAll(fc.tuple(programs, int(0, 255)), 120, async ([bounded, mask]) => {
    let bit = 0;
    const open = (part) => ({
      ...part,
      lower: part.lower.map((bound) => ((mask >> (bit++ % 8)) & 1 && mask % 3 === 0 ? "-inf" : bound)),
      upper: part.upper.map((bound) => ((mask >> (bit++ % 8)) & 1 ? "inf" : bound)),
    });
    const program = { ...bounded, firstStage: open(bounded.firstStage), bricks: bounded.bricks.map(open) };
    const reference = await solveFourBlock({ ...program, oracle: "highs", timeLimitMs: 1000 });
    for (const method of reference.status === "time-limit" ? [] : METHODS) {
      const response = await solveFourBlock({ ...program, method, timeLimitMs: 4000 });
      assert.deepEqual([response.status, response.objective], [reference.status, reference.objective]);
      if (response.status === "optimal")
        assert.equal(evaluate(program, response.firstStage, response.bricks), response.objective);
      if (response.status === "infeasible") assert.equal(bruteForce(bounded), undefined);
    }
  }));

describe("the response-time program", () => {
  const asProgram = (tasks, gamma) => ({
    ...APPENDIX_PROGRAM,
    bricks: tasks.map(({ wcet, period, jitter = 0 }) => ({ A: [[period]], C: [[`-${wcet}`]], rhs: [jitter] })),
    coupling: { D: [[1]], rhs: [gamma] },
  });

  test("the appendix's example", async () => {
    const { reduction, ...response } = await solveFourBlock(APPENDIX_PROGRAM);
    assert.deepEqual(response, {
      ...{ status: "optimal", exact: true, objective: 10, firstStage: [10], bricks: [[3], [2]] },
      ...{ bounds: { lower: 8, upper: 14 }, warnings: [] },
    });
    assert.deepEqual([reduction.method, reduction.to, reduction.oracle], ["rtc", "rtc", "fixed-point"]);
  });

  test("is recognized with jitter, and dualization reaches the same optimum", () =>
    forAll(fc.tuple(taskSets({ most: 3 }), int(1, 9)), 150, async ([tasks, gamma]) => {
      const optimum = compareUtilization(tasks) < 0 ? bruteResponseTime(tasks, gamma) : undefined;
      const response = await solveFourBlock(asProgram(tasks, gamma));
      assert.deepEqual([response.reduction.method, response.objective], ["rtc", optimum]);
      if (optimum === undefined) return assert.equal(response.status, "infeasible");
      const dualized = await solveFourBlock({ ...asProgram(tasks, gamma), method: "dualization" });
      assert.deepEqual([dualized.objective, dualized.exact], [optimum, true]);
    }));

  test("is recognized negated and multiplied through, and respects upper bounds", async () => {
    const program = {
      firstStage: { objective: [-0.5] },
      maximize: true,
      brickDefaults: { B: [[2]], sense: ["le"], rhs: [0] },
      bricks: [
        { A: [[-8]], C: [[3]] },
        { A: [[-12]], C: [[6]] },
      ],
      coupling: { D: [[-3]], rhs: [-9], sense: ["le"] },
      method: "rtc",
    };
    assert.equal((await solveFourBlock(program)).objective, -5);
    assert.equal(
      (await solveFourBlock({ ...program, firstStage: { objective: [-1], upper: [9] } })).status,
      "infeasible",
    );
  });

  test("has a point and bounds at the time limit", async () => {
    const response = await solveFourBlock({ ...asProgram(endlessRequest().tasks.slice(0, -1), 1), timeLimitMs: 20 });
    assert.deepEqual([response.status, response.objective], ["time-limit", response.bounds.upper]);
    assert.ok(BigInt(response.bounds.lower) < BigInt(response.bounds.upper));
  });
});

describe("without finite bounds", () => {
  const oneBrick = (brick) => ({ bricks: [{ lower: ["-inf", "-inf"], ...brick }] });
  const PROGRAMS = [
    ["unbounded", undefined, oneBrick({ A: [[2, -3]], rhs: [1], objective: [-1, 0] })],
    ["infeasible", undefined, oneBrick({ A: [[2, -4]], rhs: [1], objective: [-1, 0] })],
    [
      "optimal",
      1_000_001,
      oneBrick({
        A: [
          [1, -1],
          [0, 1],
        ],
        rhs: [1, 1e6],
        sense: ["eq", "ge"],
        objective: [1, 0],
      }),
    ],
    [
      "optimal",
      0,
      {
        firstStage: { objective: [1], upper: [1e9] },
        bricks: [{ A: [[1]], B: [[-1]], sense: ["le"], rhs: [0], objective: [-1] }],
      },
    ],
    [
      "infeasible",
      undefined,
      oneBrick({
        A: [
          [1, -1],
          [-1, 1],
        ],
        rhs: [1, 1],
        sense: ["ge", "ge"],
      }),
    ],
    ["optimal", 7, { bricks: [{ A: [[3, 5]], rhs: [31], sense: ["ge"], objective: [1, 1] }] }],
  ];
  for (const [status, objective, program] of PROGRAMS) {
    test(`${status} ${objective ?? ""}`, async () => {
      for (const [method, oracle] of CHOICES) {
        const response = await solveFourBlock({ ...program, method, oracle });
        assert.deepEqual([response.status, response.objective], [status, objective], `${method} on ${oracle}`);
        assert.ok(response.exact || oracle === "highs");
      }
    });
  }
});

test("explain shows each probe of the bisection", async () => {
  const { objective, reduction, explanation } = await solveFourBlock({
    ...APPENDIX_PROGRAM,
    method: "dualization",
    explain: true,
  });
  assert.deepEqual([reduction.to, explanation.probes.length], ["2-stage", reduction.steps]);
  for (const { k, value, feasible } of explanation.probes)
    assert.deepEqual([feasible, value >= 3], [k >= objective, feasible]);
});

describe("large numbers", () => {
  const [capacities, rhs, weights] = [
    [25947661, 728280988, 1051744],
    [566444103, 743208580, 564895709],
    [9138129, 31125796, 531221],
  ];
  const mixingSet = {
    firstStage: { objective: [1] },
    brickDefaults: { B: [[1]], sense: ["ge"], lower: ["-inf"] },
    bricks: capacities.map((a, i) => ({ A: [[a]], rhs: [rhs[i]], objective: [weights[i]] })),
  };

  test("auto does not take HiGHS's word on them, and HiGHS by name warns", async () => {
    const response = await solveFourBlock(mixingSet);
    assert.deepEqual([response.status, response.objective, response.exact], ["optimal", 519_210_984, true]);
    const floating = await solveFourBlock({ ...mixingSet, oracle: "highs" });
    assert.deepEqual([floating.exact, floating.warnings[0].code], [false, "highs-unreliable"]);
  });

  test("HiGHS is kept from bounds on which it can hang, and warns of large ones", async () => {
    const upTo = (upper) => ({
      oracle: "highs",
      bricks: [{ A: [[2, -3]], rhs: [1], objective: [1, 1], upper: [upper, upper] }],
    });
    await assertRefused(() => solveFourBlock(upTo(3e9)), "method-not-applicable", "/oracle", /hang/);
    const { objective, warnings } = await solveFourBlock(upTo(1e9));
    assert.deepEqual([objective, warnings[0].code], [3, "highs-unreliable"]);
  });

  test("HiGHS never sees what a double cannot hold", async () => {
    const program = { bricks: [{ A: [["9007199254740993", 2]], rhs: ["9007199254740995"], objective: [1, 1] }] };
    assert.deepEqual((await solveFourBlock(program)).bricks, [[1, 1]]);
    await assertRefused(
      () => solveFourBlock({ ...program, oracle: "highs" }),
      "method-not-applicable",
      "/oracle",
      /10¹⁵/,
    );
  });
});

describe("a brick of 60 variables", () => {
  const coefficients = (seed) => Array.from({ length: 60 }, (_, j) => 10 + ((seed * (j + 3) ** 3) % 89));
  const knapsack = {
    maximize: true,
    bricks: [
      { A: [coefficients(7)], rhs: [900], sense: ["le"], objective: coefficients(11), upper: Array(60).fill(1) },
    ],
  };
  const best = Array(901).fill(0);
  for (const [j, size] of coefficients(7).entries()) {
    for (let room = 900; room >= size; room--)
      best[room] = Math.max(best[room], best[room - size] + coefficients(11)[j]);
  }

  for (const method of METHODS) {
    test(`is solved exactly by ${method}`, async () => {
      const { status, objective, exact } = await solveFourBlock({ ...knapsack, method });
      assert.deepEqual([status, objective, exact], ["optimal", best[900], true]);
    });
  }
});

test("a dozen bricks that each have an objective are solved exactly, under either kind of coupling", async () => {
  for (const [seed, sense] of [
    [1, "ge"],
    [2, "eq"],
    [3, "le"],
  ]) {
    const { bricks, coupling, ...tight } = tightProgram(seed, 12);
    const program = {
      ...tight,
      bricks: bricks.map((brick, i) => ({ ...brick, objective: [1 + (i % 3), -2, 3 - (i % 5), 1] })),
      coupling: { D: coupling.D, rhs: [Math.floor(0.8 * coupling.rhs[0])], sense: [sense] },
    };
    const [ours, reference] = [await solveFourBlock(program), await solveFourBlock({ ...program, oracle: "highs" })];
    assert.deepEqual([ours.status, ours.exact, ours.objective], ["optimal", true, reference.objective]);
  }
});

test("HiGHS keeps the time limit, and its bounds then say that they are not exact", async () => {
  const program = tightProgram(1, 1000);
  const { objective } = await solveFourBlock(program);
  for (const method of METHODS) {
    const { status, exact, bounds } = await solveFourBlock({ ...program, method, oracle: "highs", timeLimitMs: 1500 });
    assert.deepEqual(
      [status, exact, bounds.lower <= objective && objective <= bounds.upper],
      ["time-limit", false, true],
    );
  }
});

test("the reference programs are solved exactly, by dualization", needsReferenceCases, async () => {
  for (const { request, expected } of referenceCases("4block.json")) {
    const { objective, exact, reduction } = await solveFourBlock(request);
    assert.deepEqual(
      [{ objective, exact }, reduction.method, reduction.oracle],
      [expected, "dualization", "decomposition"],
    );
  }
});

for (const file of ["4block-outside.json", "4block-hard.json"]) {
  test(`every program of ${file} is solved exactly`, needsReferenceCases, async () => {
    for (const { name, request, expected } of referenceCases(file)) {
      const { status, objective, exact } = await solveFourBlock({ ...request, timeLimitMs: 60_000 });
      assert.deepEqual([status, objective, exact], [expected.status ?? "optimal", expected.objective, true], name);
    }
  });
}

describe("refusals", () => {
  const withBrick = (change) => ({
    ...APPENDIX_PROGRAM,
    bricks: [APPENDIX_PROGRAM.bricks[0], { A: [[6]], ...change }],
  });
  const wide = { brickDefaults: { A: [Array(300).fill(1)], rhs: [1] }, bricks: Array(20_000).fill({}) };
  for (const [request, code, pointer, cause] of [
    [
      withBrick({ A: [[1, 2], [3]] }),
      "invalid-request",
      "/bricks/1/A/1",
      /A of brick 1 is ragged: row 1 has 1 column, but row 0 has 2/,
    ],
    [
      withBrick({ B: [[1, 2]] }),
      "invalid-request",
      "/bricks/1/B",
      /B of brick 1 has 2 columns, but objective of the first stage has 1/,
    ],
    [
      withBrick({ C: [[1, 2]] }),
      "invalid-request",
      "/bricks/1/C",
      /C of brick 1 has 2 columns, but A of brick 1 has 1/,
    ],
    [withBrick({ C: [[1], [2]] }), "invalid-request", "/bricks/1/C", /2 rows, but rhs of the coupling has 1/],
    [
      withBrick({ A: [[1], [2]] }),
      "invalid-request",
      "/brickDefaults/B",
      /B of brick 1 has 1 row, but A of brick 1 has 2/,
    ],
    [
      withBrick({ lower: [3], upper: [2] }),
      "invalid-request",
      "/bricks/1/lower/0",
      /brick 1 has the lower bound 3 and the upper bound 2/,
    ],
    [withBrick({ upper: ["infinity"] }), "invalid-request", "/bricks/1/upper/0", /"inf"/],
    [{ bricks: [{ A: [[1]] }] }, "invalid-request", "/bricks/0/rhs", /no rhs/],
    [wide, "limit-exceeded", "/bricks", /2000000 variables/],
    [
      { ...wide, brickDefaults: { A: Array(300).fill(Array(30).fill(1)), rhs: Array(300).fill(1) } },
      "limit-exceeded",
      "/bricks",
      /20000000 coefficients/,
    ],
    [{ ...withBrick({ sense: ["eq"] }), method: "rtc" }, "method-not-applicable", "/method", /brick 1/],
  ]) {
    test(`${pointer} ${cause}`, () => assertRefused(() => solveFourBlock(request), code, pointer, cause));
  }
});
