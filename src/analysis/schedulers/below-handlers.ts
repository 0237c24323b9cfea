import type { Budget } from "../../core/budget.ts";
import { handlerCount, type TaskSet } from "../model/task.ts";
import { fixedPriority } from "./fixed-priority/scheduler.ts";
import type { Scheduler } from "./scheduler.ts";

type SchedulerFactory = (set: TaskSet, budget: Budget) => Scheduler;

/**
 * For a policy without priorities, whose `analyse` answers only for the tasks that are no handlers. Handlers have fixed
 * priorities under every policy, and the other tasks can do no more than block them.
 */
export function belowHandlers(analyse: SchedulerFactory): SchedulerFactory {
  return (set, budget) => {
    const count = handlerCount(set);
    if (count === 0) return analyse(set, budget);
    const top = { tasks: set.tasks.slice(0, count), levelEnds: set.levelEnds.slice(0, count) };
    const handlers = fixedPriority({ ...set, ...top, whole: set.whole ?? set }, budget);
    const others = count < set.tasks.length ? analyse(set, budget) : handlers;
    const of = (index: number): Scheduler => (index < count ? handlers : others);
    return {
      expect: (indexes) => others.expect?.(indexes),
      // The first job belongs to the paper's problem, and a set under another policy is not that.
      worstCase: (index, options) => ({ ...of(index).worstCase(index, options), firstJob: undefined }),
      findLate: (index, after) => of(index).findLate(index, after),
      isLateIn: (index, lateCase) => of(index).isLateIn(index, lateCase),
      delayLimit: (index) => of(index).delayLimit(index),
      scenario: (index, job) => of(index).scenario(index, job),
    };
  };
}
