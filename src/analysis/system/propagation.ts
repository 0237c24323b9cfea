// The first pass: the fixed point over all resources (Tindell and Clark 1994; Richter 2005). Spacings only shrink and times only grow on
// the way there, so every order of work reaches the same one, and a value from before it is no bound.

import { add, type Int, max, mul, sub } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { type DependencyGroup, groupsOf } from "./dependencies.ts";
import { Keeping } from "./keeping.ts";
import { type Activity, type Resource, type Standing, type TaskOutcome, worse } from "./model.ts";
import { type Load, loadsOf } from "./overload.ts";
import { type Analysis, ResourceState } from "./resource-state.ts";
import { spacingAfter } from "./spacing.ts";
import { beyondFollowers, judged } from "./verdicts.ts";

const SOLVED: Standing = { status: "solved" };
const TIME_LIMIT: Standing = { status: "time-limit" };

interface ResourceSlot {
  resource: Resource;
  index: number;
  state: ResourceState;
  /** What its own resource says of it, before any analysis. */
  standing: Standing;
  analysis?: Analysis;
}

export interface SystemOutcome {
  /** By each activity's position in the request. */
  outcomes: TaskOutcome[];
  /** For each resource, whether it is loaded past 1. Then some task is unbounded, even where none is proven to be. */
  overloaded: boolean[];
}

/** A loop diverges once a latency passes `horizon` periods. It never throws at the time limit. */
export function analyseSystem(resources: readonly Resource[], horizon: Int, budget: Budget): SystemOutcome {
  const loads = loadsOf(resources, budget);
  const entries = entriesOf(resources, loads, budget);
  const entryOf = ({ task }: Activity): ResourceSlot => entries[task.position];
  const keeping = new Keeping();

  const update = (activity: Activity): void => {
    const entry = entryOf(activity);
    const before = entry.analysis;
    const now = entry.state.analyse(entry.index);
    if (now.completions && !(activity.followers.length > 0 && keeping.admits(activity, now.completions.finishes)))
      now.completions = undefined;
    entry.analysis = now;
    if (before && handsOnTheSame(before, now)) return;
    for (const follower of activity.followers) {
      const { state, index } = entryOf(follower);
      const { predecessors, earliestArrival, task } = follower;
      budget.spend(predecessors.length);
      const latest = predecessors.reduce(
        (most, each) => max(most, entryOf(each).analysis?.latency ?? 0),
        earliestArrival,
      );
      const jitter = add(sub(latest, earliestArrival), task.jitter);
      // A join may be set off by another predecessor each time, so it has the spacing of none.
      const completions = predecessors.length === 1 ? now.completions : undefined;
      state.setArrivals(index, {
        jitter,
        spacing: completions && spacingAfter(completions, task.jitter, jitter, budget, keeping),
      });
    }
  };
  const settle = ({ activities, isLoop }: DependencyGroup): Standing => {
    const isOutdated = (activity: Activity): boolean => entryOf(activity).state.outdated[entryOf(activity).index];
    do {
      for (const activity of activities) {
        budget.spend(100);
        if (isOutdated(activity)) update(activity);
        const latency = entryOf(activity).analysis?.latency ?? 0;
        if (isLoop && latency > mul(horizon, activity.task.period as Int))
          return { status: "diverged", cause: activity };
      }
    } while (activities.some(isOutdated));
    return SOLVED;
  };

  const handedOn = new Map<DependencyGroup, Standing>();
  let done = 0;
  budget.describe(() => `${done} of ${entries.length} tasks`);
  for (const group of groupsOf(resources)) {
    const own = group.activities.map((activity) => entryOf(activity).standing);
    let standing = [...own, ...group.needs.map((need) => handedOn.get(need) as Standing)].reduce(worse, SOLVED);
    // Who merely depends on an unbounded task may well be bounded, but we cannot tell.
    if (standing.status === "unbounded") standing = { status: "undetermined", cause: standing.cause };
    if (standing === SOLVED && own.length > 0) standing = budget.attempt(() => settle(group)) ?? TIME_LIMIT;
    handedOn.set(group, standing);
    done += own.length;
    for (const entry of group.activities.map(entryOf)) entry.standing = worse(entry.standing, standing);
  }

  const untouched = new Map(resources.map((resource) => [resource, beyondFollowers(resource)]));
  const outcomes = entries.map(({ resource, index, standing, analysis }): TaskOutcome => {
    const { status, cause } = standing;
    const times = status === "solved" ? analysis : undefined;
    const exact =
      status === "unbounded" ? !standing.unproven : times?.exact === true && untouched.get(resource)?.[index] === true;
    return judged({ status, cause, resource, index, times, exact });
  });
  return { outcomes, overloaded: loads.map(({ isPastOne }) => isPastOne) };
}

function entriesOf(resources: readonly Resource[], loads: readonly Load[], budget: Budget): ResourceSlot[] {
  const entries = new Array<ResourceSlot>(resources.reduce((count, { activities }) => count + activities.length, 0));
  for (const [r, resource] of resources.entries()) {
    const { activities, set } = resource;
    const { excess, overloaded } = loads[r];
    const state = new ResourceState(resource, excess?.map((sign) => sign === 0) ?? [], budget);
    const unknown = activities.findIndex(({ task }) => task.period === undefined);
    for (const [index, activity] of activities.entries()) {
      let standing = overloaded.get(index) ?? (excess ? SOLVED : TIME_LIMIT);
      if (unknown >= 0 && unknown < set.levelEnds[index]) {
        const cause = (activity.task.period === undefined ? activity : activities[unknown]).root;
        standing = worse(standing, { status: "undetermined", cause });
      }
      entries[activity.task.position] = { resource, index, state, standing };
    }
  }
  // A task that follows an unbounded one is unbounded too, since its latency runs from the root.
  const activityOf = ({ resource, index }: ResourceSlot): Activity => resource.activities[index];
  for (const entry of entries.toSorted((a, b) => activityOf(a).depth - activityOf(b).depth)) {
    for (const { task } of activityOf(entry).predecessors) {
      const before = entries[task.position].standing;
      if (before.status === "unbounded") entry.standing = worse(entry.standing, before);
    }
  }
  return entries;
}

/** A change in a task's own arrivals reaches its followers even where its own times stand still. */
function handsOnTheSame({ latency, completions: before }: Analysis, { latency: now, completions }: Analysis): boolean {
  if (latency !== now || !before || !completions) return latency === now && before === completions;
  const sameArrivals =
    before.task.jitter === completions.task.jitter && before.task.spacing === completions.task.spacing;
  return (
    sameArrivals &&
    before.finishes.length === completions.finishes.length &&
    before.finishes.every((time, q) => time === completions.finishes[q])
  );
}
