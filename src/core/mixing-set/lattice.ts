import { bigFloorDiv, type Int, max, min, toInt } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import { Cone } from "../integer/cone.ts";
import type { Trace } from "../trace.ts";
import { type MixingProgress, type MixingSet, objectiveAt } from "./instance.ts";

/**
 * The optimum as a point (x, s) of a cone, for any capacities and Σ wᵢ/aᵢ ≤ w₀. Some optimum has s ≤ `limit`. Its time
 * grows exponentially with the rows, and hardly at all with the load. It can be stopped and called again.
 */
export function mixingSetOnLattice(
  instance: MixingSet,
  limit: Int,
  budget: Budget,
): (progress: MixingProgress, trace: Trace) => void {
  const { capacities, rhs, weights, sWeight } = instance;
  // Ties go to the least s. That gives s a price even at a load of exactly w₀, where the cone would be a prism.
  const unit = BigInt(limit) + 1n;
  const rows = [
    ...capacities.map((capacity, i) => [...capacities.map((_, j) => (i === j ? BigInt(capacity) : 0n)), 1n]),
    [...capacities.map(() => 0n), 1n],
  ];
  const cone = new Cone(rows, [...weights.map((weight) => unit * BigInt(weight)), unit * BigInt(sWeight) + 1n], budget);
  return (progress, trace) => {
    trace.start("lattice");
    cone.minimize([...rhs.map(BigInt), 0n], unit * BigInt(progress.lower), unit * BigInt(progress.best.value) - 1n, {
      found: (point) => {
        const s = point[capacities.length];
        const value = objectiveAt(instance, s);
        trace.record(s, value, value < progress.best.value);
        if (value < progress.best.value) progress.best = { s, value };
      },
      searched: (cost, found, nodes) => {
        trace.steps += nodes;
        if (!found) progress.lower = max(progress.lower, min(progress.best.value, toInt(bigFloorDiv(cost + 1n, unit))));
      },
    });
    progress.lower = progress.best.value;
  };
}
