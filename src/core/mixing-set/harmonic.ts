import { add, compare, countBelow, floorDiv, type Int, min, mod, mul, sub, sumOf } from "../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../budget.ts";
import type { MixingSet, Point } from "./instance.ts";

/** The rows of one capacity a. Their cost T(s) = Σ wᵢ⌈(bᵢ − s)/a⌉ steps down at every s ≡ bᵢ (mod a). */
interface CapacityLevel {
  capacity: Int;
  weight: Int;
  /** δ ≥ 0: what moving s by one capacity adds to w₀s and all levels up to this one. */
  drift: Int;
  /** The steps in [0, a), ascending. */
  steps: Int[];
  /** T just before step j; the last entry is T after the last step. */
  costs: Int[];
  /** The best s at or past step j, and its cost in this level and those below. A last entry is the best s plus a. */
  bestS: Int[];
  bestValues: Int[];
}

/**
 * Mixing Set with harmonic capacities and Σ wᵢ/aᵢ ≤ w₀, by levels of equal capacity. It takes the place of the O(n²)
 * algorithm of the paper's Theorem 2, and rests on this recurrence alone.
 *
 * Let hₖ(z) be the least cost of s ≥ z over the first k levels. Level k's cost never rises, so the best s either
 * shares it with z or lies past one of its steps: hₖ(z) = min(Tₖ(z) + hₖ₋₁(z), min over steps y ≥ z of
 * Tₖ(y) + hₖ₋₁(y)). Steps a period later only cost δₖ more, so one period of them is enough.
 * With L levels, building takes O(n·L·log n) and a query O(L·log n).
 */
export class HarmonicLevels {
  private readonly sWeight: Int;
  private readonly levels: CapacityLevel[] = [];
  private readonly budget: Budget;

  constructor(instance: MixingSet, budget: Budget) {
    this.sWeight = instance.sWeight;
    this.budget = budget;
    const rowsByCapacity = new Map<Int, number[]>();
    instance.capacities.forEach((capacity, i) => {
      const rows = rowsByCapacity.get(capacity);
      if (rows) rows.push(i);
      else rowsByCapacity.set(capacity, [i]);
    });
    for (const [capacity, rows] of [...rowsByCapacity].sort(([a], [b]) => compare(a, b))) {
      this.levels.push(this.buildLevel(capacity, rows, instance));
    }
  }

  get depth(): number {
    return this.levels.length;
  }

  /** The least optimal s among all s ≥ z, for any integer z. */
  minimumFrom(z: Int): Point {
    // Whole periods of the top level only shift the answer. Taking them out keeps a huge z off BigInt.
    const { capacity, drift } = this.levels.at(-1) ?? { capacity: 1, drift: this.sWeight };
    const periods = floorDiv(z, capacity);
    const [[s], [value]] = this.throughLevels([sub(z, mul(periods, capacity))]);
    return { s: add(s, mul(periods, capacity)), value: add(value, mul(periods, drift)) };
  }

  /** The best s ≥ z and its cost for each z. A level is taken for all z at once, while it is in the processor's cache. */
  private throughLevels(zs: readonly Int[]): [s: Int[], values: Int[]] {
    const s = zs.slice();
    const values = zs.map((z) => mul(this.sWeight, z));
    for (const { capacity, weight, drift, steps, costs, bestS, bestValues } of this.levels) {
      this.budget.spend(INT_ROW_WORK * zs.length);
      for (let j = 0; j < zs.length; j++) {
        const periods = floorDiv(zs[j], capacity);
        const passed = countBelow(steps, add(sub(zs[j], mul(periods, capacity)), 1));
        const staying = add(values[j], sub(costs[passed], mul(periods, weight)));
        const stepping = add(bestValues[passed], mul(periods, drift));
        values[j] = min(staying, stepping);
        if (stepping < staying) s[j] = add(bestS[passed], mul(periods, capacity));
      }
    }
    return [s, values];
  }

  private buildLevel(capacity: Int, rows: readonly number[], { rhs, weights }: MixingSet): CapacityLevel {
    this.budget.spend(4 * INT_ROW_WORK * rows.length);
    const residues = rows.map((i) => mod(rhs[i], capacity));
    const ascending = rows.map((_, j) => j).sort((j, k) => compare(residues[j], residues[k]));
    const steps = ascending.map((j) => residues[j]);
    const costs = [sumOf(rows, (i) => mul(weights[i], add(floorDiv(rhs[i], capacity), 1)))];
    const [bestS, bestValues] = this.throughLevels(steps);
    let first = 0;
    for (let j = 0; j < steps.length; j++) {
      costs.push(sub(costs[j], weights[rows[ascending[j]]]));
      bestValues[j] = add(costs[j + 1], bestValues[j]);
      if (bestValues[j] < bestValues[first]) first = j;
    }

    const weight = sub(costs[0], costs[steps.length]);
    const last = this.levels.at(-1);
    const drift = sub(last ? mul(last.drift, floorDiv(capacity, last.capacity)) : mul(this.sWeight, capacity), weight);
    bestS.push(add(bestS[first], capacity));
    bestValues.push(add(bestValues[first], drift));
    for (let j = steps.length - 1; j >= 0; j--) {
      if (bestValues[j + 1] >= bestValues[j]) continue;
      bestS[j] = bestS[j + 1];
      bestValues[j] = bestValues[j + 1];
    }
    return { capacity, weight, drift, steps, costs, bestS, bestValues };
  }
}
