import { hasOffsets, type Task } from "../../analysis/model/task.ts";
import { groupsOnProcessor } from "../../analysis/offsets/scheduler.ts";
import type { Budget } from "../../core/budget.ts";
import { createModelWarnings } from "../timing/assumptions/model.ts";
import { leftOutWarnings, noOffsetsWarning } from "../timing/offsets.ts";
import { type Ordered, orderTasks } from "../timing/order.ts";
import { checkMethodApplies } from "./methods.ts";
import type { RtcInput } from "./read.ts";

/** The priority order that a request asks for, and the places in it to report. */
export interface Plan extends Ordered<Task> {
  reported: number[];
}

export function planAnalysis(input: RtcInput, budget: Budget): Plan {
  const { set, order, warnings } = orderTasks(input, budget);
  const { only } = input;
  const everyIndex = set.tasks.map((_, index) => index);
  const reported = only ? everyIndex.filter((index) => only.has(set.tasks[index].name)) : everyIndex;
  checkMethodApplies(input.method, set, reported);
  if (hasOffsets(input))
    warnings.push(...leftOutWarnings(groupsOnProcessor(set, budget).leftOut.map(({ task }) => task)));
  else if (input.offsets === "given" || input.offsets === "chosen")
    warnings.push(noOffsetsWarning(input.offsets, input.hints));
  return { set, order, reported, warnings: createModelWarnings(input, set, budget).concat(warnings) };
}
