import { findAffectedActivities } from "../../analysis/system/affected.ts";
import type { SystemResponse } from "../../contract/system.ts";
import { applyUnresolvedWarnings } from "../timing/conclusion.ts";
import type { SystemInput } from "./read.ts";

/** Applies the unresolved warnings to `response` in place, across resources and to the chains. */
export function concludeSystem(response: SystemResponse, input: SystemInput): SystemResponse {
  const { tasks, chains } = response;
  return applyUnresolvedWarnings(response, input.acceptance, (names) => {
    if (names === undefined) return [...tasks, ...chains];
    const affected = findAffectedActivities(
      input.activities.filter(({ task }) => names.has(task.name)),
      input.resources.map(({ activities }) => activities),
      ({ task }) => tasks[task.position].rank,
    );
    return [
      ...Array.from(affected, ({ task }) => tasks[task.position]),
      ...chains.filter((_, index) => input.chains[index].activities.some((activity) => affected.has(activity))),
    ];
  });
}
