// A bound from the linear relaxation of a whole program, which may be too large for our own simplex.

import { abs, add, ceilDiv, type Int, mul, sumOf } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import { originalObjective, type Presolved, presolve, withoutPresolve } from "../integer/presolve.ts";
import { rootOf, rootWithCuts } from "../integer/root.ts";
import { provenBound } from "../lp/bound.ts";
import { multiplierScale, nearestInt, Relaxation } from "../lp/relaxation.ts";
import { type Bound, type Box, isFiniteBox, isOpen, UNBOUNDED } from "../lp/rows.ts";
import { asOneBlock, type FourBlockProgram } from "./program.ts";

/** Past this, a sparse simplex is quicker than ours with its dense basis. */
const MOST_OWN_ROWS = 300;

/** The program as one block, and presolved where its box is finite. Undefined if that shows that it has no point. */
export function wholeProgram(program: FourBlockProgram, box: Box, budget: Budget): Presolved | undefined {
  const whole = withoutPresolve(asOneBlock(program, box));
  return isFiniteBox(box) ? presolve(whole, UNBOUNDED, budget) : whole;
}

export function suitsOwnSimplex({ rows, box, costs }: Presolved): boolean {
  return rows.length <= MOST_OWN_ROWS && Relaxation.fits(rows.length, costs.length) && isFiniteBox(box);
}

/** The bound with cover cuts, and the LP's point without them. */
export function relaxByOwnSimplex(whole: Presolved, budget: Budget): { lower: Bound; point: Int[] | undefined } {
  const root = rootOf(whole, UNBOUNDED, budget);
  const point = root?.relaxed?.point && root.program.lift(Array.from(root.relaxed.point, nearestInt));
  const withCuts = root && budget.attempt(() => rootWithCuts(root, budget));
  return { lower: (withCuts ?? root)?.lower ?? -UNBOUNDED, point };
}

/**
 * The costs to guess multipliers with. A proof needs the reduced cost of a variable with an open side to point away from
 * that side, whatever the rounding, so its cost is moved a little towards it (Jansson 2004).
 */
export function costsForGuess({ costs, box }: Presolved): Float64Array {
  return Float64Array.from(costs, (cost, j) => {
    const margin = 1e-6 * (1 + Math.abs(Number(cost)));
    return Number(cost) + margin * (Number(isOpen(box.lower[j])) - Number(isOpen(box.upper[j])));
  });
}

/** What any multipliers of the rows prove, in the terms of the original. It is open if they prove nothing. */
export function boundFrom(whole: Presolved, guessed: ArrayLike<number>): Bound {
  const { rows, costs, box } = whole;
  // An open side is left out of the sum, and the proof stands only if it would not have been used.
  const finite = (bounds: readonly Bound[]): Int[] => bounds.map((bound) => (isOpen(bound) ? 0 : bound));
  const closed = { lower: finite(box.lower), upper: finite(box.upper) };
  const reach = costs.map((_, j) => add(1, add(abs(closed.lower[j]), abs(closed.upper[j]))));
  const swing = sumOf(rows, ({ terms }) => sumOf(terms.columns, (j, k) => mul(abs(terms.coefficients[k]), reach[j])));
  // On an open side, rounding must not use up the margin of `costsForGuess`.
  const scale = isFiniteBox(box) ? multiplierScale(swing) : multiplierScale(swing, 30);
  const multipliers = rows.map((_, i) => nearestInt(guessed[i] * Number(scale)));
  const { value, reduced } = provenBound(rows, costs, closed, multipliers, scale);
  const usesOpenSide = reduced.some((cost, j) => cost !== 0 && isOpen(cost > 0 ? box.lower[j] : box.upper[j]));
  return usesOpenSide ? -UNBOUNDED : originalObjective(whole, ceilDiv(value, scale));
}
