// Whether a task is late, which is cheaper than by how much. Under overload every job counts as late.

import { add, type Int, mod, sub } from "../../../core/arithmetic/int.ts";
import { Trace } from "../../../core/trace.ts";
import { BusyWindow } from "./busy-window.ts";
import type { Level } from "./level.ts";

function windowOf(level: Level): BusyWindow | undefined {
  level.load.budget.spend(100);
  return level.load.line.compareSlope(1) > 0 ? undefined : new BusyWindow(level, "auto", new Trace());
}

/** The first late job from the burst of job `from` on. */
export function firstLateJob(level: Level, from: Int = 1): Int | undefined {
  const { deadline, burst } = level.task;
  const window = windowOf(level);
  if (window === undefined) return from;
  const search = {
    from: sub(from, mod(sub(from, 1), burst)),
    latencyToBeat: () => deadline,
    giveUpAt: add(deadline, 1),
  };
  for (const job of window.candidates(search)) {
    if (job.latency > deadline) return job.q;
  }
  return undefined;
}

export function isJobLate(level: Level, q: Int): boolean {
  const { deadline } = level.task;
  const window = windowOf(level);
  return (
    window === undefined ||
    (window.latencyBoundOf(q) > deadline && window.jobFrom(q, 0, add(deadline, 1)).latency > deadline)
  );
}
