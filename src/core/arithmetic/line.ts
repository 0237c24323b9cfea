import type { Budget } from "../budget.ts";
import { doubles } from "./doubles.ts";
import { type Enclosure, type LineTerms, RunningEnclosure } from "./enclosure.ts";
import { bigFloorDiv, type Int, toInt } from "./int.ts";

/** Sixteen roundings: more than a term, a compensated sum and the few operations after it can add up to. */
const RELATIVE_ERROR = 2 ** -49;

/** NaN where a product could leave the range of doubles; every test on it then fails, and BigInt decides. */
function toDouble(value: Int): number {
  if (typeof value === "number") return value;
  const double = Number(value);
  return Math.abs(double) < 1e100 ? double : Number.NaN;
}

/** The lines of all prefixes of a list of terms. */
export class Lines {
  private readonly terms: LineTerms;
  /** For each prefix in turn: U, J, and the Σ |term of J| that J's error is relative to. */
  readonly sums: Float64Array;
  private readonly budget: Budget;
  private rounded: RunningEnclosure | undefined;
  private exact: RunningEnclosure | undefined;

  constructor(terms: LineTerms, budget: Budget) {
    this.terms = terms;
    this.budget = budget;
    const { weights, periods, offsets } = terms;
    const sums = doubles(3 * (weights.length + 1));
    this.sums = sums;
    // Compensated summation (Kahan 1965) keeps the error from growing with the number of terms.
    let slopeExcess = 0;
    let interceptExcess = 0;
    for (let i = 0, at = 0; i < weights.length; i++, at += 3) {
      const ratio = toDouble(weights[i]) / toDouble(periods[i]);
      const shift = ratio * toDouble(offsets[i]);
      sums[at + 3] = sums[at] + (ratio - slopeExcess);
      sums[at + 4] = sums[at + 1] + (shift - interceptExcess);
      sums[at + 5] = sums[at + 2] + Math.abs(shift);
      slopeExcess = sums[at + 3] - sums[at] - (ratio - slopeExcess);
      interceptExcess = sums[at + 4] - sums[at + 1] - (shift - interceptExcess);
    }
  }

  /** The line of the first `count` terms, less the one at index `skip` if that is among them. */
  prefix(count = this.terms.weights.length, skip = count): Line {
    return new Line(this, count, skip);
  }

  /** `evaluate`, which must be monotone in slope and intercept, where it is the same all over an enclosure. */
  settle(count: number, skip: number, evaluate: (sum: Enclosure) => bigint | undefined): Int {
    this.rounded ??= new RunningEnclosure(this.terms, false, this.budget);
    const low = this.rounded.of(count, skip);
    const high = { ...low, slope: low.slope + low.error, intercept: low.intercept + low.error };
    const value = evaluate(low);
    if (value !== undefined && value === evaluate(high)) return toInt(value);
    this.exact ??= new RunningEnclosure(this.terms, true, this.budget);
    const exactValue = evaluate(this.exact.of(count, skip));
    if (exactValue === undefined) throw new RangeError("The lines do not cross");
    return toInt(exactValue);
  }
}

/**
 * L(t) = Σ weight·(t + offset)/period = U·t + J: a sum of ceilings with the ceilings dropped. All the paper's
 * bounds are read off it. Every answer is exact, behind a floating-point filter (Shewchuk 1997): doubles with an error
 * bound give nearly all of them, a long fixed-point sum the close ones, and only a tie is worked out over the lcm.
 */
export class Line {
  private readonly lines: Lines;
  private readonly count: number;
  private readonly skip: number;
  private readonly slope: number;
  private readonly intercept: number;
  private readonly slopeError: number;
  private readonly interceptError: number;

  constructor(lines: Lines, count: number, skip: number) {
    const { sums } = lines;
    this.lines = lines;
    this.count = count;
    this.skip = skip;
    this.slope = sums[3 * count] - (skip < count ? sums[3 * skip + 3] - sums[3 * skip] : 0);
    this.intercept = sums[3 * count + 1] - (skip < count ? sums[3 * skip + 4] - sums[3 * skip + 1] : 0);
    const error = skip < count ? 3 * RELATIVE_ERROR : RELATIVE_ERROR;
    this.slopeError = error * sums[3 * count];
    this.interceptError = error * sums[3 * count + 2];
  }

  /** The sign of U − rate. */
  compareSlope(rate: Int): number {
    const difference = this.slope - toDouble(rate);
    if (Math.abs(difference) > 2 * this.slopeError) return Math.sign(difference);
    const sign = this.lines.settle(this.count, this.skip, ({ slope, denominator }) => {
      const exact = slope - BigInt(rate) * denominator;
      return exact < 0n ? -1n : exact > 0n ? 1n : 0n;
    });
    return Number(sign);
  }

  /** U·m for a common multiple m of the periods. It is an integer, so the nearest one is it. */
  riseOver(m: Int): Int {
    const span = toDouble(m);
    return (
      floorWithin(this.slope * span + 0.5, this.slopeError * span) ??
      this.lines.settle(this.count, this.skip, ({ slope, denominator }) =>
        bigFloorDiv(2n * slope * BigInt(m) + denominator, 2n * denominator),
      )
    );
  }

  /** ⌊L(t)⌋ for t ≥ 0. */
  floorAt(t: Int): Int {
    const time = toDouble(t);
    const estimate = this.slope * time + this.intercept;
    return (
      floorWithin(estimate, this.slopeError * time + this.interceptError) ??
      this.lines.settle(this.count, this.skip, ({ slope, intercept, denominator }) =>
        bigFloorDiv(slope * BigInt(t) + intercept, denominator),
      )
    );
  }

  /** ⌊(lift/per + J)/(rate − U)⌋: where rate·t overtakes lift/per + L(t). Needs U < rate and lift/per + J ≥ 0. */
  floorCrossing(rate: Int, lift: Int, per: Int = 1): Int {
    return this.filteredCrossing(rate, lift, per) ?? this.exactCrossing(rate, lift, per, 1n);
  }

  /** The same point, rounded up. */
  ceilCrossing(rate: Int, lift: Int): Int {
    const floor = this.filteredCrossing(rate, lift, 1);
    return floor === undefined ? this.exactCrossing(rate, lift, 1, -1n) : floor + 1;
  }

  /**
   * Near the crossing, and quick even where rounding it is a close call: at most its floor for `side` −1, and at
   * least that for `side` 1. For a search that only needs a safe place to start or to end.
   */
  nearCrossing(rate: Int, lift: Int, side: -1 | 1): Int {
    const height = toDouble(lift);
    const gap = toDouble(rate) - this.slope;
    const estimate = (height + this.intercept) / gap;
    const near = Math.floor(estimate + side * this.crossingError(gap, height, estimate));
    return Number.isSafeInteger(near) ? near : this.floorCrossing(rate, lift);
  }

  private filteredCrossing(rate: Int, lift: Int, per: Int): number | undefined {
    const height = per === 1 ? toDouble(lift) : toDouble(lift) / toDouble(per);
    const gap = toDouble(rate) - this.slope;
    const estimate = (height + this.intercept) / gap;
    return floorWithin(estimate, this.crossingError(gap, height, estimate));
  }

  private crossingError(gap: number, height: number, estimate: number): number {
    const gapError = this.slopeError + RELATIVE_ERROR * gap;
    const heightError = this.interceptError + RELATIVE_ERROR * Math.abs(height);
    return gap > 2 * gapError ? (2 * (heightError + Math.abs(estimate) * gapError)) / gap : Number.NaN;
  }

  /** Rounds down for `sign` 1 and up for −1. */
  private exactCrossing(rate: Int, lift: Int, per: Int, sign: bigint): Int {
    return this.lines.settle(this.count, this.skip, ({ slope, intercept, denominator }) => {
      const gap = BigInt(rate) * denominator - slope;
      if (gap <= 0n) return undefined;
      const height = BigInt(lift) * denominator + BigInt(per) * intercept;
      return sign * bigFloorDiv(sign * height, BigInt(per) * gap);
    });
  }
}

/** The floor of a value that is known to within `error`, if no integer is in reach of it. */
function floorWithin(estimate: number, error: number): number | undefined {
  const floor = Math.floor(estimate);
  const margin = error + RELATIVE_ERROR * (1 + Math.abs(estimate));
  return estimate - floor > margin && floor + 1 - estimate > margin ? floor : undefined;
}
