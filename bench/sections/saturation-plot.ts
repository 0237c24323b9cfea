import assert from "node:assert/strict";
import { harmonicTasks, saturatedTasks, type Task } from "../families.ts";
import { type Findings, progress, seeds, timeOf } from "../measure.ts";
import { type Curve, type Family, plotTimes } from "../plot.ts";
import { type Method, probeBelow } from "../probe.ts";

const LIMIT_MS = 1000;
const MOST_DIGITS = 12;

/** Each with the method that is made for it, and its tasks at 1 − U = 10^−digits. The harmonic ones may end at 1.6·10⁻¹². */
const FAMILIES: [title: string, own: Method, tasksAt: (digits: number) => Task[]][] = [
  ["30 harmonic tasks", "harmony", (digits) => harmonicTasks(1, 30, 1 - 10 ** -digits)],
  ["10 unrelated periods", "lattice", (digits) => saturatedTasks(1, 10, digits)],
];

/** It ends where the method passes the limit. Each answer must be that of `own` for the tasks in reverse order. */
async function curveOf(method: Method, own: Method, tasksAt: (digits: number) => Task[]): Promise<Curve> {
  const times: number[] = [];
  for (const above of seeds(MOST_DIGITS).map(tasksAt)) {
    const { responseTime } = probeBelow(above, method, LIMIT_MS);
    if (responseTime === undefined) break;
    assert.equal(responseTime, probeBelow(above.toReversed(), own).responseTime);
    times.push(await timeOf(() => probeBelow(above, method), 80));
  }
  return { label: method, times };
}

/** Iteration, the method made for the periods, and `auto`, as utilization nears 1. */
export default async function saturationPlot(): Promise<Findings> {
  const families: Family[] = [];
  for (const [title, own, tasksAt] of FAMILIES) {
    const curves: Curve[] = [];
    for (const method of ["fixed-point", own, "auto"] as const) curves.push(await curveOf(method, own, tasksAt));
    families.push({ title, curves });
    progress(title);
  }
  const title = "One response time near full utilization";
  return { blocks: { "saturation.svg": plotTimes(title, families, MOST_DIGITS, LIMIT_MS) } };
}
