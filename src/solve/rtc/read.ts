import { hasOffsets, type Task } from "../../analysis/model/task.ts";
import { policyOf } from "../../analysis/schedulers/policies.ts";
import { refusal } from "../../contract/errors.ts";
import { addFaultContext } from "../../contract/fault-context.ts";
import type { Limits } from "../../contract/limits.ts";
import { RtcQuery, RtcRequest } from "../../contract/rtc.ts";
import { validator } from "../../contract/validate.ts";
import { toScaled, unscaler } from "../../formats/decimal.ts";
import type { Hints } from "../../formats/hints.ts";
import { keyMeantBy } from "../../formats/table/headers.ts";
import { checkCount } from "../numbers.ts";
import { type Input, readSharedOptions } from "../solver.ts";
import { readAcceptance } from "../timing/acceptance.ts";
import { checkNamesDiffer, checkNamesKnown } from "../timing/names.ts";
import { OR_IGNORE, readOffsetStep, withoutIgnoredOffsets } from "../timing/offsets.ts";
import type { Listing } from "../timing/order.ts";
import { readProcessor } from "../timing/read-processor.ts";
import { readTask } from "../timing/read-task.ts";
import { checkModel } from "../timing/refusals.ts";
import { converting, TimeCheck, type TimeReader } from "../timing/time-reader.ts";

/** A checked request, with its times in ticks and its defaults filled in. */
export interface RtcInput
  extends Input,
    Listing<Task>,
    Required<Pick<RtcRequest, "method" | "jobs" | "margins" | "report">> {
  /** A tick is 10^−places of the caller's unit. */
  places: number;
  offsets: RtcRequest["offsets"];
  only: ReadonlySet<string> | undefined;
  unit: RtcRequest["unit"];
}

const validate = validator(RtcRequest, keyMeantBy);

export function readRtc(body: unknown, limits: Limits, hints?: Hints): RtcInput {
  try {
    return validateRtcRequest(body, limits, hints);
  } catch (error) {
    throw addFaultContext(error, body, RtcQuery);
  }
}

function validateRtcRequest(body: unknown, limits: Limits, hints: Hints | undefined): RtcInput {
  const request = withoutIgnoredOffsets(validate(body));
  checkCount(request.tasks.length, "tasks", "/tasks", limits);
  const check = new TimeCheck(limits);
  const firstReading = readTimes(request, check);
  const places = check.finish();
  const { tasks, processor, offsetStep } = check.allWhole
    ? firstReading
    : readTimes(
        request,
        converting((time) => toScaled(time, places)),
      );
  checkNamesDiffer(request.tasks);
  const { priorities, interruptPriorities } = request;
  const declared = { options: request, tasks: request.tasks };
  const acceptance = readAcceptance(request);
  if (request.jobs === "first" && !policyOf(processor).hasPriorities) {
    const detail = `under ${processor.scheduler} the first job tells nothing about the worst case`;
    throw refusal("invalid-request", "/jobs", detail);
  }
  if (request.jobs === "first" && hasOffsets({ tasks })) {
    const detail = `under offsets the first job tells nothing about the worst case: ${OR_IGNORE}`;
    throw refusal("invalid-request", "/jobs", detail);
  }
  const listing = { tasks, processor, priorities, interruptPriorities, declared, acceptance, offsetStep };
  checkModel(listing, { options: request, tasks: request.tasks, pointer: "" }, unscaler(places));
  if (request.only) checkNamesKnown(request.only, tasks, (index) => `/only/${index}`);

  const { timeLimitMs, explainRoom } = readSharedOptions(request, limits);
  const { method = "auto", jobs = "all", margins = false, report = "all" } = request;
  if (report === "verdict" && (margins || explainRoom > 0)) {
    const detail = `a verdict alone has no ${margins ? "margins" : "explanation"}: leave out "report" or this option`;
    throw refusal("invalid-request", margins ? "/margins" : "/explain", detail);
  }
  return {
    tasks,
    processor,
    priorities,
    interruptPriorities,
    declared,
    acceptance,
    offsetStep,
    offsets: request.offsets,
    hints,
    places,
    method,
    jobs,
    margins,
    report,
    only: request.only && new Set(request.only),
    unit: request.unit,
    timeLimitMs,
    explainRoom,
  };
}

function readTimes(request: RtcRequest, times: TimeReader): Pick<RtcInput, "tasks" | "processor" | "offsetStep"> {
  return {
    tasks: request.tasks.map((task, position) => readTask(task, position, request, times)),
    processor: readProcessor(request, "", times),
    offsetStep: readOffsetStep(request, times),
  };
}
