import { type Int, mul } from "../../core/arithmetic/int.ts";
import { type Task, type TaskSet, UNPROTECTED } from "./task.ts";

/** The set with all that its tasks execute `factor` times as long. Context switches and given blocking stay. */
export function scaled(set: TaskSet, factor: Int): TaskSet {
  const tasks = set.tasks.map((task): Task => {
    const wcet = mul(task.wcet, factor);
    if (task.protection === UNPROTECTED) return { ...task, wcet };
    const { nonPreemptiveRegion, segments, locks } = task.protection;
    const protection = {
      ...task.protection,
      nonPreemptiveRegion: mul(nonPreemptiveRegion, factor),
      segments: segments.map((time) => mul(time, factor)),
      locks: locks.map(({ lock, time }) => ({ lock, time: mul(time, factor) })),
    };
    return { ...task, wcet, protection };
  });
  return { ...set, tasks };
}

/** The set with all its other times `factor` times as long, which is to scale it by 1/factor in a finer tick. */
export function stretched(set: TaskSet, factor: Int): TaskSet {
  const stretch = (time: Int): Int => mul(time, factor);
  const { contextSwitch, supply } = set.processor;
  const tasks = set.tasks.map((task) => ({
    ...task,
    period: stretch(task.period),
    jitter: stretch(task.jitter),
    deadline: stretch(task.deadline),
    offset: task.offset && stretch(task.offset),
    blocking: stretch(task.blocking),
    minDistance: stretch(task.minDistance),
  }));
  const processor = {
    ...set.processor,
    contextSwitch: stretch(contextSwitch),
    supply: supply && { budget: stretch(supply.budget), period: stretch(supply.period) },
  };
  return { ...set, tasks, processor };
}
