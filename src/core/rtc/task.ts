import { add, ceilDiv, type Int, mul, sub, sumOf } from "../arithmetic/int.ts";

/** What one task does to those below it: the paper's (c, p, η), in ticks. */
export interface PeriodicTask {
  wcet: Int;
  period: Int;
  jitter: Int;
}

/** ⌈(t + η)/p⌉: the most jobs that the task releases in a window of length t. */
export function jobsWithin({ period, jitter }: PeriodicTask, t: Int): Int {
  return ceilDiv(add(t, jitter), period);
}

/** The first release at or after t, in the worst case: up to there `jobsWithin` stays as it is at t. */
export function nextRelease(task: PeriodicTask, t: Int): Int {
  return sub(mul(jobsWithin(task, t), task.period), task.jitter);
}

/** W(t) = Σ cᵢ⌈(t + ηᵢ)/pᵢ⌉. This is the plain version of `WorkloadSweep`. */
export function workload(tasks: readonly PeriodicTask[], t: Int): Int {
  return sumOf(tasks, (task) => mul(task.wcet, jobsWithin(task, t)));
}
