import type { Budget } from "../../core/budget.ts";
import { withSwitches } from "../model/switches.ts";
import type { Processor, TaskSet } from "../model/task.ts";
import { belowHandlers } from "./below-handlers.ts";
import { earliestDeadlineFirst } from "./edf/scheduler.ts";
import { firstInFirstOut, reducesToMixingSet } from "./fifo.ts";
import { fixedPriority } from "./fixed-priority/scheduler.ts";
import type { Scheduler } from "./scheduler.ts";

/** A scheduling policy: its analysis, and the traits that other code goes by in the place of its name. */
export interface Policy {
  /** Takes a set whose wcets include their context switches. */
  analyse(set: TaskSet, budget: Budget): Scheduler;
  /** Tasks have ranks and thresholds, and the first job of a busy window is the paper's problem. */
  hasPriorities: boolean;
  /** One job can interrupt another, so locks and sections can block more than the handlers. */
  preempts: boolean;
  /** Its analysis holds for locks under priority inheritance. */
  takesInheritance: boolean;
  /** Its analysis holds for a task whose deadline counts from the arrival of a predecessor. */
  takesFollowers: boolean;
  /** Its analysis uses a follower's spacing, and not only the jitter that it inherits. */
  takesSpacing: boolean;
  /** Without priorities: whether the analysis of a set is one Mixing Set. Absent if it never is. */
  isMixingSet?(set: TaskSet): boolean;
}

const POLICIES: Record<Processor["scheduler"], Policy> = {
  "fixed-priority": {
    analyse: fixedPriority,
    hasPriorities: true,
    preempts: true,
    takesInheritance: true,
    takesFollowers: true,
    takesSpacing: true,
  },
  edf: {
    analyse: belowHandlers(earliestDeadlineFirst),
    hasPriorities: false,
    preempts: true,
    takesInheritance: false,
    takesFollowers: false,
    takesSpacing: false,
  },
  fifo: {
    analyse: belowHandlers(firstInFirstOut),
    hasPriorities: false,
    preempts: false,
    takesInheritance: true,
    takesFollowers: true,
    takesSpacing: false,
    isMixingSet: reducesToMixingSet,
  },
};

export function policyOf({ scheduler = "fixed-priority" }: Partial<Pick<Processor, "scheduler">>): Policy {
  return POLICIES[scheduler];
}

export function schedulerOf(set: TaskSet, budget: Budget): Scheduler {
  return policyOf(set.processor).analyse(withSwitches(set), budget);
}
