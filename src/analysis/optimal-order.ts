import { add } from "../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../core/budget.ts";
import { waitingCosts, withSwitches } from "./model/switches.ts";
import {
  finalSectionLength,
  handlerCount,
  inherits,
  type Ranking,
  sharesPriority,
  type Task,
  type TaskSet,
} from "./model/task.ts";
import { firstLateJob } from "./schedulers/fixed-priority/lateness.ts";
import { levelsOf } from "./schedulers/fixed-priority/level.ts";

/**
 * Audsley's algorithm (2001): an order in which every task is on time, or "none" if there is no such order. A task's
 * verdict depends on the sets above and below it and not on their order, so any task that is on time below all that are
 * not yet placed can take the lowest place. Trying them in deadline-minus-jitter order, as `start` should have them,
 * nearly always succeeds at once. Handlers stay on top, and with `keepHandlers` in their order.
 *
 * Thresholds would break that. So do switches for waiting, which depend on the order above. The search charges the most
 * that any order could, so an order that it finds holds, but a failure is "undecided". So is a failure that
 * depends on an upper bound. It may strike the time limit.
 */
export function optimalRanking<T extends Task>(
  start: TaskSet<T>,
  keepHandlers: boolean,
  budget: Budget,
): Ranking<T> | "none" | "undecided" {
  const { levelEnds, processor } = start;
  const handlers = handlerCount(start);
  const mayWait = waitingCosts(start) !== undefined;
  const levelsUnder = (ranking: Ranking<T>): ReturnType<typeof levelsOf> => {
    budget.spend(INT_ROW_WORK * ranking.tasks.length);
    return levelsOf(withSwitches({ ...ranking, processor }), budget);
  };
  let { tasks } = start;
  let levelAt = levelsUnder({ tasks, levelEnds });
  const withLowest = (index: number, count: number): T[] =>
    tasks.toSpliced(index, 1).toSpliced(count - 1, 0, tasks[index]);
  const fitsLowest = (index: number, count: number): boolean => {
    if (!mayWait) return firstLateJob(levelAt(index, count)) === undefined;
    // As equals, the tasks above may each wait for all the others.
    const open = levelEnds.map((end) => Math.max(end, count - 1));
    return firstLateJob(levelsUnder({ tasks: withLowest(index, count), levelEnds: open })(count - 1)) === undefined;
  };

  const kept = keepHandlers ? handlers : 0;
  for (let index = 0; index < kept; index++)
    if (firstLateJob(levelAt(index)) !== undefined) return sharesPriority(start, index) ? "undecided" : "none";
  for (let count = tasks.length; count > kept; count--) {
    const firstCandidate = count > handlers ? handlers : 0;
    let index = count - 1;
    while (index >= firstCandidate && !fitsLowest(index, count)) index--;
    if (index < firstCandidate)
      return findInexactLockUsers(start).length > 0 || blocksForMoreThanItRuns(start) ? "undecided" : "none";
    if (index === count - 1) continue;
    tasks = withLowest(index, count);
    levelAt = levelsUnder({ tasks, levelEnds });
  }
  return { tasks, levelEnds };
}

/** Returns the tasks that share a lock, if the delay that is counted for waiting may not be reached in some order. */
export function findInexactLockUsers({ tasks, processor }: Pick<TaskSet, "tasks" | "processor">): Task[] {
  const isTight =
    processor.locking === "inheritance" &&
    processor.contextSwitch === 0 &&
    tasks.every((task) => task.protection.nonPreemptiveRegion === 0 && finalSectionLength(task) === 0);
  if (!inherits(processor) || isTight) return [];
  const userCounts = new Map<string, number>();
  for (const { lock } of tasks.flatMap(({ protection }) => protection.locks))
    userCounts.set(lock, (userCounts.get(lock) ?? 0) + 1);
  return tasks.filter(({ protection }) => protection.locks.some(({ lock }) => userCounts.get(lock) !== 1));
}

/** Inheritance adds a task's region to its critical section. If that exceeds its wcet, it harms another more from below. */
export function blocksForMoreThanItRuns(set: TaskSet): boolean {
  const exceeds = ({ wcet, protection }: Task): boolean =>
    protection.locks.some(({ time }) => add(time, protection.nonPreemptiveRegion) > wcet);
  return inherits(set.processor) && withSwitches(set).tasks.some(exceeds);
}
