import { countBelow, type Int } from "../../core/arithmetic/int.ts";

/** A task with its times in ticks. In a system, its period and its deadline may be unknown. */
export interface StatedTask {
  name: string;
  /** Its place in the request. */
  position: number;
  wcet: Int;
  period: Int | undefined;
  deadline: Int | undefined;
  jitter: Int;
  /** As the caller gives it. What sections cause comes on top. */
  blocking: Int;
  priority: number | undefined;
  /** It is an interrupt handler, and stands above all tasks that are none. */
  interrupt: boolean;
  /** It is strictly periodic, and first arrives at this time of its clock. Only the second pass looks at that. */
  offset: Int | undefined;
  clock: string | undefined;
  /** Arrivals in each period. */
  burst: Int;
  /** The least time between two arrivals, and between two releases. */
  minDistance: Int;
  protection: Protection;
  spacing: Spacing | undefined;
}

/** A task that can be analysed. */
export interface Task extends StatedTask {
  period: Int;
  deadline: Int;
}

export function hasPeriod(task: StatedTask): task is Task {
  return task.period !== undefined && task.deadline !== undefined;
}

/** For a task that another activates: its releases lie further apart than its period and jitter alone say. */
export interface Spacing {
  /** The least span of k + 1 releases. It lies between k·p − j and k·p. */
  span(k: Int): Int;
  /** From this k on it is k·p − j. */
  periodicFrom: Int;
}

/** What keeps other tasks from preempting a task. */
export interface Protection {
  preemptive: boolean;
  /** Its longest stretch in which nothing preempts it, not even a handler, wherever that lies. */
  nonPreemptiveRegion: Int;
  /** The parts between its fixed preemption points; empty if it has none. */
  segments: readonly Int[];
  /** The name of the highest task that cannot preempt it. */
  threshold: string | undefined;
  /** Its longest critical section on each lock. */
  locks: readonly { lock: string; time: Int }[];
}

/** Shared by all tasks that anything may preempt at any time, so that `===` tells them. */
export const UNPROTECTED: Protection = {
  preemptive: true,
  nonPreemptiveRegion: 0,
  segments: [],
  threshold: undefined,
  locks: [],
};

export interface Processor {
  scheduler: "fixed-priority" | "edf" | "fifo";
  locking: "ceiling" | "inheritance" | "inheritance-hand-off" | "non-preemptive";
  contextSwitch: Int;
  /** The tasks get the budget somewhere in each period. */
  supply: { budget: Int; period: Int } | undefined;
  /** On a bus: a frame that is queued within one bit of an arbitration still takes part in it. */
  bitTime?: Int;
}

const INHERITS: Record<Processor["locking"], boolean> = {
  ceiling: false,
  inheritance: true,
  "inheritance-hand-off": true,
  "non-preemptive": false,
};

/** Whether a job can find a lock taken, and lends its priority to the holder. */
export function inherits({ locking }: Processor): boolean {
  return INHERITS[locking];
}

/** Tasks from the highest priority down, and so the handlers first. Without priorities, all others share one. */
export interface Ranking<T extends StatedTask = Task> {
  tasks: readonly T[];
  /** For each task, the index just past the last task of its priority. */
  levelEnds: readonly number[];
}

export interface TaskSet<T extends StatedTask = Task> extends Ranking<T> {
  processor: Processor;
  /** Where the set is only the top of its processor: all tasks there. The others cannot be analysed, but can block. */
  whole?: Ranking<StatedTask>;
  /** In a set `withSwitches`: how much of each wcet is switches for waiting on a lock. Undefined if none is. */
  waiting?: readonly Int[];
}

export function handlerCount({ tasks }: Pick<Ranking<StatedTask>, "tasks">): number {
  let count = 0;
  while (count < tasks.length && tasks[count].interrupt) count++;
  return count;
}

export function hasOffsets({ tasks }: Pick<Ranking<StatedTask>, "tasks">): boolean {
  return tasks.some(({ offset }) => offset !== undefined);
}

/** The index of the first task that has the priority of the one at `index`. */
export function levelStart({ levelEnds }: Ranking<StatedTask>, index: number): number {
  return index > 0 && levelEnds[index - 1] > index ? countBelow(levelEnds, levelEnds[index]) : index;
}

export function sharesPriority({ levelEnds }: Ranking<StatedTask>, index: number): boolean {
  return levelEnds[index] > index + 1 || (index > 0 && levelEnds[index - 1] > index);
}

/** The levels above the highest task without a period. Nothing bounds the work that delays the others. */
export function analysableTop(set: TaskSet<StatedTask>): TaskSet {
  const unknown = set.tasks.findIndex((task) => !hasPeriod(task));
  const count = unknown < 0 ? set.tasks.length : levelStart(set, unknown);
  return {
    tasks: set.tasks.slice(0, count).filter(hasPeriod),
    levelEnds: set.levelEnds.slice(0, count),
    processor: set.processor,
    whole: unknown < 0 ? undefined : set,
  };
}

/** F: the end of a job that runs to completion. A region or a lock counts for nothing, since it need not lie there. */
export function finalSectionLength({ wcet, protection }: StatedTask): Int {
  return protection.preemptive && protection.threshold === undefined ? (protection.segments.at(-1) ?? 0) : wcet;
}

/**
 * A release less than this long after a final section could have started still comes first. Behind a blocker that began
 * strictly before the window, the job starts just ahead of a release at the same tick, and otherwise that release wins.
 * Ignoring it always would be unsafe, and counting it always pessimistic.
 */
export function tieWindowOf({ bitTime }: Processor, isBehindBlocker: boolean): Int {
  return bitTime ?? (isBehindBlocker ? 0 : 1);
}
