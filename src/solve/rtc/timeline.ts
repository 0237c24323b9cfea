import { isPlain } from "../../analysis/model/features.ts";
import { waitingCosts } from "../../analysis/model/switches.ts";
import { analysisOf } from "../../analysis/offsets/scheduler.ts";
import { scheduleByDuality } from "../../analysis/schedule/by-duality.ts";
import { scheduleByReplay } from "../../analysis/schedule/by-replay.ts";
import { endOfView } from "../../analysis/schedulers/scheduler.ts";
import { TimelineOptions } from "../../contract/pictures.ts";
import type { Budget } from "../../core/budget.ts";
import { unscaler } from "../../formats/decimal.ts";
import { Timeline, type TimelineSubject } from "../../pictures/timeline.ts";
import type { Notes, Picture } from "../problem.ts";
import { resultWarnings } from "../timing/caveats.ts";
import { checkNamesKnown } from "../timing/names.ts";
import { concludeRtc } from "./conclusion.ts";
import { planAnalysis } from "./plan.ts";
import type { RtcInput } from "./read.ts";
import { createTaskResult, downgradeUnprovenMisses } from "./task-result.ts";

export const TIMELINE: Picture<RtcInput> = {
  name: "timeline",
  operationId: "drawTimeline",
  summary: "A picture of one task's worst case",
  description: "Draws the schedule in which one task takes longest, with what delays it.",
  flagHelp: "Writes an SVG of the worst case of --task.",
  options: TimelineOptions,
  prepare(input, options: TimelineOptions, notes) {
    const { task } = options;
    if (task !== undefined) checkNamesKnown([task], input.tasks, () => "/task");
    return (budget) => drawTimeline(input, options, notes, budget);
  },
};

/** The SVG of one task's worst case: the named one, or else the lowest of those reported. */
function drawTimeline(input: RtcInput, options: TimelineOptions, notes: Notes, budget: Budget): string {
  const { task: name } = options;
  const plan = planAnalysis(name === undefined ? input : { ...input, only: new Set([name]) }, budget);
  const index = plan.reported[plan.reported.length - 1];
  const scheduler = analysisOf(plan.set, budget);
  const analysis = scheduler.worstCase(index, { ...input, probeRoom: 0 });
  const draw = (): TimelineSubject["drawn"] => {
    const scenario = scheduler.scenario(index, analysis.worstJob);
    const end = endOfView(scenario.task, scenario.job);
    const schedule = isPlain(plan.set)
      ? scheduleByDuality(scenario, end, budget)
      : scheduleByReplay(plan.set, scenario, end, budget);
    return { scenario, schedule };
  };
  const drawn = analysis.status === "time-limit" ? undefined : budget.attempt(draw);
  const caveats = resultWarnings([{ ...analysis, laterJobsLeftOut: false }]);
  const warnings = [...notes.warnings, ...plan.warnings, ...caveats];
  if (analysis.laterJobsLeftOut)
    warnings.push({
      code: "later-jobs-ignored",
      detail: "Only the first job was analysed, and a later one could be worse.",
    });
  const result = createTaskResult(analysis, plan, index, input, unscaler(input.places));
  downgradeUnprovenMisses([result], plan, input, budget);
  const concluded = concludeRtc(
    { verdict: result.verdict, warnings, tasks: [result] },
    { ...input, only: new Set([result.name]) },
  );
  return new Timeline(
    {
      analysis: { ...analysis, verdict: result.verdict, exact: result.exact },
      assumptions: result.assumptions,
      drawn,
      processor: input.processor,
      paysForWaiting: waitingCosts(plan.set) !== undefined,
      places: input.places,
      unit: input.unit,
      warnings: concluded.warnings,
    },
    options,
  ).toSvg();
}
