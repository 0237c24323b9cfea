import type { TotalBlocking } from "../../analysis/schedulers/scheduler.ts";
import type { RtcTaskResult } from "../../contract/rtc.ts";
import { add } from "../../core/arithmetic/int.ts";
import type { Unscale } from "../solver.ts";

export function reportBlocking(
  total: TotalBlocking | undefined,
  unscale: Unscale,
): Pick<RtcTaskResult, "blocking" | "blockedBy"> {
  if (total === undefined) return {};
  const blocking = unscale(add(total.given, total.derived.time));
  if (total.derived.sections.length === 0) return { blocking };
  const blockedBy = total.derived.sections.map(({ task, lock, time }) => ({
    name: task.name,
    ...(lock !== undefined && { lock }),
    time: unscale(time),
  }));
  return { blocking, blockedBy };
}
