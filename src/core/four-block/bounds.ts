import { abs, add, bitLength, type Int, max, mul, sub, sumOf, toInt } from "../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../budget.ts";
import { dualFixing } from "../integer/dominance.ts";
import { fitsLattice } from "../integer/lattice-search.ts";
import { BeyondSolver } from "../integer/program.ts";
import { propagate } from "../integer/propagation.ts";
import { ExactSimplex } from "../lp/exact-simplex.ts";
import { type Bound, type Box, copyBox, isFiniteBox, isOpen, nearestZero, type Terms, UNBOUNDED } from "../lp/rows.ts";
import { denseCosts, type FourBlockProgram, rowCount, rowsOf } from "./program.ts";

const PASSES = 5;
const MOST_BITS = 4096;

/** What the rows and "objective ≤ cap" leave of a box; undefined if nothing. */
export function narrow(program: FourBlockProgram, box: Box, cap: Bound, budget: Budget): Box | undefined {
  const narrowed = copyBox(box);
  return propagate(() => rowsOf(program, cap), narrowed, PASSES, budget) ? narrowed : undefined;
}

/** A box that holds an optimum if there is one, and is finite where that is easy to see; undefined if there is no point. */
export function startingBox(program: FourBlockProgram, budget: Budget): Box | undefined {
  if (program.box.lower.some((lower, column) => lower > program.box.upper[column])) return undefined;
  const box = narrow(program, program.box, UNBOUNDED, budget);
  if (box === undefined || isFiniteBox(box)) return box;
  dualFixing(rowsOf(program), denseCosts(program), box, budget);
  return narrow(program, box, UNBOUNDED, budget);
}

/**
 * The least objective of the linear relaxation, for a program that is small enough to work it out exactly. If it is open,
 * then so is the optimum of the integer program, provided that it has a point at all.
 */
export function relaxedMinimum(program: FourBlockProgram, box: Box, budget: Budget): Bound | undefined {
  if (!fitsLattice(rowCount(program), box.lower.length)) return undefined;
  const relaxation = new ExactSimplex(rowsOf(program), box, [program.objective], budget);
  return relaxation.feasible ? relaxation.extreme(0, -1) : undefined;
}

/**
 * Finite boxes of growing radius within `box`, narrowed under "objective ≤ cap()". The last is complete: if the
 * program has a point, or an optimum, under the cap, then it has one in there.
 */
export function* growingBoxes(
  program: FourBlockProgram,
  box: Box,
  cap: () => Bound,
  budget: Budget,
): Generator<{ box: Box; complete: boolean }> {
  for (let radius: Int = 16; ; radius = mul(radius, radius)) {
    const open = narrow(program, box, cap(), budget);
    if (open === undefined) return;
    if (isFiniteBox(open)) return yield { box: open, complete: true };

    const enough = magnitudeBound(program, cap(), budget);
    if (enough === undefined && bitLength(radius) > 64) throw new BeyondSolver("some variables have no finite bounds");
    // Boxes that are far too large for a plain answer cost as much as the one that decides.
    if (enough !== undefined && (radius > enough || bitLength(radius) > 64)) radius = enough;
    const clipped = narrow(program, clip(open, radius), cap(), budget);
    if (clipped) yield { box: clipped, complete: radius === enough };
    if (radius === enough) return;
  }
}

function clip(box: Box, radius: Int): Box {
  return {
    lower: box.lower.map((bound, column) => (isOpen(bound) ? sub(nearestZero(box, column), radius) : bound)),
    upper: box.upper.map((bound, column) => (isOpen(bound) ? add(nearestZero(box, column), radius) : bound)),
  };
}

function norm({ coefficients }: Terms): Int {
  return sumOf(coefficients, abs);
}

/**
 * If there is an integer point, or an optimal one, then there is one with all |xⱼ| ≤ (n + 1)·Δ, where Δ is the
 * largest subdeterminant of the rows with their right-hand sides. That is chapter 17 of Schrijver 1986. Expanding
 * along those sides and Hadamard's inequality bound Δ. Undefined where the bound is too large to compute with.
 */
function magnitudeBound(program: FourBlockProgram, cap: Bound, budget: Budget): Int | undefined {
  const { lower, upper } = program.box;
  const larger = (most: Int, bound: Bound): Int => (isOpen(bound) ? most : max(most, abs(bound)));
  let rightHandSide = upper.reduce(larger, lower.reduce(larger, 1));
  const rowBits: number[] = [];
  for (const row of rowsOf(program, cap)) {
    budget.spend(INT_ROW_WORK * (row.terms.columns.length + 1));
    rightHandSide = larger(larger(rightHandSide, row.lower), row.upper);
    rowBits.push(bitLength(norm(row.terms)));
  }
  const largestRows = Float64Array.from(rowBits).sort().reverse().subarray(0, lower.length);
  const bits = largestRows.reduce((sum, row) => sum + row, 2 * bitLength(lower.length + 1) + bitLength(rightHandSide));
  return bits > MOST_BITS ? undefined : toInt(1n << BigInt(bits + 1));
}

/** The H of the paper's Theorem 21: a finite optimum is at least −H. Open where that is too large to compute with. */
export function objectiveBound(program: FourBlockProgram, budget: Budget): Bound {
  const magnitude = magnitudeBound(program, UNBOUNDED, budget);
  return magnitude === undefined ? UNBOUNDED : mul(magnitude, norm(program.objective));
}
