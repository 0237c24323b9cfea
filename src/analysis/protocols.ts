// Which tasks can be delayed for longer if the kernel's locks behave differently from what the analysis assumes.

import { compare, countBelow } from "../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../core/budget.ts";
import { leadersOf } from "../core/connected.ts";
import { blockingOf } from "./model/blocking.ts";
import { withSwitches } from "./model/switches.ts";
import {
  finalSectionLength,
  handlerCount,
  hasPeriod,
  levelStart,
  type Processor,
  type StatedTask,
  type TaskSet,
} from "./model/task.ts";
import { byPreemptionLevel, firstDeadline } from "./schedulers/edf/deadlines.ts";
import { policyOf } from "./schedulers/policies.ts";

/** Comparing the protocols is quadratic. This is enough for about 1,000 tasks that all share locks. */
const MAX_COMPARISON_WORK = 2_000_000 * INT_ROW_WORK;

/** The task indexes from `start` up to, but not including, `end`. */
type IndexRange = readonly [start: number, end: number];

/**
 * Returns the tasks that another locking protocol, or a lock without one, can delay for longer than the protocol of
 * `set` does. It may return more, such as all tasks if comparing the protocols exceeds its work limit.
 */
export function findProtocolDependentTasks(set: TaskSet<StatedTask>, budget: Budget): StatedTask[] {
  const { hasPriorities, preempts } = policyOf(set.processor);
  const canWait = preempts && set.tasks.some(canBePreemptedInSection);
  const groups = canWait ? findLockGroups(set) : [];
  const ranges = findLongerBlocking(
    set,
    groups.length > 0 ? ["non-preemptive", "inheritance-hand-off"] : ["non-preemptive"],
    budget,
  );
  for (const users of groups) {
    if (hasPriorities) ranges.push(...findInversionRanges(set, users), getNestingRange(set, users));
    else ranges.push([handlerCount(set), set.tasks.length]);
    // A task that waits for a mutex can be preempted meanwhile, whatever its preemption keys say.
    for (const index of users) if (finalSectionLength(set.tasks[index]) > 0) ranges.push([index, index + 1]);
  }
  return selectTasks(set, ranges);
}

/** Returns the tasks that can be delayed for longer if a task takes one mutex while it holds another. */
export function findNestingDependentTasks(set: TaskSet<StatedTask>): StatedTask[] {
  return selectTasks(
    set,
    findLockGroups(set).map((users) => getNestingRange(set, users)),
  );
}

function canBePreemptedInSection({ interrupt, protection }: StatedTask): boolean {
  return !interrupt && protection.locks.length > 0 && protection.preemptive && protection.segments.length === 0;
}

/** Returns the ascending indexes of each group of two or more tasks that shared locks connect, directly or not. */
function findLockGroups({ tasks }: TaskSet<StatedTask>): number[][] {
  const usersByLock = new Map<string, number[]>();
  for (const [index, { protection }] of tasks.entries())
    for (const { lock } of protection.locks) usersByLock.get(lock)?.push(index) ?? usersByLock.set(lock, [index]);
  const groups = new Map<number, number[]>();
  for (const [index, root] of leadersOf(tasks.length, usersByLock.values()).entries())
    groups.get(root)?.push(index) ?? groups.set(root, [index]);
  return [...groups.values()].filter((users) => users.length > 1);
}

/**
 * Without inheritance, the lowest of `users` holds its lock at its own priority. That adds delay to each task at or
 * below the highest user, unless no other task lies between that task and the lowest user's level. With context
 * switches, waiting also costs time, which delays all tasks below.
 */
function findInversionRanges(set: TaskSet<StatedTask>, users: readonly number[]): IndexRange[] {
  const { tasks, levelEnds, processor } = set;
  const start = levelStart(set, users[0]);
  if (processor.contextSwitch > 0) return [[start, tasks.length]];
  const lowestUser = users[users.length - 1];
  return [[start, countBelow(levelEnds, Math.min(lowestUser + 1, levelEnds[lowestUser] - 1))]];
}

/**
 * A holder that nests can wait in turn, or keep an inherited priority until it frees its last mutex. That delays the
 * tasks from the highest of `users` down to just above that holder. Two such holders can deadlock, and with context
 * switches the further waits cost time, so then all tasks below are affected too.
 */
function getNestingRange(set: TaskSet<StatedTask>, users: readonly number[]): IndexRange {
  const nestingUsers = users.filter((index) => set.tasks[index].protection.locks.length > 1);
  if (nestingUsers.length === 0) return [0, 0];
  const affectsLowerTasks = nestingUsers.length > 1 || set.processor.contextSwitch > 0;
  return [levelStart(set, users[0]), affectsLowerTasks ? set.tasks.length : levelStart(set, nestingUsers[0])];
}

/** Returns the tasks whose derived blocking is longer under one of `protocols` than under the protocol of `set`. */
function findLongerBlocking(
  set: TaskSet<StatedTask>,
  protocols: readonly Processor["locking"][],
  budget: Budget,
): IndexRange[] {
  const { hasPriorities, preempts } = policyOf(set.processor);
  const handlers = handlerCount(set);
  // Without priorities, sections block by preemption level, and a job can meet the blocking of any level.
  const tasks = hasPriorities ? set.tasks : byPreemptionLevel(set);
  const levelEnds = tasks.map((_, index) => (hasPriorities || index < handlers ? set.levelEnds[index] : index + 1));
  const compareProtocols = (): IndexRange[] => {
    const [own, ...others] = [set.processor.locking, ...protocols].map((locking) => {
      const processor: Processor = { ...set.processor, scheduler: "fixed-priority", locking };
      return blockingOf(withSwitches({ tasks, levelEnds, processor }), budget);
    });
    return levelEnds.slice(0, preempts ? undefined : handlers).flatMap((end, index): IndexRange[] => {
      const ownTime = own(end).time;
      if (others.every((other) => other(end).time <= ownTime)) return [];
      return [hasPriorities || index < handlers ? [index, index + 1] : [handlers, set.tasks.length]];
    });
  };
  return budget.attempt(compareProtocols, MAX_COMPARISON_WORK) ?? [[0, set.tasks.length]];
}

/** Returns the tasks in the union of `ranges`, in linear time. */
function selectTasks({ tasks }: TaskSet<StatedTask>, ranges: readonly IndexRange[]): StatedTask[] {
  const endByStart = new Int32Array(tasks.length + 1);
  for (const [start, end] of ranges) endByStart[start] = Math.max(endByStart[start], end);
  let coveredEnd = 0;
  return tasks.filter((_, index) => {
    coveredEnd = Math.max(coveredEnd, endByStart[index]);
    return index < coveredEnd;
  });
}

/** Whether two tasks that are no handlers compare in one way by their deadlines D, and in another by D − j. */
export function jitterReordersLevels(set: TaskSet<StatedTask>): boolean {
  const tasks = byPreemptionLevel(set).slice(handlerCount(set)).filter(hasPeriod);
  return tasks.slice(1).some((task, k) => {
    const before = tasks[k];
    return compare(before.deadline, task.deadline) !== compare(firstDeadline(before), firstDeadline(task));
  });
}
