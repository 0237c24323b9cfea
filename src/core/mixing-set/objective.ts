import { doubles } from "../arithmetic/doubles.ts";
import { add, clampedToDouble, type Int, max, mod, mul, neg, sub } from "../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../budget.ts";
import { type MixingSet, objectiveAt } from "./instance.ts";

/** f(s) for s ≥ 0 and Σ wᵢ/aᵢ ≤ w₀: on typed arrays while doubles are provably exact, by `objectiveAt` past that. */
export class Objective {
  private readonly instance: MixingSet;
  private readonly budget: Budget;
  private readonly capacities: Float64Array;
  private readonly weights: Float64Array;
  /** Each bᵢ moved by whole capacities into (−aᵢ, 0] and negated, so that large right-hand sides do no harm. */
  private readonly offsets: Float64Array;
  /** f(0), which is also what those moves cost. */
  private readonly constant: Int;
  /** Up to here every s + offset is a safe integer. */
  private readonly horizon: number;

  constructor(instance: MixingSet, budget: Budget) {
    const { capacities, rhs, weights } = instance;
    this.instance = instance;
    this.budget = budget;
    this.capacities = doubles(capacities.length);
    this.weights = doubles(capacities.length);
    this.offsets = doubles(capacities.length);
    let largest = 0;
    for (let i = 0; i < capacities.length; i++) {
      this.capacities[i] = clampedToDouble(capacities[i]);
      this.weights[i] = clampedToDouble(weights[i]);
      this.offsets[i] = clampedToDouble(mod(neg(rhs[i]), capacities[i]));
      largest = Math.max(largest, this.capacities[i]);
    }
    this.constant = objectiveAt(instance, 0);
    this.horizon = Number.MAX_SAFE_INTEGER - largest;
  }

  at(s: Int): Int {
    const { capacities, weights, offsets } = this;
    if (typeof s === "number" && s <= this.horizon) {
      this.budget.spend(capacities.length + INT_ROW_WORK);
      let saved = 0;
      for (let i = 0; i < capacities.length; i++) saved += weights[i] * Math.floor((s + offsets[i]) / capacities[i]);
      // A sum of non-negative terms: if it is safe, so was each step towards it.
      if (saved <= Number.MAX_SAFE_INTEGER) return add(this.constant, sub(mul(this.instance.sWeight, s), saved));
    }
    this.budget.spend(INT_ROW_WORK * (capacities.length + 1));
    return objectiveAt(this.instance, s);
  }

  /** The least s′ ≥ 0 with x(s′) = x(s). There the same x costs least. */
  leftEnd(s: Int): Int {
    const { capacities, offsets } = this;
    if (typeof s === "number" && s <= this.horizon) {
      this.budget.spend(capacities.length + INT_ROW_WORK);
      let end = 0;
      for (let i = 0; i < capacities.length; i++) {
        end = Math.max(end, Math.floor((s + offsets[i]) / capacities[i]) * capacities[i] - offsets[i]);
      }
      return end;
    }
    this.budget.spend(INT_ROW_WORK * (capacities.length + 1));
    const { rhs } = this.instance;
    return this.instance.capacities.reduce<Int>(
      (end, capacity, i) => max(end, sub(s, mod(sub(s, rhs[i]), capacity))),
      0,
    );
  }
}
