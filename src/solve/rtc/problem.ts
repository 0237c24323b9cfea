import { RtcQuery, RtcRequest, RtcResponse } from "../../contract/rtc.ts";
import { isObject } from "../../contract/validate.ts";
import { resultCsv } from "../../formats/result-csv.ts";
import { describeTasks, summarizeTasks } from "../../formats/terminal/tasks.ts";
import type { Descriptor, Options } from "../problem.ts";
import { adviseOnOffsets, adviseOnOrder } from "../timing/advice.ts";
import { createHintWarnings } from "../timing/assumptions/model.ts";
import { checkFileWarningsResolved } from "../timing/conclusion.ts";
import { unspelled } from "../timing/options.ts";
import { getOrderName } from "../timing/order.ts";
import { TIMING_TRAITS } from "../timing/traits.ts";
import { answerRtc } from "./answer.ts";
import { concludeRtc } from "./conclusion.ts";
import { TASK_TABLES } from "./formats.ts";
import { OVERVIEW } from "./overview.ts";
import { type RtcInput, readRtc } from "./read.ts";
import { TIMELINE } from "./timeline.ts";

export const RTC: Descriptor<RtcInput, RtcResponse> = {
  name: "rtc",
  title: "Rtc",
  summary: "Worst-case response times of the tasks of one processor",
  description:
    "Says whether every task meets its deadline, and by how much, from JSON or a task table. A missed deadline or an overload is a 200 too, so read verdict.",
  request: RtcRequest,
  response: RtcResponse,
  example: {
    tasks: [
      { name: "sensor", wcet: 15, period: 65, jitter: 8 },
      { name: "control", wcet: 7, period: 30, jitter: 5 },
      { name: "logger", wcet: 13, period: 50, jitter: 25 },
    ],
  } satisfies RtcRequest,
  options: RtcQuery,
  formats: TASK_TABLES,
  outputs: [
    {
      name: "csv",
      mediaType: "text/csv",
      description: "One row for each task.",
      flagHelp: "Prints the results as CSV.",
      write: resultCsv,
    },
  ],
  pictures: [TIMELINE, OVERVIEW],
  ...TIMING_TRAITS,
  withOptions,
  read: readRtc,
  answer: answerRtc,
  conclude: concludeRtc,
  advise: (input, { verdict, status }, budget) => [
    ...(verdict === "unschedulable" ? adviseOnOrder(input, true, budget) : []),
    ...(verdict !== "schedulable" && status === "solved" && input.jobs !== "first"
      ? adviseOnOffsets(input, input.offsets)
      : []),
  ],
  fileWarnings: (input, own) => checkFileWarningsResolved([...own, ...createHintWarnings(input)], input.acceptance),
  describe: describeTasks,
  summarize: (response, input) => summarizeTasks(response, getOrderName(input)),
  // That of the task that took the most steps.
  method: ({ tasks }) =>
    tasks.length === 0
      ? "none"
      : tasks.reduce((most, task) => (task.reduction.steps > most.reduction.steps ? task : most)).reduction.method,
};

/** In a query string or a flag, a,b is two names, unless a task is called just that. */
function withOptions(request: Record<string, unknown>, options: Options): unknown {
  const merged = { ...request, ...unspelled(options) };
  if (Array.isArray(options.only) && Array.isArray(request.tasks)) {
    const names = new Set(request.tasks.map((task) => isObject(task) && task.name));
    merged.only = options.only.flatMap((name: string) => (names.has(name) ? name : name.split(",")));
  }
  return merged;
}
