// What cannot be said about the order of a processor's tasks, each with its reason.

import { levelStart, type StatedTask } from "../../analysis/model/task.ts";
import { canRank, rankBy, ruleOf } from "../../analysis/priorities.ts";
import { policyOf } from "../../analysis/schedulers/policies.ts";
import { refusal } from "../../contract/errors.ts";
import { readsPriorityNumbers } from "../../contract/rtc.ts";
import { pointerSegment, quote } from "../../contract/wording.ts";
import { faultIn } from "./faults.ts";
import { checkNamesKnown } from "./names.ts";
import { type Listing, rulesOf } from "./order.ts";

/** `pointer` leads to the object that has the processor's options. */
export function checkPriorities(listing: Listing<StatedTask>, pointer: string): void {
  const { tasks, processor, priorities, interruptPriorities } = listing;
  const { hasPriorities } = policyOf(processor);
  const none = `the scheduler ${processor.scheduler} has no priorities`;
  if (!hasPriorities && priorities !== undefined) throw refusal("invalid-request", `${pointer}/priorities`, none);
  const needsNumbers = readsPriorityNumbers(priorities) || readsPriorityNumbers(interruptPriorities);
  if (hasPriorities && !needsNumbers && tasks.every(({ priority }) => priority === undefined)) return;
  const asked = { handlers: interruptPriorities ?? priorities, others: priorities };
  for (const task of tasks) {
    const { priority, interrupt, protection } = task;
    if (!hasPriorities && protection.threshold !== undefined)
      throw faultIn(task, "threshold", `${none}, so a threshold would go unread`);
    const rule = ruleOf(asked, task);
    if (priority === undefined) {
      if (readsPriorityNumbers(rule))
        throw faultIn(task, "priority", `every ${interrupt ? "handler" : "task"} needs a priority under ${rule}`);
    } else if (rule === undefined) {
      if (!hasPriorities && !interrupt) throw faultIn(task, "priority", `${none}, so a priority would go unread`);
      const onlyHandlers = tasks.every((each) => each.interrupt || each.priority === undefined);
      const option = onlyHandlers || !hasPriorities ? "interruptPriorities" : "priorities";
      const detail = `operating systems disagree on which way a priority counts: set "${option}" to low-number-first or high-number-first`;
      throw faultIn(task, "priority", detail, option);
    }
  }
}

/** Two equals can pass a lock back and forth at every section, so no number of switches is enough. */
export function checkEqualsUnderHandOff(listing: Listing<StatedTask>): void {
  if (!readsPriorityNumbers(listing.priorities)) return;
  const users = new Map<string, StatedTask>();
  for (const task of listing.tasks) {
    for (const { lock } of task.protection.locks) {
      const equal = users.get(`${task.priority} ${lock}`);
      users.set(`${task.priority} ${lock}`, task);
      if (equal === undefined) continue;
      const detail = `${quote(equal.name)} has the same priority and takes this lock too, so under hand-off nothing bounds their context switches: give the two different priorities`;
      throw faultIn(task, `locks${pointerSegment(lock)}`, detail);
    }
  }
}

export function checkThresholds(listing: Listing<StatedTask>): void {
  const { tasks, priorities } = listing;
  const withThreshold = tasks.filter(({ protection }) => protection.threshold !== undefined);
  if (priorities === "optimal") {
    throw faultIn(
      withThreshold[0],
      "threshold",
      "a threshold names a place in the priority order, so that order cannot be optimal: give one",
      "priorities",
    );
  }
  const names = withThreshold.map(({ protection }) => protection.threshold as string);
  checkNamesKnown(names, tasks, (index) => `/tasks/${withThreshold[index].position}/threshold`);
  const handlers = new Set(tasks.filter(({ interrupt }) => interrupt).map(({ name }) => name));
  const masking = names.findIndex((name) => handlers.has(name));
  if (masking >= 0) {
    const detail = `${quote(names[masking])} is a handler, and a threshold keeps out only tasks: give this task a "nonPreemptiveRegion"`;
    throw faultIn(withThreshold[masking], "threshold", detail);
  }
  const rules = rulesOf(listing);
  if (!canRank(rules, tasks)) return;
  const ranking = rankBy(rules, tasks);
  const levels = new Map(ranking.tasks.map(({ name }, index) => [name, levelStart(ranking, index)]));
  const lower = withThreshold.findIndex(
    ({ name }, i) => (levels.get(names[i]) as number) > (levels.get(name) as number),
  );
  if (lower >= 0) {
    const detail = `${quote(names[lower])} has a lower priority than this task: a threshold names the highest task that cannot preempt it`;
    throw faultIn(withThreshold[lower], "threshold", detail);
  }
}
