import { type Int, min, mul, neg, sub } from "../arithmetic/int.ts";
import { type Line, Lines } from "../arithmetic/line.ts";
import { lcmUpTo } from "../arithmetic/periods.ts";
import type { Budget } from "../budget.ts";
import type { MixingSet } from "./instance.ts";

/** What dropping the ceilings proves: f(s) ≥ w₀s + Σ wᵢ(bᵢ − s)/aᵢ. */
export class MixingRelaxation {
  /** The sign of Σ wᵢ/aᵢ − w₀. When it is positive the problem is unbounded (Observation 3), and nothing else applies. */
  readonly excess: number;
  private readonly instance: MixingSet;
  private readonly line: Line;
  private readonly budget: Budget;

  constructor(instance: MixingSet, budget: Budget) {
    const terms = { weights: instance.weights, periods: instance.capacities, offsets: instance.rhs.map(neg) };
    this.instance = instance;
    this.budget = budget;
    this.line = new Lines(terms, budget).prefix();
    this.excess = this.line.compareSlope(instance.sWeight);
  }

  /** A lower bound on f over all s ≥ `from`. */
  lowerBound(from: Int): Int {
    return sub(mul(this.instance.sWeight, from), this.line.floorAt(from));
  }

  /** No s beyond this has f(s) ≤ `value`. Undefined when Σ wᵢ/aᵢ = w₀, since the relaxation is then flat. */
  lastSReaching(value: Int): Int | undefined {
    return this.excess < 0 ? this.line.floorCrossing(this.instance.sWeight, value) : undefined;
  }

  /**
   * Some optimum has s at most this: the least of lcm − 1 (Observation 4) and what a known `value` allows.
   * Undefined if only the lcm bounds s and it exceeds `cap`.
   */
  limitOnS(value: Int, cap: Int): Int | undefined {
    const byValue = this.lastSReaching(value);
    const m = lcmUpTo(this.instance.capacities, byValue ?? cap, this.budget);
    return m === undefined ? byValue : min(sub(m, 1), byValue ?? m);
  }
}
