import { blocksForMoreThanItRuns, findInexactLockUsers } from "../../analysis/optimal-order.ts";
import type { OptimumSoFar } from "../../analysis/placement/objectives.ts";
import { rankAlike } from "../../analysis/priorities.ts";
import { policyOf } from "../../analysis/schedulers/policies.ts";
import type { RaisedWarning, Warning } from "../../contract/warnings.ts";
import { listNames } from "../../contract/wording.ts";
import type { Budget } from "../../core/budget.ts";
import { addResourceName, createModelWarnings } from "../timing/assumptions/model.ts";
import { getNames } from "../timing/assumptions/task-names.ts";
import type { PlacementInput } from "./read.ts";
import type { UsedProcessor } from "./system.ts";

/** What /system assumes for that processor too. */
export function assumptionsOn(processor: UsedProcessor, { listing }: PlacementInput, budget: Budget): RaisedWarning[] {
  const { set } = processor;
  return addResourceName(processor, createModelWarnings({ ...listing, tasks: [...set.tasks] }, set, budget));
}

/** Returns a warning for each reason why a set that the search rejects may still fit. */
export function createSearchWarnings({ listing }: PlacementInput): Warning[] {
  const { tasks, processor } = listing;
  const { hasPriorities, preempts } = policyOf(processor);
  const warnings: Warning[] = [];
  const waiting = preempts ? getNames(findInexactLockUsers(listing)) : [];
  if (waiting.length > 0) {
    const detail = `What is counted for waiting on locks under inheritance is safe but may not be reached, so the answer is the best that the analysis can show. These wait: ${listNames(waiting)}.`;
    warnings.push({ code: "upper-bound", detail, tasks: waiting });
  }
  if (hasPriorities && blocksForMoreThanItRuns({ ...rankAlike("none", tasks), processor })) {
    const detail =
      "A task's region and critical section add up to more than its wcet. Under inheritance the search for an order may then miss one, so a better placement may exist.";
    warnings.push({ code: "order-undecided", detail });
  }
  if (!hasPriorities && tasks.filter(({ interrupt }) => interrupt).length > 1) {
    const detail = `Under ${processor.scheduler} the handlers of a processor keep the order in which they are listed, with the first highest. Another order may allow a better placement.`;
    warnings.push({ code: "row-order", detail });
  }
  return warnings;
}

/** Returns a warning if a placement exists and some task has a `blocking`, which the placement may invalidate. */
export function createBlockingWarnings({ listing }: PlacementInput, { best }: OptimumSoFar): Warning[] {
  const tasks = best ? getNames(listing.tasks.filter(({ blocking }) => blocking > 0)) : [];
  const detail = `Blocking depends on the processor and the order, and is taken as given wherever these go: ${listNames(tasks)}.`;
  return tasks.length > 0 ? [{ code: "blocking-reordered", detail, tasks }] : [];
}
