// Which results of a system depend on the times of some tasks.

import type { Activity } from "./model.ts";

/**
 * Returns `sources` and every activity whose times can change with theirs: each follower, whose arrivals change, and
 * all activities at or below that follower's priority. A non-preemptive activity on a clock blocks at times that follow
 * from its latency, so it affects its whole resource.
 *
 * @param resources The activities of each resource, in any order.
 * @param getRank An activity's rank on its resource, where 1 is the highest priority.
 */
export function findAffectedActivities(
  sources: Iterable<Activity>,
  resources: readonly (readonly Activity[])[],
  getRank: (activity: Activity) => number,
): Set<Activity> {
  // Each stack has the resource's lowest priority on top, and is shared by all activities of that resource.
  const unvisitedStacks = new Map<Activity, Activity[]>();
  for (const activities of resources) {
    const stack = activities.toSorted((a, b) => getRank(a) - getRank(b));
    for (const activity of activities) unvisitedStacks.set(activity, stack);
  }
  const affected = new Set(sources);
  const addFromRank = (activity: Activity, rank: number): void => {
    const stack = unvisitedStacks.get(activity) as Activity[];
    while (stack.length > 0 && getRank(stack[stack.length - 1]) >= rank) affected.add(stack.pop() as Activity);
  };
  for (const activity of affected) {
    for (const follower of activity.followers) addFromRank(follower, getRank(follower));
    if (!activity.task.protection.preemptive && activity.root.task.offset !== undefined) addFromRank(activity, 1);
  }
  return affected;
}
