import type { Exact } from "../../contract/common.ts";
import type { RtcTaskResult } from "../../contract/rtc.ts";
import { isLess } from "../decimal.ts";
import { plus, ratioOf } from "../decimal-math.ts";

type OffsetResult = Pick<RtcTaskResult, "offset" | "latency" | "latencyWithoutOffsets">;

export function hasChosenOffsets(tasks: readonly OffsetResult[]): boolean {
  return tasks.some(({ offset }) => offset !== undefined);
}

/** What the chosen offsets gained, over the tasks that have a latency with them and without. */
export function describeGain(tasks: readonly OffsetResult[]): string[] {
  const compared = tasks.filter((task) => task.latency !== undefined && task.latencyWithoutOffsets !== undefined);
  if (!hasChosenOffsets(tasks) || compared.length === 0) return [];
  const [before, after] = (["latencyWithoutOffsets", "latency"] as const).map((key) => {
    const latencies = compared.map((task) => task[key] as Exact);
    return {
      sum: latencies.reduce(plus),
      longest: latencies.reduce((most, each) => (isLess(most, each) ? each : most)),
    };
  });
  const share = Math.round(100 * ratioOf(after.sum, before.sum));
  return [
    "",
    `With these offsets the mean latency is ${share}% of that without any, and the longest is ${after.longest} in the place of ${before.longest}.`,
    ...(tasks.some(({ offset }) => String(offset).includes(".")) ? ["For coarser offsets, set --offset-step."] : []),
  ];
}
