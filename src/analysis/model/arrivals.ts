// The densest pattern of a task's jobs. Time 0 is the first release, a full jitter after that job's arrival, and all
// later jobs come as early as they can (Tindell, Burns and Wellings 1994; Richter 2005). Jobs count from q = 1.

import { add, ceilDiv, floorDiv, type Int, max, min, mod, mul, sub } from "../../core/arithmetic/int.ts";
import { dualize } from "../../core/dualization.ts";
import { jobsWithin, type PeriodicTask } from "../../core/rtc/task.ts";
import { Trace } from "../../core/trace.ts";
import type { Task } from "./task.ts";

/** α(k): the least span of k + 1 arrivals. */
export function arrivalSpan({ period, burst, minDistance }: Task, k: Int): Int {
  return burst === 1 ? mul(k, period) : add(mul(floorDiv(k, burst), period), mul(mod(k, burst), minDistance));
}

/** When job q arrives: α(q − 1) − j. */
export function arrivalOf(task: Task, q: Int): Int {
  return sub(q === 1 ? 0 : arrivalSpan(task, sub(q, 1)), task.jitter);
}

/** When job q is released: ρ(q − 1). */
export function releaseOf(task: Task, q: Int): Int {
  if (task.spacing) return task.spacing.span(sub(q, 1));
  return max(task.minDistance && mul(sub(q, 1), task.minDistance), arrivalOf(task, q));
}

/** N[x]: the most arrivals in a closed window of length x ≥ 0. */
export function arrivalsWithin({ period, burst, minDistance }: Task, x: Int): Int {
  const periods = floorDiv(x, period);
  if (burst === 1 || minDistance === 0) return mul(add(periods, 1), burst);
  return add(mul(periods, burst), min(burst, add(floorDiv(sub(x, mul(periods, period)), minDistance), 1)));
}

/** n(t): the releases before t ≥ 1. Those up to and with t are `releasesBefore(task, t + 1)`. */
export function releasesBefore(task: Task, t: Int): Int {
  const { spacing } = task;
  if (spacing) {
    const bracket = { lower: ceilDiv(t, task.period), upper: jobsWithin(task, t) };
    return dualize(bracket, new Trace(), (count) => ({ feasible: spacing.span(count) >= t, value: undefined }));
  }
  if (task.minDistance === 0) return mul(jobsWithin(task, t), task.burst);
  return min(ceilDiv(t, task.minDistance), arrivalsWithin(task, add(sub(t, 1), task.jitter)));
}

/** How many jobs are released later than they arrive: whole bursts. Undefined if all are, which takes b·δ = p. */
export function heldBackJobs({ period, jitter, burst, minDistance }: Task): Int | undefined {
  const gain = sub(period, mul(burst, minDistance));
  return gain === 0 ? undefined : mul(burst, add(floorDiv(jitter, gain), 1));
}

/** Whether a least distance or a spacing makes the task's workload less than that of its `envelope`. */
export function isSpaced(task: Task): boolean {
  if (task.spacing) return true;
  return task.minDistance > 0 && (task.burst > 1 || task.jitter > 0) && heldBackJobs(task) !== undefined;
}

/** The periodic task with the same utilization and, unless the task is spaced, the same workload. It never has less. */
export function envelope(task: Task): PeriodicTask {
  const { wcet, period, jitter, burst, minDistance } = task;
  if (burst === 1 && minDistance === 0) return task;
  if (heldBackJobs(task) === undefined) return { wcet, period: minDistance, jitter: 0 };
  return { wcet: mul(wcet, burst), period, jitter };
}

/** Past this time the task's releases repeat with its period. */
export function steadyFrom(task: Task): Int {
  if (task.spacing) return mul(task.spacing.periodicFrom, task.period);
  return isSpaced(task) ? releaseOf(task, add(heldBackJobs(task) ?? 0, 1)) : 0;
}
