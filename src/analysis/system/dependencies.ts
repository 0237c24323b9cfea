import { componentsOf } from "./components.ts";
import type { Activity, Resource } from "./model.ts";

/** Activities that all depend on each other, or one alone. It may have none, and only pass dependencies on. */
export interface DependencyGroup {
  /** Predecessors first. */
  activities: Activity[];
  /** Each of them depends on itself. */
  isLoop: boolean;
  needs: DependencyGroup[];
}

/**
 * An activity depends on its predecessors, on those of the activities above it, and on the activities below it whose
 * latency `isNeededAbove`. Gives the groups so that each comes after all that it needs, and those that do not need each
 * other stand together, from each resource's top down.
 */
export function groupsOf(
  resources: readonly Resource[],
  isNeededAbove?: (activity: Activity) => boolean,
): DependencyGroup[] {
  const all = resources.flatMap(({ activities }) => activities);
  const nodeOf = new Int32Array(all.length);
  for (const [node, { task }] of all.entries()) nodeOf[task.position] = node;
  // Node n + i stands for the arrivals of activity i and of all above it, and one from 2n on for some activities and all
  // that are needed below them. That keeps the edges linear in number.
  const own: number[][] = [];
  const arrivals: number[][] = [];
  const needed: number[][] = [];
  for (const { activities, set } of resources) {
    const first = own.length;
    const neededFrom = new Array<number | undefined>(activities.length + 1).fill(undefined);
    for (let index = activities.length - 1; isNeededAbove && index >= 0; index--) {
      const below = neededFrom[index + 1];
      const isNeeded = isNeededAbove(activities[index]);
      if (isNeeded) needed.push(below === undefined ? [first + index] : [first + index, below]);
      neededFrom[index] = isNeeded ? 2 * all.length + needed.length - 1 : below;
    }
    for (const [index, { predecessors }] of activities.entries()) {
      const end = set.levelEnds[index];
      const below = neededFrom[end];
      own.push(below === undefined ? [all.length + first + end - 1] : [all.length + first + end - 1, below]);
      arrivals.push(index > 0 ? [all.length + first + index - 1] : []);
      for (const { task } of predecessors) arrivals[arrivals.length - 1].push(nodeOf[task.position]);
    }
  }

  const edges = [...own, ...arrivals, ...needed];
  const groupOf = new Array<DependencyGroup & { wave: number; first: number }>(edges.length);
  const groups = componentsOf(edges).map((nodes) => {
    const members = nodes.filter((node) => node < all.length).sort((a, b) => all[a].depth - all[b].depth || a - b);
    const needs = nodes.flatMap((node) => edges[node].flatMap((target) => groupOf[target] ?? []));
    const wave = needs.reduce((latest, need) => Math.max(latest, need.wave), 0) + Number(members.length > 0);
    const group = {
      activities: members.map((node) => all[node]),
      isLoop: nodes.length > 1,
      needs,
      wave,
      first: members[0] ?? all.length,
    };
    for (const node of nodes) groupOf[node] = group;
    return group;
  });
  return groups.sort((a, b) => a.wave - b.wave || a.first - b.first);
}
