import { add, ceilDiv, type Int, mul, sub, sumOf } from "../arithmetic/int.ts";

/**
 * min w₀s + Σ wᵢxᵢ subject to s + aᵢxᵢ ≥ bᵢ, s ≥ 0 and x integer. Capacities are ≥ 1 and weights ≥ 0.
 * Vectors rather than an object for each row: arrays hold doubles unboxed, which large instances depend on.
 */
export interface MixingSet {
  sWeight: Int;
  capacities: readonly Int[];
  rhs: readonly Int[];
  weights: readonly Int[];
}

/** A value of s, which determines the best x, and its objective. */
export interface Point {
  s: Int;
  value: Int;
}

/** The best point so far and a proven lower bound. A solver improves both in place, until they meet. */
export interface MixingProgress {
  best: Point;
  lower: Int;
}

/** xᵢ(s) = ⌈(bᵢ − s)/aᵢ⌉. */
export function leastX({ capacities, rhs }: MixingSet, i: number, s: Int): Int {
  return ceilDiv(sub(rhs[i], s), capacities[i]);
}

/** f(s) = w₀s + Σ wᵢxᵢ(s). This is the plain version of `Objective`. */
export function objectiveAt(instance: MixingSet, s: Int): Int {
  const rows = sumOf(instance.weights, (weight, i) => mul(weight, leastX(instance, i, s)));
  return add(mul(instance.sWeight, s), rows);
}

/** A row of weight 0 only needs an x, so the search leaves it out. */
export function withoutFreeRows(instance: MixingSet): MixingSet {
  const { sWeight, capacities, rhs, weights } = instance;
  const kept = (vector: readonly Int[]): Int[] => {
    // In place in a copy: `filter` grows its result step by step, which is slow for long vectors.
    const copy = vector.slice();
    let length = 0;
    for (let i = 0; i < copy.length; i++) if (weights[i] > 0) copy[length++] = copy[i];
    copy.length = length;
    return copy;
  };
  return weights.includes(0)
    ? { sWeight, capacities: kept(capacities), rhs: kept(rhs), weights: kept(weights) }
    : instance;
}
