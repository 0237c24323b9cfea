// The verdict on plain tasks with deadlines within their periods, as they come and go. For those, deadline minus jitter
// is an optimal order (Zuhily and Burns 2007), and the first job decides. The general path is `fittingOrder`.

import type { Budget } from "../../core/budget.ts";
import { isPlain } from "../model/features.ts";
import type { Processor, Task } from "../model/task.ts";

/** With no time above this and a load near 1, every sum below is exact in doubles, and so is every ceiling. */
const LARGEST_TIME = 2 ** 48;
/** Near a load of 1 the general path has better ways than iteration. */
const MOST_STEPS = 200;

export interface PlainTask {
  position: number;
  wcet: number;
  period: number;
  jitter: number;
  /** The end of its window: the deadline less the jitter. */
  end: number;
}

/** Tasks that are on time, from the highest priority down. */
export interface PlainSet {
  tasks: readonly PlainTask[];
  /** For each, its wcet and the work of those above it that is released within its window. */
  demands: readonly number[];
}

export const NO_TASKS: PlainSet = { tasks: [], demands: [] };

/** For a task that has its context switches in its wcet. Undefined unless the quick test holds for it. */
export function asPlain(task: Task, processor: Processor): PlainTask | undefined {
  const { position, wcet, period, deadline, jitter, blocking } = task;
  const applies =
    isPlain({ tasks: [task], processor: { ...processor, contextSwitch: 0 } }) &&
    blocking === 0 &&
    deadline <= period &&
    [wcet, period, jitter].every((time) => time <= LARGEST_TIME);
  if (!applies) return undefined;
  const end = Number(deadline) - Number(jitter);
  return { position, wcet: Number(wcet), period: Number(period), jitter: Number(jitter), end };
}

function workWithin({ wcet, period, jitter }: PlainTask, t: number): number {
  return wcet * Math.ceil((t + jitter) / period);
}

function workAbove(tasks: readonly PlainTask[], count: number, t: number): number {
  let work = 0;
  for (let i = 0; i < count; i++) work += workWithin(tasks[i], t);
  return work;
}

/** Whether `task` is on time below `extra` and the first `count` of `tasks`. Undefined if that takes too long. */
function iterate(
  task: PlainTask,
  tasks: readonly PlainTask[],
  count: number,
  extra: PlainTask | undefined,
  budget: Budget,
): boolean | undefined {
  // Each task above comes at least once.
  let t = task.wcet + (extra?.wcet ?? 0);
  for (let i = 0; i < count; i++) t += tasks[i].wcet;
  for (let steps = 0; t <= task.end; steps++) {
    if (steps === MOST_STEPS) return undefined;
    budget.spend(count + 4);
    const demand = task.wcet + workAbove(tasks, count, t) + (extra ? workWithin(extra, t) : 0);
    if (demand <= t) return true;
    t = demand;
  }
  return false;
}

/**
 * The set with one more task, and whether all are proven to be on time. Undefined if one is late. The load must be near
 * 1 at most.
 */
export function withTask(
  { tasks, demands }: PlainSet,
  added: PlainTask,
  budget: Budget,
): { set: PlainSet; isProven: boolean } | undefined {
  budget.spend(10 + tasks.length);
  if (added.wcet > added.end) return undefined;
  let isProven = true;
  let at = tasks.length;
  // The lowest go first, since they miss most often. One whose demand fits its window needs no iteration.
  for (; at > 0 && isAbove(added, tasks[at - 1]); at--) {
    const task = tasks[at - 1];
    if (demands[at - 1] + workWithin(added, task.end) <= task.end) continue;
    const isOnTime = iterate(task, tasks, at - 1, added, budget);
    if (isOnTime === false) return undefined;
    isProven &&= isOnTime === true;
  }
  const demand = added.wcet + workAbove(tasks, at, added.end);
  const isOnTime = demand <= added.end || iterate(added, tasks, at, undefined, budget);
  if (isOnTime === false) return undefined;
  const grown = demands.toSpliced(at, 0, demand);
  for (let i = at; i < tasks.length; i++) grown[i + 1] += workWithin(added, tasks[i].end);
  return { set: { tasks: tasks.toSpliced(at, 0, added), demands: grown }, isProven: isProven && isOnTime === true };
}

export function withoutTask({ tasks, demands }: PlainSet, removed: PlainTask): PlainSet {
  const at = tasks.indexOf(removed);
  const shrunk = demands.toSpliced(at, 1);
  for (let i = at + 1; i < tasks.length; i++) shrunk[i - 1] -= workWithin(removed, tasks[i].end);
  return { tasks: tasks.toSpliced(at, 1), demands: shrunk };
}

function isAbove(a: PlainTask, b: PlainTask): boolean {
  return a.end < b.end || (a.end === b.end && a.position < b.position);
}
