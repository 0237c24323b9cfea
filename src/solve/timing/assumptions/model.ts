// The warnings for what a processor's request leaves open.

import type { StatedTask, TaskSet } from "../../../analysis/model/task.ts";
import { canRank, rankAlike, rankBy } from "../../../analysis/priorities.ts";
import type { RaisedWarning } from "../../../contract/warnings.ts";
import { quote } from "../../../contract/wording.ts";
import { Budget } from "../../../core/budget.ts";
import { type Listing, rulesOf } from "../order.ts";
import { createArrivalWarnings, type GetMinArrivalGap } from "./arrivals.ts";
import { createHandlerWarnings, createUnmarkedHandlerWarnings } from "./handlers.ts";
import { createLockWarnings, createSemaphoreWarnings } from "./locks.ts";
import { createPriorityWarnings } from "./priorities.ts";

/** Returns the warnings for the tasks of `listing` in the priority order of `set`. */
export function createModelWarnings(
  listing: Listing<StatedTask>,
  set: TaskSet<StatedTask>,
  budget: Budget,
  getMinArrivalGap?: GetMinArrivalGap,
): RaisedWarning[] {
  return [
    ...createArrivalWarnings(set, getMinArrivalGap),
    ...createLockWarnings(listing, set, budget),
    ...createPriorityWarnings(listing, set),
    ...createHandlerWarnings(listing, set),
  ];
}

/** Returns the warnings that depend on a file's hints, which the request that is made from that file cannot raise. */
export function createHintWarnings(listing: Listing<StatedTask>): RaisedWarning[] {
  const { tasks, processor, priorities, hints } = listing;
  if (!hints?.likelyHandlers?.size && !hints?.hasSemaphores) return [];
  const rules = rulesOf(listing);
  const isOrderKnown = priorities !== "optimal" && canRank(rules, tasks);
  const set = { ...(isOrderKnown ? rankBy(rules, tasks) : rankAlike("none", tasks)), processor };
  // The comparison of the protocols has a work limit of its own.
  const budget = new Budget(Number.POSITIVE_INFINITY);
  const semaphoreWarnings = createSemaphoreWarnings(hints, set, budget);
  return [
    ...createUnmarkedHandlerWarnings(listing, set, isOrderKnown),
    ...semaphoreWarnings.map((warning) => (isOrderKnown ? warning : { ...warning, affectedTasks: undefined })),
  ];
}

/** Returns `warnings` with the name of their resource at the start of each `detail`. */
export function addResourceName({ name }: { name: string }, warnings: readonly RaisedWarning[]): RaisedWarning[] {
  return warnings.map((warning) => ({ ...warning, detail: `On ${quote(name)}: ${warning.detail}` }));
}
