// Programs of the kinds that floating point gets wrong, each against an oracle that knows nothing of the solver.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { Random } from "../../bench/families.ts";
import { DualSimplex } from "../../src/core/lp/dual-simplex.ts";
import { solveFourBlock } from "../../src/index.ts";
import { bruteForce, evaluate, programs } from "../support/four-block-oracle.ts";
import { forAll, int } from "../support/property.ts";

const seeds = (count) => Array.from({ length: count }, (_, seed) => new Random(seed + 1));
const filled = (count, value) => Array(count).fill(value);
const gcd = (a, b) => (b === 0n ? a : gcd(b, a % b));
const long = (random, digits) => BigInt(random.ints(digits, 1, 9).join(""));

async function assertOptimum(program, expected) {
  const { status, objective, exact } = await solveFourBlock({ ...program, timeLimitMs: 60_000 });
  assert.deepEqual(
    [status, objective?.toString(), exact],
    [expected === undefined ? "infeasible" : "optimal", expected?.toString(), true],
    JSON.stringify(program),
  );
}

/** The most value within each capacity up to `room`, by dynamic programming. */
function knapsackTable(sizes, values, room) {
  const best = filled(room + 1, 0);
  for (const [j, size] of sizes.entries())
    for (let left = room; left >= size; left--) best[left] = Math.max(best[left], best[left - size] + values[j]);
  return best;
}

/** Capacity is bought first, and each brick then packs a knapsack. Some must pack a least load, so that not every purchase is feasible. */
function capacityProgram(random, { bricks: count, items }) {
  const [prices, units] = [random.ints(2, 2 * count, 12 * count), random.ints(2, 5, 14)];
  const bricks = Array.from({ length: count }, () => ({
    A: [random.ints(items, 5, 30)],
    objective: random.ints(items, 3, 35),
    lower: [random.int(0, 1), ...filled(items - 1, 0)],
  }));
  const gains = bricks.map(({ A: [sizes], objective, lower: [forced] }) => {
    const table = knapsackTable(sizes.slice(forced), objective.slice(forced), 14 * 12);
    return (room) => (room < forced * sizes[0] ? -Infinity : table[room - forced * sizes[0]] + forced * objective[0]);
  });
  let optimum = -Infinity;
  for (let a = 0; a <= 6; a++) {
    for (let b = 0; b <= 6; b++) {
      const room = a * units[0] + b * units[1];
      optimum = Math.max(
        optimum,
        gains.reduce((sum, gain) => sum + gain(room), -a * prices[0] - b * prices[1]),
      );
    }
  }
  const program = {
    maximize: true,
    firstStage: { objective: prices.map((price) => -price), upper: [6, 6] },
    brickDefaults: { B: [units.map((unit) => -unit)], rhs: [0], sense: ["le"], upper: filled(items, 1) },
    bricks,
  };
  return { program, optimum };
}

/** The least deviation from splitting each row in half, which no LP bound helps with. */
function marketSplit(random, rows, columns) {
  const A = Array.from({ length: rows }, () => random.ints(columns, 0, 99));
  const slack = (r) =>
    filled(2 * rows, 0)
      .with(2 * r, 1)
      .with(2 * r + 1, -1);
  return {
    A: A.map((row, r) => [...row, ...slack(r)]),
    rhs: A.map((row) => Math.floor(row.reduce((sum, a) => sum + a) / 2)),
    objective: [...filled(columns, 0), ...filled(2 * rows, 1)],
    upper: [...filled(columns, 1), ...filled(2 * rows, 5000)],
  };
}

test("the gcd of long numbers, as a program in free variables", async () => {
  for (const random of seeds(12)) {
    const factor = long(random, 6);
    const numbers = Array.from({ length: random.int(2, 5) }, () => factor * long(random, 14));
    const row = numbers.map(String);
    const brick = { A: [row], rhs: [1], sense: ["ge"], objective: row, lower: filled(row.length, "-inf") };
    await assertOptimum({ bricks: [brick] }, numbers.reduce(gcd));
  }
});

test("congruences from several bricks", async () => {
  for (const random of seeds(8)) {
    const moduli = [10007n, 10009n, 10037n, 10039n, 10061n].slice(0, random.int(2, 5));
    const x = long(random, 22) % moduli.reduce((product, m) => product * m);
    const bricks = moduli.map((m) => ({ A: [[`-${m}`]], B: [[1]], rhs: [`${x % m}`] }));
    await assertOptimum({ firstStage: { objective: [1] }, bricks }, x);
  }
});

test("an equality knapsack at its Frobenius number, and just past it", async () => {
  for (const random of seeds(6)) {
    const [m, r] = [random.int(2000, 3000), random.int(5, 9)];
    const a = [1, 2, 3, 4, 5].map((j) => m * random.int(4, 12) + r * random.int(-9, 9) + j).sort((p, q) => p - q);
    // The least sum in each residue class of the smallest coefficient, by shortest paths.
    const least = filled(a[0], Infinity).with(0, 0);
    for (const step of a.slice(1)) {
      for (let start = 0; start < Number(gcd(BigInt(step), BigInt(a[0]))); start++) {
        for (let k = 0, at = start; k < 2 * a[0]; k++, at = (at + step) % a[0])
          least[(at + step) % a[0]] = Math.min(least[(at + step) % a[0]], least[at] + step);
      }
    }
    const frobenius = least.reduce((most, sum) => Math.max(most, sum)) - a[0];
    if (frobenius === Infinity) continue;
    await assertOptimum({ bricks: [{ A: [a], rhs: [frobenius] }] }, undefined);
    await assertOptimum({ bricks: [{ A: [a], rhs: [frobenius + 1] }] }, 0);
  }
});

test("a knapsack whose numbers differ only in their last digits", async () => {
  for (const random of seeds(6)) {
    const [sizes, values] = [random.ints(24, 20, 99), random.ints(24, 10, 120)];
    const room = 500;
    // The low digits of the sizes never add up to a unit, and those of the values only break ties.
    const [unit, extras] = [10n ** 18n, random.ints(24, 0, 9)];
    const best = knapsackTable(
      sizes,
      values.map((value, j) => 1000 * value + extras[j]),
      room,
    )[room];
    const brick = {
      A: [sizes.map((size) => `${BigInt(size) * unit + BigInt(random.int(0, 99))}`)],
      rhs: [`${BigInt(room) * unit + 9999n}`],
      sense: ["le"],
      objective: values.map((value, j) => `${BigInt(value) * unit + BigInt(extras[j])}`),
      upper: filled(24, 1),
    };
    await assertOptimum(
      { maximize: true, bricks: [brick] },
      BigInt(Math.floor(best / 1000)) * unit + BigInt(best % 1000),
    );
  }
});

test("a fixed charge behind a big M", async () => {
  for (const random of seeds(8)) {
    const [fixed, unit, capacity] = [random.ints(8, 50, 400), random.ints(8, 1, 20), random.ints(8, 10, 40)];
    const order = [...unit.keys()].sort((i, j) => unit[i] - unit[j]);
    const costs = Array.from({ length: 256 }, (_, open) => {
      let [left, cost] = [70, 0];
      for (const j of order.filter((each) => (open >> each) & 1)) {
        cost += fixed[j] + unit[j] * Math.min(left, capacity[j]);
        left -= Math.min(left, capacity[j]);
      }
      return left > 0 ? Infinity : cost;
    });
    const brick = {
      A: [
        [...filled(8, 1), ...filled(8, 0)],
        ...unit.map((_, j) =>
          filled(16, 0)
            .with(j, -1)
            .with(8 + j, 1e13),
        ),
      ],
      rhs: [70, ...filled(8, 0)],
      sense: filled(9, "ge"),
      objective: [...unit, ...fixed],
      upper: [...capacity, ...filled(8, 1)],
    };
    await assertOptimum({ bricks: [brick] }, Math.min(...costs));
  }
});

test("large bricks under cuts, directly and as the oracle of the dualization", async () => {
  for (const random of seeds(10)) {
    const { program, optimum } = capacityProgram(random, { bricks: 4, items: 14 });
    await assertOptimum(program, optimum);
    // The least that must be bought for a total value: the same bricks, with their value as the coupling row.
    const tables = program.bricks.map(({ A, objective }) => knapsackTable(A[0], objective, 14 * 12));
    const [units, prices] = [program.brickDefaults.B[0], program.firstStage.objective];
    const wanted = random.int(100, 500);
    const costs = Array.from({ length: 49 }, (_, cell) => [cell % 7, Math.floor(cell / 7)])
      .filter(([a, b]) => tables.reduce((sum, table) => sum + table[-a * units[0] - b * units[1]], 0) >= wanted)
      .map(([a, b]) => a * prices[0] + b * prices[1]);
    const bricks = program.bricks.map(({ A, objective }) => ({ A, C: [objective] }));
    await assertOptimum(
      { ...program, bricks, coupling: { rhs: [wanted] } },
      costs.length > 0 ? Math.max(...costs) : undefined,
    );
  }
});

test("no tiny program with free variables goes to HiGHS, and none does worse than within its bounds", () =>
  forAll(fc.tuple(programs, int(0, 2 ** 16 - 1)), 400, async ([bounded, mask]) => {
    let bit = 0;
    const opened = (bounds, infinity) => bounds.map((bound) => ((mask >> (bit++ % 16)) & 1 ? infinity : bound));
    const open = (part) => ({ ...part, lower: opened(part.lower, "-inf"), upper: opened(part.upper, "inf") });
    const program = { ...bounded, firstStage: open(bounded.firstStage), bricks: bounded.bricks.map(open) };
    const { status, exact, objective, firstStage, bricks } = await solveFourBlock(program);
    assert.ok(exact && status !== "time-limit");
    const within = bruteForce(bounded);
    if (status === "infeasible") assert.equal(within, undefined);
    if (status !== "optimal") return;
    assert.equal(evaluate(program, firstStage, bricks), objective);
    assert.ok(within === undefined || (program.maximize ? objective >= within : objective <= within));
  }));

describe("a sabotaged LP", () => {
  const honest = DualSimplex.prototype.solve;
  const SABOTAGE = {
    "calls every box empty": (guess) => Object.assign(guess, { end: "infeasible" }),
    "inflates its multipliers": (guess) => guess.multipliers.set(guess.multipliers.map((u) => 3 * u + 1)),
    "answers with noise": (guess, random) => {
      for (const list of [guess.multipliers, guess.values]) list.set(list.map(() => random.int(-2000, 2000) / 700));
      guess.end = ["optimal", "infeasible", "stopped"][random.int(0, 2)];
    },
    "answers with no numbers": (guess) => {
      guess.multipliers.fill(Number.NaN);
      guess.values.fill(Number.POSITIVE_INFINITY);
    },
  };
  for (const [name, spoil] of Object.entries(SABOTAGE)) {
    test(`that ${name} slows the search and changes no answer`, async (t) => {
      const cases = seeds(3).map((random) => capacityProgram(random, { bricks: 2, items: 13 }));
      const [noise, solves] = [new Random(7), []];
      t.after(() => Object.assign(DualSimplex.prototype, { solve: honest }));
      for (const sabotaged of [false, true]) {
        let count = 0;
        // The runner's own mocks take a stack trace at each call, which costs more than the call.
        DualSimplex.prototype.solve = function (...args) {
          const guess = honest.apply(this, args);
          if (sabotaged) spoil(guess, noise);
          count++;
          return guess;
        };
        for (const { program, optimum } of cases) await assertOptimum({ ...program, oracle: "decomposition" }, optimum);
        solves.push(count);
      }
      assert.ok(solves[0] > 0 && solves[1] > solves[0], `${solves}`);
    });
  }
});

describe("at the time limit", () => {
  const program = { bricks: [marketSplit(new Random(1), 7, 60)] };
  for (const oracle of ["auto", "decomposition"]) {
    test(`${oracle} gives a point and a proven bound`, async () => {
      const { status, exact, objective, bounds } = await solveFourBlock({ ...program, oracle, timeLimitMs: 1500 });
      assert.deepEqual([status, exact, bounds], ["time-limit", true, { lower: 0, upper: objective }]);
      // Taking nothing misses by some 10,000.
      assert.ok(objective < 500, `${objective}`);
    });
  }

  test("HiGHS is stopped even where it looks at no clock, and works again afterwards", async () => {
    const random = new Random(2);
    const bricks = Array.from({ length: 20_000 }, () => ({
      ...{ A: [[random.int(2, 99)]], B: [[1]], rhs: [random.int(1, 9999)], objective: [random.int(1, 9)] },
    }));
    const request = { firstStage: { objective: [9000] }, brickDefaults: { sense: ["ge"] }, bricks, oracle: "highs" };
    assert.equal((await solveFourBlock({ ...request, timeLimitMs: 1500 })).status, "time-limit");
    const small = { oracle: "highs", bricks: [{ A: [[3, 5]], rhs: [31], sense: ["ge"], objective: [1, 1] }] };
    assert.equal((await solveFourBlock(small)).objective, 7);
  });
});
