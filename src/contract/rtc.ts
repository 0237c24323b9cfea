import type { Static } from "typebox";
import * as Type from "typebox";
import {
  Bounds,
  closed,
  exact,
  flag,
  meaning,
  oneOfWords,
  open,
  optionalExact,
  probes,
  Reduction,
  sharedOptions,
} from "./common.ts";
import { Blocker, isHandler, LONGEST_NAME, processorKeys, spelledProcessorKeys, taskModelKeys } from "./models.ts";
import { chosenOffsetKeys, offsetKeys, offsetOptions, spelledOffsetOptions } from "./offsets.ts";
import { reportingOptions, responseUnit, resultAssumptions, unitOption } from "./reporting.ts";
import { columnsRead, tableOptions } from "./tables.ts";
import { warnings } from "./warnings.ts";

export const RtcTask = closed(
  {
    name: Type.Optional(
      Type.String({ minLength: 1, maxLength: LONGEST_NAME, description: "Unique. Default t1, t2, … by position." }),
    ),
    wcet: exact("The worst-case execution time, above 0."),
    period: exact("The least time between two arrivals, above 0."),
    deadline: optionalExact("Counted from arrival; it may exceed the period. Default: the period."),
    jitter: optionalExact("The longest time from arrival to release; it may exceed the period. Default 0."),
    blocking: optionalExact(
      "A delay by tasks of lower priority, on top of what is derived from their keys. Default 0.",
    ),
    priority: Type.Optional(
      Type.Integer({
        format: "int64",
        minimum: Number.MIN_SAFE_INTEGER,
        maximum: Number.MAX_SAFE_INTEGER,
        description: "Read by the priorities low-number-first and high-number-first. Equal numbers delay each other.",
      }),
    ),
    ...offsetKeys,
    ...taskModelKeys,
  },
  { title: "RtcTask", description: "A sporadic task. All times of a request share one unit." },
);
export type RtcTask = Static<typeof RtcTask>;

/** The options: keys of a JSON request, and the query string or flags that go with a task table. */
export const rtcOptions = {
  priorities: Type.Optional(
    oneOfWords(
      ["listed", "rate-monotonic", "deadline-monotonic", "optimal", "low-number-first", "high-number-first"],
      "The priority order. Default listed: the first task is the highest. optimal is Audsley's algorithm.",
    ),
  ),
  interruptPriorities: Type.Optional(
    oneOfWords(
      ["listed", "low-number-first", "high-number-first"],
      "The order among the interrupt handlers. Default: that of priorities, and under EDF and FIFO listed. If priorities reads numbers, handlers are analysed as equals until this is set.",
    ),
  ),
  method: Type.Optional(
    oneOfWords(
      ["auto", "fixed-point", "harmony", "harmonic-jitter-free", "mixing-set", "residue-scan", "lattice"],
      "The algorithm. All give the same answer. Default auto.",
    ),
  ),
  jobs: Type.Optional(
    oneOfWords(["all", "first"], "Every job of the busy window (the default), or the first job alone."),
  ),
  only: Type.Optional(
    Type.Array(Type.String(), {
      minItems: 1,
      description: "The names of the tasks to report and to give the verdict on.",
    }),
  ),
  report: Type.Optional(
    oneOfWords(
      ["all", "verdict"],
      "Every task's times (the default), or only the verdict and one late task, which is quicker.",
    ),
  ),
  margins: flag("Adds each task's delay and wcet margins, and the scaling factor."),
  unit: unitOption,
  ...sharedOptions,
  ...reportingOptions,
};

/** Whether the order reads the tasks' own priority numbers, the only way for two tasks to share a priority. */
export function readsPriorityNumbers(priorities: string | undefined): boolean {
  return priorities === "low-number-first" || priorities === "high-number-first";
}

export const RtcRequest = closed(
  {
    tasks: Type.Array(RtcTask, { minItems: 1, description: "The tasks of one processor." }),
    ...processorKeys,
    ...rtcOptions,
    ...offsetOptions,
  },
  { title: "RtcRequest", description: "The tasks of one processor, by default under preemptive fixed priorities." },
);
export type RtcRequest = Static<typeof RtcRequest>;

export const RtcQuery = Type.Object(
  { ...spelledProcessorKeys, ...rtcOptions, ...spelledOffsetOptions, ...tableOptions },
  { additionalProperties: false },
);

export const verdict = oneOfWords(
  ["schedulable", "unschedulable", "unknown"],
  "Whether the latency is proven to be within the deadline, proven to exceed it, or neither.",
);

export const isExact = Type.Boolean({
  description:
    "Schedules reach its times or come arbitrarily close, or if it is unbounded its overload is proven. Otherwise its times are bounds, or depend on its assumptions.",
});

const InterferenceEntry = open(
  {
    name: Type.String({ description: "A task that runs first, or (no supply) for the gaps of a supply." }),
    jobs: exact("How many of its jobs run before the worst job ends."),
    time: exact("How long they run in all."),
  },
  { title: "Interference", description: "What one task adds to the busy window." },
);

const RtcExplanation = open(
  {
    job: optionalExact("The job of the busy window with the worst latency, counted from 1."),
    interference: Type.Array(InterferenceEntry, { description: "What runs before that job ends." }),
    ell: optionalExact("The paper's lower bound ℓ on the first job, rounded up to a tick."),
    u1: optionalExact("The paper's upper bound u₁, rounded down to a tick."),
    u2: optionalExact("The paper's upper bound u₂, where it holds and the hyperperiod has at most 200 digits."),
    r0: optionalExact("R₀, the first job's response time if no task above had jitter."),
    r0Bounds: Type.Optional(meaning(Bounds, "The jitter-free bounds, which enclose R₀.")),
    sBound: optionalExact("The least of the paper's bounds on s in the Mixing Set."),
    probes,
  },
  { title: "RtcExplanation", description: "How a response time comes about. The probes are those of the first job." },
);
export type RtcExplanation = Static<typeof RtcExplanation>;

const Margins = open(
  {
    delay: optionalExact("The most blocking that can be added with this task on time. Absent if it is late."),
    wcet: optionalExact(
      "The most that the wcet can grow with every task on time. Negative if it must shrink; absent if that cannot help, and with segments.",
    ),
  },
  { title: "Margins", description: "The room that a task has left, rounded down to a tick." },
);

const RtcTaskResult = open(
  {
    name: Type.String({ description: "The name that the request gives the task, or else one made of its position." }),
    rank: Type.Integer({ description: "One more than the number of tasks of higher priority." }),
    interrupt: isHandler,
    status: oneOfWords(["solved", "unbounded", "time-limit"], "How the analysis of this task ended."),
    verdict,
    exact: isExact,
    assumptions: resultAssumptions,
    deadline: exact("The given one, or else its period."),
    responseTime: optionalExact("The worst time from release to completion."),
    firstJobResponseTime: optionalExact(
      "The response time of the first job: the paper's rₙ. Only under fixed priorities, and without offsets.",
    ),
    latency: optionalExact("The worst time from arrival to completion."),
    slack: optionalExact("The deadline minus the latency."),
    ...chosenOffsetKeys,
    blocking: optionalExact(
      "Given and derived. Absent only if an overload or the time limit ended the analysis first.",
    ),
    blockedBy: Type.Optional(
      Type.Array(Blocker, { description: "Who causes the derived blocking, where there is some." }),
    ),
    bounds: meaning(Bounds, "Encloses the response time."),
    reduction: Reduction,
    margins: Type.Optional(Margins),
    explanation: Type.Optional(RtcExplanation),
  },
  { title: "RtcTaskResult", description: "One task's worst case, in the request's unit." },
);
export type RtcTaskResult = Static<typeof RtcTaskResult>;

export const RtcResponse = open(
  {
    status: oneOfWords(["solved", "time-limit"], "Whether all that was asked for was computed."),
    verdict,
    utilization: Type.Number({ description: "Σ wcet/period, approximately, with bursts and context switches." }),
    harmonic: Type.Boolean({ description: "Whether each period divides all larger ones." }),
    tick: exact("The largest power of ten, at most 1, that divides every input time."),
    unit: responseUnit,
    columns: columnsRead,
    scalingFactor: optionalExact("The largest factor on all wcets that is schedulable, rounded down to 4 decimals."),
    warnings,
    tasks: Type.Array(RtcTaskResult, {
      description: "The reported tasks, in the order of the request. For a verdict alone, at most one late task.",
    }),
  },
  { title: "RtcResponse", description: "The worst-case response times of a task set." },
);
export type RtcResponse = Static<typeof RtcResponse>;
