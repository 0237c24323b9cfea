// Which tasks of a system are proven unbounded. A task whose level is loaded past 1 may complete less often than its
// root arrives, so the load of its followers is not sure to come.

import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import { excessLoads } from "../model/load.ts";
import { withoutWaiting, withSwitches } from "../model/switches.ts";
import type { Activity, Resource, Standing } from "./model.ts";

/** For each activity that has any, the nearest task before it on each of its paths that may fall behind. */
type Bottlenecks = ReadonlyMap<Activity, readonly Activity[]>;

/** What the loads say of one resource. */
export interface Load {
  /** For each task, the sign of its level's U − 1, with every follower at its root's rate. Undefined at the time limit. */
  excess: readonly number[] | undefined;
  /** The standing of each task whose excess is positive. */
  overloaded: ReadonlyMap<number, Standing>;
  /** The whole resource is loaded past 1, even if no job ever waits for a lock. */
  isPastOne: boolean;
}

export function loadsOf(resources: readonly Resource[], budget: Budget): Load[] {
  const sets = resources.map(({ set }) => withSwitches(set));
  const excesses = sets.map((set) => budget.attempt(() => excessLoads(set, budget)));
  const mayFallBehind = resources.flatMap(({ activities, set }, r) => {
    // A task with a longest gap is sure to come, and without a period nothing says how much it takes.
    const uncounted = activities.findIndex(
      ({ task, maxPeriod }) => task.period === undefined && maxPeriod !== undefined,
    );
    return activities.filter(
      (_, index) => (excesses[r]?.[index] ?? 1) > 0 || (uncounted >= 0 && uncounted < set.levelEnds[index]),
    );
  });
  const bottlenecks = budget.attempt(() => bottlenecksBehind(mayFallBehind, budget));
  return resources.map((resource, r) => {
    const excess = excesses[r];
    const load =
      excess && bottlenecks && budget.attempt(() => loadOf({ ...resource, set: sets[r] }, excess, bottlenecks, budget));
    return load ?? { excess: undefined, overloaded: new Map(), isPastOne: false };
  });
}

/** The resource's set has its switches. */
function loadOf(resource: Resource, excess: readonly number[], bottlenecks: Bottlenecks, budget: Budget): Load {
  const overloaded = judgeOverload(resource, excess, bottlenecks, budget);
  const set = withoutWaiting(resource.set);
  const sureExcess = set === resource.set ? excess : excessLoads(set, budget);
  const proven =
    set === resource.set ? overloaded : judgeOverload({ ...resource, set }, sureExcess, bottlenecks, budget);
  for (const [index, standing] of overloaded)
    if (standing.status === "unbounded" && proven.get(index)?.status !== "unbounded") standing.unproven = true;
  return { excess, overloaded, isPastOne: (sureExcess.at(-1) ?? 0) > 0 };
}

function bottlenecksBehind(mayFallBehind: readonly Activity[], budget: Budget): Bottlenecks {
  const slow = new Set(mayFallBehind);
  const bottlenecks = new Map<Activity, Activity[]>();
  for (const bottleneck of slow) {
    const behind = new Set(bottleneck.followers);
    for (const activity of behind) {
      // Behind joins the lists can grow with the square of the tasks, so the time limit must bound their memory.
      budget.spend(20 * INT_ROW_WORK);
      bottlenecks.get(activity)?.push(bottleneck) ?? bottlenecks.set(activity, [bottleneck]);
      if (!slow.has(activity)) for (const follower of activity.followers) behind.add(follower);
    }
  }
  return bottlenecks;
}

/**
 * Suppose that a task is bounded. Then it and all before it on its path keep their root's rate, and so does whatever has
 * no other bottleneck. If the load of those alone exceeds 1, that is a contradiction, and the task is unbounded.
 */
function judgeOverload(
  { set, activities, order }: Resource,
  excess: readonly number[],
  bottlenecks: Bottlenecks,
  budget: Budget,
): Map<number, Standing> {
  const standings = new Map<number, Standing>();
  const first = excess.findIndex((sign) => sign > 0);
  if (first < 0 || order === "unknown") return standings;
  const ofEach = activities.map((activity) => bottlenecks.get(activity) ?? []);
  const doubtful = ofEach.flat();
  const feeding = new Set(doubtful);
  const excessIfBounded = (bounded: readonly Activity[]): number[] => {
    budget.spend(INT_ROW_WORK * (activities.length + doubtful.length));
    const keepUp = new Set(bounded);
    return excessLoads(set, budget, (index) => ofEach[index].every((each) => keepUp.has(each)));
  };
  const certain = doubtful.length > 0 ? excessIfBounded([]) : excess;

  let firstUnbounded: Activity | undefined;
  for (let index = first; index < activities.length; index++) {
    const path = certain[index] > 0 ? [] : bottlenecksUpTo(activities[index], bottlenecks, budget);
    const isProven = certain[index] > 0 || (path.some((each) => feeding.has(each)) && excessIfBounded(path)[index] > 0);
    if (isProven) firstUnbounded ??= activities[index];
    standings.set(
      index,
      isProven
        ? { status: "unbounded", cause: firstUnbounded }
        : { status: "undetermined", cause: doubtful.find((each) => !path.includes(each)) },
    );
  }
  return standings;
}

/** The activity, and each bottleneck before it on its paths. */
function bottlenecksUpTo(activity: Activity, bottlenecks: Bottlenecks, budget: Budget): Activity[] {
  const reached = new Set([activity]);
  for (const each of reached) {
    const before = bottlenecks.get(each) ?? [];
    budget.spend(INT_ROW_WORK * (1 + before.length));
    for (const bottleneck of before) reached.add(bottleneck);
  }
  return [...reached];
}
