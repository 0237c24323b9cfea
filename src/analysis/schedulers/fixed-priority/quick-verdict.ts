// Whether the tasks of a plain set are on time, in doubles and without setting anything up. It only decides, and only
// what it can prove. The general path is `firstLateJob`.

import type { Budget } from "../../../core/budget.ts";
import { usesOnly } from "../../model/features.ts";
import { sharesPriority, type Task, type TaskSet } from "../../model/task.ts";

/** Far more than the relative error of a sum of a million doubles. It is only ever applied to sums of positive terms. */
const MARGIN = 1e-9;
/** With no time above this, sums of three are exact, and so are the ceilings of their quotients. */
const LARGEST_TIME = 2 ** 50;
const MOST_STEPS = 100;
/** With more tasks above, the sweep of the general path beats a pass for each task. */
const MOST_ABOVE = 300;
/** Reused, since a fresh array costs a small set a tenth of its time. */
const SCRATCH = new Float64Array(3 * MOST_ABOVE);

/** In a plain set, being a handler only gives a task its rank. */
const isPlain = usesOnly("interrupt");

type InDoubles = Task & Record<"wcet" | "period" | "deadline" | "jitter" | "blocking", number>;

/** A task that is overloaded, or else one whose first job iteration has followed past its deadline. */
export type Miss =
  { index: number; overloaded: true } | { index: number; overloaded: false; lower: number; steps: number };

/**
 * A miss among the tasks `asked` about, or else those of them that it leaves undecided, in ascending order. The lowest
 * go first, since they miss most often. It may strike the time limit.
 */
export function quickVerdict(set: TaskSet, asked: readonly number[], budget: Budget): Miss | readonly number[] {
  const { tasks } = set;
  if (!isPlain(set) || !tasks.every(fitsInDoubles)) return asked;
  const sums = sumsAbove(tasks);
  const undecided: number[] = [];
  for (let k = asked.length - 1; k >= 0; k--) {
    const index = asked[k];
    const { wcet, period, deadline, jitter, blocking } = tasks[index];
    const load = sums[3 * index];
    const levelLoad = load + wcet / period;
    if (levelLoad > 1 + MARGIN) return { index, overloaded: true };
    // Only then does the first job decide, with just the tasks before it in hp, and is a miss proven.
    if (sharesPriority(set, index) || deadline > period || levelLoad > 1 - MARGIN) {
      undecided.push(index);
      continue;
    }
    const gamma = wcet + blocking;
    const end = deadline - jitter;
    const lineAtZero = gamma + sums[3 * index + 1];
    // On time if u₁ is within the deadline, or if all that is released before the deadline fits before it.
    if (end > 0 && (lineAtZero + sums[3 * index + 2] + load * end) * (1 + MARGIN) <= end) continue;
    const mayIterate = index <= MOST_ABOVE;
    let t = Math.max(gamma, Math.floor((lineAtZero * (1 - MARGIN)) / (1 - load + MARGIN)));
    let steps = 0;
    let isOnTime = mayIterate && t <= end && gamma + workload(tasks, index, end) <= end;
    // From ℓ on, t stays a lower bound on the response time.
    for (; mayIterate && !isOnTime && t <= end && steps < MOST_STEPS; steps++) {
      const demand = gamma + workload(tasks, index, t);
      isOnTime = demand <= t;
      t = Math.max(t, demand);
    }
    budget.spend((steps + 1) * index);
    if (isOnTime) continue;
    if (t > end && t <= Number.MAX_SAFE_INTEGER) return { index, overloaded: false, lower: t, steps };
    undecided.push(index);
  }
  return undecided.reverse();
}

/** An `Int` this small is a double. */
function fitsInDoubles(task: Task): task is InDoubles {
  const { wcet, period, deadline, jitter, blocking } = task;
  return (
    wcet <= LARGEST_TIME &&
    period <= LARGEST_TIME &&
    deadline <= LARGEST_TIME &&
    jitter <= LARGEST_TIME &&
    blocking <= LARGEST_TIME
  );
}

/** For each task in turn, U, Σ c·j/p and Σ c over hp. W(t) lies between U·t plus the second, and that plus the third. */
function sumsAbove(tasks: readonly InDoubles[]): Float64Array {
  const sums = tasks.length <= MOST_ABOVE ? SCRATCH : new Float64Array(3 * tasks.length);
  let load = 0;
  let jitterWork = 0;
  let wcets = 0;
  for (let i = 0; i < tasks.length; i++) {
    const { wcet, period, jitter } = tasks[i];
    sums[3 * i] = load;
    sums[3 * i + 1] = jitterWork;
    sums[3 * i + 2] = wcets;
    const share = wcet / period;
    load += share;
    jitterWork += share * jitter;
    wcets += wcet;
  }
  return sums;
}

/** W(t) of the first `count` tasks. Exact while it is a safe integer, and past that still larger than any deadline here. */
function workload(tasks: readonly InDoubles[], count: number, t: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) {
    const { wcet, period, jitter } = tasks[i];
    sum += wcet * Math.ceil((t + jitter) / period);
  }
  return sum;
}
