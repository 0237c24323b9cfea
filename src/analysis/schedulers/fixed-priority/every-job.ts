import { add, ceilDiv, floorDiv, mul } from "../../../core/arithmetic/int.ts";
import { INT_ROW_WORK } from "../../../core/budget.ts";
import { Trace } from "../../../core/trace.ts";
import type { WindowJob } from "../scheduler.ts";
import { BusyWindow } from "./busy-window.ts";
import type { Level } from "./level.ts";

/**
 * The jobs of a task without bursts until its window closes, or at utilization 1 until they repeat. Undefined if there
 * are more than `most`. Needs a utilization of at most 1.
 */
export function everyJob(level: Level, most: number): WindowJob[] | undefined {
  const { task, hp, load } = level;
  const saturated = load.line.compareSlope(1) === 0;
  const hyperperiod = saturated && hp.spaced.length === 0 ? load.hyperperiod(mul(task.period, most)) : undefined;
  const last = hyperperiod && add(floorDiv(hyperperiod, task.period), ceilDiv(task.jitter, task.period));
  const window = new BusyWindow(level, "auto", new Trace());
  const jobs: WindowJob[] = [];
  for (let leastWindow = add(window.gammaOf(1), hp.initialWork); jobs.length < most; ) {
    load.budget.spend(10 * INT_ROW_WORK);
    const job = window.jobFrom(jobs.length + 1, leastWindow);
    jobs.push(job);
    if (job.q === last || window.closesWith(job)) return jobs;
    leastWindow = add(job.interferenceWindow, task.wcet);
  }
  return undefined;
}
