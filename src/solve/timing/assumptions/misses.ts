// An assumed variant is favourable to most tasks, but not to all. A miss that another variant avoids is not proven.

import { analysableTop, type StatedTask, type TaskSet } from "../../../analysis/model/task.ts";
import { analysisOf } from "../../../analysis/offsets/scheduler.ts";
import type { Blocker } from "../../../contract/models.ts";
import type { RaisedWarning, WarningCode } from "../../../contract/warnings.ts";
import { countBelow, type Int } from "../../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../../core/budget.ts";
import { isUnresolved } from "../acceptance.ts";
import type { Listing } from "../order.ts";
import { isMoreUrgent } from "./handlers.ts";

/** Each check analyses a set of its own. Past this work for all checks, a miss counts as unproven. */
const MAX_CHECK_WORK = 5_000_000 * INT_ROW_WORK;
const SETUP_WORK_PER_TASK = 20 * INT_ROW_WORK;

interface LateTask {
  task: StatedTask;
  blockedBy: readonly Blocker[];
}

/** Returns what a task of the set becomes in the variant that is best for the late task. Undefined removes it. */
type TaskVariant = (task: StatedTask) => StatedTask | undefined;

/** Returns undefined if no variant can lower the late task's times. */
type FindVariant = (late: LateTask, warning: RaisedWarning, listing: Listing<StatedTask>) => TaskVariant | undefined;

/** Without a protocol, a lock blocks only the tasks that take it. */
const findLockVariant: FindVariant = ({ task, blockedBy }) => {
  const ownLocks = new Set(task.protection.locks.map(({ lock }) => lock));
  if (blockedBy.every(({ lock }) => lock === undefined || ownLocks.has(lock))) return undefined;
  return (other) => {
    const locks = other.protection.locks.filter(({ lock }) => ownLocks.has(lock));
    return { ...other, protection: { ...other.protection, locks } };
  };
};

/** As a cooperative task, it is not preempted. */
const findCooperativeVariant: FindVariant = ({ task }, { tasks }) => {
  if (!tasks?.includes(task.name)) return undefined;
  return (other) =>
    other.name === task.name ? { ...other, protection: { ...other.protection, preemptive: false } } : other;
};

/** On one scale of priorities, a handler with a less urgent number does not preempt it. */
const findSharedScaleVariant: FindVariant = ({ task }, _warning, listing) => {
  if (task.interrupt) return undefined;
  return (other) => (other.interrupt && isMoreUrgent(task, other, listing) ? undefined : other);
};

const VARIANT_FINDERS: Partial<Record<WarningCode, FindVariant>> = {
  "locking-assumed": findLockVariant,
  "semaphore-assumed": findLockVariant,
  "negative-priority": findCooperativeVariant,
  "handler-rank-assumed": findSharedScaleVariant,
};

/** Decides whether the misses on one processor hold in every variant that its unresolved `warnings` leave open. */
export class MissVerifier {
  private readonly listing: Listing<StatedTask>;
  private readonly set: TaskSet<StatedTask>;
  private readonly warnings: readonly RaisedWarning[];
  private readonly budget: Budget;
  private remainingWork = MAX_CHECK_WORK;
  private tasksByName: Map<string, StatedTask> | undefined;

  constructor(
    listing: Listing<StatedTask>,
    set: TaskSet<StatedTask>,
    warnings: readonly RaisedWarning[],
    budget: Budget,
  ) {
    this.listing = listing;
    this.set = set;
    this.warnings = warnings.filter(
      (warning) => warning.code in VARIANT_FINDERS && isUnresolved(warning, listing.acceptance),
    );
    this.budget = budget;
  }

  /**
   * Returns whether the task of `result`, whose miss is proven in the assumed variant, is late in all the others too.
   * If not, it adds the task to the `affectedTasks` of the warnings in question.
   * @param deadline In ticks. Default: the task's own.
   */
  verifyMiss({ name, blockedBy = [] }: { name: string; blockedBy?: readonly Blocker[] }, deadline?: Int): boolean {
    if (this.warnings.length === 0) return true;
    this.tasksByName ??= new Map(this.set.tasks.map((task) => [task.name, task]));
    const task = this.tasksByName.get(name) as StatedTask;
    const candidates = this.warnings.flatMap((warning) => {
      const variant = VARIANT_FINDERS[warning.code]?.({ task, blockedBy }, warning, this.listing);
      return variant ? { warning, variant } : [];
    });
    if (candidates.length === 0) return true;
    const setDeadline: TaskVariant = (other) =>
      other === task ? { ...task, deadline: deadline ?? task.deadline } : other;
    if (this.isLateIn(name, [setDeadline, ...candidates.map(({ variant }) => variant)])) return true;
    for (const { warning } of candidates) warning.affectedTasks?.push(name);
    return false;
  }

  private isLateIn(name: string, variants: readonly TaskVariant[]): boolean {
    const { budget } = this;
    const checkVariant = (): boolean => {
      budget.spend(SETUP_WORK_PER_TASK * this.set.tasks.length);
      const set = analysableTop(applyVariants(this.set, variants));
      return analysisOf(set, budget).findLate(set.tasks.findIndex((task) => task.name === name)) !== undefined;
    };
    const spentBefore = budget.spent;
    const isLate = this.remainingWork > 0 && budget.attempt(checkVariant, this.remainingWork) === true;
    this.remainingWork -= budget.spent - spentBefore;
    return isLate;
  }
}

function applyVariants(set: TaskSet<StatedTask>, variants: readonly TaskVariant[]): TaskSet<StatedTask> {
  const varied = set.tasks.map((task) =>
    variants.reduce<StatedTask | undefined>((current, variant) => current && variant(current), task),
  );
  const keptIndexes = [...varied.keys()].filter((index) => varied[index] !== undefined);
  return {
    tasks: keptIndexes.map((index) => varied[index] as StatedTask),
    levelEnds: keptIndexes.map((index) => countBelow(keptIndexes, set.levelEnds[index])),
    processor: set.processor,
  };
}
