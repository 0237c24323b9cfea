// The options `offsets` and `offsetStep`, and what an offset cannot be combined with.

import type { StatedTask } from "../../analysis/model/task.ts";
import { MOST_SLOTS, type OffsetStep, slotsOf, tasksByClock } from "../../analysis/offsets/choice.ts";
import { MOST_JOBS_IN_HYPERPERIOD } from "../../analysis/offsets/group.ts";
import { policyOf } from "../../analysis/schedulers/policies.ts";
import { refusal } from "../../contract/errors.ts";
import type { OffsetOptions } from "../../contract/offsets.ts";
import type { RtcTask, RtcTaskResult } from "../../contract/rtc.ts";
import type { Warning } from "../../contract/warnings.ts";
import { listNames } from "../../contract/wording.ts";
import type { Int } from "../../core/arithmetic/int.ts";
import { parseDecimal } from "../../formats/decimal.ts";
import type { Hints } from "../../formats/hints.ts";
import type { Unscale } from "../solver.ts";
import { faultIn } from "./faults.ts";
import type { Listing } from "./order.ts";
import type { TimeReader } from "./time-reader.ts";

export const OR_IGNORE = 'leave it out, or set offsets: "ignored"';

type WithTasks = OffsetOptions & { tasks: readonly Partial<RtcTask>[] };

/** The request without the offsets and clocks that it asks to ignore. */
export function withoutIgnoredOffsets<Request extends WithTasks>(request: Request): Request {
  if (request.offsets !== "ignored") return request;
  return { ...request, tasks: request.tasks.map((task) => ({ ...task, offset: undefined, clock: undefined })) };
}

/** Undefined unless offsets are chosen. The step is read like any time, since the tick must divide it. */
export function readOffsetStep({ offsets, offsetStep, tasks }: WithTasks, times: TimeReader): OffsetStep | undefined {
  if (offsets !== "chosen") {
    if (offsetStep === undefined) return undefined;
    throw refusal(
      "invalid-request",
      "/offsetStep",
      'a step is only for offsets that we choose, so set offsets: "chosen"',
      "offsets",
    );
  }
  if (offsetStep !== undefined) return { time: times.at(offsetStep, "positive", "/offsetStep"), isGiven: true };
  const exponent = tasks.reduce((least, { offset, period }) => {
    if (offset === undefined || period === undefined) return least;
    const { digits, exponent } = parseDecimal(period);
    return digits ? Math.min(least, digits.length + exponent - (digits >= "5" ? 1 : 2)) : least;
  }, 0);
  return { time: times.at(`1e${exponent}`, "positive", "/offsets"), isGiven: false };
}

export function checkOffsets(listing: Listing<StatedTask>, given: readonly Partial<RtcTask>[]): void {
  const { tasks, processor, priorities, offsetStep } = listing;
  if (!tasks.some(({ offset, clock }) => offset !== undefined || clock !== undefined)) return;
  for (const [index, task] of tasks.entries()) {
    const { offset, clock, period } = given[index];
    if (offset === undefined) {
      if (clock !== undefined) throw faultIn(task, "clock", 'a clock needs an "offset"');
      continue;
    }
    const obstacle =
      (!policyOf(processor).hasPriorities && `offsets are not analysed under ${processor.scheduler}`) ||
      (priorities === "optimal" && "the search for optimal priorities cannot use offsets") ||
      (period === undefined && 'an offset needs a "period" of the task\'s own') ||
      (task.burst > 1 && 'a task with an offset is strictly periodic, and so has no "burst"') ||
      (task.minDistance > 0 && 'a task with an offset is strictly periodic, and so has no "minDistance"');
    if (obstacle)
      throw faultIn(task, "offset", `${obstacle}: ${offsetStep ? 'set offsets: "ignored"' : OR_IGNORE}`, "offsets");
  }
  if (offsetStep?.isGiven && tasksByClock(tasks).some((each) => slotsOf(each, offsetStep.time) > MOST_SLOTS)) {
    const detail = `the step cuts the longest period of a clock into more than ${MOST_SLOTS} slots: give a larger one`;
    throw refusal("invalid-request", "/offsetStep", detail);
  }
}

/** For a request that asks to use or to choose offsets. */
export function noOffsetsWarning(offsets: OffsetOptions["offsets"], hints: Hints | undefined): Warning {
  const why = hints?.whyNoOffsets ?? 'Give an "offset" to each task that is strictly periodic.';
  return {
    code: "offsets-missing",
    detail: `No task has an offset, so none is ${offsets === "chosen" ? "chosen" : "used"}. ${why}`,
  };
}

export function leftOutWarnings(leftOut: readonly StatedTask[]): Warning[] {
  if (leftOut.length === 0) return [];
  const tasks = leftOut.map(({ name }) => name);
  const detail = `These would bring their clock's hyperperiod past ${MOST_JOBS_IN_HYPERPERIOD} jobs, so they are taken to have any phase: ${listNames(tasks)}.`;
  return [{ code: "hyperperiod-too-long", detail, tasks }];
}

export function secondPassCut(): Warning {
  const detail =
    "The analysis of offsets and precedence did not come to its end. The times that it left are safe bounds that do not use them.";
  return { code: "second-pass-cut", detail };
}

/** What a task's result gains under chosen offsets. */
export function reportChoice(
  { offset }: StatedTask,
  latencyWithoutOffsets: Int | undefined,
  unscale: Unscale,
): Pick<RtcTaskResult, "offset" | "latencyWithoutOffsets"> {
  return {
    ...(offset !== undefined && { offset: unscale(offset) }),
    ...(latencyWithoutOffsets !== undefined && { latencyWithoutOffsets: unscale(latencyWithoutOffsets) }),
  };
}
