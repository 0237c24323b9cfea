// Under the oracle auto, every final status and every bound must be proven. The reference solvers here share no code with src/.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { describe, test } from "node:test";
import fc from "fast-check";
import { solveFourBlock } from "rta-duality";
import { Random } from "../../bench/families.ts";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { answerFourBlock } from "../../src/solve/four-block/answer.ts";
import { computeProvenBounds } from "../../src/solve/four-block/mixed-bounds.ts";
import { readFourBlock } from "../../src/solve/four-block/read.ts";
import { reportOf } from "../../src/web/report.ts";
import { bruteForce, evaluate, programs } from "../support/four-block-oracle.ts";
import { ROOT } from "../support/needs.ts";
import { forAll, int, scaled } from "../support/property.ts";

const METHODS = ["auto", "dualization", "direct"];

/** A decimal as an integer multiple of 10⁻⁶⁰. */
function toFixedPoint(value) {
  const [mantissa, exponent = 0] = String(value).split("e");
  const [integerPart, fraction = ""] = mantissa.split(".");
  return BigInt(integerPart + fraction) * 10n ** BigInt(60 + Number(exponent) - fraction.length);
}

/** Asserts lower ≤ numerator/denominator ≤ upper exactly. */
function assertBoundsContain({ lower, upper }, numerator, denominator = 1) {
  const optimum = toFixedPoint(numerator);
  const message = `${numerator}/${denominator} is outside ${lower}..${upper}`;
  if (lower !== undefined) assert.ok(toFixedPoint(lower) * BigInt(denominator) <= optimum, message);
  if (upper !== undefined) assert.ok(toFixedPoint(upper) * BigInt(denominator) >= optimum, message);
}

/** Calls the progress callback on every unit of work, instead of every 50,000. */
class EagerBudget extends Budget {
  spend(work) {
    this.spent += work;
    this.check();
  }
}

/** Solves under auto, with a work limit that makes the exact solver fall back to HiGHS at its first step. */
function solveWithFallback(request) {
  const input = { ...readFourBlock(request, DEFAULT_LIMITS), timeLimitMs: 1e-9 };
  return answerFourBlock(input, new EagerBudget(600_000));
}

describe("an integer program that falls back to HiGHS", () => {
  const KNAPSACK = {
    maximize: true,
    bricks: [{ A: [[7, 9, 11]], rhs: [26], sense: ["le"], objective: [7, 10, 12], upper: [5, 5, 5] }],
  };

  test("has the status and optimum of brute force, or is unproven with bounds that contain that optimum", async () => {
    const statuses = new Set();
    await forAll(fc.tuple(programs, fc.constantFrom(...METHODS)), 1500, async ([program, method]) => {
      const response = await solveWithFallback({ ...program, method });
      const { status, claim, exact, objective, bounds, reduction } = response;
      const optimum = bruteForce(program);
      if (reduction.oracle === "highs") statuses.add(status);
      if (status === "unproven") {
        assert.deepEqual([exact, reduction.oracle], [false, "highs"]);
        assert.equal(claim, objective === undefined ? "infeasible" : "optimal");
      } else {
        const expectedStatus = optimum === undefined ? "infeasible" : "optimal";
        assert.deepEqual([status, objective, exact, claim], [expectedStatus, optimum, true, undefined]);
      }
      if (objective !== undefined) assert.equal(evaluate(program, response.firstStage, response.bricks), objective);
      if (optimum !== undefined) assertBoundsContain(bounds, optimum);
    });
    assert.deepEqual([...statuses].sort(), ["optimal", "unproven"]);
  });

  for (const method of METHODS) {
    test(`with a gap to the LP bound is unproven with the claim optimal, by ${method}`, async () => {
      const { status, claim, exact, objective, bounds } = await solveWithFallback({ ...KNAPSACK, method });
      assert.deepEqual([status, claim, exact, objective, bounds.lower], ["unproven", "optimal", false, 27, 27]);
      assert.ok(bounds.upper > 27);
    });

    test(`with a feasible relaxation and no integer point is unproven with the claim infeasible, by ${method}`, async () => {
      const bricks = [{ A: [[6, 10, 15]], rhs: [29], objective: [1, 1, 1] }];
      const { status, claim, exact, objective } = await solveWithFallback({ bricks, method });
      assert.deepEqual([status, claim, exact, objective], ["unproven", "infeasible", false, undefined]);
    });

    test(`with a checked point and a checked ray is proven unbounded, by ${method}`, async () => {
      const bricks = [{ A: [[6, 10, -15]], rhs: [29], objective: [-1, 0, 0] }];
      const { status, claim, exact, reduction } = await solveWithFallback({ bricks, method });
      assert.deepEqual([status, claim, exact, reduction.oracle], ["unbounded", undefined, true, "highs"]);
    });
  }
});

describe("a Mixing Set as a 4-block program with a continuous s", () => {
  /** Integer data with Σ weight/capacity ≤ 0.999. */
  function createMixingSet(seed) {
    const random = new Random(seed);
    const rowCount = random.int(3, 12);
    return Array.from({ length: rowCount }, () => {
      const capacity = random.int(1e6, 1e9);
      return { capacity, rhs: random.int(0, 1e9), weight: Math.floor((0.999 * capacity) / rowCount) };
    });
  }

  /** Beyond this s, the linear lower bound on the objective exceeds the objective at s = 0. */
  const getMaxS = (rows) => 1001 * rows.reduce((sum, { weight }) => sum + weight, 0);

  /** The objective increases between breakpoints, so its minimum is at s = 0 or where a row is tight. */
  function enumerateBreakpoints(rows) {
    const computeObjective = (s) =>
      rows.reduce((sum, { capacity, rhs, weight }) => sum + weight * Math.ceil((rhs - s) / capacity), s);
    const maxS = getMaxS(rows);
    let optimum = computeObjective(0);
    for (const { capacity, rhs } of rows)
      for (let s = rhs % capacity; s <= maxS; s += capacity) optimum = Math.min(optimum, computeObjective(s));
    return optimum;
  }

  /** With `isBoxed`, each x has finite bounds that keep an optimum. */
  function toRequest(rows, isBoxed) {
    return {
      firstStage: { objective: [1], continuous: [true] },
      brickDefaults: { B: [[1]], sense: ["ge"], lower: ["-inf"] },
      bricks: rows.map(({ capacity, rhs, weight }) => ({
        A: [[capacity]],
        rhs: [rhs],
        objective: [weight],
        ...(isBoxed && { lower: [Math.floor((rhs - getMaxS(rows)) / capacity)], upper: [Math.ceil(rhs / capacity)] }),
      })),
      timeLimitMs: 2000,
    };
  }

  test("has no final status and bounds that contain the optimum, also where HiGHS's claim is wrong", async () => {
    let wrongClaimCount = 0;
    for (let seed = 1; seed <= scaled(50); seed++) {
      const rows = createMixingSet(seed);
      const isBoxed = seed % 2 === 0;
      const optimum = enumerateBreakpoints(rows);
      // A request is rejected if every point from HiGHS violates a row by more than the tolerance.
      const response = await solveFourBlock(toRequest(rows, isBoxed)).catch((error) =>
        assert.equal(error.code, "method-not-applicable"),
      );
      if (response === undefined) continue;
      const { status, claim, exact, objective, bounds } = response;
      assert.ok(["unproven", "time-limit"].includes(status) && !exact, `seed ${seed}: ${status}`);
      assertBoundsContain(bounds, optimum);
      if (isBoxed) assert.notEqual(bounds.lower, undefined);
      if (status === "unproven" && (claim !== "optimal" || Math.abs(objective - optimum) >= 1)) wrongClaimCount++;
    }
    assert.ok(wrongClaimCount > 0, "no instance has a wrong claim, so the test needs harder instances");
  });
});

describe("a program with a continuous first-stage variable", () => {
  /** The continuous variable has coefficients of at most 3, so it is a multiple of 1/6 at every vertex. */
  function solveInSixths({ firstStage, bricks, coupling, maximize }) {
    const scaleAll = (values) => values.map((value) => 6 * value);
    const scaleIntegerColumns = (row) => scaleAll(row).with(0, row[0]);
    const scaleContinuousBound = (bounds) => bounds.with(0, 6 * bounds[0]);
    return bruteForce({
      maximize,
      firstStage: {
        objective: scaleIntegerColumns(firstStage.objective),
        lower: scaleContinuousBound(firstStage.lower),
        upper: scaleContinuousBound(firstStage.upper),
      },
      bricks: bricks.map(({ A, B, C, rhs, objective, ...brick }) => ({
        ...{ ...brick, A: A.map(scaleAll), B: B.map(scaleIntegerColumns), C: C.map(scaleAll) },
        ...{ rhs: scaleAll(rhs), objective: scaleAll(objective) },
      })),
      coupling: { ...coupling, D: coupling.D.map(scaleIntegerColumns), rhs: scaleAll(coupling.rhs) },
    });
  }

  const mixedPrograms = fc
    .tuple(
      programs.filter(({ firstStage }) => firstStage.lower.length > 0),
      fc.constantFrom(0, 0.5),
    )
    .map(([{ firstStage, ...program }, widening]) => ({
      ...program,
      firstStage: {
        objective: firstStage.objective,
        lower: firstStage.lower.with(0, firstStage.lower[0] - widening),
        upper: firstStage.upper.with(0, firstStage.upper[0] + widening),
        continuous: firstStage.lower.map((_, j) => j === 0),
      },
    }));

  test("is unproven, with bounds that contain the rational optimum of brute force", () =>
    forAll(mixedPrograms, 1000, async (program) => {
      const { status, claim, exact, bounds } = await solveFourBlock(program);
      const optimum = solveInSixths(program);
      assert.deepEqual([status, claim, exact], ["unproven", optimum === undefined ? "infeasible" : "optimal", false]);
      if (optimum !== undefined) assertBoundsContain(bounds, optimum, 6);
    }));

  test("computeProvenBounds contains that optimum for arbitrary row duals", () => {
    const rowDuals = fc.array(fc.oneof(int(-3, 3), fc.double({ min: -3, max: 3 })), { minLength: 12 });
    return forAll(fc.tuple(mixedPrograms, rowDuals), 2000, ([generated, duals]) => {
      const program = { ...generated, maximize: false };
      const bounds = computeProvenBounds(readFourBlock(program, DEFAULT_LIMITS), Float64Array.from(duals));
      const optimum = solveInSixths(program);
      if (optimum !== undefined) assertBoundsContain(bounds, optimum, 6);
    });
  });
});

describe("a single continuous variable", () => {
  const createRequest = (brick, options) => ({
    bricks: [{ objective: [1], continuous: [true], ...brick }],
    ...options,
  });

  test("with x ≥ 1.00000005 and x ≤ 1 is unproven, and its point gives no upper bound", async () => {
    const request = createRequest({ A: [[1], [1]], rhs: [1.00000005, 1], sense: ["ge", "le"] });
    const { status, exact, bounds } = await solveFourBlock(request);
    assert.deepEqual([status, exact, bounds.upper], ["unproven", false, undefined]);
  });

  test("with 3x ≥ 1 has a printed point below 1/3, which gives no upper bound", async () => {
    const { bricks, bounds } = await solveFourBlock(createRequest({ A: [[3]], rhs: [1], sense: ["ge"] }));
    assert.deepEqual([bricks, bounds.upper], [[[0.333333333333333]], undefined]);
    assert.ok(bounds.lower > 0.3333 && bounds.lower < 1 / 3, `${bounds.lower}`);
  });

  test("with 3x ≥ 2 has a printed point above 2/3, whose objective is the upper bound", async () => {
    const { objective, bounds } = await solveFourBlock(createRequest({ A: [[3]], rhs: [2], sense: ["ge"] }));
    assert.deepEqual([objective, bounds.upper], [0.666666666666667, 0.666666666666667]);
  });

  test("with an objective of more than 15 digits has that rounded outward, in either sense", async () => {
    const brick = { A: [[1]], rhs: [0.111111111], objective: [0.111111111] };
    // The product is 0.012345678987654321.
    assert.equal((await solveFourBlock(createRequest(brick))).bounds.upper, 0.0123456789876544);
    assert.equal((await solveFourBlock(createRequest(brick, { maximize: true }))).bounds.lower, 0.0123456789876543);
  });

  test("with rows and costs at different decimal scales has the bound of its LP", async () => {
    const request = createRequest({ A: [[0.004]], rhs: [0.01], sense: ["ge"], objective: [0.00002], upper: [7.25] });
    const { bounds } = await solveFourBlock(request);
    assert.ok(bounds.lower > 0.0000499 && bounds.lower <= 0.00005, `${bounds.lower}`);
  });
});

test("a mixed program with a ray of zero cost has the bound of its LP", async () => {
  const A = [
    [1, 0],
    [1, 1],
  ];
  const bricks = [{ A, rhs: [2.5, 1], sense: ["ge", "ge"], objective: [2, 0], continuous: [true, false] }];
  const { bounds } = await solveFourBlock({ bricks });
  assert.ok(bounds.lower > 4.999 && bounds.lower <= 5, `${bounds.lower}`);
});

describe("the outputs for a program with a continuous variable", () => {
  const brick = { A: [[1, 2]], rhs: [6.5], sense: ["ge"], objective: [4, 7], continuous: [true, false] };

  function runCommand(request, ...flags) {
    const args = [`${ROOT}dist/cli/main.js`, "4block", "-", ...flags];
    const { status, stdout } = spawnSync(process.execPath, args, { input: JSON.stringify(request), encoding: "utf8" });
    return { exitCode: status, lastLine: stdout.trimEnd().split("\n").at(-1) };
  }

  for (const [claim, overrides, highsExitCode, headline] of [
    ["optimal", {}, 0, /^Unproven: only HiGHS.* the optimum is 23\. .* 22\.7\d+ and 23\.$/],
    ["infeasible", { upper: [0.4, 3] }, 1, /^Unproven: only HiGHS.* no solution/],
    ["unbounded", { objective: [-1, 0] }, 1, /^Unproven: only HiGHS.* no bound/],
  ]) {
    const request = { bricks: [{ ...brick, ...overrides }] };

    test(`the command exits with 3 for the claim ${claim}, and with ${highsExitCode} under --oracle highs`, () => {
      const { exitCode, lastLine } = runCommand(request);
      assert.equal(exitCode, 3);
      assert.match(lastLine, new RegExp(`^unproven: only HiGHS claims .*${claim}; --oracle highs`));
      const accepted = runCommand(request, "--oracle", "highs");
      assert.equal(accepted.exitCode, highsExitCode);
      assert.match(accepted.lastLine, new RegExp(`^${claim}: .*not proven`));
    });

    test(`the web report names the claim ${claim} as unproven`, async () => {
      const report = reportOf(await solveFourBlock(request));
      assert.equal(report.verdict, "unknown");
      assert.match(report.headline, headline);
    });
  }
});
