import type { Int } from "../../core/arithmetic/int.ts";
import { longestSections, sectionsOf } from "../model/sections.ts";
import { type Verdict, verdictFrom } from "../verdict.ts";
import type { Activity, Resource, Standing, TaskOutcome } from "./model.ts";

/**
 * For each task, whether no follower can touch it: none is the task itself, is above it or can block it. Precedence may
 * keep a follower from ever meeting the worst case.
 */
export function beyondFollowers({ set, activities }: Resource): boolean[] {
  const firstFollower = activities.findIndex(({ predecessors }) => predecessors.length > 0);
  if (firstFollower < 0) return activities.map(() => true);
  const blockers = longestSections(
    sectionsOf(set).filter(({ owner }) => activities[owner].predecessors.length > 0),
    activities.length,
  );
  return set.levelEnds.map((end) => end <= firstFollower && blockers[end] === undefined);
}

/** A miss needs proof, and neither a latency past the deadline nor an overload is one unless it `isReached`. */
export function verdictOf(
  { status }: Standing,
  { deadline, leastWorstCase }: Pick<Activity, "deadline" | "leastWorstCase">,
  latency: Int | undefined,
  isReached: boolean,
): Verdict {
  if (status === "unbounded" && isReached) return "unschedulable";
  return verdictFrom(deadline, isReached && latency !== undefined ? latency : leastWorstCase, latency);
}

export function judged(outcome: Omit<TaskOutcome, "verdict">): TaskOutcome {
  const { status, cause, resource, index, times, exact } = outcome;
  const isReached = exact && (status === "unbounded" || resource.order === "final");
  const verdict = verdictOf(outcome, resource.activities[index], times?.latency, isReached);
  return { status, cause, resource, index, times, exact, verdict };
}
