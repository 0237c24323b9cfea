import { type Int, max, min } from "../arithmetic/int.ts";
import { type Bound, type Box, boundMinus, boundPlus, isOpen, type Row, UNBOUNDED } from "../lp/rows.ts";

/** Minimize costs·x over the integers. */
export interface IntegerProgram {
  rows: readonly Row[];
  box: Box;
  costs: readonly Int[];
}

/** A feasible point and its objective. */
export interface Solution {
  x: Int[];
  value: Int;
}

/** The best point so far and proven bounds on the optimum. Solvers improve them in place. */
export interface Progress {
  best: Solution | undefined;
  lower: Bound;
  /** Without a point, no optimum above this is of interest. */
  upper: Bound;
}

export const NOTHING_KNOWN: Readonly<Progress> = { best: undefined, lower: -UNBOUNDED, upper: UNBOUNDED };

export function accept(progress: Progress, solution: Solution): void {
  if (progress.best && progress.best.value <= solution.value) return;
  progress.best = solution;
  progress.upper = solution.value;
}

/** What a search is after. Several may share one, and so each other's points and bounds. */
export interface Goal {
  progress: Progress;
  /** Any point within `progress.upper` will do. */
  anyPointWillDo: boolean;
  /** The search sees only a part of the program, so its bounds prove nothing. */
  partial?: boolean;
}

/** A point must cost at most this to be of use. */
export function cutoffOf({ progress }: Goal): Bound {
  return boundMinus(progress.upper, progress.best ? 1 : 0);
}

export function isMet(goal: Goal): boolean {
  return (goal.anyPointWillDo && goal.progress.best !== undefined) || cutoffOf(goal) < goal.progress.lower;
}

/** Notes that no point within the cutoff costs less than `lower`. */
export function raiseLowerBound(goal: Goal, lower: Bound): void {
  const proven = min(lower, boundPlus(cutoffOf(goal), 1));
  if (!goal.partial && !isOpen(proven)) goal.progress.lower = max(goal.progress.lower, proven);
}

/** Thrown by a solver that cannot decide this program, however much time it is given. The message says why. */
export class BeyondSolver extends Error {}

/** The most numbers that any one cache or open list holds. Memory limits on a worker do not protect the process. */
export const MOST_CELLS = 2_000_000;
