import type { StatedTask } from "../../analysis/model/task.ts";
import type { TaskOutcome } from "../../analysis/system/model.ts";
import type { SystemResponse } from "../../contract/system.ts";
import type { Warning } from "../../contract/warnings.ts";
import { listNames } from "../../contract/wording.ts";
import type { Budget } from "../../core/budget.ts";
import { adviseOnOffsets, adviseOnOrder } from "../timing/advice.ts";
import { addResourceName } from "../timing/assumptions/model.ts";
import { getNames } from "../timing/assumptions/task-names.ts";
import { resultWarnings } from "../timing/caveats.ts";
import type { Ordered } from "../timing/order.ts";
import type { ResourceInput, SystemInput } from "./read.ts";

const MOST_NAMES = 20;

/** What the analysis of one resource leaves open. */
export function outcomeWarnings(
  resource: ResourceInput,
  { order }: Ordered<StatedTask>,
  outcomes: readonly TaskOutcome[],
  isOverloaded: boolean,
): Warning[] {
  const { tasks, assumed } = resource;
  const namesOf = (some: readonly StatedTask[]): string => listNames(getNames(some), MOST_NAMES);
  const warnings = resultWarnings(
    tasks.map((task) => {
      const { times, status, exact } = outcomes[task.position];
      const unprovenOverload = status === "unbounded" && !exact;
      return { task, blocking: times?.blocking, laterJobsLeftOut: false, unprovenOverload };
    }),
  );
  const lacking = tasks.filter(({ period }) => period === undefined);
  if (lacking.length > 0) {
    const effect =
      order === "unknown"
        ? `${resource.priorities} order needs their periods, so no rank is known and all tasks here are undetermined`
        : "they and all below them are undetermined";
    const way = resource.processor.bitTime
      ? 'Give them one, or set "assumedPeriod" to the least gap that you expect.'
      : "Give them one.";
    const detail = `${namesOf(lacking)} ${lacking.length > 1 ? "have" : "has"} no period. The load omits them, and ${effect}. ${way}`;
    warnings.push({
      code: "period-missing",
      detail,
      tasks: getNames(lacking),
      ...(resource.processor.bitTime !== undefined && { option: "assumedPeriod" }),
    });
  }
  if (assumed.length > 0)
    warnings.push({
      code: "period-assumed",
      detail: `The results rest on the assumed period of ${namesOf(assumed)}.`,
      tasks: getNames(assumed),
    });
  if (isOverloaded && tasks.every(({ position }) => outcomes[position].status !== "unbounded")) {
    const detail =
      "The load exceeds 100%, so the system is unschedulable, although no task here is proven to be the late one.";
    warnings.push({ code: "resource-overloaded", detail });
  }
  return warnings;
}

/** For each processor on which a task is late, or its bound is. */
export function adviseOnOrders(
  { resources, offsets }: SystemInput,
  { tasks }: SystemResponse,
  budget: Budget,
): Warning[] {
  return resources.flatMap((resource) => {
    const hasMiss = resource.tasks.some(({ position }) => {
      const { verdict, status } = tasks[position];
      return verdict === "unschedulable" || (verdict === "unknown" && status === "solved");
    });
    const standsAlone = resource.activities.every(({ predecessors }) => predecessors.length === 0);
    return hasMiss
      ? addResourceName(resource, [
          ...adviseOnOrder(resource, standsAlone, budget),
          ...adviseOnOffsets(resource, offsets),
        ])
      : [];
  });
}
