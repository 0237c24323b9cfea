// All margins in one pass for each task, where each task's first job is its only one that matters.
// The general path is the bisection of `SetMargins`.

import { clampedToDouble, sub } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import type { PeriodicTask } from "../../core/rtc/task.ts";
import { usesOnly } from "../model/features.ts";
import { gapTask } from "../model/supply.ts";
import { withSwitches } from "../model/switches.ts";
import type { TaskSet } from "../model/task.ts";
import type { Scheduler } from "../schedulers/scheduler.ts";

/** With more releases than this for each task, bisection is quicker. */
const MOST_RELEASES_PER_TASK = 3000;
const MOST_RELEASES = 4_000_000;

/** These only add to γ or to the work above, except for a final section, whose task has no `paperInstance`. */
const hasPeriodicDemand = usesOnly("protection", "contextSwitch", "supply", "interrupt");

/** By each task's index. */
export interface Room {
  /** The most slack that it has at any time up to its deadline: negative if it is late. */
  slack: Float64Array;
  /** How far its wcet can grow with itself and all tasks that it delays on time. */
  growth: Float64Array;
  /** The largest factor on all execution, in parts of `unit`. Undefined where switches or gaps, which stay, take time. */
  factor: number | undefined;
}

type Doubles = Record<keyof PeriodicTask, number>;

/**
 * Task i is on time if some t ≤ Dᵢ − jᵢ has the slack t − W(t) − γ ≥ 0, and cₖ may grow by the greatest
 * ⌊slack(t)/⌈(t + jₖ)/pₖ⌉⌋. Undefined for a set to which that does not apply, or whose numbers do not fit in doubles.
 */
export function roomFromRecords(set: TaskSet, scheduler: Scheduler, budget: Budget, unit = 1): Room | undefined {
  if (!hasPeriodicDemand(set)) return undefined;
  const gammas: number[] = [];
  for (const [index, { deadline, period }] of set.tasks.entries()) {
    const instance = deadline <= period && scheduler.paperInstance?.(index);
    if (!instance) return undefined;
    gammas.push(clampedToDouble(instance.gamma));
  }
  const gaps = gapTask(set.processor);
  const all = [...withSwitches(set).tasks, ...(gaps ? [gaps] : [])].map(({ wcet, period, jitter }) => ({
    wcet: clampedToDouble(wcet),
    period: clampedToDouble(period),
    jitter: clampedToDouble(jitter),
  }));
  const ends = set.tasks.map(({ deadline, jitter }) => clampedToDouble(sub(deadline, jitter)));
  const horizon = ends.reduce((latest, end) => Math.max(latest, end), 0);
  const largest = all.reduce(
    (sum, task, k) => sum + task.wcet * jobsOf(task, horizon + 1) + task.period + task.jitter + (gammas[k] ?? 0),
    horizon * all.length,
  );
  const releases = largest < 2 ** 52 ? releasesBefore(horizon, all, budget) : undefined;
  if (releases === undefined) return undefined;

  const scales = !gaps && set.processor.contextSwitch === 0 && horizon * unit < 2 ** 52;
  const room: Room = {
    factor: scales ? Number.POSITIVE_INFINITY : undefined,
    slack: new Float64Array(ends.length),
    growth: new Float64Array(ends.length).fill(Number.POSITIVE_INFINITY),
  };
  const curve = new SlackCurve(releases);
  const initial = all.map((task) => task.wcet * jobsOf(task, 1));
  // What each release takes from the task in question. The lowest goes first, since it mostly sets the margins.
  const costs = Float64Array.from(all, ({ wcet }) => wcet);
  for (let i = ends.length - 1; i >= 0; i--) {
    costs.fill(0, set.levelEnds[i], ends.length);
    costs[i] = 0;
    let work = gammas[i];
    for (let k = 0; k < all.length; k++) if (costs[k] > 0) work += initial[k];
    room.slack[i] = curve.trace(costs, work, ends[i], budget);
    room.growth[i] = Math.min(room.growth[i], room.slack[i]);
    for (let k = 0; k < set.levelEnds[i]; k++)
      if (k !== i) room.growth[k] = curve.growthOf(all[k], room.growth[k], budget);
    if (room.factor !== undefined) room.factor = curve.factorOn(Number(set.tasks[i].blocking), unit, room.factor);
    costs[i] = all[i].wcet;
  }
  return room;
}

function jobsOf({ period, jitter }: Doubles, t: number): number {
  return Math.ceil((t + jitter) / period);
}

interface Releases {
  times: Float64Array;
  tasks: Int32Array;
}

/** The releases after 0 in the order of time; undefined if they are too many. */
function releasesBefore(horizon: number, all: readonly Doubles[], budget: Budget): Releases | undefined {
  const count = all.reduce((sum, task) => sum + Math.max(0, jobsOf(task, horizon) - jobsOf(task, 1)), 0);
  if (count > Math.min(MOST_RELEASES, MOST_RELEASES_PER_TASK * all.length)) return undefined;
  budget.spend(30 * count);
  const keys = new Float64Array(count);
  let at = 0;
  for (const [k, task] of all.entries()) {
    for (let t = jobsOf(task, 1) * task.period - task.jitter; t < horizon; t += task.period)
      keys[at++] = t * all.length + k;
  }
  keys.sort();
  const tasks = new Int32Array(count);
  for (let r = 0; r < count; r++) {
    const time = Math.floor(keys[r] / all.length);
    tasks[r] = keys[r] - time * all.length;
    keys[r] = time;
  }
  return { times: keys, tasks };
}

/** One task's slack at the times at which it can decide a margin. The best of them is the last. */
class SlackCurve {
  private readonly releases: Releases;
  private readonly times: Float64Array;
  private readonly slacks: Float64Array;
  private count = 0;

  constructor(releases: Releases) {
    this.releases = releases;
    this.times = new Float64Array(releases.times.length + 1);
    this.slacks = new Float64Array(releases.times.length + 1);
  }

  /** Returns the best slack up to `end`. */
  trace(costs: Float64Array, initialWork: number, end: number, budget: Budget): number {
    const { times, slacks, releases } = this;
    let work = initialWork;
    let count = 0;
    let r = 0;
    let best = Number.NEGATIVE_INFINITY;
    for (let isLast = end <= 0; !isLast; r++) {
      isLast = r === releases.times.length || releases.times[r] >= end;
      const t = isLast ? end : releases.times[r];
      // An earlier time counts fewer jobs of every task. So it beats a later one with no more slack, unless that is negative.
      if (t - work > best || best < 0) {
        if (best < 0 && t - work >= 0) count = 0;
        best = Math.max(best, t - work);
        while (best < 0 && count > 0 && slacks[count - 1] <= t - work) count--;
        times[count] = t;
        slacks[count++] = t - work;
      }
      if (!isLast) work += costs[releases.tasks[r]];
    }
    budget.spend(r + costs.length);
    if (best < 0) for (const list of [times, slacks]) list.subarray(0, count).reverse();
    this.count = count;
    return best;
  }

  /** The largest factor on all work but the `fixed` part with this task on time, or `enough` if that is no more. */
  factorOn(fixed: number, unit: number, enough: number): number {
    let most = Number.NEGATIVE_INFINITY;
    for (let r = this.count - 1; r >= 0 && most < enough; r--) {
      const time = this.times[r] - fixed;
      most = Math.max(most, Math.floor((unit * time) / (time - this.slacks[r])));
    }
    return Math.min(most, enough);
  }

  /** How far a wcet above can grow with this task on time, or `enough` if that is no more. */
  growthOf(task: Doubles, enough: number, budget: Budget): number {
    let most = Number.NEGATIVE_INFINITY;
    let r = this.count - 1;
    for (; r >= 0 && most < enough; r--)
      most = Math.max(most, Math.floor(this.slacks[r] / jobsOf(task, this.times[r])));
    budget.spend(2 * (this.count - r));
    return Math.min(most, enough);
  }
}
