// Whether some tasks fit one processor. It is the schedulers that decide.

import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import { withSwitches } from "../model/switches.ts";
import type { Processor, Task, TaskSet } from "../model/task.ts";
import { optimalRanking } from "../optimal-order.ts";
import { rankAlike, rankBy } from "../priorities.ts";
import { policyOf, schedulerOf } from "../schedulers/policies.ts";
import type { Placement, Platform } from "./model.ts";

/** What setting up a scheduler costs for each task, besides the work that it counts itself. */
const SETUP_WORK = 20 * INT_ROW_WORK;

/**
 * The tasks with their context switches. As equals they each wait for all that share a lock with them. The switches
 * of any one order would be fewer, but a subset of a set that fits could then fail to find its order.
 */
export function withMostSwitches(tasks: readonly Task[], processor: Processor): readonly Task[] {
  return withSwitches({ ...rankAlike("none", tasks), processor }).tasks;
}

/** An order in which tasks `withMostSwitches` are all on time. They come as listed. It may strike the time limit. */
export function fittingOrder(tasks: readonly Task[], given: Processor, budget: Budget): readonly Task[] | undefined {
  budget.spend(SETUP_WORK * tasks.length);
  const processor = { ...given, contextSwitch: 0 };
  if (!policyOf(processor).hasPriorities) {
    const set = inOrder(tasks, processor);
    return isOnTime(set, budget) ? set.tasks : undefined;
  }
  const start = rankBy({ handlers: "deadline-minus-jitter", others: "deadline-minus-jitter" }, tasks);
  const found = optimalRanking({ ...start, processor }, false, budget);
  return typeof found === "object" ? found.tasks : undefined;
}

/** The set of one processor of a placement. */
export function placedSet({ kind, tasks }: Placement[number], { kinds, processor }: Platform): TaskSet {
  const listed = tasks.map((position) => kinds[kind].tasks[position] as Task);
  return inOrder(listed, processor);
}

/** The set that /system makes of tasks that are listed in this order. */
function inOrder(tasks: readonly Task[], processor: Processor): TaskSet {
  const others = policyOf(processor).hasPriorities ? "listed" : "none";
  return { ...rankBy({ handlers: "listed", others }, tasks), processor };
}

/** By the general analysis. It may strike the time limit. */
export function isOnTime(set: TaskSet, budget: Budget): boolean {
  const scheduler = schedulerOf(set, budget);
  return set.tasks.every((_, index) => scheduler.findLate(index) === undefined);
}
