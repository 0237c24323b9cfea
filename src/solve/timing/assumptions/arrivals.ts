// Assumptions about the order and the spacing of a task's releases.

import type { StatedTask, TaskSet } from "../../../analysis/model/task.ts";
import type { RaisedWarning } from "../../../contract/warnings.ts";
import { listNames } from "../../../contract/wording.ts";
import { add, type Int } from "../../../core/arithmetic/int.ts";
import { getNames, getNamesFromFirst } from "./task-names.ts";

/** Returns the minimum time between two arrivals of a task, or undefined if that is not known. */
export type GetMinArrivalGap = (task: StatedTask) => Int | undefined;

/** `GetMinArrivalGap` for a task that has no predecessor. */
export function getOwnArrivalGap({ period, burst, minDistance }: StatedTask): Int | undefined {
  return burst > 1 ? minDistance : period;
}

export function createArrivalWarnings(
  set: TaskSet<StatedTask>,
  getMinArrivalGap: GetMinArrivalGap = getOwnArrivalGap,
): RaisedWarning[] {
  const warnings: RaisedWarning[] = [];
  const canOvertake = (task: StatedTask): boolean =>
    task.jitter > 0 && task.jitter > (getMinArrivalGap(task) ?? task.jitter);
  if (set.tasks.some(canOvertake)) {
    const tasks = getNames(set.tasks.filter(canOvertake));
    const detail = `Jobs are assumed to run in the order of their arrival, although the jitter of these tasks exceeds the time between two arrivals: ${listNames(tasks)}. If no job can overtake another, set "accept" to jitter-exceeds-period.`;
    // Under EDF an overtaken job is released with an earlier deadline than the analysis expects, which delays others.
    const affectedTasks = set.processor.scheduler === "edf" ? getNamesFromFirst(set, canOvertake) : tasks;
    warnings.push({ code: "jitter-exceeds-period", detail, tasks, affectedTasks });
  }
  if (set.tasks.some(hasSpacedReleases)) {
    const tasks = getNames(set.tasks.filter(hasSpacedReleases));
    const detail = `"minDistance" is assumed to separate releases too, so that jitter cannot bring two closer, for: ${listNames(tasks)}. If it can, leave out "minDistance". If not, set "accept" to releases-spaced.`;
    warnings.push({ code: "releases-spaced", detail, tasks, affectedTasks: getNamesFromFirst(set, dependsOnSpacing) });
  }
  return warnings;
}

function hasSpacedReleases({ jitter, minDistance }: StatedTask): boolean {
  return minDistance > 0 && jitter > 0;
}

/** Whether jitter alone could bring two releases closer than `minDistance`. */
function dependsOnSpacing(task: StatedTask): boolean {
  return hasSpacedReleases(task) && add(task.minDistance, task.jitter) > (getOwnArrivalGap(task) ?? 0);
}
