// Assumptions about the locking protocol, and about how critical sections are arranged.

import { handlerCount, inherits, type StatedTask, type TaskSet } from "../../../analysis/model/task.ts";
import {
  findNestingDependentTasks,
  findProtocolDependentTasks,
  jitterReordersLevels,
} from "../../../analysis/protocols.ts";
import { policyOf } from "../../../analysis/schedulers/policies.ts";
import type { RaisedWarning } from "../../../contract/warnings.ts";
import { listNames } from "../../../contract/wording.ts";
import { sumOf } from "../../../core/arithmetic/int.ts";
import type { Budget } from "../../../core/budget.ts";
import type { Hints } from "../../../formats/hints.ts";
import { isAccepted } from "../acceptance.ts";
import type { Listing } from "../order.ts";
import { getNames, getNamesFromFirst } from "./task-names.ts";

export function takesLocks({ protection }: StatedTask): boolean {
  return protection.locks.length > 0;
}

export function createLockWarnings(
  { declared, hints, acceptance }: Listing<StatedTask>,
  set: TaskSet<StatedTask>,
  budget: Budget,
): RaisedWarning[] {
  if (!set.tasks.some(takesLocks)) return [];
  const { processor } = set;
  const { preempts, hasPriorities } = policyOf(processor);
  const warnings: RaisedWarning[] = [];
  if (declared.options.locking === undefined && (preempts || handlerCount(set) > 0)) {
    const tasks = getNames(set.tasks.filter(takesLocks));
    warnings.push({
      code: "locking-assumed",
      detail: `No locking protocol is stated, so the times are for ceiling, which blocks least. Set "locking" to the protocol of your kernel. These tasks take locks: ${listNames(tasks)}.`,
      tasks,
      option: "locking",
      assumedValue: "ceiling",
      affectedTasks: isAccepted("locking-assumed", acceptance) ? [] : getNames(findProtocolDependentTasks(set, budget)),
    });
  }
  if (hints) warnings.push(...createSemaphoreWarnings(hints, set, budget));
  if (preempts && inherits(processor)) warnings.push(...createNestingWarnings(set));
  if (preempts && !hasPriorities && processor.locking === "ceiling" && jitterReordersLevels(set)) {
    const detail =
      'Preemption levels are assumed to follow the deadline minus the jitter. A kernel that takes them from the deadline alone orders these tasks differently, and can block for longer. If yours allows for jitter, set "accept" to preemption-levels-assumed.';
    const affectedTasks = getNamesFromFirst(set, ({ interrupt }) => !interrupt);
    warnings.push({ code: "preemption-levels-assumed", detail, affectedTasks });
  }
  return warnings;
}

/** A semaphore has no owner, so no kernel applies a protocol to it. */
export function createSemaphoreWarnings(hints: Hints, set: TaskSet<StatedTask>, budget: Budget): RaisedWarning[] {
  const tasks = hints.hasSemaphores ? getNames(set.tasks.filter(takesLocks)) : [];
  if (tasks.length === 0) return [];
  const detail = `A header or a name suggests that the locks are semaphores, or otherwise without a protocol, and they are analysed under ${set.processor.locking}. A semaphore does not raise its holder's priority, so it can block for much longer. If they are mutexes, rename the column or the lock, or set "accept" to semaphore-assumed. These tasks take them: ${listNames(tasks)}.`;
  return [
    { code: "semaphore-assumed", detail, tasks, affectedTasks: getNames(findProtocolDependentTasks(set, budget)) },
  ];
}

function createNestingWarnings(set: TaskSet<StatedTask>): RaisedWarning[] {
  const nestingTasks = set.tasks.filter(({ protection }) => protection.locks.length > 1);
  const affectedTasks = nestingTasks.length > 0 ? getNames(findNestingDependentTasks(set)) : [];
  if (affectedTasks.length === 0 && !nestingTasks.some(hasSectionsLongerThanWcet)) return [];
  const tasks = getNames(nestingTasks);
  const detail = `These tasks take several locks, and are assumed never to hold two at once: ${listNames(tasks)}. Under inheritance, nested locks can block for much longer. If none nest, set "accept" to sections-may-nest.`;
  return [{ code: "sections-may-nest", detail, tasks, affectedTasks }];
}

function hasSectionsLongerThanWcet({ protection, wcet }: StatedTask): boolean {
  return sumOf(protection.locks, ({ time }) => time) > wcet;
}
