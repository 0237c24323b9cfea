// The one test by which a quick path tells whether it applies. The path lists the features that it allows, so one that
// is added later sends its sets down the general path.

import { hasOffsets, type Processor, type StatedTask, type TaskSet, UNPROTECTED } from "./task.ts";

type FeaturedSet = Pick<TaskSet<StatedTask>, "tasks" | "processor" | "whole" | "waiting">;

/** What a plain set has: preemptive sporadic tasks under fixed priorities. A protocol does nothing without locks. */
type Plain =
  | ("name" | "position" | "wcet" | "period" | "deadline" | "jitter" | "blocking" | "priority")
  | ("tasks" | "levelEnds" | "processor" | "locking");

/** Every other field. A new one does not compile until it has its test in `IS_USED`. */
type Feature = Exclude<keyof StatedTask | keyof Processor | keyof TaskSet, Plain>;

const IS_USED: Record<Feature, (set: FeaturedSet) => boolean> = {
  scheduler: ({ processor }) => processor.scheduler !== "fixed-priority",
  contextSwitch: ({ processor }) => processor.contextSwitch !== 0,
  supply: ({ processor }) => processor.supply !== undefined,
  bitTime: ({ processor }) => processor.bitTime !== undefined,
  whole: ({ whole }) => whole !== undefined,
  waiting: ({ waiting }) => waiting !== undefined,
  interrupt: ({ tasks }) => tasks.some((task) => task.interrupt),
  offset: hasOffsets,
  clock: hasOffsets,
  burst: ({ tasks }) => tasks.some((task) => task.burst !== 1),
  minDistance: ({ tasks }) => tasks.some((task) => task.minDistance !== 0),
  protection: ({ tasks }) => tasks.some((task) => task.protection !== UNPROTECTED),
  spacing: ({ tasks }) => tasks.some((task) => task.spacing !== undefined),
};

/** The test that a set is plain, but for the features that are listed. */
export function usesOnly(...allowed: Feature[]): (set: FeaturedSet) => boolean {
  const forbidden = (Object.keys(IS_USED) as Feature[]).filter((feature) => !allowed.includes(feature));
  const tests = forbidden.map((feature) => IS_USED[feature]);
  return (set) => !tests.some((isUsed) => isUsed(set));
}

export const isPlain = usesOnly();
