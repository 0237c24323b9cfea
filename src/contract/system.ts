import type { Static } from "typebox";
import * as Type from "typebox";
import { closed, DECIMAL_PATTERN, flag, oneOfWords, open, optionalExact, sharedOptions } from "./common.ts";
import {
  Blocker,
  isHandler,
  LONGEST_NAME,
  processorKeys,
  spelledProcessorKeys,
  spelledTime,
  taskModelKeys,
} from "./models.ts";
import { chosenOffsetKeys, offsetKeys, offsetOptions, spelledOffsetOptions } from "./offsets.ts";
import { reportingOptions, responseUnit, resultAssumptions, unitOption } from "./reporting.ts";
import { isExact, RtcTask, rtcOptions } from "./rtc.ts";
import { columnsRead, wholeTableOptions } from "./tables.ts";
import { warnings } from "./warnings.ts";

function nameOf(description: string): Type.TString {
  return Type.String({ minLength: 1, maxLength: LONGEST_NAME, description });
}

function integer(minimum: number, maximum: number, description: string): Type.TOptional<Type.TInteger> {
  return Type.Optional(Type.Integer({ minimum, maximum, description }));
}

export const busKeys = {
  bitRate: integer(1, 1e9, "A bus's nominal rate in bit/s. Required."),
  dataBitRate: integer(1, 1e9, "The rate of the data of CAN FD frames, in bit/s. Default: the bitRate."),
  assumedPeriod: optionalExact("The least gap to assume for the frames of a bus that have no period."),
};

const orderKeys = { priorities: rtcOptions.priorities, interruptPriorities: rtcOptions.interruptPriorities };

export const resourceProcessorKeys = { ...orderKeys, ...processorKeys };

const SystemResource = closed(
  {
    name: nameOf("Unique among the resources."),
    kind: Type.Optional(oneOfWords(["processor", "can"], "Default processor. can serves CAN FD too.")),
    ...resourceProcessorKeys,
    ...busKeys,
  },
  { title: "SystemResource", description: "A processor, with the scheduling options of /rtc, or a CAN bus." },
);
export type SystemResource = Static<typeof SystemResource>;

export const frameKeys = {
  id: integer(0, 2 ** 29 - 1, "A frame's identifier. Required."),
  bytes: integer(0, 64, "A frame's payload. A frame has this or a wcet."),
  extended: flag("The identifier has 29 bits, and not 11."),
  fd: flag("Whether it is a CAN FD frame, which may have up to 64 bytes."),
  brs: Type.Optional(Type.Boolean({ description: "A CAN FD frame switches to the data rate. Default true." })),
  node: Type.Optional(
    nameOf("The node that sends the frame. Frames of different nodes cannot hold each other up in a queue."),
  ),
  maxAssumedPeriod: optionalExact("For a frame without a period: it caps the assumedPeriod of its bus."),
};

export const processorTaskKeys = { priority: RtcTask.properties.priority, ...taskModelKeys };

const SystemTask = closed(
  {
    name: RtcTask.properties.name,
    longName: Type.Optional(nameOf("What people are shown in the place of its name.")),
    resource: Type.String({ description: "The name of its processor or bus." }),
    period: optionalExact("The least time between two arrivals. A task has this, after or afterAll."),
    after: Type.Optional(Type.String({ description: "The task or frame whose every completion makes it arrive." })),
    afterAll: Type.Optional(
      Type.Array(Type.String(), {
        minItems: 1,
        description: "Tasks or frames with one root. It arrives when all have completed their job of one activation.",
      }),
    ),
    ...offsetKeys,
    maxPeriod: optionalExact("The longest time between two arrivals, for data and LET chains. Default: the period."),
    jitter: optionalExact("The longest time from arrival to release. Default 0."),
    deadline: optionalExact("Counted from the arrival of its root. Default: its own period, and with after none."),
    blocking: optionalExact("A delay on top of what is derived. Default 0."),
    wcet: optionalExact("The worst-case execution time. Required on a processor."),
    bcet: optionalExact("The best-case execution time. Default 0."),
    ...processorTaskKeys,
    ...frameKeys,
  },
  { title: "SystemTask", description: "A task on a processor, or a frame on a bus." },
);
export type SystemTask = Static<typeof SystemTask>;

const SystemChain = closed(
  {
    name: Type.Optional(nameOf("Unique among the chains. Default c1, c2, … by position.")),
    kind: Type.Optional(
      oneOfWords(
        ["event", "data", "let"],
        "Each task activates the next (event, the default), samples its value (data), or has a logical execution time (let).",
      ),
    ),
    tasks: Type.Array(Type.String(), { minItems: 1, description: "The names of its tasks and frames, in order." }),
    deadline: optionalExact("The longest latency that is allowed."),
  },
  { title: "SystemChain", description: "A path from a cause to its effect." },
);
export type SystemChain = Static<typeof SystemChain>;

const systemOptions = {
  unit: Type.Optional(Type.With(unitOption, { description: "The unit of all times. Required with a bus." })),
  horizon: integer(1, 1e9, "A feedback loop has diverged once a latency in it passes this many periods. Default 100."),
  timeLimitMs: Type.Optional(
    Type.With(sharedOptions.timeLimitMs, {
      description: "Ends the analysis. What has not settled by then has the status time-limit. Default 10000.",
    }),
  ),
  ...reportingOptions,
};

export const SystemRequest = closed(
  {
    resources: Type.Array(SystemResource, { minItems: 1, description: "The processors and buses." }),
    tasks: Type.Array(SystemTask, {
      minItems: 1,
      description: "The tasks of all processors and the frames of all buses.",
    }),
    chains: Type.Optional(Type.Array(SystemChain, { description: "The paths whose latency is wanted." })),
    ...systemOptions,
    ...offsetOptions,
  },
  { title: "SystemRequest", description: "Processors and CAN buses whose tasks and frames activate each other." },
);
export type SystemRequest = Static<typeof SystemRequest>;

/** For a task table. They hold for each of its processors. */
export const systemTableOptions = { ...orderKeys, ...spelledProcessorKeys, ...wholeTableOptions };

export const dbcOptions = {
  bitRate: Type.With(busKeys.bitRate, { description: "For a DBC file: the bus's rate in bit/s. Default: the file's." }),
  dataBitRate: Type.With(busKeys.dataBitRate, {
    description: "For a DBC file: the data rate of CAN FD frames. Default: the file's, or else the bitRate.",
  }),
  assumedPeriod: Type.Optional(
    Type.String({
      pattern: DECIMAL_PATTERN,
      placeholder: "ms",
      expected: "a number",
      description: "For a DBC file: the least gap, in ms, to assume for frames without a period.",
    }),
  ),
  queuingJitter: spelledTime(
    "For a DBC file: the longest delay from the arrival of a frame until it is queued, in ms or with a unit, as in 200us.",
  ),
};

export const SystemQuery = Type.Object(
  { ...systemOptions, ...spelledOffsetOptions, ...dbcOptions, ...systemTableOptions },
  { additionalProperties: false },
);

const verdict = oneOfWords(
  ["schedulable", "unschedulable", "unknown"],
  "Whether the latency is bounded and within any deadline, proven to exceed it, or neither.",
);
const status = oneOfWords(
  ["solved", "unbounded", "undetermined", "diverged", "time-limit"],
  "Only what is solved has times.",
);
const cause = Type.Optional(
  Type.String({ description: "The task at fault, if it is unbounded, undetermined or diverged." }),
);
const slack = optionalExact("The deadline minus the latency, if it has both.");

const SystemResourceResult = open(
  {
    name: Type.String({ description: "The name that the request gives the processor or bus." }),
    utilization: Type.Number({ description: "Its load, approximately, without the tasks that have no period." }),
  },
  { title: "SystemResourceResult", description: "The load of a processor or a bus." },
);

const SystemTaskResult = open(
  {
    name: Type.String({ description: "The name that the request gives the task or frame." }),
    longName: Type.Optional(Type.String({ description: "Its long name, if it has one." })),
    resource: Type.String({ description: "The name of its processor or bus." }),
    id: Type.Optional(Type.Integer({ description: "For a frame: its identifier." })),
    rank: Type.Integer({
      description: "One more than the number of tasks that are known to have a higher priority on its resource.",
    }),
    interrupt: isHandler,
    status,
    cause,
    verdict,
    exact: isExact,
    assumptions: resultAssumptions,
    deadline: optionalExact("Counted from the arrival of its root. A follower has one only if the request gives it."),
    wcet: optionalExact("For a frame: the longest that it takes on the bus."),
    responseTime: optionalExact("The worst time from its own release to its completion."),
    latency: optionalExact("The worst time from the arrival of its root to its completion."),
    slack,
    ...chosenOffsetKeys,
    blocking: optionalExact("Given and derived, if it is solved."),
    blockedBy: Type.Optional(Type.Array(Blocker, { description: "Who causes the derived blocking." })),
  },
  { title: "SystemTaskResult", description: "The worst case of a task or a frame." },
);
export type SystemTaskResult = Static<typeof SystemTaskResult>;

const SystemChainResult = open(
  {
    name: Type.String({ description: "The name that the request gives the chain." }),
    status,
    cause,
    verdict,
    exact: isExact,
    assumptions: resultAssumptions,
    latency: optionalExact(
      "From the first task's arrival, or for data and LET from a change of its input, to the last task's output.",
    ),
    dataAge: optionalExact("For data and LET: from the first task's reading to the last output that rests on it."),
    slack,
  },
  { title: "SystemChainResult", description: "The worst case of a chain." },
);
export type SystemChainResult = Static<typeof SystemChainResult>;

export const SystemResponse = open(
  {
    status: oneOfWords(["solved", "time-limit"], "Whether the analysis came to its end."),
    verdict,
    unit: responseUnit,
    columns: columnsRead,
    warnings,
    resources: Type.Array(SystemResourceResult, { description: "In the order of the request." }),
    tasks: Type.Array(SystemTaskResult, { description: "In the order of the request." }),
    chains: Type.Array(SystemChainResult, { description: "In the order of the request." }),
  },
  {
    title: "SystemResponse",
    description:
      "Loads, response times and end-to-end latencies. The verdict is the worst of all, and unschedulable if a load exceeds 1.",
  },
);
export type SystemResponse = Static<typeof SystemResponse>;
