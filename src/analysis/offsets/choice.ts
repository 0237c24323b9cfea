// Offsets that spread the releases of a clock over time, after Grenier, Havet and Navet (2008). It is a heuristic: each
// task in turn goes into the middle of the longest stretch that is least loaded.

import { add, ceilDiv, compare, floorDiv, type Int, max, min, mul, sub } from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import { withSwitches } from "../model/switches.ts";
import { hasPeriod, type StatedTask, type Task, type TaskSet } from "../model/task.ts";

export const MOST_SLOTS = 100_000;

/** The step that the caller gave, or else a power of ten that is no larger than any default. */
export interface OffsetStep {
  time: Int;
  isGiven: boolean;
}

/** The tasks that have an offset, for each clock. */
export function tasksByClock(tasks: readonly StatedTask[]): Task[][] {
  const clocks = new Map<string | undefined, Task[]>();
  for (const task of tasks)
    if (task.offset !== undefined && hasPeriod(task))
      clocks.get(task.clock)?.push(task) ?? clocks.set(task.clock, [task]);
  return [...clocks.values()];
}

export function slotsOf(tasks: readonly Task[], step: Int): Int {
  return ceilDiv(tasks.map(({ period }) => period).reduce(max), step);
}

/** The set with other offsets in the place of those that it has. A task that a time limit leaves undone has none. */
export function withChosenOffsets<T extends StatedTask>(set: TaskSet<T>, step: OffsetStep, budget: Budget): TaskSet<T> {
  const chosen = new Map<number, Int>();
  budget.attemptInFirstHalf((half) => {
    for (const tasks of tasksByClock(withSwitches(set).tasks))
      spread(tasks, step.isGiven ? step.time : defaultStep(tasks, step.time), chosen, half);
  });
  const tasks = set.tasks.map((task) =>
    task.offset === undefined ? task : { ...task, offset: chosen.get(task.position) },
  );
  return { ...set, tasks };
}

/** The largest power of ten within a fifth of the shortest period, or a larger one where that makes too many slots. */
function defaultStep(tasks: readonly Task[], least: Int): Int {
  const shortest = tasks.map(({ period }) => period).reduce(min);
  let step = least;
  while (mul(step, 50) <= shortest || slotsOf(tasks, step) > MOST_SLOTS) step = mul(step, 10);
  return step;
}

/** Takes the tasks from the highest priority down, and notes each one's offset by its position. */
function spread(tasks: readonly Task[], step: Int, chosen: Map<number, Int>, budget: Budget): void {
  const longest = tasks.map(({ period }) => period).reduce(max);
  const loads = new Array<Int>(Number(slotsOf(tasks, step))).fill(0);
  for (const task of tasks.toSorted((a, b) => compare(a.period, b.period))) {
    const { position, period, wcet } = task;
    const covered = Number(min(ceilDiv(wcet, step), loads.length));
    budget.spend(2 * INT_ROW_WORK * loads.length);
    const offset = period <= step ? 0 : mul(slotAmong(costsOf(period, longest, step, loads), covered), step);
    chosen.set(position, offset);
    for (let time = offset; time < longest; ) {
      budget.spend(INT_ROW_WORK * covered);
      const slot = Number(floorDiv(time, step));
      const arrivals = ceilDiv(sub(min(mul(slot + 1, step), longest), time), period);
      for (let k = 0; k < covered; k++) {
        const at = (slot + k) % loads.length;
        loads[at] = add(loads[at], mul(arrivals, min(step, sub(wcet, mul(k, step)))));
      }
      time = add(time, mul(arrivals, period));
    }
  }
}

/** For each slot that begins within the period: the highest load among those in which a task would arrive from there. */
function costsOf(period: Int, longest: Int, step: Int, loads: readonly Int[]): Int[] {
  const costs = new Array<Int>(Number(ceilDiv(period, step))).fill(0);
  for (let time: Int = 0; time < longest; time = add(time, period)) {
    const first = Number(floorDiv(time, step));
    const count = Math.min(costs.length, Number(ceilDiv(sub(longest, time), step)));
    for (let k = 0; k < count; k++) costs[k] = max(costs[k], loads[first + k]);
  }
  return costs;
}

/** The middle of the longest run of cheapest slots, which may wrap around, for a job that covers that many. */
function slotAmong(costs: readonly Int[], covered: number): number {
  const { length } = costs;
  const least = costs.reduce(min);
  let best = { head: 0, run: 0 };
  for (let head = 0; head < length; head++) {
    if (costs[head] !== least || costs[(head + length - 1) % length] === least) continue;
    let run = 1;
    while (costs[(head + run) % length] === least) run++;
    if (run > best.run) best = { head, run };
  }
  return (best.head + Math.floor(Math.max(0, best.run - covered) / 2)) % length;
}
