// The second pass over a system. Latencies start at Σ (J + C) and only grow, so every order of work reaches the same
// least fixed point, and a value from before it is no bound. Nothing flows back into the first pass.

import { add, type Int, max, min, mul, sub } from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import { withSwitches } from "../model/switches.ts";
import { analysableTop, hasOffsets, type Task } from "../model/task.ts";
import { policyOf } from "../schedulers/policies.ts";
import { type DependencyGroup, groupsOf } from "../system/dependencies.ts";
import type { Activity, Resource, TaskOutcome, Times } from "../system/model.ts";
import { judged } from "../system/verdicts.ts";
import { Kept } from "./group.ts";
import { type Anchor, Groups } from "./groups.ts";
import { WindowSearch } from "./search.ts";

/** Nobody asks for precedence, so without an offset it may take only so much more work than the first pass did. */
const ALLOWANCE = { least: 3e8, timesFirstPass: 30 };

export interface SecondPass {
  /** By each activity's position in the request. */
  outcomes: TaskOutcome[];
  /** False if time or work ran out, and the bounds are those of the first pass. */
  isComplete: boolean;
  /** The tasks whose offsets went unused, since their clock's hyperperiod would be too long. */
  leftOut: Task[];
}

/** A resource under fixed priorities that has a follower or an offset. */
interface TimedResource {
  groups: Groups;
  search: WindowSearch;
  firstFollower: number;
}

/** It never throws at the time limit. With `useOffsets` false, it has only precedence. */
export function secondPass(
  resources: readonly Resource[],
  first: readonly TaskOutcome[],
  horizon: Int,
  useOffsets: boolean,
  budget: Budget,
): SecondPass {
  const onClocks = useOffsets && resources.some(({ set }) => hasOffsets(set));
  if (!onClocks && resources.every(({ activities }) => !activities.some(isFollower)))
    return { outcomes: [...first], isComplete: true, leftOut: [] };
  const allowance = onClocks ? undefined : ALLOWANCE.least + ALLOWANCE.timesFirstPass * budget.spent;
  const pass = new Pass(resources, first, horizon, onClocks, budget);
  const isComplete = budget.attempt(() => pass.run(), allowance) === true;
  return {
    outcomes: first.map((outcome) => pass.outcomeAfter(outcome, isComplete)),
    isComplete,
    leftOut: pass.leftOut(),
  };
}

const isFollower = ({ predecessors }: Activity): boolean => predecessors.length > 0;

function anchorOf({ root, followers, predecessors, earliestArrival }: Activity, onClocks: boolean): Anchor | undefined {
  const { offset, clock = "", period = 0, jitter } = root.task;
  if (onClocks && offset !== undefined) return { origin: clock, offset, earliestArrival };
  if (followers.length + predecessors.length === 0) return undefined;
  return { origin: root, offset: 0, earliestArrival, latestInGroup: add(period, jitter) };
}

class Pass {
  private readonly resources: readonly Resource[];
  private readonly first: readonly TaskOutcome[];
  private readonly horizon: Int;
  private readonly budget: Budget;
  private readonly tied = new Map<Resource, TimedResource>();
  /** By position: L so far, the times of the last round, and who is at fault for those that diverge again. */
  private readonly latencies: Int[];
  private readonly times: (Times & { isSearched: boolean })[] = [];
  private readonly causes: Activity[] = [];

  constructor(
    resources: readonly Resource[],
    first: readonly TaskOutcome[],
    horizon: Int,
    onClocks: boolean,
    budget: Budget,
  ) {
    this.resources = resources;
    this.first = first;
    this.horizon = horizon;
    this.budget = budget;
    this.latencies = first.map(({ resource, index }) => resource.activities[index].leastWorstCase);
    const kept = new Kept();
    for (const resource of resources) {
      const { set, activities } = resource;
      const firstFollower = activities.findIndex(isFollower);
      if (!policyOf(set.processor).hasPriorities || (firstFollower < 0 && !(onClocks && hasOffsets(set)))) continue;
      const anchors = activities.map((activity) => anchorOf(activity, onClocks));
      const groups = new Groups(withSwitches(analysableTop(set)), anchors, budget, kept);
      const search = new WindowSearch(
        groups,
        (index) => this.blockerLatency(activities[index], groups.taskAt(index)),
        budget,
      );
      this.tied.set(resource, { groups, search, firstFollower: firstFollower < 0 ? activities.length : firstFollower });
    }
  }

  run(): true {
    for (const { activities } of this.tied.keys()) for (const each of activities.filter(isFollower)) this.release(each);
    const blocksOnClock = ({ task }: Activity): boolean => {
      const { resource, index, status } = this.first[task.position];
      return status === "solved" && this.tied.get(resource)?.groups.blocksOnClock(index) === true;
    };
    let done = 0;
    this.budget.describe(() => `${done} of ${this.first.length} tasks in the second pass`);
    const failed = new Map<DependencyGroup, Activity>();
    for (const loop of this.resourceByResource(groupsOf(this.resources, blocksOnClock))) {
      const cause = loop.needs.map((need) => failed.get(need)).find(Boolean) ?? this.settle(loop);
      done += loop.activities.length;
      if (cause === undefined) continue;
      failed.set(loop, cause);
      for (const { task } of loop.activities) this.causes[task.position] = cause;
    }
    return true;
  }

  /** Still each after all that it needs. Going to and fro among many resources would lose their timetables each time. */
  private resourceByResource(loops: readonly DependencyGroup[]): DependencyGroup[] {
    const indexOf = new Map(this.resources.map((resource, index) => [resource, index]));
    const places = new Map<DependencyGroup, { round: number; home: number }>();
    for (const loop of loops) {
      const needs = loop.needs.map((need) => places.get(need) ?? { round: 0, home: 0 });
      const last = needs.reduce((a, b) => ((a.round - b.round || a.home - b.home) > 0 ? a : b), { round: 0, home: 0 });
      const [activity] = loop.activities;
      const home = activity ? (indexOf.get(this.first[activity.task.position].resource) as number) : last.home;
      places.set(loop, { round: last.round + Number(home < last.home), home });
    }
    return [...places].sort(([, a], [, b]) => a.round - b.round || a.home - b.home).map(([loop]) => loop);
  }

  /** The task at fault if it diverges, which only one that did so in the first pass can. */
  private settle({ activities, isLoop }: DependencyGroup): Activity | undefined {
    if (activities.some(({ task }) => !["solved", "diverged"].includes(this.first[task.position].status)))
      return undefined;
    for (let changed = true; changed; changed &&= isLoop) {
      changed = false;
      for (const activity of activities) {
        const { position, period } = activity.task;
        const times = this.analyse(activity);
        const mayDiverge = isLoop && this.first[position].status === "diverged";
        if (times === undefined || (mayDiverge && times.latency > mul(this.horizon, period as Int))) return activity;
        this.times[position] = times;
        if (times.latency <= this.latencies[position]) continue;
        this.latencies[position] = times.latency;
        changed = true;
        for (const follower of activity.followers) this.release(follower);
      }
    }
    return undefined;
  }

  /** R = min(R₁, R₂) and L = min(L₁, λ + R₁, L₂). Undefined if both passes are infinite. */
  private analyse(activity: Activity): (Times & { isSearched: boolean }) | undefined {
    const { resource, index, times } = this.first[activity.task.position];
    const { earliestArrival } = activity;
    this.budget.spend(10 * INT_ROW_WORK);
    const latency = times && min(times.latency, add(this.latestRelease(activity), times.responseTime));
    const known = times && { responseTime: times.responseTime, latency: sub(latency as Int, earliestArrival) };
    const tied = this.tied.get(resource);
    const mayGain =
      tied && (tied.firstFollower < resource.set.levelEnds[index] || tied.groups.clocksMatter(index, times?.blocking));
    const worst = mayGain
      ? tied.search.worst(index, { known, descendants: () => this.descendantsOf(activity) })
      : undefined;
    if (worst === undefined) return times && { ...times, latency: latency as Int, isSearched: false };
    const isLower = known === undefined || worst.latency <= known.latency;
    return {
      responseTime: min(worst.responseTime, known?.responseTime ?? worst.responseTime),
      latency: isLower ? add(worst.latency, earliestArrival) : (latency as Int),
      blocking: isLower || !times ? { given: activity.task.blocking, derived: worst.opening.derived } : times.blocking,
      isSearched: true,
    };
  }

  /** λ. */
  private latestRelease({ predecessors, task }: Activity): Int {
    this.budget.spend(predecessors.length);
    return add(
      predecessors.reduce<Int>((latest, each) => max(latest, this.latencies[each.task.position]), 0),
      task.jitter,
    );
  }

  private release(follower: Activity): void {
    const { resource, index } = this.first[follower.task.position];
    this.tied.get(resource)?.groups.setLatestRelease(index, this.latestRelease(follower));
  }

  /** L so far, but no less than its switches need. */
  private blockerLatency(activity: Activity, { wcet }: Task): Int | undefined {
    const { position } = activity.task;
    if (this.first[position].status !== "solved") return undefined;
    return max(this.latencies[position], add(this.latestRelease(activity), wcet));
  }

  /** Their indexes, for those on the activity's own resource. */
  private descendantsOf(activity: Activity): Set<number> {
    const { resource } = this.first[activity.task.position];
    const reached = new Set(activity.followers);
    for (const { followers } of reached) {
      this.budget.spend(INT_ROW_WORK * (1 + followers.length));
      for (const follower of followers) reached.add(follower);
    }
    const places = [...reached].map(({ task }) => this.first[task.position]);
    return new Set(places.filter((place) => place.resource === resource).map(({ index }) => index));
  }

  outcomeAfter(outcome: TaskOutcome, isComplete: boolean): TaskOutcome {
    const { resource, index, status } = outcome;
    if (status !== "solved" && status !== "diverged") return outcome;
    const { position } = resource.activities[index].task;
    const cause = isComplete ? this.causes[position] : undefined;
    // The first pass's culprit stays, unless it has times now.
    if (cause) return outcome.cause && this.causes[outcome.cause.task.position] ? outcome : { ...outcome, cause };
    const found = isComplete ? this.times[position] : undefined;
    const times = found ? { ...found, latency: this.latencies[position] } : outcome.times;
    if (times === undefined) return outcome;
    const groups = this.tied.get(resource)?.groups;
    const blocking = outcome.times?.blocking;
    const staysExact =
      !groups?.clocksMatter(index, blocking) || (found?.isSearched === true && groups.isExact(index, blocking));
    return judged({ resource, index, status: "solved", times, exact: outcome.exact && staysExact });
  }

  leftOut(): Task[] {
    return [...this.tied.values()].flatMap(({ groups }) => groups.leftOut.map(({ task }) => task));
  }
}
