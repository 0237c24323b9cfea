import { add, compare, type Int, min, mul } from "../arithmetic/int.ts";
import type { Bracket } from "../dualization.ts";
import type { Trace } from "../trace.ts";
import { fixedPoint } from "./fixed-point.ts";
import { type Interference, TaskOrder } from "./interference.ts";

/** The heavy tasks are the fewest whose wcets make up this many tenths of the sum. */
const HEAVY_TENTHS = 9;

/**
 * Fixed-point iteration with longer steps, for a U just below 1; it pauses after `work` as `fixedPoint` does.
 *
 * What holds t back is the rounding up of the few tasks with the largest wcets. So count only their jobs and take
 * the others by their line L: no solution lies before the point where t overtakes γ + W_heavy + L(t). That step is
 * cheaper than a plain one, and longer by 1/(1 − U_light). Only where it stalls is a plain step needed.
 */
export function withStrides(
  hp: Interference,
): (gamma: Int, bracket: Bracket, trace: Trace, work: number) => Int | undefined {
  const { budget } = hp;
  hp.chargePass();
  const byWcet = hp.tasks.toSorted((a, b) => compare(b.wcet, a.wcet));
  const order = new TaskOrder(byWcet, budget);
  const count = order.wcetSums.findIndex((sum) => mul(sum, 10) >= mul(hp.totalWcet, HEAVY_TENTHS));
  const heavy = order.interference(count);
  const light = new TaskOrder(byWcet.slice(count), budget).interference().line;

  return (gamma, bracket, trace, work) => {
    for (const pause = budget.spent + work; budget.spent < pause; ) {
      const t = bracket.lower;
      const next = min(bracket.upper, light.nearCrossing(1, add(gamma, heavy.workload(t)), -1));
      if (next > t) {
        trace.record(t, next, false);
        bracket.lower = next;
        continue;
      }
      const found = fixedPoint(hp, gamma, bracket, trace, 0);
      if (found !== undefined) return found;
    }
    return undefined;
  };
}
