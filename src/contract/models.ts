// The keys that describe how a processor runs its tasks.

import type { Static } from "typebox";
import * as Type from "typebox";
import { closed, DECIMAL, Exact, exact, flag, oneOfWords, open, optionalExact } from "./common.ts";

export const LONGEST_NAME = 256;

/** Returns the name of the task at this index of a request, if it has none of its own. */
export function getDefaultTaskName(index: number): string {
  return `t${index + 1}`;
}

export const UNITS = ["s", "ms", "us", "ns"] as const;

export const taskModelKeys = {
  interrupt: flag("It is an interrupt handler: it stands above all other tasks, under every scheduler."),
  preemptive: flag(
    "false: once started, it gives way to handlers alone, or as a handler to nothing. Default: the request's, unless it is a handler or has one of the next three keys.",
  ),
  nonPreemptiveRegion: optionalExact(
    "Its longest stretch without preemption and with interrupts off, wherever that lies.",
  ),
  segments: Type.Optional(
    Type.Array(Exact, {
      minItems: 1,
      description: "The parts between its fixed preemption points. They add up to the wcet.",
    }),
  ),
  threshold: Type.Optional(
    Type.String({ description: "The name of the highest task that cannot preempt it once it has started." }),
  ),
  locks: Type.Optional(
    Type.Unsafe<Record<string, Exact>>({
      type: "object",
      additionalProperties: Exact,
      description: "Its longest critical section on each lock, by the lock's name.",
      expected: 'an object with the longest critical section on each lock, such as {"spi": 0.2}',
    }),
  ),
  burst: Type.Optional(
    Type.Integer({
      format: "int64",
      minimum: 1,
      maximum: Number.MAX_SAFE_INTEGER,
      description: "The most arrivals in any period. Default 1.",
    }),
  ),
  minDistance: optionalExact("The least time between two arrivals, and between two releases. Default 0."),
};

const Supply = closed(
  {
    budget: exact("The time that the tasks get, somewhere in each period."),
    period: exact("The period of the supply."),
  },
  { title: "Supply", description: "A share of a processor, such as a partition or a server." },
);

export const processorKeys = {
  scheduler: Type.Optional(
    oneOfWords(["fixed-priority", "edf", "fifo"], "The scheduling policy. Default fixed-priority."),
  ),
  preemptive: Type.Optional(
    Type.Boolean({
      placeholder: "true|false",
      isNegatable: true,
      description: "For the tasks that are no handlers and have no preemption key of their own. Default true.",
    }),
  ),
  locking: Type.Optional(
    oneOfWords(
      ["ceiling", "inheritance", "inheritance-hand-off", "non-preemptive"],
      "The protocol of all locks. Without it the times are those of ceiling, and a task that another protocol could delay more is unknown.",
    ),
  ),
  contextSwitch: optionalExact(
    "The time of one context switch. Each job pays for two, and for two more at each wait for a lock. Default 0.",
  ),
  supply: Type.Optional(Supply),
};
export type ProcessorOptions = Static<Type.TObject<typeof processorKeys>>;

/** With a table, a time may carry a unit. */
const SPELLED_TIME = `${DECIMAL}( ?(ns|us|µs|μs|ms|s|cycles|ticks))?`;

export function spelledTime(description: string): Type.TOptional<Type.TString> {
  const expected = "a number, or with a file a time such as 2us";
  return Type.Optional(Type.String({ pattern: `^${SPELLED_TIME}$`, placeholder: "time", expected, description }));
}

/** The same, as a query string or a flag spells them. */
export const spelledProcessorKeys = {
  ...processorKeys,
  contextSwitch: spelledTime("The time of one context switch, such as 2, or with a table 2us. Default 0."),
  supply: Type.Optional(
    Type.String({
      pattern: `^${SPELLED_TIME}/${SPELLED_TIME}$`,
      placeholder: "budget/period",
      expected: "a budget and a period, such as 3/5",
      description: "The tasks get a budget somewhere in each period, as in 3/5, or with a table 3ms/5ms.",
    }),
  ),
};

export const isHandler = Type.Boolean({ description: "Whether it is an interrupt handler." });

export const Blocker = open(
  {
    name: Type.String({ description: "The less urgent task that can hold this one up." }),
    lock: Type.Optional(Type.String({ description: "The lock that it holds. Absent if it just cannot be preempted." })),
    time: exact("How long it blocks."),
  },
  { title: "Blocker", description: "One cause of a task's blocking." },
);
export type Blocker = Static<typeof Blocker>;
