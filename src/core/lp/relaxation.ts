import { abs, add, bitLength, ceilDiv, type Int, mul, sub, sumOf, toInt } from "../arithmetic/int.ts";
import { BIGINT_ROW_WORK, type Budget } from "../budget.ts";
import { type Proof, provenBound } from "./bound.ts";
import { DualSimplex } from "./dual-simplex.ts";
import { type Bound, type Box, type Row, UNBOUNDED } from "./rows.ts";

/** The basis is dense, and the ratio test quadratic at its worst. */
const MOST_ROWS = 1000;
const MOST_COLUMNS = 20_000;

export interface Relaxed extends Proof {
  /** Proven: no integer point costs less. Infinite if there is none, and then the proof is that of a scale of 0. */
  lower: Bound;
  multipliers: Int[];
  /** The LP's own point, if it believes that it has one. It holds until the next solve. */
  point: Float64Array | undefined;
}

/**
 * A power of two so large that rounding the multipliers to it costs a bound under 2^−`spareBits`, if the rows' values can
 * move by `swing` in all. It stays below 2⁹⁰¹, so that a scaled multiplier is still a double.
 */
export function multiplierScale(swing: Int, spareBits = 6): Int {
  return toInt(1n << BigInt(Math.min(900, bitLength(swing) + spareBits)));
}

/** A linear relaxation that is solved in doubles, and whose every bound is then proven in integers. */
export class Relaxation {
  /** The denominator of the multipliers: so large that rounding them costs a bound less than a hundredth. */
  readonly scale: Int;
  private readonly costs: readonly Int[];
  private readonly simplex: DualSimplex;
  private readonly entries: number;
  private readonly budget: Budget;

  static fits(rows: number, columns: number): boolean {
    return rows <= MOST_ROWS && columns <= MOST_COLUMNS;
  }

  /** Later solves may change the sides of the rows, and the box, which must be finite. A small `scale` keeps proofs short. */
  constructor(rows: readonly Row[], costs: readonly Int[], box: Box, budget: Budget, scale?: Int) {
    const widths = costs.map((_, j) => add(sub(box.upper[j], box.lower[j]), 1));
    const swing = sumOf(rows, ({ terms }) =>
      sumOf(terms.columns, (column, k) => mul(abs(terms.coefficients[k]), widths[column])),
    );
    this.scale = scale ?? multiplierScale(swing);
    this.costs = costs;
    // Equal costs stall the dual simplex. Nudges spread by the golden ratio part them, and add up to a hundredth.
    const nudged = costs.map(
      (cost, j) => Number(cost) + (0.01 * (0.5 + ((j * 0.618) % 0.5))) / (costs.length * Number(widths[j])),
    );
    this.simplex = new DualSimplex(
      rows.map(({ terms }) => terms),
      nudged,
      budget,
    );
    this.entries = rows.reduce((sum, { terms }) => sum + terms.columns.length, 3 * costs.length);
    this.budget = budget;
  }

  /** It may stop as soon as the bound exceeds `cutoff`. */
  solve(rows: readonly Row[], box: Box, cutoff: Bound): Relaxed {
    const relaxed = this.solveUpTo(rows, box, cutoff);
    // It stopped too early for the rounded proof. Every smaller box would stop there too, and be searched blindly.
    const isUnproven = relaxed.point === undefined && relaxed.lower <= cutoff && cutoff !== UNBOUNDED;
    return isUnproven ? this.solveUpTo(rows, box, UNBOUNDED) : relaxed;
  }

  private solveUpTo(rows: readonly Row[], box: Box, cutoff: Bound): Relaxed {
    const { scale, costs } = this;
    const limit = Number(cutoff);
    const { end, values, multipliers: guessed } = this.simplex.solve(rows, box, limit + 0.1 + 1e-9 * Math.abs(limit));
    // Any multiple of a ray will do, and a short one would be lost in the rounding.
    const length = end === "infeasible" ? Math.min(1, largestSize(guessed)) : 1;
    const factor = Number(scale) / length;
    const multipliers = rows.map((_, i) => nearestInt(guessed[i] * factor));
    const { value, reduced } = provenBound(rows, costs, box, multipliers, end === "infeasible" ? 0 : scale);
    this.budget.spend((typeof value === "bigint" ? BIGINT_ROW_WORK / 8 : 2) * this.entries);
    if (end !== "infeasible")
      return {
        value,
        reduced,
        multipliers,
        lower: ceilDiv(value, scale),
        point: end === "optimal" ? values : undefined,
      };
    if (value > 0) return { value, reduced, multipliers, lower: UNBOUNDED, point: undefined };
    const none = rows.map(() => 0);
    const plain = provenBound(rows, costs, box, none, scale);
    return { ...plain, multipliers: none, lower: ceilDiv(plain.value, scale), point: undefined };
  }
}

function largestSize(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

/** 0 for what is no number. */
export function nearestInt(value: number): Int {
  const rounded = Math.round(value);
  return Math.abs(rounded) <= Number.MAX_SAFE_INTEGER ? rounded + 0 : Number.isFinite(rounded) ? BigInt(rounded) : 0;
}
