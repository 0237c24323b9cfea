import { add, type Int } from "../../../core/arithmetic/int.ts";
import type { Budget } from "../../../core/budget.ts";
import type { Interference } from "../../../core/rtc/interference.ts";
import { type Blocking, blockingOf } from "../../model/blocking.ts";
import { finalSectionCeiling } from "../../model/sections.ts";
import { gapTask } from "../../model/supply.ts";
import {
  finalSectionLength,
  sharesPriority,
  type Task,
  type TaskSet,
  tieWindowOf,
  UNPROTECTED,
} from "../../model/task.ts";
import { type Demand, DemandOrder } from "../demand.ts";
import type { TotalBlocking } from "../scheduler.ts";

/** The task under analysis, with all that delays it. */
export interface Level extends TotalBlocking {
  task: Task;
  /** The supply's gaps, the tasks of higher priority, and the others of its own. */
  hp: Demand;
  /** Those and the task itself, for their utilization. */
  load: Interference;
  /** B: given and derived. */
  blocking: Int;
  finalSection: FinalSection | undefined;
  sharesPriority: boolean;
  /** It is strictly above all tasks that are listed after it. */
  isLastOfPriority: boolean;
}

/** The end of a job, which only some of the tasks above can preempt. */
export interface FinalSection {
  /** F. */
  length: Int;
  /** A release less than this long after the section could have started still comes first. */
  tieWindow: Int;
  preemptors: Demand;
}

/** Whether a schedule reaches what the equations give. They let each of two equals delay the other in full. */
export function isReached({ sharesPriority, derived }: Level): boolean {
  return !sharesPriority && !derived.isBound;
}

/** The set's tasks, below the gaps of its supply if it has any. */
function demandOrderOf({ tasks, processor }: TaskSet, budget: Budget): DemandOrder {
  const gaps = gapTask(processor);
  return new DemandOrder(gaps ? [gaps, ...tasks] : tasks, budget);
}

/**
 * The level of the task at each index, or with `end` its level below all others of the first `end` tasks.
 * Asking in ascending order is the fast way. Blocking under inheritance may strike the time limit.
 */
export function levelsOf(set: TaskSet, budget: Budget): (index: number, end?: number) => Level {
  const order = demandOrderOf(set, budget);
  const { tasks, levelEnds } = set;
  const first = order.tasks.length - tasks.length;
  const blockingBelow = blockingOf(set, budget);
  const ceilingOf = finalSectionCeiling(set);

  const finalSectionOf = (task: Task, derived: Blocking): FinalSection | undefined => {
    const length = finalSectionLength(task);
    if (length === 0) return undefined;
    return {
      length,
      tieWindow: tieWindowOf(set.processor, derived.time > 0),
      preemptors: order.demand(first + ceilingOf(task)),
    };
  };

  let prefix = order.demand(first);
  return (index, end = levelEnds[index]) => {
    const task = tasks[index];
    const derived = blockingBelow(end);
    const hp =
      end === index + 1 && prefix.envelope.size === first + index
        ? prefix
        : order.demand(end === index + 1 ? first + index : first + end, first + index);
    prefix = order.demand(first + end);
    const finalSection = task.protection === UNPROTECTED ? undefined : finalSectionOf(task, derived);
    return {
      task,
      hp,
      load: prefix.envelope,
      given: task.blocking,
      derived,
      blocking: add(task.blocking, derived.time),
      finalSection,
      sharesPriority: sharesPriority(set, index),
      isLastOfPriority: end === index + 1,
    };
  };
}
