// Assumptions about what priority numbers mean, and warnings about an order that overrides the caller's data.

import { inherits, levelStart, type StatedTask, sharesPriority, type TaskSet } from "../../../analysis/model/task.ts";
import { rankBy, ruleOf } from "../../../analysis/priorities.ts";
import { readsPriorityNumbers } from "../../../contract/rtc.ts";
import type { RaisedWarning } from "../../../contract/warnings.ts";
import { listNames } from "../../../contract/wording.ts";
import { type Listing, rulesOf } from "../order.ts";
import { takesLocks } from "./locks.ts";
import { getNames, getNamesFromFirst } from "./task-names.ts";

export function createPriorityWarnings(listing: Listing<StatedTask>, set: TaskSet<StatedTask>): RaisedWarning[] {
  const warnings = createReorderedBlockingWarnings(listing, set);
  if (!set.tasks.some(hasPriority)) return warnings;
  return [
    ...createTieWarnings(listing, set),
    ...createNegativePriorityWarnings(listing, set),
    ...createBackToBackWarnings(listing, set),
    ...createIgnoredPriorityWarnings(listing, set),
    ...warnings,
  ];
}

function hasPriority({ priority }: StatedTask): boolean {
  return priority !== undefined;
}

function createTieWarnings(listing: Listing<StatedTask>, set: TaskSet<StatedTask>): RaisedWarning[] {
  const rules = rulesOf(listing);
  const isTied = (task: StatedTask, index: number): boolean =>
    readsPriorityNumbers(ruleOf(rules, task)) && sharesPriority(set, index);
  if (!set.tasks.some(isTied)) return [];
  const tasks = getNames(set.tasks.filter(isTied));
  const affectedTasks = findTasksAffectedBySlicing(set, isTied);
  const slicing =
    affectedTasks.length > 0
      ? ' They do not count the switches and waits of time slicing. If your kernel slices no time among them, set "accept" to equal-priorities.'
      : "";
  const detail = `Tasks of equal priority are assumed to delay each other, so the results are upper bounds for: ${listNames(tasks)}.${slicing}`;
  return [{ code: "equal-priorities", detail, tasks, affectedTasks }];
}

/**
 * Time slicing adds nothing unless switches cost time, or a threshold or a ceiling is assumed to keep an equal task out.
 * It cannot interrupt a handler or a non-preemptive task.
 */
function findTasksAffectedBySlicing(
  set: TaskSet<StatedTask>,
  isTied: (task: StatedTask, index: number) => boolean,
): string[] {
  const { processor } = set;
  const isSliced = (task: StatedTask, index: number): boolean =>
    !task.interrupt && task.protection.preemptive && isTied(task, index);
  if (processor.contextSwitch === 0) {
    const hasCeilings = processor.locking === "ceiling" && set.tasks.some(takesLocks);
    return getNamesFromFirst(
      set,
      (task, index) => isSliced(task, index) && (hasCeilings || task.protection.threshold !== undefined),
    );
  }
  // A slice can end while its task holds a mutex. The equals that then wait for it make higher tasks pay switches too.
  const slicesHolders =
    inherits(processor) && set.tasks.some((task, index) => isSliced(task, index) && takesLocks(task));
  return getNamesFromFirst(set, slicesHolders ? ({ interrupt }) => !interrupt : isSliced);
}

/** Zephyr never preempts a thread with a negative priority, which then blocks the tasks above it. */
function createNegativePriorityWarnings(
  { declared, priorities }: Listing<StatedTask>,
  set: TaskSet<StatedTask>,
): RaisedWarning[] {
  if (priorities === "high-number-first" || declared.options.preemptive === true) return [];
  const mayBeCooperative = ({ priority = 0, interrupt, protection, position }: StatedTask): boolean =>
    priority < 0 &&
    !interrupt &&
    protection.preemptive &&
    protection.segments.length === 0 &&
    protection.threshold === undefined &&
    declared.tasks[position].preemptive === undefined;
  const affectedTasks = getTaskNamesAboveLast(set, mayBeCooperative);
  if (affectedTasks.length === 0) return [];
  const tasks = getNames(set.tasks.filter(mayBeCooperative));
  const detail = `These tasks have a negative priority and are assumed to be preemptive: ${listNames(tasks)}. On Zephyr they are cooperative. Give each its own "preemptive", or if all are preemptive set "accept" to negative-priority.`;
  return [{ code: "negative-priority", detail, tasks, affectedTasks }];
}

/** A cooperative thread of Zephyr does not yield between two jobs, if the second is pending when the first ends. */
function createBackToBackWarnings({ priorities }: Listing<StatedTask>, set: TaskSet<StatedTask>): RaisedWarning[] {
  const mayRunBackToBack = ({
    priority = 0,
    interrupt,
    protection,
    burst,
    period = 0,
    deadline = 0,
  }: StatedTask): boolean => priority < 0 && !interrupt && !protection.preemptive && (burst > 1 || deadline > period);
  const affectedTasks = priorities === "high-number-first" ? [] : getTaskNamesAboveLast(set, mayRunBackToBack);
  if (affectedTasks.length === 0) return [];
  const tasks = getNames(set.tasks.filter(mayRunBackToBack));
  const detail = `These cooperative tasks can have several jobs pending, and are assumed to yield after each: ${listNames(tasks)}. On Zephyr they run them back to back unless they call k_yield. If they do yield, set "accept" to yield-assumed.`;
  return [{ code: "yield-assumed", detail, tasks, affectedTasks }];
}

/** Returns the names of the tasks, handlers excepted, above the lowest one that satisfies `predicate`. */
function getTaskNamesAboveLast(set: TaskSet<StatedTask>, predicate: (task: StatedTask) => boolean): string[] {
  const index = set.tasks.findLastIndex(predicate);
  return index < 0 ? [] : getNames(set.tasks.slice(0, levelStart(set, index)).filter(({ interrupt }) => !interrupt));
}

function createIgnoredPriorityWarnings(listing: Listing<StatedTask>, set: TaskSet<StatedTask>): RaisedWarning[] {
  const { priorities = "listed", interruptPriorities = priorities } = listing;
  const rules = { handlers: interruptPriorities, others: priorities };
  return [...new Set([interruptPriorities, priorities])].flatMap((rule): RaisedWarning[] => {
    const tasks = getNames(set.tasks.filter((task) => hasPriority(task) && ruleOf(rules, task) === rule));
    if (tasks.length === 0 || readsPriorityNumbers(rule)) return [];
    const detail = `The order is ${rule}, which ignores the priority numbers of: ${listNames(tasks)}.`;
    return [
      { code: "priority-ignored", detail, tasks, option: rule === priorities ? "priorities" : "interruptPriorities" },
    ];
  });
}

function createReorderedBlockingWarnings(listing: Listing<StatedTask>, set: TaskSet<StatedTask>): RaisedWarning[] {
  const { priorities = "listed" } = listing;
  if (priorities === "listed" || readsPriorityNumbers(priorities) || !set.tasks.some(({ blocking }) => blocking > 0))
    return [];
  const listed = rankBy(rulesOf({ ...listing, priorities: "listed" }), listing.tasks).tasks;
  const tasks = getNames(set.tasks.filter((task, index) => task.position !== listed[index].position));
  const detail = `Blocking depends on the order and is taken as given, but ${priorities} moved: ${listNames(tasks)}.`;
  return tasks.length > 0 ? [{ code: "blocking-reordered", detail, tasks }] : [];
}
