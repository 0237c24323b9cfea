import { approximateLoad } from "../../analysis/model/load.ts";
import { withSwitches } from "../../analysis/model/switches.ts";
import type { StatedTask, TaskSet } from "../../analysis/model/task.ts";
import { readable } from "../solver.ts";

/** A processor's `utilization`. With `decimals` it has that many, except where they would show it as 0 or as 1. */
export function reportLoad(set: TaskSet<StatedTask>, decimals?: number): number {
  // As listed, so that the rounding of the sum does not depend on the priorities.
  const { tasks } = withSwitches(set);
  const isListed = tasks.every(({ position }, index) => position === index);
  const load = approximateLoad(isListed ? tasks : tasks.toSorted((a, b) => a.position - b.position));
  if (decimals === undefined || load < 0.001 || load > 1e6 || Math.abs(1 - load) < 0.001) return readable(load);
  return Math.round(load * 10 ** decimals) / 10 ** decimals;
}
