// The jobs after the first. Those up to `heldBackJobs` are released later than they arrive, so their response times and
// latencies differ. From there on the two measures coincide.

import { add, type Int, max, mul, sub } from "../../../core/arithmetic/int.ts";
import { dualize } from "../../../core/dualization.ts";
import type { RtcMethod } from "../../../core/reductions/rtc-methods.ts";
import { Trace } from "../../../core/trace.ts";
import { heldBackJobs } from "../../model/arrivals.ts";
import type { WindowJob, WorstCase } from "../scheduler.ts";
import { BusyWindow } from "./busy-window.ts";
import type { Level } from "./level.ts";

/**
 * Raises the response time and the worst job of `found` to those of the whole window, at a level U of at most 1. It may
 * strike the time limit, and tells `onBound` of each upper bound on the response time that it proves on the way.
 */
export function searchLaterJobs(
  window: BusyWindow,
  first: WindowJob,
  method: RtcMethod,
  found: WorstCase,
  onBound: (upper: Int) => void,
): void {
  const { task } = window.level;
  let worst = first;
  const note = (job: WindowJob): void => {
    if (job.latency > worst.latency) found.worstJob = worst = job;
  };
  const worstLatency = (): Int => worst.latency;

  const lastHeld = heldBackJobs(task);
  if (lastHeld === undefined) {
    const everyLater = { from: 2, leastWindow: first.interferenceWindow, latencyToBeat: worstLatency };
    for (const job of window.candidates(everyLater)) note(job);
    found.responseTime = sub(worst.latency, task.jitter);
    return;
  }
  let held = first;
  if (lastHeld > 1) {
    held = window.jobFrom(lastHeld, first.interferenceWindow);
    found.responseTime = max(first.finish, sub(held.finish, mul(sub(lastHeld, 1), task.minDistance)));
    // Released closer than c, each takes longer than the one before.
    if (task.minDistance >= task.wcet) searchHeldJobs(window.level, lastHeld, method, found);
    const everyHeld = { from: 1, leastWindow: first.interferenceWindow, latencyToBeat: worstLatency };
    for (const job of window.candidates(everyHeld)) {
      if (job.q > lastHeld) break;
      note(job);
    }
    if (window.closesWith(held)) return;
  }
  const releasedOnArrival = {
    from: add(lastHeld, 1),
    leastWindow: add(held.interferenceWindow, task.wcet),
    latencyToBeat: () => found.responseTime,
  };
  for (const job of window.candidates(releasedOnArrival)) {
    note(job);
    found.responseTime = max(found.responseTime, job.latency);
    onBound(max(found.responseTime, window.latencyBoundFrom(add(job.q, 1))));
  }
}

/** The held jobs are released δ apart, so their response times are the latencies of a task of period δ. */
function searchHeldJobs(level: Level, lastHeld: Int, method: RtcMethod, found: WorstCase): void {
  const paced = { ...level.task, period: level.task.minDistance, jitter: 0, burst: 1, minDistance: 0 };
  const window = new BusyWindow({ ...level, task: paced }, method, found.trace);
  // That task may overload the processor. Then the bound rises, and it is the early jobs that it rules out.
  const mayBeOverloaded = window.latencyBoundOf(lastHeld) > window.latencyBoundOf(1);
  const from = dualize({ lower: 1, upper: mayBeOverloaded ? lastHeld : 1 }, new Trace(), (q) => ({
    feasible: window.latencyBoundOf(q) > found.responseTime,
    value: undefined,
  }));
  for (const job of window.candidates({ from, latencyToBeat: () => found.responseTime, mayBeOverloaded })) {
    if (job.q > lastHeld) break;
    found.responseTime = max(found.responseTime, job.latency);
  }
}

/** u₁ + c·j/(p·(1 − U)), with a burst for c. No job's response time exceeds it at a level U of at most 1. */
export function boundOverAllJobs({ task, hp, blocking }: Level): Int {
  const { line, totalWcet } = hp.envelope;
  const own = mul(task.wcet, task.burst);
  const work = add(add(own, blocking), totalWcet);
  return line.floorCrossing(1, add(mul(work, task.period), mul(own, task.jitter)), task.period);
}
