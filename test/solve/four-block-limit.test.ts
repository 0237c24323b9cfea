// What a solve has to show at its time limit. Work is counted here, so that no test depends on the clock.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { Random } from "../../bench/families.ts";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { boundFrom, wholeProgram } from "../../src/core/four-block/lp-bound.ts";
import { asOneBlock } from "../../src/core/four-block/program.ts";
import { pointNear } from "../../src/core/integer/ejection-chains.ts";
import { describeOptimum } from "../../src/formats/terminal/optimum.ts";
import { answerFourBlock } from "../../src/solve/four-block/answer.ts";
import { readFourBlock } from "../../src/solve/four-block/read.ts";
import { WholeLp } from "../../src/solve/four-block/whole-lp.ts";
import { bruteForce, evaluate, programs } from "../support/four-block-oracle.ts";
import { forAll, int } from "../support/property.ts";

const endless = () => new Budget(600_000);
const programOf = (request) => readFourBlock(request, DEFAULT_LIMITS).program;
const minimized = programs.map((program) => ({ ...program, maximize: false }));
const list = (count, each) => Array.from({ length: count }, (_, index) => each(index));
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** The answer after so much work. The request's own limit says when the whole LP starts: at 12,000 for each millisecond. */
function answerAfter(request, work) {
  const budget = new Budget(600_000, () => budget.spent > work);
  return answerFourBlock(readFourBlock({ ...request, oracle: "decomposition" }, DEFAULT_LIMITS), budget);
}

test("small moves give only feasible points, from any guess", async () => {
  let found = 0;
  await forAll(fc.tuple(minimized, fc.array(int(-9, 9), { minLength: 12 })), 1500, ([request, guess]) => {
    const program = programOf(request);
    const point = pointNear(asOneBlock(program, program.box), guess, 1e5, endless());
    if (point === undefined) return;
    found++;
    const bricks = program.bricks.map(({ offset, size }) => point.x.slice(offset, offset + size));
    assert.equal(evaluate(request, point.x.slice(0, program.firstStageSize), bricks), point.value + 0);
  });
  assert.ok(found > 100, `${found}`);
});

test("any multipliers prove only what is true, also where bounds are open", async () => {
  let proven = 0;
  const multipliers = fc.array(fc.oneof(fc.constant(0), fc.double({ min: -3, max: 3 })), { minLength: 12 });
  await forAll(fc.tuple(minimized, multipliers, fc.array(int(0, 20))), 1500, ([request, guessed, opened]) => {
    const program = programOf(request);
    // A wider box has no worse an optimum, so what holds for it holds for the narrow one.
    const open = (bounds, from, end) => bounds.map((bound, j) => (opened.includes(from + j) ? end : bound));
    const box = { lower: open(program.box.lower, 0, -Infinity), upper: open(program.box.upper, 10, Infinity) };
    const whole = wholeProgram(program, box, endless());
    const optimum = bruteForce(request) ?? Infinity;
    const bound = whole ? boundFrom(whole, guessed) : Infinity;
    assert.ok(bound <= optimum, `${bound} > ${optimum}`);
    if (Number.isFinite(bound)) proven++;
  });
  assert.ok(proven > 50, `${proven}`);
});

describe("the LP of a whole program", () => {
  const relax = (request) => {
    const lp = new WholeLp(programOf(request), 600_000, endless());
    lp.finish();
    return lp.progress;
  };
  // A vertex cover of a cycle of an odd length. The LP takes half of each vertex.
  const cycle = (size, change) => ({
    bricks: [
      {
        A: list(size, (r) => list(size, (j) => Number(j === r || j === (r + 1) % size))),
        ...{ rhs: Array(size).fill(1), sense: Array(size).fill("ge"), objective: Array(size).fill(10), ...change },
      },
    ],
  });
  for (const [name, size, change] of [
    ["by our own simplex", 101, { upper: Array(101).fill(1) }],
    ["by HiGHS's multipliers", 1101, { upper: Array(1101).fill(1) }],
  ])
    test(`proves its bound ${name}, and gives a point`, () => {
      const { lower, best } = relax(cycle(size, change));
      assert.equal(lower, (10 * (size + 1)) / 2);
      assert.ok(best.value <= (10 * size * 2) / 3, `${best.value}`);
    });
  test("proves it with open bounds", () => assert.equal(relax(cycle(101)).lower, 505));
  test("proves it with numbers that HiGHS would refuse", () => {
    const { lower } = relax(cycle(101, { objective: Array(101).fill("100000000000000000000") }));
    assert.ok(Math.abs(Number(lower) / 50.5e20 - 1) < 1e-5 && lower <= 505n * 10n ** 19n, `${lower}`);
  });
});

test("bin packing has its LP bound and a point, in one brick or in many", async () => {
  const sizes = new Random(1).ints(60, 20, 100);
  const BINS = 40;
  const bin = [...sizes, -150];
  const upper = bin.map(() => 1);
  const objective = bin.map((c) => Number(c < 0));
  const C = sizes.map((_, item) => bin.map((_, j) => Number(j === item)));
  const inBricks = {
    brickDefaults: { A: [bin], rhs: [0], sense: ["le"], upper, objective, C },
    bricks: Array(BINS).fill({}),
    coupling: { rhs: sizes.map(() => 1), sense: sizes.map(() => "eq") },
  };
  const across = (each) => list(BINS, each).flat();
  const own = list(BINS, (r) => across((i) => bin.map((c) => (i === r ? c : 0))));
  const inOne = {
    bricks: [
      {
        ...{ A: [...own, ...C.map((row) => across(() => row))], upper: across(() => upper) },
        ...{ rhs: [...own.map(() => 0), ...sizes.map(() => 1)], objective: across(() => objective) },
        sense: [...own.map(() => "le"), ...sizes.map(() => "eq")],
      },
    ],
  };
  for (const request of [inBricks, inOne]) {
    const { status, objective, bounds } = await answerAfter({ ...request, timeLimitMs: 2000 }, 6e7);
    const least = Math.ceil(sum(sizes) / 150);
    assert.equal(status === "optimal" ? objective : bounds.lower, least);
    assert.ok(objective <= least + 3, `${objective} for ${least}`);
  }
});

test("large bricks whose rounding overflows get points near their bound", async () => {
  // Each client goes to one open server. What a server takes beyond its capacity costs a thousand a unit.
  const random = new Random(3);
  const [SERVERS, CLIENTS] = [4, 36];
  const demands = list(CLIENTS, () => random.ints(SERVERS, 5, 25));
  const pairs = (each) => demands.flatMap((row, client) => row.map((demand, server) => each(client, server, demand)));
  const brickDefaults = {
    A: [
      ...list(SERVERS, (r) => [...pairs((_, s, d) => (s === r ? d : 0)), ...list(SERVERS, (s) => -Number(s === r))]),
      ...list(CLIENTS, (r) => [...pairs((client) => Number(client === r)), ...list(SERVERS, () => 0)]),
    ],
    B: list(SERVERS + CLIENTS, (r) => list(SERVERS, (server) => (server === r ? -125 : 0))),
    sense: list(SERVERS + CLIENTS, (r) => (r < SERVERS ? "le" : "eq")),
    objective: [...pairs((_, __, demand) => -demand), ...list(SERVERS, () => 1000)],
    upper: [...pairs(() => 1), ...list(SERVERS, () => "inf")],
  };
  const bricks = list(150, () => ({ rhs: [...list(SERVERS, () => 0), ...random.ints(CLIENTS, 0, 3).map(Math.sign)] }));
  const firstStage = { objective: list(SERVERS, () => 6000), upper: list(SERVERS, () => 1) };
  const { objective, bounds } = await answerAfter({ firstStage, brickDefaults, bricks, timeLimitMs: 60_000 }, 1.5e8);
  assert.ok(objective - bounds.lower < 0.05 * Math.abs(objective), `${bounds.lower}..${objective}`);
});

describe("the terminal", () => {
  const linesOf = (status, objective, bounds) =>
    describeOptimum({ status, exact: true, objective, bounds, reduction: { method: "direct", to: "none", steps: 1 } })
      .filter((line) => /^(bounds|gap)/.test(line))
      .map((line) => line.replace(/ +/, " "));
  for (const [objective, bounds, gap] of [
    [200, { lower: 150, upper: 200 }, "25%"],
    [-300, { lower: -301, upper: -300 }, "0.34%"],
    [1e9, { lower: 1e9, upper: 1e9 + 1 }, "0.01%"],
    [0, { lower: -2.5, upper: 0 }, "2.5, from an objective of 0"],
    [7, { upper: 7 }, "unknown, since no bound is proven"],
    [undefined, { lower: 1, upper: 9 }, "unknown, since no point was found"],
  ])
    test(`shows a gap of ${gap}`, () => assert.equal(linesOf("time-limit", objective, bounds)[1], `gap ${gap}`));
  test("shows the gap of an unproven optimum only if its objective is a bound", () => {
    const reduction = { method: "direct", to: "none", steps: 1 };
    const getGapLine = (bounds) =>
      describeOptimum({ status: "unproven", claim: "optimal", exact: false, objective: 8, bounds, reduction }).find(
        (line) => line.startsWith("gap"),
      );
    assert.match(getGapLine({ lower: 6, upper: 8 }), / 25%$/);
    assert.match(getGapLine({ lower: 6, upper: 90 }), /unknown/);
  });
  test("shows none after a finished solve", () =>
    assert.deepEqual(linesOf("optimal", 10, { lower: 5, upper: 23 }), ["bounds 5..23 (where the search began)"]));
});
