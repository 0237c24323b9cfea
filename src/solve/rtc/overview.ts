import { withSwitches } from "../../analysis/model/switches.ts";
import { handlerCount } from "../../analysis/model/task.ts";
import type { RtcTaskResult } from "../../contract/rtc.ts";
import { percent } from "../../contract/wording.ts";
import { unscaler } from "../../formats/decimal.ts";
import type { Bar } from "../../pictures/overview-row.ts";
import { barGroupsOf, barOf, overviewPicture } from "../timing/overview.ts";
import { answerRtc } from "./answer.ts";
import { concludeRtc } from "./conclusion.ts";
import { planAnalysis } from "./plan.ts";
import type { RtcInput } from "./read.ts";

export const OVERVIEW = overviewPicture<RtcInput>({
  operationId: "drawRtcOverview",
  chart(input, fileWarnings, budget) {
    const plan = planAnalysis(input, budget);
    const solved = answerRtc({ ...input, report: "all", margins: false, explainRoom: 0 }, budget, plan);
    const response = concludeRtc({ ...solved, warnings: [...fileWarnings, ...solved.warnings] }, input);
    const unscale = unscaler(input.places);
    const results = new Map(response.tasks.map((result) => [result.name, result]));
    const tasks = withSwitches(plan.set).tasks.filter(({ name }) => results.has(name));
    const bars = tasks.map((task): Bar => {
      const result = results.get(task.name) as RtcTaskResult;
      const remark = result.latency === undefined && { remark: whyNoBar(result) };
      return { ...barOf(result, task, unscale), deadline: unscale(task.deadline), ...remark };
    });
    const title = `Tasks, at a load of ${percent(response.utilization)}`;
    return {
      response,
      unit: input.unit,
      groups: barGroupsOf(title, bars, handlerCount({ tasks }), "Interrupt handlers"),
    };
  },
});

function whyNoBar({ status, verdict, exact }: RtcTaskResult): string {
  if (status === "unbounded") return `unbounded: the load is above 100%${exact ? "" : " if jobs wait for locks"}`;
  if (verdict === "unknown") return "the time ran out";
  return `the time ran out, but its bounds prove it ${verdict === "schedulable" ? "on time" : "late"}`;
}
