import { compare, type Int, max } from "../../core/arithmetic/int.ts";
import { handlerCount, levelStart, type StatedTask, type TaskSet, UNPROTECTED } from "./task.ts";

/** A stretch of a task that the tasks from index `ceiling` on cannot preempt. */
export interface Section {
  task: StatedTask;
  /** The task's index. */
  owner: number;
  ceiling: number;
  time: Int;
  lock?: string;
  /** It is the whole of a job that is not preemptive. */
  isWholeJob?: boolean;
}

/** For a task with a threshold: how many tasks can still preempt it (Wang and Saksena 1999). */
function thresholdCeiling(set: TaskSet<StatedTask>): (task: StatedTask) => number | undefined {
  const ranking = set.whole ?? set;
  let indexes: Map<string, number> | undefined;
  return ({ protection: { threshold } }) => {
    if (threshold === undefined) return undefined;
    indexes ??= new Map(ranking.tasks.map(({ name }, index) => [name, index]));
    return levelStart(ranking, indexes.get(threshold) ?? 0);
  };
}

/**
 * Each task's longest section of each kind. A lock's ceiling is its highest user, or under `non-preemptive` the top.
 * A region keeps handlers out, and so does a handler that is not preemptive. Other code without preemption lets them in.
 */
export function sectionsOf(set: TaskSet<StatedTask>): Section[] {
  const ceilingOf = thresholdCeiling(set);
  const handlers = handlerCount(set.whole ?? set);
  const ceilings = new Map<string, number>();
  const sections: Section[] = [];
  for (const [owner, task] of (set.whole ?? set).tasks.entries()) {
    if (task.protection === UNPROTECTED) continue;
    const { preemptive, nonPreemptiveRegion, segments, locks } = task.protection;
    if (nonPreemptiveRegion > 0) sections.push({ task, owner, ceiling: 0, time: nonPreemptiveRegion });
    const longest = preemptive ? segments.reduce(max, 0) : task.wcet;
    if (longest > 0)
      sections.push({ task, owner, ceiling: task.interrupt ? 0 : handlers, time: longest, isWholeJob: !preemptive });
    const threshold = ceilingOf(task);
    if (threshold !== undefined) sections.push({ task, owner, ceiling: threshold, time: task.wcet });
    for (const { lock, time } of locks) {
      const ceiling = ceilings.get(lock) ?? (set.processor.locking === "non-preemptive" ? 0 : owner);
      ceilings.set(lock, ceiling);
      sections.push({ task, owner, ceiling, time, lock });
    }
  }
  return sections;
}

/** For a task's final section: how many tasks can still preempt it. */
export function finalSectionCeiling(set: TaskSet<StatedTask>): (task: StatedTask) => number {
  const ceilingOf = thresholdCeiling(set);
  const handlers = handlerCount(set);
  return (task) => ceilingOf(task) ?? (task.interrupt ? 0 : handlers);
}

/** Whether the section belongs to a task past the first `count`, and holds up one of those. */
export function blocks({ ceiling, owner }: Section, count: number): boolean {
  return ceiling < count && count <= owner;
}

/** For each count up to `size`, the longest section that `blocks` it. The longest paint their range first. */
export function longestSections(sections: readonly Section[], size: number): (Section | undefined)[] {
  const longest = new Array<Section | undefined>(size + 1).fill(undefined);
  const skipTo = Int32Array.from({ length: size + 2 }, (_, count) => count);
  for (const section of sections.toSorted((a, b) => compare(b.time, a.time))) {
    for (let count = section.ceiling + 1; count <= section.owner; ) {
      longest[count] ??= section;
      const next = Math.max(count + 1, skipTo[count]);
      skipTo[count] = Math.max(next, section.owner + 1);
      count = next;
    }
  }
  return longest;
}
