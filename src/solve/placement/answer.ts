import { SCALING_DECIMALS, SetMargins } from "../../analysis/margins/set-margins.ts";
import type { TaskSet } from "../../analysis/model/task.ts";
import {
  fewestProcessors,
  HEADROOM_DECIMALS,
  mostHeadroom,
  type OptimumSoFar,
} from "../../analysis/placement/objectives.ts";
import { placedSet } from "../../analysis/placement/verdict.ts";
import type { Verdict } from "../../analysis/verdict.ts";
import type { Exact } from "../../contract/common.ts";
import type { PlacedProcessor, PlacementResponse } from "../../contract/placement.ts";
import { WARNINGS } from "../../contract/warnings.ts";
import { floorDiv } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { fromScaled, unscaler } from "../../formats/decimal.ts";
import { describeBounds, reportBounds } from "../solver.ts";
import { applyUnresolvedWarnings } from "../timing/conclusion.ts";
import { reportLoad } from "../timing/load.ts";
import type { PlacementInput } from "./read.ts";
import { systemOf, type UsedProcessor } from "./system.ts";
import { assumptionsOn, createBlockingWarnings, createSearchWarnings } from "./warnings.ts";

/** What may be spent on describing a placement, even when the search has taken all the time. */
const LEAST_AFTER_MS = 300;

export function afterSearch(budget: Budget): Budget {
  return budget.beside(Math.max(LEAST_AFTER_MS, budget.remainingMs()));
}

export function answerPlacement(input: PlacementInput, budget: Budget): PlacementResponse {
  const seeksHeadroom = input.request.objective === "most-headroom";
  const search = (seeksHeadroom ? mostHeadroom : fewestProcessors)(input.platform, budget);
  const unscale = unscaler(seeksHeadroom ? HEADROOM_DECIMALS : 0);
  const boundsOf = ({ lower, upper }: OptimumSoFar): PlacementResponse["bounds"] => reportBounds(lower, upper, unscale);
  budget.describe(() => describeBounds(boundsOf(search.standing())));
  budget.attempt(search.run);

  const standing = search.standing();
  const { status, best, lower, proof = "none", homeless, verdicts } = standing;
  const processors = processorsOf(input, standing);
  const after = afterSearch(budget);
  const searchWarnings = createSearchWarnings(input);
  const warnings = [
    ...processors.flatMap((each) => assumptionsOn(each, input, after)),
    ...searchWarnings,
    ...createBlockingWarnings(input, standing),
  ];
  input.solved.answer = {
    status,
    verdict: getVerdict(input, standing, searchWarnings.length === 0),
    ...(best && { processorsUsed: best.length }),
    ...(seeksHeadroom && lower !== undefined && { scalingFactor: unscale(lower) }),
    bounds: boundsOf(standing),
    reduction: { method: proof, to: "none", steps: verdicts },
    ...(homeless.length > 0 && { cause: homeless.map((position) => input.listing.tasks[position].name) }),
    ...(input.request.unit && { unit: input.request.unit }),
    warnings,
    ...(best && {
      placement: processors.map((processor) => placed(processor, input, after)),
      system: systemOf(processors, input),
    }),
  };
  return { ...input.solved.answer };
}

/**
 * A placement meets every deadline even if the time limit left its optimality open. That none exists is proven only if
 * the search's analysis `isTight`, or if the proof does not depend on it.
 */
function getVerdict({ platform }: PlacementInput, { status, best, proof }: OptimumSoFar, isTight: boolean): Verdict {
  if (status !== "infeasible") return best ? "schedulable" : "unknown";
  const isIndependent = proof === "apart" || (proof === "load-bound" && platform.processor.contextSwitch === 0);
  return isTight || isIndependent ? "unschedulable" : "unknown";
}

/**
 * Applies the unresolved warnings to the verdict of `response` in place. It removes `system` while a warning of the task
 * table is unresolved, since that request cannot carry the warning and would pass without it.
 */
export function concludePlacement(response: PlacementResponse, { listing }: PlacementInput): PlacementResponse {
  const { warnings } = applyUnresolvedWarnings(response, listing.acceptance, () => []);
  if (warnings.some(({ code, unresolved }) => unresolved && "isFromTable" in WARNINGS[code])) delete response.system;
  return response;
}

function processorsOf({ kinds, platform }: PlacementInput, { best = [] }: OptimumSoFar): UsedProcessor[] {
  const counts = kinds.map(() => 0);
  return best.map((each) => {
    const { kind } = each;
    const { name, count } = kinds[kind];
    // A name that ends as a numbered one does gets a number too, so no two are the same.
    const isNumbered = count > 1 || /-\d+$/.test(name);
    return { name: isNumbered ? `${name}-${++counts[kind]}` : name, kind, set: placedSet(each, platform) };
  });
}

function placed(
  { name, kind, set }: UsedProcessor,
  { kinds, request }: PlacementInput,
  budget: Budget,
): PlacedProcessor {
  const headroom = request.margins ? headroomOf(set, budget) : undefined;
  return {
    processor: name,
    kind: kinds[kind].name,
    utilization: reportLoad(set, 6),
    tasks: set.tasks.map((task) => task.name),
    ...(headroom !== undefined && { headroom }),
  };
}

function headroomOf(set: TaskSet, budget: Budget): Exact | undefined {
  const factor = budget.attempt(() => new SetMargins(set, budget).scalingFactor());
  const coarser = 10 ** (SCALING_DECIMALS - HEADROOM_DECIMALS);
  return factor === undefined ? undefined : fromScaled(floorDiv(factor, coarser), HEADROOM_DECIMALS);
}
