import { decide } from "../../analysis/decide.ts";
import { SCALING_DECIMALS, SetMargins } from "../../analysis/margins/set-margins.ts";
import { analysisOf } from "../../analysis/offsets/scheduler.ts";
import type { WorstCase } from "../../analysis/schedulers/scheduler.ts";
import { worstVerdict } from "../../analysis/verdict.ts";
import type { RtcResponse, RtcTaskResult } from "../../contract/rtc.ts";
import { withoutGaps } from "../../contract/validate.ts";
import { findNonHarmonicPair } from "../../core/arithmetic/periods.ts";
import type { Budget } from "../../core/budget.ts";
import { fromScaled, unscaler } from "../../formats/decimal.ts";
import { explanationCut, MOST_PROBES, type Unscale } from "../solver.ts";
import { hasCaveat, resultWarnings } from "../timing/caveats.ts";
import { reportLoad } from "../timing/load.ts";
import { Explainer } from "./explain.ts";
import { type Plan, planAnalysis } from "./plan.ts";
import type { RtcInput } from "./read.ts";
import { createTaskResult, downgradeUnprovenMisses } from "./task-result.ts";

type SetFindings = Pick<RtcResponse, "verdict" | "tasks" | "scalingFactor">;

export function answerRtc(input: RtcInput, budget: Budget, plan = planAnalysis(input, budget)): RtcResponse {
  const unscale = unscaler(input.places);
  const found = (input.report === "verdict" ? verdictAlone : analyse)(input, plan, unscale, budget);
  const { verdict, tasks, scalingFactor } = found;
  const status = budget.cutShort ? "time-limit" : "solved";
  const utilization = reportLoad(plan.set);
  const harmonic = findNonHarmonicPair(input.tasks, (task) => task.period) === undefined;
  const tick = unscale(1);
  const { warnings } = plan;
  const { unit } = input;
  if ((scalingFactor ?? unit) === undefined) return { status, verdict, utilization, harmonic, tick, warnings, tasks };
  return withoutGaps({ status, verdict, utilization, harmonic, tick, unit, scalingFactor, warnings, tasks });
}

function verdictAlone(input: RtcInput, plan: Plan, unscale: Unscale, budget: Budget): SetFindings {
  const { set, reported, warnings, order } = plan;
  if (order === "final") {
    const { verdict, late, cases } = decide(
      set,
      reported,
      { method: input.method, jobs: input.jobs, probeRoom: 0 },
      budget,
    );
    const tasks = late ? [createTaskResult(late.found, plan, late.index, input, unscale)] : [];
    downgradeUnprovenMisses(tasks, plan, input, budget);
    if (tasks.every(isLate)) {
      if (cases.length > 0) warnings.push(...resultWarnings(cases));
      return { verdict, tasks };
    }
  }
  // The first miss can be unproven, because of a provisional order or an assumption, while that of another task is proven.
  const { verdict, tasks } = analyse(input, plan, unscale, budget);
  return { verdict, tasks: tasks.filter(isLate).slice(0, 1) };
}

function isLate({ verdict }: RtcTaskResult): boolean {
  return verdict === "unschedulable";
}

/** Response times come first, then margins, then explanations: what the time limit cuts is what matters least. */
function analyse(input: RtcInput, plan: Plan, unscale: Unscale, budget: Budget): SetFindings {
  const { tasks, explainRoom } = input;
  const { set, reported, warnings } = plan;
  const scheduler = analysisOf(set, budget);
  scheduler.expect?.(reported);
  const options = {
    method: input.method,
    jobs: input.jobs,
    probeRoom: Math.min(MOST_PROBES, Math.ceil(explainRoom / reported.length)),
  };

  // Keeping every worst case would cost a large set more than computing them.
  const kept: WorstCase[] = [];
  let done = 0;
  budget.describe(() => `${done} of ${reported.length} response times`);
  const results = reported.map((index, i) => {
    done = i;
    const found = scheduler.worstCase(index, options);
    if (explainRoom > 0 || hasCaveat(found)) kept.push(found);
    return createTaskResult(found, plan, index, input, unscale);
  });

  downgradeUnprovenMisses(results, plan, input, budget);
  if (kept.length > 0) warnings.push(...resultWarnings(kept));
  const scaling = input.margins ? addMargins(plan, results, unscale, budget) : undefined;
  if (explainRoom > 0) {
    const explainer = new Explainer(scheduler, budget, explainRoom, unscale);
    for (const [i, found] of kept.entries()) results[i].explanation = explainer.explain(reported[i], found);
    if (explainer.cut) warnings.push(explanationCut());
  }

  const ordered = set.tasks === tasks ? results : inRequestOrder(results, plan);
  return { verdict: worstVerdict(results), tasks: ordered, scalingFactor: scaling?.scalingFactor };
}

function inRequestOrder(results: readonly RtcTaskResult[], { set, reported }: Plan): RtcTaskResult[] {
  const byPosition = new Array<RtcTaskResult>(set.tasks.length);
  for (const [i, index] of reported.entries()) byPosition[set.tasks[index].position] = results[i];
  return byPosition.filter(Boolean);
}

/** A task gets its margins whole or not at all, since an absent one has a meaning of its own. */
function addMargins(
  { set, reported, warnings }: Plan,
  results: RtcTaskResult[],
  unscale: Unscale,
  budget: Budget,
): Pick<RtcResponse, "scalingFactor"> {
  const scaling: Pick<RtcResponse, "scalingFactor"> = {};
  const complete = budget.attempt(() => {
    budget.describe(() => "the scaling factor");
    const margins = new SetMargins(set, budget);
    const factor = margins.scalingFactor();
    if (factor !== undefined) scaling.scalingFactor = fromScaled(factor, SCALING_DECIMALS);
    for (const [i, index] of reported.entries()) {
      budget.describe(() => `${i} of ${reported.length} margins`);
      const delay = margins.delay(index);
      const wcet = margins.wcet(index);
      results[i].margins = {
        ...(delay !== undefined && { delay: unscale(delay) }),
        ...(wcet !== undefined && { wcet: unscale(wcet) }),
      };
    }
    return true;
  });
  if (!complete) {
    warnings.push({
      code: "margins-incomplete",
      detail: "The time limit struck before all margins were known.",
      option: "timeLimitMs",
    });
  }
  return scaling;
}
