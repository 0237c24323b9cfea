import type { Static } from "typebox";
import * as Type from "typebox";
import {
  boundFields,
  closed,
  Exact,
  flag,
  meaning,
  oneOfWords,
  open,
  optionalExact,
  Reduction,
  sharedOptions,
} from "./common.ts";
import { processorKeys, spelledProcessorKeys } from "./models.ts";
import { reportingOptions, responseUnit, unitOption } from "./reporting.ts";
import { RtcTask } from "./rtc.ts";
import { SystemRequest } from "./system.ts";
import { columnsRead, wholeTableOptions } from "./tables.ts";
import { warnings } from "./warnings.ts";

const MOST_PROCESSORS = 1e9;

const ProcessorKind = closed(
  {
    name: Type.String({ minLength: 1, maxLength: 200, description: "Unique among the kinds." }),
    count: Type.Optional(
      Type.Integer({ minimum: 1, maximum: MOST_PROCESSORS, description: "How many there are. Default 1." }),
    ),
    wcetFactor: optionalExact("It multiplies a task's wcet and its sections on this kind. Default 1."),
  },
  { title: "ProcessorKind", description: "Some equal processors." },
);
export type ProcessorKind = Static<typeof ProcessorKind>;

const { priority: _p, threshold: _t, offset: _o, clock: _c, ...taskKeys } = RtcTask.properties;

const PlacementTask = closed(
  {
    ...taskKeys,
    on: Type.Optional(
      Type.Array(Type.String(), {
        minItems: 1,
        description: "The kinds of processor that it may run on. Default: all.",
      }),
    ),
    wcetOn: Type.Optional(
      Type.Unsafe<Record<string, Exact>>({
        type: "object",
        additionalProperties: Exact,
        description: "Its wcet by the name of a kind. No wcetFactor multiplies these.",
        expected: 'an object with its wcet on some kinds of processor, such as {"little": 0.3}',
      }),
    ),
  },
  { title: "PlacementTask", description: "A task of /rtc that is yet to get its processor and its priority." },
);
export type PlacementTask = Static<typeof PlacementTask>;

const TOGETHER = "Tasks that must share a processor, as those that share a lock always do.";
const APART = "Tasks of which no two may share a processor.";

function groups(description: string): Type.TOptional<Type.TArray<Type.TArray<Type.TString>>> {
  return Type.Optional(Type.Array(Type.Array(Type.String()), { description: `Groups of names. ${description}` }));
}

function spelledGroups(description: string): Type.TOptional<Type.TArray<Type.TString>> {
  const how = "Part the names with commas, and repeat the option for each group.";
  return Type.Optional(Type.Array(Type.String(), { placeholder: "names", description: `${description} ${how}` }));
}

const placementOptions = {
  cores: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: MOST_PROCESSORS,
      description: "In the place of processors: so many equal ones, of the kind core. Default: as many as tasks.",
    }),
  ),
  objective: Type.Optional(
    oneOfWords(
      ["fewest-processors", "most-headroom"],
      "Default fewest-processors. most-headroom is the largest factor on all wcets with which the given processors suffice.",
    ),
  ),
  margins: flag("Adds each processor's headroom, which takes a further search."),
  unit: unitOption,
  timeLimitMs: sharedOptions.timeLimitMs,
  ...reportingOptions,
};

const { supply: _s, ...schedulingKeys } = processorKeys;
export type SchedulingOptions = Static<Type.TObject<typeof schedulingKeys>>;

export const PlacementRequest = closed(
  {
    processors: Type.Optional(Type.Array(ProcessorKind, { minItems: 1, description: "The kinds of processor." })),
    tasks: Type.Array(PlacementTask, { minItems: 1, description: "The tasks to place." }),
    together: groups(TOGETHER),
    apart: groups(APART),
    ...schedulingKeys,
    ...placementOptions,
  },
  { title: "PlacementRequest", description: "Tasks, and the processors that they may go on." },
);
export type PlacementRequest = Static<typeof PlacementRequest>;

const { supply: _spelled, ...spelledSchedulingKeys } = spelledProcessorKeys;

export const PlacementQuery = Type.Object(
  {
    processors: Type.Optional(
      Type.Array(Type.String(), {
        placeholder: "kinds",
        description:
          "The kinds of processor as name:count:wcetFactor, as in big:2,little:4:2.5. Both numbers default to 1.",
      }),
    ),
    together: spelledGroups(TOGETHER),
    apart: spelledGroups(APART),
    ...placementOptions,
    ...spelledSchedulingKeys,
    ...wholeTableOptions,
  },
  { additionalProperties: false },
);

const PlacedProcessor = open(
  {
    processor: Type.String({
      description: "Its name in system: that of its kind, with a number if there are several.",
    }),
    kind: Type.String({ description: "The name of its kind." }),
    utilization: Type.Number({ description: "Its load, with context switches and without the scalingFactor." }),
    tasks: Type.Array(Type.String(), {
      description: "From the highest priority down. Under EDF and FIFO they are as listed, with handlers first.",
    }),
    headroom: Type.Optional(
      Type.Union([Type.Number(), Type.String()], {
        description:
          "With margins: the largest factor on its own wcets in this order, as a multiple of 0.01. Absent if time ran out.",
      }),
    ),
  },
  { title: "PlacedProcessor", description: "A processor in use, with its tasks." },
);
export type PlacedProcessor = Static<typeof PlacedProcessor>;

const PlacementBounds = open(boundFields, {
  title: "PlacementBounds",
  description:
    "What is proven of the objective. At an optimum the two are equal, and a side that is not known is omitted.",
});

export const PlacementResponse = open(
  {
    status: oneOfWords(
      ["optimal", "infeasible", "time-limit"],
      "How the search ended. time-limit has the best placement so far, if any.",
    ),
    verdict: oneOfWords(
      ["schedulable", "unschedulable", "unknown"],
      "Whether the returned placement is proven to meet every deadline, it is proven that none does, or neither.",
    ),
    processorsUsed: Type.Optional(Type.Integer({ description: "How many processors the placement has." })),
    scalingFactor: optionalExact("Under most-headroom: the factor on all wcets and sections with which it still fits."),
    bounds: PlacementBounds,
    reduction: meaning(
      Reduction,
      "What proved that nothing is better: task-alone, apart, load-bound or complete-search. Its steps are verdicts.",
    ),
    cause: Type.Optional(
      Type.Array(Type.String(), {
        description: "The tasks that fit nowhere, even with only those that they stay with.",
      }),
    ),
    unit: responseUnit,
    columns: columnsRead,
    warnings,
    placement: Type.Optional(Type.Array(PlacedProcessor, { description: "The best one that was found." })),
    system: Type.Optional(
      meaning(
        SystemRequest,
        "The placement as a request for /system. Its times hold each wcetFactor, but not the scalingFactor. Absent while a warning of a task table is unresolved.",
      ),
    ),
  },
  { title: "PlacementResponse", description: "Which task goes on which processor, and in which order." },
);
export type PlacementResponse = Static<typeof PlacementResponse>;
