// What context switches add to each job.

import { add, countBelow, type Int, mul, sub } from "../../core/arithmetic/int.ts";
import { inherits, levelStart, type StatedTask, type TaskSet } from "./task.ts";

/** Past this many uses of a task's locks, their users are not told apart. That counts too many, which is safe. */
const MOST_USES_COMPARED = 2000;

/**
 * The set with the switches in each job's wcet: one in its first segment, one in its last, and two for each time that
 * it may find a lock taken. Those are no blocking, since they delay the tasks below it too.
 */
export function withSwitches<T extends StatedTask>(set: TaskSet<T>): TaskSet<T> {
  const { contextSwitch } = set.processor;
  if (contextSwitch === 0) return set;
  const waiting = waitingCosts(set);
  const charged = <Each extends StatedTask>(task: Each, index: number): Each => {
    const { protection } = task;
    const last = protection.segments.length - 1;
    const segments = protection.segments.map((time, i) =>
      add(time, mul(contextSwitch, Number(i === 0) + Number(i === last))),
    );
    return {
      ...task,
      wcet: add(add(task.wcet, mul(2, contextSwitch)), waiting?.[index] ?? 0),
      protection: last < 0 ? protection : { ...protection, segments },
    };
  };
  const { tasks, whole } = set;
  return { ...set, tasks: tasks.map(charged), whole: whole && { ...whole, tasks: whole.tasks.map(charged) }, waiting };
}

/** Of a set `withSwitches`: the work that is sure to come, since no job need ever find a lock taken. */
export function withoutWaiting<T extends StatedTask>(set: TaskSet<T>): TaskSet<T> {
  const { tasks, waiting } = set;
  if (waiting === undefined) return set;
  const sure = tasks.map((task, index) => ({ ...task, wcet: sub(task.wcet, waiting[index]) }));
  return { ...set, tasks: sure, waiting: undefined };
}

/**
 * 2·m switches for each task, or undefined if none pays any. While a job is pending, a task that is not above it runs
 * only to end one section. So it waits at most once for each such task, and without hand-off once for each lock.
 */
export function waitingCosts(set: TaskSet<StatedTask>): Int[] | undefined {
  const { scheduler, locking, contextSwitch } = set.processor;
  if (contextSwitch === 0 || scheduler !== "fixed-priority" || !inherits(set.processor)) return undefined;
  const ranking = set.whole ?? set;
  const { tasks } = ranking;
  const usersOf = new Map<string, number[]>();
  for (const [index, { protection }] of tasks.entries())
    for (const { lock } of protection.locks) usersOf.get(lock)?.push(index) ?? usersOf.set(lock, [index]);

  const countedFor = new Int32Array(tasks.length).fill(-1);
  const costs = tasks.map(({ protection }, index) => {
    const first = levelStart(ranking, index);
    const users = protection.locks.map(({ lock }) => usersOf.get(lock) as number[]);
    const others = users.map((all) => all.length - countBelow(all, first) - 1);
    const uses = others.reduce((sum, count) => sum + count, 0);
    let holders = Math.min(uses, tasks.length - first - 1);
    if (uses <= MOST_USES_COMPARED) {
      holders = 0;
      countedFor[index] = index;
      for (const user of users.flatMap((all, k) => all.slice(-others[k] - 1))) {
        if (countedFor[user] !== index) holders++;
        countedFor[user] = index;
      }
    }
    const waits = locking === "inheritance" ? Math.min(holders, others.filter(Boolean).length) : holders;
    return mul(2 * waits, contextSwitch);
  });
  return costs.some((cost) => cost > 0) ? costs : undefined;
}
