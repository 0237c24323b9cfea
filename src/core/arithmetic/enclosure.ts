import type { Budget } from "../budget.ts";
import { abs, bigFloorDiv, bitLength, gcd, type Int, max, toInt } from "./int.ts";

/** The terms weightᵢ·(t + offsetᵢ)/periodᵢ of a line. */
export interface LineTerms {
  weights: readonly Int[];
  periods: readonly Int[];
  offsets: readonly Int[];
}

/** Slope and intercept of a sum of terms, over one denominator. Each numerator is at most `error` too low. */
export interface Enclosure {
  slope: bigint;
  intercept: bigint;
  denominator: bigint;
  error: bigint;
}

/** Sums this small cost so little that they are still taken after the time limit, for the bounds. */
const CHEAP_DENOMINATOR = 1n << 512n;

/**
 * The sum of a prefix of the terms in BigInt, either exact over the lcm of the periods or rounded down over
 * a power of two. It moves from one prefix to the next, so a pass over all prefixes adds each term once.
 */
export class RunningEnclosure {
  private count = 0;
  private sum: Enclosure;
  private readonly terms: LineTerms;
  private readonly exact: boolean;
  private readonly budget: Budget;

  constructor(terms: LineTerms, exact: boolean, budget: Budget) {
    this.terms = terms;
    this.exact = exact;
    this.budget = budget;
    this.sum = { slope: 0n, intercept: 0n, denominator: exact ? 1n : 1n << precisionFor(terms), error: 0n };
  }

  /** The first `count` terms, less the one at index `skip` if that is among them. */
  of(count: number, skip: number): Enclosure {
    for (; this.count < count; this.count++) this.sum = this.plus(this.count, 1n);
    for (; this.count > count; this.count--) this.sum = this.plus(this.count - 1, -1n);
    this.charge();
    return skip < count ? this.plus(skip, -1n) : this.sum;
  }

  private plus(i: number, sign: bigint): Enclosure {
    const weight = this.terms.weights[i];
    const period = this.terms.periods[i];
    const offset = this.terms.offsets[i];
    this.charge();
    const { slope, intercept, error } = this.sum;
    const divisor = BigInt(period);
    const growth = this.exact ? divisor / BigInt(gcd(toInt(this.sum.denominator), period)) : 1n;
    const denominator = this.sum.denominator * growth;
    const scaledWeight = BigInt(weight) * denominator;
    return {
      slope: slope * growth + sign * (scaledWeight / divisor),
      intercept: intercept * growth + sign * bigFloorDiv(scaledWeight * BigInt(offset), divisor),
      denominator,
      error: this.exact ? 0n : error + sign,
    };
  }

  private charge(): void {
    if (this.sum.denominator > CHEAP_DENOMINATOR) this.budget.spend(bitLength(this.sum.denominator));
  }
}

/** Enough bits that only a tie, or a sum built to come close to one, is left undecided. */
function precisionFor({ periods, offsets }: LineTerms): bigint {
  const largest = periods.reduce<Int>((most, period, i) => max(most, max(period, abs(offsets[i]))), 0);
  return BigInt(96 + 3 * bitLength(largest));
}
