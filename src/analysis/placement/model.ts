// Placement is bin packing in which a scheduler says what fits. Every step rests on one fact: what fits a processor
// still does with fewer tasks, or with shorter ones.

import type { Processor, Task } from "../model/task.ts";

/** Some equal processors. */
export interface Kind {
  count: number;
  /** Each task with its times on such a processor, as listed. Undefined where it may not run. */
  tasks: readonly (Task | undefined)[];
}

export interface Platform {
  kinds: readonly Kind[];
  /** The options of every processor. */
  processor: Processor;
  /** Groups of tasks, by their positions. Tasks that share a lock need not be listed. */
  together: readonly (readonly number[])[];
  apart: readonly (readonly number[])[];
}

/** For each processor in use: the index of its kind, and the positions of its tasks from the highest priority down. */
export type Placement = { kind: number; tasks: number[] }[];

/** What shows that no better placement exists. */
export type OptimalityProof = "task-alone" | "apart" | "load-bound" | "complete-search";

/** Loads are whole numbers of these parts of a processor, rounded down, so that a sum above it proves an overload. */
export const FULL_LOAD = 2 ** 30;
