// Loads, of tasks whose wcets include their switches.

import { approximateRatio, mul } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { TaskOrder } from "../../core/rtc/interference.ts";
import { envelope } from "./arrivals.ts";
import { gapTask } from "./supply.ts";
import { hasPeriod, type StatedTask, type TaskSet } from "./task.ts";

const NO_WORK = { wcet: 0, period: 1, jitter: 0 };

/** U of the tasks that have a period, in doubles. It is for people to read, and decides nothing. */
export function approximateLoad(tasks: readonly StatedTask[]): number {
  return tasks.reduce(
    (sum, { wcet, burst, period }) => (period === undefined ? sum : sum + approximateRatio(mul(wcet, burst), period)),
    0,
  );
}

/**
 * For each task, the exact sign of U − 1 over its level and the gaps of a supply. A task adds to U if it has a period
 * and its index `counts`. It may strike the time limit.
 */
export function excessLoads(
  set: TaskSet<StatedTask>,
  budget: Budget,
  counts: (index: number) => boolean = () => true,
): number[] {
  const gaps = gapTask(set.processor);
  const known = set.tasks.map((task, index) => (hasPeriod(task) && counts(index) ? envelope(task) : NO_WORK));
  const order = new TaskOrder(gaps ? [gaps, ...known] : known, budget);
  return set.levelEnds.map((end) => order.lines.prefix(gaps ? end + 1 : end).compareSlope(1));
}
