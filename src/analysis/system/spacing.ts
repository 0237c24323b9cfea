import { add, ceilDiv, type Int, max, min, mul, sub } from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import { releaseOf } from "../model/arrivals.ts";
import type { Spacing, Task } from "../model/task.ts";
import type { Keeping } from "./keeping.ts";

/** How a task's jobs complete, which is how its followers' arrive. */
export interface Completions {
  /** With the releases that it was analysed under. */
  task: Task;
  /** When each job of its busy window ends. */
  finishes: readonly Int[];
  bcet: Int;
}

/**
 * The spacing of a follower's releases (Schliecker, Rox, Ivers and Ernst 2008). Completions are at least a bcet apart,
 * and no closer than the latest end of one job and the earliest end of another allow. `jitter` is the follower's own,
 * and `total` adds what it inherits. Undefined where that total says as much.
 */
export function spacingAfter(
  { task, finishes, bcet }: Completions,
  jitter: Int,
  total: Int,
  budget: Budget,
  keeping: Keeping,
): Spacing | undefined {
  const { period } = task;
  const inherited = task.spacing?.periodicFrom ?? ceilDiv(task.jitter, period);
  const periodicFrom = max(inherited, bcet < period ? ceilDiv(total, sub(period, bcet)) : 2n ** 80n);
  if (periodicFrom <= 1) return undefined;

  const known = new Map<Int, Int>();
  const compute = (k: Int): Int => {
    budget.spend(INT_ROW_WORK * finishes.length);
    let closest = mul(k, period);
    for (const [earlier, finish] of finishes.entries())
      closest = min(closest, sub(releaseOf(task, add(k, earlier + 1)), finish));
    return max(0, sub(max(mul(k, bcet), add(closest, bcet)), jitter));
  };
  return {
    periodicFrom,
    span(k) {
      if (k === 0) return 0;
      if (k >= periodicFrom) return sub(mul(k, period), total);
      return known.get(k) ?? keeping.cache(known, k, compute(k));
    },
  };
}
