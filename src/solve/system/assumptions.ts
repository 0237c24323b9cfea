// What a system's request leaves open on one resource, given the results of its analysis.

import type { StatedTask, TaskSet } from "../../analysis/model/task.ts";
import type { Activity, TaskOutcome } from "../../analysis/system/model.ts";
import type { SystemResponse, SystemTaskResult } from "../../contract/system.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import { listNames } from "../../contract/wording.ts";
import { type Int, max, sub } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { getOwnArrivalGap } from "../timing/assumptions/arrivals.ts";
import type { MissVerifier } from "../timing/assumptions/misses.ts";
import { createModelWarnings } from "../timing/assumptions/model.ts";
import { getNames } from "../timing/assumptions/task-names.ts";
import type { DeadlineResult } from "../timing/conclusion.ts";
import type { ResourceInput, SystemInput } from "./read.ts";

/** `set` has the resource's tasks in priority order, and `outcomes` those of the whole system by position. */
export function createResourceWarnings(
  input: SystemInput,
  resource: ResourceInput,
  set: TaskSet<StatedTask>,
  outcomes: readonly TaskOutcome[],
  budget: Budget,
): RaisedWarning[] {
  const warnings = createModelWarnings(resource, set, budget, ({ position }) =>
    getMinArrivalGap(input.activities[position], outcomes),
  );
  return set.processor.bitTime ? [...warnings, ...createQueueWarnings(input, set.tasks, outcomes)] : warnings;
}

/**
 * Lowers the verdict of each task and chain to "unknown" if its miss depends on an unresolved assumption. Only an exact
 * latency can, and an exact chain consists of one task. `verifiers` has an entry for each resource.
 */
export function downgradeUnprovenMisses(
  input: SystemInput,
  { tasks, chains }: Pick<SystemResponse, "tasks" | "chains">,
  verifiers: readonly MissVerifier[],
): void {
  const verifierByResource = new Map(input.resources.map(({ name }, index) => [name, verifiers[index]]));
  const downgradeMiss = (result: DeadlineResult, task: SystemTaskResult, deadline?: Int): void => {
    const isExactMiss = result.verdict === "unschedulable" && result.status === "solved" && result.exact;
    if (isExactMiss && !verifierByResource.get(task.resource)?.verifyMiss(task, deadline)) result.verdict = "unknown";
  };
  for (const task of tasks) downgradeMiss(task, task);
  for (const [index, { activities, deadline }] of input.chains.entries())
    downgradeMiss(chains[index], tasks[activities[0].task.position], deadline);
}

/** A follower's arrivals are a period apart, less their variation, and at least a single predecessor's bcet. */
function getMinArrivalGap(activity: Activity, outcomes: readonly TaskOutcome[]): Int | undefined {
  const { task, predecessors, earliestArrival } = activity;
  if (predecessors.length === 0 || task.period === undefined) return getOwnArrivalGap(task);
  const latestArrival = predecessors.reduce(
    (latest, predecessor) => max(latest, outcomes[predecessor.task.position].times?.latency ?? 0),
    earliestArrival,
  );
  return max(
    sub(task.period, sub(latestArrival, earliestArrival)),
    predecessors.length === 1 ? predecessors[0].bcet : 0,
  );
}

/**
 * The CAN analysis assumes that each node offers its most urgent queued frame. With a FIFO queue, or a buffer that
 * cannot be aborted, a frame can wait behind the lowest frame of its node, or behind a later instance of itself. That
 * affects every frame from the node's highest down to just above its lowest.
 * If any frame lacks a `node`, all may have the same one.
 */
function createQueueWarnings(
  { taskKeys, activities }: SystemInput,
  frames: readonly StatedTask[],
  outcomes: readonly TaskOutcome[],
): RaisedWarning[] {
  const declaredNodes = frames.map(({ position }) => taskKeys[position].frame?.node);
  const areNodesKnown = !declaredNodes.includes(undefined);
  const nodes = areNodesKnown ? declaredNodes : frames.map(() => undefined);
  const lowestIndexByNode = new Map(nodes.map((node, index) => [node, index]));
  const canMeetOwnInstance = ({ position, period }: StatedTask): boolean =>
    period !== undefined && sub(outcomes[position].times?.latency ?? 0, activities[position].earliestArrival) > period;
  const canBeOvertaken = (frame: StatedTask, index: number): boolean =>
    lowestIndexByNode.get(nodes[index]) !== index || canMeetOwnInstance(frame);
  let delayedEnd = 0;
  const affectedFrames = frames.filter((frame, index) => {
    delayedEnd = Math.max(delayedEnd, lowestIndexByNode.get(nodes[index]) as number);
    return index < delayedEnd || canMeetOwnInstance(frame);
  });
  if (affectedFrames.length === 0) return [];
  const tasks = getNames(frames.filter(canBeOvertaken));
  const stateNodes = areNodesKnown ? "" : ' If the frames have different senders, give each its "node".';
  const detail = `Each node is assumed to offer its most urgent queued frame. With a FIFO queue, or a transmit buffer that cannot be aborted, these can wait behind another frame of their node: ${listNames(tasks)}.${stateNodes} If all nodes send by priority, set "accept" to queue-assumed.`;
  return [{ code: "queue-assumed", detail, tasks, affectedTasks: getNames(affectedFrames) }];
}
