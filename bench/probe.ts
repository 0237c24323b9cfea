import { type RtcRequest, type RtcTaskResult, solveRtc } from "rta-duality";
import type { Task } from "./families.ts";

export type Method = NonNullable<RtcRequest["method"]>;

/** The result of one small task below all of `above`. Its period is so long that only its first job counts. */
export function probeBelow(above: readonly Task[], method: Method, timeLimitMs = 60_000): RtcTaskResult {
  const tasks = [...above, { name: "probe", wcet: 1000, period: "1e40" }];
  return solveRtc({ tasks, only: ["probe"], method, timeLimitMs }).tasks[0];
}
