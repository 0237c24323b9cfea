import { add, floorDiv, type Int, max, min, mul, sub } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import type { Trace } from "../trace.ts";
import type { MixingProgress, MixingSet } from "./instance.ts";
import { Objective } from "./objective.ts";
import type { MixingRelaxation } from "./relaxation.ts";

/**
 * The least f(s) over 0 ≤ s ≤ `limit` for any capacities, w₀ ≥ 1 and Σ wᵢ/aᵢ ≤ w₀: the "try each s" of the paper's
 * Theorem 13, by jumps. Windows of doubling width are taken from 0 upward, which finds a good point early and raises the
 * lower bound as it goes. `progress.best` must be a point in that range.
 */
export function scan(
  instance: MixingSet,
  relaxation: MixingRelaxation,
  limit: Int | undefined,
  progress: MixingProgress,
  trace: Trace,
  budget: Budget,
): void {
  trace.start("scan");
  const objective = new Objective(instance, budget);
  const evaluate = (s: Int): Int => {
    const value = objective.at(s);
    trace.record(s, value, value < progress.best.value);
    return value;
  };

  // Piece by piece, a long descent would never end. So each improvement also tries a leap, of a length that
  // halves whenever it fails; a better point far below makes the jumps towards it long.
  let leap: Int = 0;
  const improve = (s: Int, value: Int, floor: Int): void => {
    for (let at = s, cost = value; cost < progress.best.value; ) {
      const end = objective.leftEnd(at);
      progress.best = { s: end, value: sub(cost, mul(instance.sWeight, sub(at, end))) };
      if (leap === 0 || leap > sub(end, floor)) leap = floorDiv(sub(end, floor), 2);
      if (leap <= 0) break;
      at = sub(end, leap);
      cost = evaluate(at);
    }
    leap = max(0, floorDiv(leap, 2));
  };

  let from: Int = 0;
  let width = instance.capacities.reduce(min, instance.capacities[0] ?? 1);
  while (progress.lower < progress.best.value && (limit === undefined || from <= limit)) {
    let to = sub(add(from, width), 1);
    to = min(min(to, limit ?? to), relaxation.lastSReaching(progress.best.value) ?? to);
    for (let s = to; s >= from && progress.lower < progress.best.value; ) {
      const value = evaluate(s);
      if (value < progress.best.value) improve(s, value, from);
      // f(s − Δ) ≥ f(s) − w₀Δ, so nothing nearer than this can beat the best.
      s = sub(s, add(floorDiv(sub(value, progress.best.value), instance.sWeight), 1));
    }
    from = max(from, add(to, 1));
    width = mul(width, 2);
    progress.lower = min(progress.best.value, relaxation.lowerBound(from));
  }
  progress.lower = progress.best.value;
}
