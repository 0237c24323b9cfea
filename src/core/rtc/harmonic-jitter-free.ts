import { add, ceilDiv, compare, floorDiv, type Int, mul, sub } from "../arithmetic/int.ts";
import { INT_ROW_WORK } from "../budget.ts";
import type { Interference } from "./interference.ts";

/**
 * R₀(γ) for harmonic periods, γ ≥ 1 and U < 1, in linear time after one sort (Nguyen, Grass and
 * Jansen 2022). Jitter is ignored.
 *
 * Take the tasks by falling period. The tasks not yet taken have a utilization V and periods that divide this
 * one's, so they leave exactly (1 − V)·p of each period idle. That fixes how many of its jobs must pass.
 */
export function harmonicJitterFree(hp: Interference): (gamma: Int) => Int {
  hp.chargePass();
  // Tasks of one period act as one.
  const wcetByPeriod = new Map<Int, Int>();
  for (const { wcet, period } of hp.tasks) wcetByPeriod.set(period, add(wcetByPeriod.get(period) ?? 0, wcet));
  const levels: { wcet: Int; idle: Int }[] = [];
  let idle: Int = 1;
  let shorter: Int = 1;
  for (const [period, wcet] of [...wcetByPeriod].sort(([a], [b]) => compare(a, b))) {
    idle = sub(mul(idle, floorDiv(period, shorter)), wcet);
    shorter = period;
    levels.push({ wcet, idle });
  }

  return (gamma) => {
    hp.budget.spend(INT_ROW_WORK * (levels.length + 1));
    return levels.reduceRight((demand, level) => add(demand, mul(level.wcet, ceilDiv(demand, level.idle))), gamma);
  };
}
