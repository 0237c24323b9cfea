import type { Activity } from "../../analysis/system/model.ts";
import { refusal } from "../../contract/errors.ts";
import { quote } from "../../contract/wording.ts";
import { add, max } from "../../core/arithmetic/int.ts";
import { faultIn } from "../timing/faults.ts";
import { checkNamesKnown } from "../timing/names.ts";
import type { Activation } from "./activities.ts";

/** A spacing refers to its predecessor's, so a path's length is the depth of a recursion. */
const LONGEST_PATH = 1000;

type Names = Pick<Activation, "after" | "afterAll">;

/** Links each activity to those that it comes after, and hands the roots' periods down. */
export function linkPaths(
  activities: readonly Activity[],
  names: readonly Names[],
  byName: ReadonlyMap<string, Activity>,
): void {
  const keyOf = ({ task }: Activity): string => (names[task.position].afterAll ? "afterAll" : "after");
  for (const [position, { after, afterAll }] of names.entries()) {
    const pointerAt = (place: number): string => `/tasks/${position}/${afterAll ? `afterAll/${place}` : "after"}`;
    if (afterAll || after !== undefined) link(activities[position], afterAll ?? [after as string], byName, pointerAt);
  }
  const waitsFor = activities.map(({ predecessors }) => predecessors.length);
  const reached = activities.filter(({ predecessors }) => predecessors.length === 0);
  for (const before of reached) {
    for (const follower of before.followers) {
      if (--waitsFor[follower.task.position] > 0) continue;
      inherit(follower, keyOf(follower));
      reached.push(follower);
    }
  }
  const lost = onCycle(activities, ({ task }) => waitsFor[task.position] > 0);
  if (lost)
    throw faultIn(lost.task, keyOf(lost), `${quote(lost.task.name)} follows itself in a cycle, so it never arrives`);

  for (const { task, predecessors, followers } of activities) {
    task.deadline ??= task.period;
    if (predecessors.length + followers.length > 0 && (task.burst > 1 || task.minDistance > 0)) {
      const detail = 'a task that has "after" or is followed cannot have this, since only a period is handed on';
      throw faultIn(task, task.burst > 1 ? "burst" : "minDistance", detail);
    }
  }
}

function link(
  follower: Activity,
  names: readonly string[],
  byName: ReadonlyMap<string, Activity>,
  pointerAt: (place: number) => string,
): void {
  for (const [place, name] of names.entries()) {
    const predecessor = byName.get(name);
    if (predecessor === undefined) {
      const tasks = [...byName.values()].map(({ task }) => task);
      checkNamesKnown([String(name)], tasks, () => pointerAt(place));
    } else if (predecessor.followers.at(-1) === follower) {
      throw refusal("invalid-request", pointerAt(place), `${quote(name)} stands twice in this list`);
    } else {
      follower.predecessors.push(predecessor);
      predecessor.followers.push(follower);
    }
  }
}

function inherit(follower: Activity, key: string): void {
  const { task, predecessors, leastWorstCase } = follower;
  const [{ root }] = predecessors;
  follower.root = root;
  task.period = root.task.period;
  follower.maxPeriod = root.maxPeriod;
  for (const before of predecessors) {
    if (before.root !== root) {
      const detail = `these stem from ${quote(root.task.name)} and from ${quote(before.root.task.name)}, but a join needs the jobs of one activation, and so one root`;
      throw faultIn(task, key, detail);
    }
    follower.depth = Math.max(follower.depth, before.depth + 1);
    follower.earliestArrival = max(follower.earliestArrival, add(before.earliestArrival, before.bcet));
    follower.leastWorstCase = max(follower.leastWorstCase, add(before.leastWorstCase, leastWorstCase));
  }
  if (follower.depth > LONGEST_PATH) {
    const detail = `a task may have at most ${LONGEST_PATH} predecessors in a row`;
    throw refusal("limit-exceeded", `/tasks/${task.position}/${key}`, detail);
  }
}

/** A follower that no root has reached lies on a cycle, or behind one. */
function onCycle(activities: readonly Activity[], isUnreached: (activity: Activity) => boolean): Activity | undefined {
  const passed = new Set<Activity>();
  let lost = activities.find(isUnreached);
  for (; lost && !passed.has(lost); lost = lost.predecessors.find(isUnreached)) passed.add(lost);
  return lost;
}
