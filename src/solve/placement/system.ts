// A placement as a request for /system.

import { handlerCount, type TaskSet } from "../../analysis/model/task.ts";
import type { SchedulingOptions } from "../../contract/placement.ts";
import type { RtcTask } from "../../contract/rtc.ts";
import type { SystemRequest, SystemTask } from "../../contract/system.ts";
import { withoutGaps } from "../../contract/validate.ts";
import type { PlacementInput } from "./read.ts";

/** A processor in use. */
export interface UsedProcessor {
  name: string;
  /** The index of its kind. */
  kind: number;
  set: TaskSet;
}

/** It has no gaps, so the library's answer equals the JSON of the service. */
export function systemOf(processors: readonly UsedProcessor[], { request, kinds }: PlacementInput): SystemRequest {
  const { scheduler, preemptive, locking, contextSwitch, unit, strict, accept } = request;
  const options = { scheduler, preemptive, locking, contextSwitch } satisfies Record<keyof SchedulingOptions, unknown>;
  const tasks = processors.flatMap(({ name: resource, kind, set }) => {
    const hasHandlers = handlerCount(set) > 0;
    return set.tasks.map(({ name, position, protection }): SystemTask => {
      const task = { name, resource, ...withoutGaps(kinds[kind].tasks[position] as RtcTask) };
      // Without a handler such a region changes nothing, and is refused for that.
      const isNeedless = !hasHandlers && (!protection.preemptive || protection.segments.length > 0);
      return isNeedless ? withoutGaps({ ...task, nonPreemptiveRegion: undefined }) : task;
    });
  });
  return withoutGaps({
    unit,
    resources: processors.map(({ name }) => withoutGaps({ name, ...options })),
    tasks,
    strict,
    accept,
  });
}
