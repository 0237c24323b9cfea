import type { PlacementResponse } from "../contract/placement.ts";
import { countOf, listNames } from "../contract/wording.ts";
import { formatVerdictAssumptions } from "./assumptions.ts";

/** What the search found, as a clause for people. */
export function formatPlacementFinding(response: PlacementResponse): string {
  const { status, verdict, processorsUsed, scalingFactor, bounds, cause } = response;
  const isProven = verdict === "unschedulable";
  if (cause) return `no processor ${isProven ? "can" : "is proven to"} take ${listNames(cause)}`;
  if (status === "infeasible") return `no placement ${isProven ? "meets" : "is proven to meet"} every deadline`;
  if (processorsUsed === undefined) return "no placement was found, but one may exist";
  const isBest = status === "optimal";
  const finding =
    scalingFactor === undefined
      ? `it fits on ${countOf(processorsUsed, "processor")}, and on no fewer${isBest ? "" : ` than ${bounds.lower}`}`
      : `it fits with all wcets times ${scalingFactor}, and with no more${isBest ? "" : ` than ${bounds.upper}`}`;
  const basis = formatVerdictAssumptions(response);
  return basis ? `${finding}; that ${basis}` : finding;
}
