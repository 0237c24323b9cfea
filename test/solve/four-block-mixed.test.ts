// Programs with continuous variables, and programs whose bricks share their rows.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { describe, test } from "node:test";
import fc from "fast-check";
import { readFourBlockFiles, solveFourBlock } from "rta-duality";
import { Random } from "../../bench/families.ts";
import { assertRefused } from "../support/errors.ts";
import { bruteForce, programs } from "../support/four-block-oracle.ts";
import { fixture, needsReferenceCases, ROOT, referenceCases, referenceFile } from "../support/needs.ts";
import { forAll } from "../support/property.ts";

const dot = (row, x) => row.reduce((sum, c, j) => sum + c * x[j], 0);
const assertNear = (actual, expected) =>
  assert.ok(Math.abs(actual - expected) <= 1e-6 * (1 + Math.abs(expected)), `${actual} is not ${expected}`);

async function assertCases(cases, read) {
  for (const { files, expected } of cases) {
    const { request, restate } = readFourBlockFiles(files.map(read));
    const { status, claim, objective, exact, bounds } = restate(
      await solveFourBlock({ ...request, timeLimitMs: 600_000 }),
    );
    const expectedOutcome = expected.exact ? ["optimal", undefined, true] : ["unproven", "optimal", false];
    assert.deepEqual([status, claim, exact], expectedOutcome, files[0]);
    const optimum = expected.near ?? expected.objective;
    assertNear(objective, optimum);
    assertNear(Math.min(Math.max(optimum, bounds.lower ?? optimum), bounds.upper ?? optimum), optimum);
  }
}

test("the files with known answers", () =>
  assertCases(fixture("programs-mixed/expected.json"), (file) =>
    readFileSync(`${ROOT}test/fixtures/programs-mixed/${file}`, "utf8"),
  ));

test("public programs with continuous columns have their published optima", needsReferenceCases, () =>
  assertCases(
    referenceCases("programs-large/expected.json").filter(({ expected }) => expected.near),
    (file) => String(referenceFile(`programs-large/${file}`)),
  ),
);

test("oracle highs with a continuous first-stage variable gives the optimum of brute force on a grid that holds every vertex", () =>
  forAll(fc.tuple(programs, fc.constantFrom(0, 0.5), fc.constantFrom(0, 0.5)), 300, async ([given, below, above]) => {
    const { firstStage, bricks, coupling } = given;
    if (firstStage.lower.length === 0) return;
    const first = (row, change) => row.with(0, change(row[0]));
    const lower = first(firstStage.lower, (bound) => bound - below);
    const upper = first(firstStage.upper, (bound) => bound + above);
    // Its coefficients are at most 3, so it is a multiple of 1/6 at a vertex. The grid counts in sixths.
    const sixths = (row) => row.map((c, j) => (j === 0 ? c : 6 * c));
    const times6 = (values) => values.map((value) => 6 * value);
    const onGrid = bruteForce({
      maximize: given.maximize,
      firstStage: {
        objective: sixths(firstStage.objective),
        lower: first(lower, (bound) => 6 * bound),
        upper: first(upper, (bound) => 6 * bound),
      },
      bricks: bricks.map((brick) => ({
        ...brick,
        ...{ A: brick.A.map(times6), B: brick.B.map(sixths), C: brick.C.map(times6) },
        ...{ rhs: times6(brick.rhs), objective: times6(brick.objective) },
      })),
      coupling: { ...coupling, D: coupling.D.map(sixths), rhs: times6(coupling.rhs) },
    });
    const continuous = lower.map((_, j) => j === 0);
    const answer = await solveFourBlock({
      ...given,
      oracle: "highs",
      firstStage: { ...firstStage, lower, upper, continuous },
    });
    assert.deepEqual([answer.status, answer.exact], [onGrid === undefined ? "infeasible" : "optimal", false]);
    if (onGrid === undefined) return;
    assertNear(answer.objective, onGrid / 6);
    const own = bricks.reduce((sum, { objective }, i) => sum + dot(objective, answer.bricks[i]), 0);
    assertNear(dot(firstStage.objective, answer.firstStage) + own, onGrid / 6);
    assert.ok([...answer.firstStage.slice(1), ...answer.bricks.flat()].every(Number.isInteger));
    assert.ok(answer.bounds.lower - 1e-9 <= answer.objective && answer.objective <= answer.bounds.upper + 1e-9);
  }));

describe("a continuous variable", () => {
  const brick = { A: [[1, 2]], rhs: [6.5], sense: ["ge"], objective: [4, 7], continuous: [true, false] };
  const withBrick = (change, rest = {}) => ({ bricks: [{ ...brick, ...change }], ...rest });

  test("keeps its bounds as they are, where those of an integer are rounded inward", async () => {
    const answer = await solveFourBlock(withBrick({ lower: [0.25, 3.25], upper: [0.75, 9.5] }));
    assert.deepEqual(
      [answer.objective, answer.bricks, answer.reduction.oracle, answer.warnings.map(({ code }) => code)],
      [29, [[0.25, 4]], "highs", ["continuous-in-floating-point"]],
    );
  });
  test("may come from the defaults, and a list of false leaves the program exact", async () => {
    const { continuous, ...rest } = brick;
    const answer = await solveFourBlock({ brickDefaults: brick, bricks: [{}, { continuous: [false, false] }] });
    assert.deepEqual(answer.bricks.flat(), [0.5, 3, 1, 3]);
    assert.equal((await solveFourBlock({ bricks: [{ ...rest, continuous: [false, false] }] })).exact, true);
  });
  for (const [status, change] of [
    ["unbounded", { objective: [-1, 0] }],
    ["unbounded", { objective: [0, -1] }],
    ["unbounded", { objective: [-1, -1], continuous: [true, true] }],
    ["infeasible", { upper: [0.4, 3] }],
    ["infeasible", { A: [[0, 2]], sense: ["eq"], objective: [-1, 0] }],
    ["optimal", { objective: [-1, -3], sense: ["le"] }],
  ])
    test(`${JSON.stringify(change)} is ${status} under highs, and has that claim under auto`, async () => {
      const highs = await solveFourBlock(withBrick(change, { oracle: "highs" }));
      assert.deepEqual([highs.status, highs.claim, highs.exact], [status, undefined, false]);
      const auto = await solveFourBlock(withBrick(change));
      assert.deepEqual([auto.status, auto.claim, auto.exact], ["unproven", status, false]);
      assert.equal(auto.objective === undefined, status === "infeasible");
    });
  test("beside an integer whose bounds contain no integer is proven infeasible without HiGHS", async () => {
    const { status, exact, reduction } = await solveFourBlock(withBrick({ lower: [0, 0.25], upper: [9, 0.75] }));
    assert.deepEqual([status, exact, reduction], ["infeasible", true, { method: "none", to: "none", steps: 0 }]);
  });
  test("on a ray that barely improves has the claim unbounded", async () => {
    for (const continuous of [
      [true, false],
      [true, true],
    ]) {
      const brick = { A: [[1, -1]], rhs: [0.5], sense: ["le"], objective: [100000.0001, -100000], continuous };
      assert.equal((await solveFourBlock({ maximize: true, bricks: [brick] })).claim, "unbounded");
    }
  });

  test("beside costs of a millionth leaves the best item the best", async () => {
    const objective = [37, 15, 21, 30, 23, 10, 0].map((cost) => `${cost}e-7`);
    const brick = { A: [[20, 7, 19, 15, 12, 9, 1]], rhs: [18.5], sense: ["le"], objective, upper: Array(7).fill(1) };
    const continuous = objective.map((_, j) => j === 6);
    assert.equal((await solveFourBlock({ maximize: true, bricks: [{ ...brick, continuous }] })).objective, 3e-6);
  });

  test("is not rounded past a bound of 16 digits", async () => {
    const brick = { A: [[1]], rhs: [0], sense: ["ge"], objective: [1], lower: [1 / 3], continuous: [true] };
    assert.deepEqual((await solveFourBlock({ bricks: [brick] })).bricks, [["0.3333333333333333"]]);
  });

  test("behind a big M is not let through by an integer that is nearly 0", async () => {
    const A = [
      [1, -1e8],
      [1, 0],
    ];
    const answer = await solveFourBlock(withBrick({ A, rhs: [0, 1.5], sense: ["le", "ge"] }));
    assert.deepEqual([answer.bricks, answer.warnings.at(-1).code], [[[1.5, 1]], "highs-unreliable"]);
  });
  test("at the time limit has a point and bounds under both oracles", async () => {
    const random = new Random(1);
    const rows = Array.from({ length: 7 }, () => random.ints(60, 0, 99));
    const A = rows.map((row, r) => [...row, ...rows.map((_, i) => Number(i === r))]);
    const isSlack = A[0].map((_, j) => j >= 60);
    const rhs = rows.map((row) => row.reduce((sum, c) => sum + c) >> 1);
    const upper = isSlack.map((each) => (each ? "inf" : 1));
    const bricks = [{ A, rhs, upper, continuous: isSlack, objective: isSlack.map(Number) }];
    for (const oracle of ["auto", "highs"]) {
      const { status, claim, exact, objective, bounds } = await solveFourBlock({ bricks, oracle, timeLimitMs: 2000 });
      assert.deepEqual([status, claim, exact], ["time-limit", undefined, false]);
      assert.deepEqual([bounds.upper, bounds.lower < objective], [objective, true]);
      // The LP relaxation has the value 0, so a higher bound could only be HiGHS's.
      if (oracle === "auto") assert.equal(bounds.lower, 0);
    }
  });
  for (const [request, code, pointer, cause] of [
    [withBrick({}, { oracle: "decomposition" }), "method-not-applicable", "/oracle", /needs integers/],
    [withBrick({}, { method: "dualization" }), "method-not-applicable", "/method", /needs integers/],
    [withBrick({}, { method: "rtc" }), "method-not-applicable", "/method", /needs integers/],
    [withBrick({ continuous: [true] }), "invalid-request", "/bricks/0/continuous", /has 1 entry/],
    [withBrick({ continuous: [1, 0] }), "invalid-request", "/bricks/0/continuous/0", /true or false/],
    [withBrick({ A: [[1e-10, 2]] }), "method-not-applicable", "/oracle", /takes for 0/],
    [withBrick({ rhs: [1e15] }), "method-not-applicable", "/oracle", /10¹⁵/],
  ])
    test(`is refused: ${cause}`, () => assertRefused(() => solveFourBlock(request), code, pointer, cause));
});

describe("bricks that share rows", () => {
  const SIZE = 200;
  const identity = Array.from({ length: SIZE }, (_, r) => Array.from({ length: SIZE }, (_, j) => Number(j === r)));
  const brickDefaults = { A: identity, rhs: Array(SIZE).fill(2), objective: Array(SIZE).fill(1) };

  test("count a matrix of the defaults once", async () => {
    const { objective } = await solveFourBlock({ brickDefaults, bricks: Array(600).fill({}), timeLimitMs: 60_000 });
    assert.equal(objective, 600 * SIZE * 2);
  });
  test("count a row once, and check it where it first stands", async () => {
    const doubled = identity[7].map((c) => 2 * c);
    const bricks = Array.from({ length: 600 }, () => ({ A: identity.with(7, doubled) }));
    assert.equal(
      (await solveFourBlock({ brickDefaults, bricks, timeLimitMs: 60_000 })).objective,
      600 * (SIZE * 2 - 1),
    );
    doubled[3] = null;
    await assertRefused(() => solveFourBlock({ brickDefaults, bricks }), "invalid-request", "/bricks/0/A/7/3", /null/);
  });
  test("still count what each of them keeps", () => {
    const dense = Array(SIZE).fill(Array(SIZE).fill(1));
    const request = { brickDefaults, bricks: Array.from({ length: 600 }, () => ({ A: [...dense] })) };
    return assertRefused(() => solveFourBlock(request), "limit-exceeded", "/bricks", /20000000 coefficients/);
  });

  const columns = Array.from({ length: SIZE }, (_, j) => j);
  const CORE = [
    ...["NAME", "ROWS", " N cost", " L own", ...columns.map((j) => ` G d${j}`), "COLUMNS", " M 'MARKER' 'INTORG'"],
    ...[" x cost 1 own 1", ...columns.map((j) => ` y${j} cost 1 d${j} 1`), " M 'MARKER' 'INTEND'"],
    ...["RHS", ...columns.map((j) => ` RHS d${j} 2`), "BOUNDS", ...columns.map((j) => ` UP B y${j} 9`), "ENDATA"],
  ].join("\n");
  const TIME = "TIME\nPERIODS\n x own A\n y0 d0 B\nENDATA";
  /** Each scenario doubles one more entry than its parent, until all are doubled. */
  const stoch = (count) => {
    const scenario = (_, k) => ` SC s${k} ${k ? `s${k - 1}` : "ROOT"} ${1 / count} B\n y${k % SIZE} d${k % SIZE} 2\n`;
    return `STOCH\nSCENARIOS\n${Array.from({ length: count }, scenario).join("")}ENDATA`;
  };

  test("come from scenarios, each with the changes of all its ancestors", async () => {
    const { request } = readFourBlockFiles([CORE, TIME, stoch(1000)]);
    assert.equal(new Set(request.bricks.flatMap(({ A = [] }) => A)).size, SIZE - 1 + 1000);
    const doubled = Array.from({ length: 1000 }, (_, k) => Math.min(SIZE, k + 1));
    const expected = doubled.reduce((sum, count) => sum + 2 * SIZE - count, 0) / 1000;
    assert.equal((await solveFourBlock({ ...request, timeLimitMs: 60_000 })).objective, expected);
  });
  test("are not printed as a request that would be far too long", (t) => {
    const folder = mkdtempSync(`${tmpdir()}/scenarios-`);
    t.after(() => rmSync(folder, { recursive: true }));
    for (const [ending, text] of Object.entries({ cor: CORE, tim: TIME, sto: stoch(4000) }))
      writeFileSync(`${folder}/a.${ending}`, text);
    const run = spawnSync(process.execPath, [`${ROOT}dist/cli/main.js`, "4block", `${folder}/a.cor`, "--request"]);
    assert.equal(run.status, 2);
    assert.match(String(run.stderr), /as JSON the request would be longer than/);
  });
});
