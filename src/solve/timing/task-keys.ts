// Every key of a task, on /rtc and on /system. The compiler holds this table to the schemas, and each reader to this
// table. So a key that a schema accepts cannot go unread, and a time cannot go unchecked.

import type { Exact } from "../../contract/common.ts";
import type { RtcTask } from "../../contract/rtc.ts";
import type { SystemTask } from "../../contract/system.ts";

type Given = Required<SystemTask & RtcTask>;

/** `readTask` and `readProtection` serve both routes. The other two are for /system alone. */
type ReaderOf<Key> = Key extends keyof RtcTask ? "task" | "protection" : "activation" | "frame";

type HoldsTimes<Value> = Exact extends Value
  ? true
  : Value extends readonly Exact[] | Record<string, Exact>
    ? Exact extends (Value extends readonly unknown[] ? Value[number] : Value[keyof Value])
      ? true
      : false
    : false;

/** A key that holds times says which sign they may have. */
type Rule<Key extends keyof Given> = { reader: ReaderOf<Key> } & (HoldsTimes<Given[Key]> extends true
  ? { time: "positive" | "non-negative" }
  : { time?: never });

export const TASK_KEYS = {
  name: { reader: "task" },
  wcet: { reader: "task", time: "positive" },
  period: { reader: "task", time: "positive" },
  deadline: { reader: "task", time: "non-negative" },
  jitter: { reader: "task", time: "non-negative" },
  blocking: { reader: "task", time: "non-negative" },
  priority: { reader: "task" },
  interrupt: { reader: "task" },
  offset: { reader: "task", time: "non-negative" },
  clock: { reader: "task" },
  burst: { reader: "task" },
  minDistance: { reader: "task", time: "non-negative" },

  preemptive: { reader: "protection" },
  nonPreemptiveRegion: { reader: "protection", time: "non-negative" },
  segments: { reader: "protection", time: "positive" },
  threshold: { reader: "protection" },
  locks: { reader: "protection", time: "positive" },

  longName: { reader: "activation" },
  resource: { reader: "activation" },
  after: { reader: "activation" },
  afterAll: { reader: "activation" },
  maxPeriod: { reader: "activation", time: "positive" },
  bcet: { reader: "activation", time: "non-negative" },

  id: { reader: "frame" },
  bytes: { reader: "frame" },
  extended: { reader: "frame" },
  fd: { reader: "frame" },
  brs: { reader: "frame" },
  node: { reader: "frame" },
  maxAssumedPeriod: { reader: "frame", time: "positive" },
} as const satisfies { [Key in keyof Given]: Rule<Key> };

type KeysWith<Trait> = { [Key in keyof Given]: (typeof TASK_KEYS)[Key] extends Trait ? Key : never }[keyof Given];

export type TimeKey = KeysWith<{ time: string }>;

/** What a reader's result must satisfy: it has a field for each of that reader's keys. */
export type EveryKeyOf<Reader extends ReaderOf<keyof Given>> = Record<KeysWith<{ reader: Reader }>, unknown>;
