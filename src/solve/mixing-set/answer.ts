import { refusal } from "../../contract/errors.ts";
import type { MixingSetResponse } from "../../contract/mixing-set.ts";
import { findNonHarmonicPair } from "../../core/arithmetic/periods.ts";
import type { Budget } from "../../core/budget.ts";
import { MOST_DIMENSIONS } from "../../core/integer/cone.ts";
import { leastX, withoutFreeRows } from "../../core/mixing-set/instance.ts";
import { MixingSetSearch } from "../../core/reductions/mixing-set-methods.ts";
import { fromScaled } from "../../formats/decimal.ts";
import { describeBounds, explanationCut, MOST_PROBES, reportBounds, reportProbes, reportReduction } from "../solver.ts";
import type { MixingSetInput } from "./read.ts";

export function answerMixingSet(input: MixingSetInput, budget: Budget): MixingSetResponse {
  const { instance, method, unscaleS, unscaleObjective, explainRoom, load } = input;
  const weighted = withoutFreeRows(instance);
  const pair = findNonHarmonicPair(weighted.capacities, (capacity) => capacity);
  if (pair && method === "harmonic") {
    const [first, second] = pair.map(
      (capacity) => `${unscaleS(capacity)} (entry ${instance.capacities.indexOf(capacity)})`,
    );
    const detail = `harmonic needs harmonic capacities, but of ${first} and ${second} neither divides the other`;
    throw refusal("method-not-applicable", "/method", detail, "method");
  }

  if (method === "lattice" && weighted.weights.length >= MOST_DIMENSIONS) {
    const detail = `lattice takes fewer than ${MOST_DIMENSIONS} rows with a weight, and there are ${weighted.weights.length}; use auto`;
    throw refusal("method-not-applicable", "/method", detail, "method");
  }

  const search = new MixingSetSearch(weighted, Math.min(MOST_PROBES, explainRoom), budget);
  budget.describe(() =>
    describeBounds(reportBounds(search.progress?.lower, (search.progress ?? search).best.value, unscaleObjective)),
  );
  const { status, trace, best } = search.run(method, pair === undefined);
  if (status === "too-wide") {
    const detail = `${method} needs a bound on s of at most 1,000 digits, and the lcm of the capacities is larger; use scan`;
    throw refusal("method-not-applicable", "/method", detail, "method");
  }
  const reversed = trace.method === "reverse";
  const [unscaleK, unscaleValue] = reversed ? [unscaleObjective, unscaleS] : [unscaleS, unscaleObjective];
  const report = {
    reduction: reportReduction(trace, reversed ? "rtc" : "none"),
    warnings: trace.probesDropped ? [explanationCut()] : [],
    ...(explainRoom > 0 && {
      explanation: { load: load(), harmonic: !pair, probes: reportProbes(trace, unscaleK, unscaleValue) },
    }),
  };
  if (status === "unbounded") {
    const reason = `Σ weight/capacity (about ${load()}) exceeds sWeight, so the objective falls without end as s grows.`;
    return { status, reason, bounds: {}, ...report };
  }
  return {
    status,
    objective: unscaleObjective(best.value),
    s: unscaleS(best.s),
    x: instance.rhs.map((_, i) => fromScaled(leastX(instance, i, best.s), 0)),
    bounds: {
      ...reportBounds(search.lower, search.upper, unscaleObjective),
      ...(search.limitOnS !== undefined && { s: unscaleS(search.limitOnS) }),
    },
    ...report,
  };
}
