// An integer point in a polyhedron of few dimensions, after Lenstra (1983). The size of the numbers hardly matters, and
// no variable needs a bound.

import { add, ceilDiv, floorDiv, type Int, max, mod, mul, neg, sub, toInt } from "../arithmetic/int.ts";
import { BIGINT_ROW_WORK, type Budget } from "../budget.ts";
import { type Coordinates, hermiteBasis, pointAt, productOf, solveEquations } from "../lattice/equations.ts";
import { reduceBasis, type Vector } from "../lattice/reduction.ts";
import { ExactSimplex, variable } from "../lp/exact-simplex.ts";
import { Relaxation } from "../lp/relaxation.ts";
import { type Bound, type Box, boundMinus, isOpen, type Row, sparse, UNBOUNDED, withoutDivisor } from "../lp/rows.ts";
import { withoutPresolve } from "./presolve.ts";
import { type Goal, NOTHING_KNOWN } from "./program.ts";
import type { Search } from "./race.ts";
import { Tree } from "./tree.ts";

/** A body that is this narrow in every reduced direction needs no further change of basis. */
const NARROW = 1000;

function freeBox(size: number): Box {
  return { lower: new Array<Bound>(size).fill(-UNBOUNDED), upper: new Array<Bound>(size).fill(UNBOUNDED) };
}

/** A point that satisfies the rows, if there is one. */
export function* findLatticePoint(given: readonly Row[], size: number, budget: Budget): Search<Int[] | undefined> {
  yield;
  const all = given.map(withoutDivisor);
  if (all.some(({ terms, lower, upper }) => lower > upper || (terms.columns.length === 0 && (lower > 0 || upper < 0))))
    return undefined;
  const live = all.filter(({ terms }) => terms.columns.length > 0);
  if (live.length === 0) return new Array<Int>(size).fill(0);
  const rows = live.some(isEquation) ? live : withRanges(live, size, budget);
  if (rows === undefined) return undefined;

  const equations = rows.filter(isEquation);
  if (equations.length > 0) {
    const solved = solveEquations(
      equations.map(({ terms }) => terms),
      equations.map(({ lower }) => lower),
      size,
      budget,
    );
    return solved && (yield* findWithin(rows, solved, budget));
  }
  const bounded = rows.filter(({ lower, upper }) => !isOpen(lower) && !isOpen(upper));
  if (bounded.length > 0) return yield* findBySlices(rows, thinLast(bounded, size, budget), budget);

  // No row is bounded on both sides over the body. So each has a ray that leaves it, the sum of those rays leaves all,
  // and the body holds balls of any size. One of these cubes therefore has a point.
  for (let radius: Int = 4; ; radius = mul(radius, radius)) {
    const cube = Array.from(
      { length: size },
      (_, column): Row => ({ terms: variable(column), lower: neg(radius), upper: radius }),
    );
    const point = yield* findLatticePoint([...rows, ...cube], size, budget);
    if (point) return point;
  }
}

function isEquation({ lower, upper }: Row): boolean {
  return lower === upper;
}

/** Each row with the least and the most that it can be as its sides. Undefined if there is not even a rational point. */
function withRanges(rows: readonly Row[], size: number, budget: Budget): Row[] | undefined {
  const simplex = new ExactSimplex(
    rows,
    freeBox(size),
    rows.map(({ terms }) => terms),
    budget,
  );
  if (!simplex.feasible) return undefined;
  const ranged = rows.map(({ terms }, i) => ({ terms, lower: simplex.extreme(i, -1), upper: simplex.extreme(i, 1) }));
  return ranged.some(({ lower, upper }) => lower > upper) ? undefined : ranged;
}

/** A basis that is reduced under the norm in which each bounded row has the same range. Its last direction is a thin one. */
function thinLast(bounded: readonly Row[], size: number, budget: Budget): Vector[] {
  const { steps, nullSpace } = hermiteBasis(
    bounded.map(({ terms }) => terms),
    size,
    budget,
  );
  const ranges = bounded.map(({ lower, upper }) => sub(upper, lower));
  const widest = BigInt(ranges.reduce(max));
  const weights = ranges.map((range) => (4n * widest) / BigInt(range));
  const basis = steps.flatMap((step) =>
    step ? [[...bounded.map(({ terms }, i) => weights[i] * productOf(terms, step)), ...step]] : [],
  );
  reduceBasis({ basis, measured: bounded.length }, budget);
  return [...nullSpace, ...basis.map((vector) => vector.slice(bounded.length))];
}

function inCoordinates(rows: readonly Row[], { origin, basis }: Coordinates, budget: Budget): Row[] {
  return rows.map(({ terms, lower, upper }) => {
    budget.spend((BIGINT_ROW_WORK / 4) * (terms.columns.length + 1) * (basis.length + 1));
    const base = toInt(productOf(terms, origin));
    return {
      terms: sparse(basis.map((vector) => toInt(productOf(terms, vector)))),
      lower: boundMinus(lower, base),
      upper: boundMinus(upper, base),
    };
  });
}

function* findWithin(rows: readonly Row[], coordinates: Coordinates, budget: Budget): Search<Int[] | undefined> {
  const lambda = yield* findLatticePoint(inCoordinates(rows, coordinates, budget), coordinates.basis.length, budget);
  return lambda && pointAt(coordinates, lambda);
}

/** Few slices cross the thin direction. They are tried from the middle outward, since that is where there is room. */
function* findBySlices(rows: readonly Row[], basis: Vector[], budget: Budget): Search<Int[] | undefined> {
  const size = basis.length;
  const coordinates = { origin: basis.map(() => 0n), basis };
  const simplex = new ExactSimplex(
    inCoordinates(rows, coordinates, budget),
    freeBox(size),
    basis.map((_, j) => variable(j)),
    budget,
  );
  if (!simplex.feasible) return undefined;
  const box = freeBox(size);
  let isNarrow = true;
  for (let j = size - 1; j >= 0 && isNarrow; j--) {
    box.lower[j] = simplex.extreme(j, -1);
    box.upper[j] = simplex.extreme(j, 1);
    if (box.lower[j] > box.upper[j]) return undefined;
    isNarrow = !isOpen(box.lower[j]) && boundMinus(box.upper[j], box.lower[j]) <= NARROW;
  }
  if (isNarrow)
    return yield* findInBox(rows, { origin: pointAt(coordinates, box.lower).map(BigInt), basis }, box, budget);

  const least = box.lower[size - 1];
  const most = box.upper[size - 1];
  const middle = floorDiv(add(least, most), 2);
  for (let step: Int = 0; step <= sub(most, least); step = add(step, 1)) {
    const value = BigInt(mod(step, 2) === 0 ? sub(middle, floorDiv(step, 2)) : add(middle, ceilDiv(step, 2)));
    const point = yield* findWithin(
      rows,
      { origin: basis[size - 1].map((entry) => entry * value), basis: basis.slice(0, -1) },
      budget,
    );
    if (point) return point;
  }
  return undefined;
}

/** Branch and bound over the reduced basis, whose LP in doubles is far quicker than the exact one. */
function* findInBox(
  given: readonly Row[],
  coordinates: Coordinates,
  { lower, upper }: Box,
  budget: Budget,
): Search<Int[] | undefined> {
  const rows = inCoordinates(given, coordinates, budget);
  const costs = lower.map(() => 0);
  const box = { lower: lower.map(() => 0), upper: upper.map((most, j) => sub(most, lower[j])) };
  const goal: Goal = { progress: { ...NOTHING_KNOWN }, anyPointWillDo: true };
  const relaxation = new Relaxation(rows, costs, box, budget);
  yield* new Tree(withoutPresolve({ rows, box, costs }), goal, { relaxation, lastFirst: true }, budget).search();
  return goal.progress.best && pointAt(coordinates, goal.progress.best.x);
}
