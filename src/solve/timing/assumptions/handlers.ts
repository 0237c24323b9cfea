// Assumptions about which tasks are interrupt handlers, and how those are ranked.

import {
  finalSectionLength,
  handlerCount,
  type Ranking,
  type StatedTask,
  type TaskSet,
} from "../../../analysis/model/task.ts";
import { policyOf } from "../../../analysis/schedulers/policies.ts";
import { readsPriorityNumbers } from "../../../contract/rtc.ts";
import type { RaisedWarning } from "../../../contract/warnings.ts";
import { listNames } from "../../../contract/wording.ts";
import { hasDistinctHandlerNumbers, type Listing, rulesOf } from "../order.ts";
import { getNames } from "./task-names.ts";

export function createHandlerWarnings(listing: Listing<StatedTask>, set: TaskSet<StatedTask>): RaisedWarning[] {
  const { priorities } = listing;
  const warnings = createUnmarkedHandlerWarnings(listing, set, true);
  if (!readsPriorityNumbers(priorities) || !set.tasks.some(({ interrupt }) => interrupt)) return warnings;
  return [...createOrderWarnings(listing, set), ...createRankWarnings(listing, set), ...warnings];
}

/** It is never unresolved: unless the caller accepts it, the handlers are equals, which bounds both orders. */
function createOrderWarnings(listing: Listing<StatedTask>, set: TaskSet<StatedTask>): RaisedWarning[] {
  if (listing.interruptPriorities !== undefined || !hasDistinctHandlerNumbers(set.tasks)) return [];
  const effect =
    rulesOf(listing).handlers === "none"
      ? "The handlers' numbers could count either way, so the handlers are analysed as equals, and their results are upper bounds."
      : `The handlers are assumed to be ordered ${listing.priorities}, like the tasks.`;
  const detail = `${effect} Set "interruptPriorities" to the order of your interrupt controller, which on a Cortex-M is low-number-first.`;
  const tasks = getNames(set.tasks.filter(({ interrupt }) => interrupt));
  return [{ code: "handler-order-assumed", detail, tasks, option: "interruptPriorities", affectedTasks: [] }];
}

/** Whether the priority number of `task` is more urgent than that of `other`, under the rule `priorities`. */
export function isMoreUrgent(task: StatedTask, other: StatedTask, { priorities }: Listing<StatedTask>): boolean {
  const difference = (task.priority ?? 0) - (other.priority ?? 0);
  return priorities === "low-number-first" ? difference < 0 : difference > 0;
}

/** Under RTIC or PREEMPT_RT, handlers and tasks share one scale of priorities, and a task can preempt a handler. */
function createRankWarnings(listing: Listing<StatedTask>, set: TaskSet<StatedTask>): RaisedWarning[] {
  const { priorities, interruptPriorities = priorities } = listing;
  const firstTask = set.tasks.find(({ interrupt }) => !interrupt);
  if (interruptPriorities !== priorities || firstTask === undefined) return [];
  const handlers = set.tasks.filter(({ interrupt }) => interrupt);
  const tasks = getNames(handlers.filter((handler) => isMoreUrgent(firstTask, handler, listing)));
  if (tasks.length === 0) return [];
  const isOrderStated = listing.interruptPriorities !== undefined;
  const otherScale = isOrderStated ? "" : ' If their numbers count the other way, set "interruptPriorities".';
  const detail = `Handlers are assumed to preempt every task, although some task's number is more urgent than that of: ${listNames(tasks)}.${otherScale} If they do preempt every task, set "accept" to handler-rank-assumed. If all share one scale, list them as ordinary tasks.`;
  // On one scale, a task that is not fully preemptive also blocks the handlers above it.
  const blocksHandlers = set.tasks.some((task) => !task.interrupt && finalSectionLength(task) > 0);
  const affectedTasks = blocksHandlers ? getNames(handlers) : tasks;
  return [{ code: "handler-rank-assumed", detail, tasks, affectedTasks }];
}

/** For the rows of a table that look like handlers. Without `isOrderKnown`, any task may be ranked above them. */
export function createUnmarkedHandlerWarnings(
  { hints, priorities, interruptPriorities }: Listing<StatedTask>,
  set: TaskSet<StatedTask>,
  isOrderKnown: boolean,
): RaisedWarning[] {
  const likelyHandlers = hints?.likelyHandlers;
  if (!likelyHandlers?.size || hints?.warned) return [];
  const isLikely = ({ position }: StatedTask): boolean => likelyHandlers.has(position);
  const others = set.tasks.filter((task) => !task.interrupt && !isLikely(task));
  // The first rank among the tasks does not make up for it beside other handlers, or where ranks do not decide who runs.
  const ranksDecide = policyOf(set.processor).hasPriorities && isOrderKnown;
  const keptOut = handlerCount(set) > 0 || others.some((task) => !ranksDecide || finalSectionLength(task) > 0);
  const likelyTasks = set.tasks.filter(isLikely);
  // As handlers, their numbers could count the other way.
  const mayBeReordered =
    likelyTasks.length > 1 && readsPriorityNumbers(priorities) && interruptPriorities !== priorities;
  const tasks = getNames(keptOut || mayBeReordered ? likelyTasks : findOutrankedHandlers(set, likelyHandlers));
  const detail = `These look like interrupt handlers, but are analysed as ordinary tasks, which others can keep waiting: ${listNames(tasks)}. Say yes or no for each in a column "interrupt".`;
  return tasks.length > 0 ? [{ code: "handler-unmarked", detail, tasks, affectedTasks: getNames(set.tasks) }] : [];
}

/** Those at the positions `likely` that have a task above them which is no handler, and not likely to be one. */
export function findOutrankedHandlers(
  { tasks, levelEnds }: Ranking<StatedTask>,
  likely: ReadonlySet<number> | undefined,
): StatedTask[] {
  const highest = tasks.findIndex(({ interrupt, position }) => !interrupt && !likely?.has(position));
  return highest < 0 ? [] : tasks.slice(levelEnds[highest]).filter(({ position }) => likely?.has(position));
}
