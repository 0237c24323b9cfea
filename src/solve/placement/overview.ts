import { listNames } from "../../contract/wording.ts";
import { chartOfSystem } from "../system/overview.ts";
import { readSystem } from "../system/read.ts";
import { overviewPicture } from "../timing/overview.ts";
import { afterSearch, answerPlacement, concludePlacement } from "./answer.ts";
import type { PlacementInput } from "./read.ts";

export const PLACEMENT_OVERVIEW = overviewPicture<PlacementInput>({
  operationId: "drawPlacementOverview",
  chart(input, fileWarnings, budget) {
    const solved = input.solved.answer ?? answerPlacement(input, budget);
    const { status, verdict, system, cause } = solved;
    const warnings = [...fileWarnings, ...solved.warnings];
    if (system) return chartOfSystem(readSystem(system, input.limits), () => warnings, afterSearch(budget));
    const response = concludePlacement({ ...solved, warnings }, input);
    if (status === "time-limit") return { groups: [], headline: "No placement was found in time", response };
    if (verdict === "unknown")
      return { groups: [], headline: "No placement is proven to meet every deadline", response };
    const headline = `No placement meets every deadline${cause ? `: ${listNames(cause, 2)} cannot be placed at all` : ""}`;
    return { groups: [], headline, response };
  },
});
