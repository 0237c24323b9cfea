import { add, floorDiv, type Int, min, mul, sub } from "../../core/arithmetic/int.ts";
import type { StatedTask } from "../model/task.ts";
import type { JobTimes } from "../schedulers/scheduler.ts";

const MOST_LANES = 16;
/** With more releases than this, single executions are too fine to see. */
export const MOST_RELEASES = 240;
/** With more jobs than this in a lane, their releases are not marked. */
export const MOST_MARKS = 60;
const MOST_COLUMNS = 80;

export type SpanKind = "no-supply" | "handler" | "interference" | "blocking" | "earlier-job" | "job";

/** `busy` ticks of one activity within [start, end). In a detailed schedule they fill it. */
export interface Span {
  activity: SpanKind;
  start: Int;
  end: Int;
  busy: Int;
}

/** One task, or a band of tasks that are adjacent in priority. */
export interface Lane {
  tasks: readonly StatedTask[];
  spans: Span[];
  /** The jobs to mark. */
  jobs: JobTimes[];
  /** The lock that a blocker holds. */
  lock?: string;
}

export interface Schedule {
  from: Int;
  to: Int;
  /** Every execution, rather than each lane's share of equal stretches of time. */
  detailed: boolean;
  /** The tasks that come first, then the blockers, and last the task itself. */
  lanes: Lane[];
}

/** Where the lanes of this many tasks end. */
export function bandEnds(tasks: number, most = MOST_LANES): number[] {
  const bands = Math.min(tasks, most);
  return Array.from({ length: bands }, (_, band) => Math.ceil(((band + 1) * tasks) / bands));
}

/** Each point may cost a Mixing Set for each lane, so large sets get fewer. */
export function evenTimes(from: Int, to: Int, tasks: number): Int[] {
  const length = sub(to, from);
  const columns = Number(min(length, Math.min(MOST_COLUMNS, Math.max(12, Math.ceil(200_000 / tasks)))));
  return Array.from({ length: columns + 1 }, (_, column) => add(from, floorDiv(mul(length, column), columns)));
}
