import { hasOffsets, hasPeriod, type StatedTask } from "../../analysis/model/task.ts";
import { rankBy } from "../../analysis/priorities.ts";
import { policyOf, schedulerOf } from "../../analysis/schedulers/policies.ts";
import type { OffsetOptions } from "../../contract/offsets.ts";
import type { Warning } from "../../contract/warnings.ts";
import type { Budget } from "../../core/budget.ts";
import { findOutrankedHandlers } from "./assumptions/handlers.ts";
import { type Listing, rulesOf } from "./order.ts";

/**
 * For a processor with a late task. Few people sort a table by priority, so a miss under the order of its rows may mean
 * nothing. Another order is tried only if the processor `standsAlone`, with no task that follows another.
 */
export function adviseOnOrder(listing: Listing<StatedTask>, standsAlone: boolean, budget: Budget): Warning[] {
  const { tasks, processor, priorities = "listed" } = listing;
  if (priorities !== "listed" || !policyOf(processor).hasPriorities || tasks.length < 2) return [];
  const comparison = standsAlone ? budget.attempt(() => compareWithDeadlineMonotonic(listing, budget)) : undefined;
  const handlers = tasks.some(({ interrupt }) => interrupt) ? ", and the handlers above all other tasks" : "";
  const detail = `The order of the rows is the priority, with the first row highest${handlers}.${comparison ? ` ${comparison}` : ""}`;
  return [{ code: "row-order", detail, option: "priorities" }];
}

function compareWithDeadlineMonotonic(listing: Listing<StatedTask>, budget: Budget): string | undefined {
  const { tasks, processor, hints } = listing;
  if (!tasks.every(hasPeriod)) return undefined;
  const current = rankBy(rulesOf(listing), tasks).tasks;
  const ranking = rankBy(rulesOf({ ...listing, priorities: "deadline-monotonic" }), tasks);
  if (ranking.tasks.every((task, index) => task === current[index])) return "That is deadline-monotonic order already.";
  // A threshold names a place in the order, and would mean something else in another.
  if (tasks.some(({ protection }) => protection.threshold !== undefined)) return undefined;
  if (findOutrankedHandlers(ranking, hints?.likelyHandlers).length > 0) return undefined;
  const scheduler = schedulerOf({ ...ranking, processor }, budget);
  if (tasks.every((_, index) => scheduler.findLate(index) === undefined))
    return 'In deadline-monotonic order every task is on time: set "priorities" to deadline-monotonic.';
  // That was without the offsets.
  return hasOffsets(listing) ? undefined : "Deadline-monotonic order would miss a deadline too.";
}

/** For a resource with a task that may be late, where a file has offsets of its own that were not used. */
export function adviseOnOffsets(listing: Listing<StatedTask>, offsets: OffsetOptions["offsets"]): Warning[] {
  const { hints, processor, priorities } = listing;
  if (!hints?.hasOffsets || !policyOf(processor).hasPriorities || priorities === "optimal") return [];
  if (offsets === "given" || offsets === "ignored") return [];
  const detail =
    offsets === "chosen"
      ? 'The choice is a heuristic, and the offsets of the file may be better. To try them, set "offsets" to given.'
      : 'The file has offsets, which were left out. If their tasks are strictly periodic, set "offsets" to given, or to chosen for others.';
  return [{ code: "offsets-ignored", detail, option: "offsets" }];
}
