import type { Int } from "../../core/arithmetic/int.ts";
import type { StatedTask, TaskSet } from "../model/task.ts";
import type { TotalBlocking } from "../schedulers/scheduler.ts";
import type { Verdict } from "../verdict.ts";

/** A task or a frame, with its place among those that activate each other. */
export interface Activity {
  /** With its own jitter and its root's period. That is its deadline too if it has none, as the priority rules want. */
  task: StatedTask;
  bcet: Int;
  /** The longest gap between two arrivals of its root. */
  maxPeriod: Int | undefined;
  /** From its root's arrival. */
  deadline: Int | undefined;
  /** It arrives when all of them have completed their job of one activation. With several, it is a join. */
  predecessors: Activity[];
  followers: Activity[];
  /** The first task of its paths, which may be itself. */
  root: Activity;
  /** The number of tasks before it on its longest path. */
  depth: number;
  /** E: the largest sum of bcets on a path to it, which is the earliest that it arrives after its root. */
  earliestArrival: Int;
  /** The largest Σ (jitter + wcet) from its root up to and with itself. Some run takes that long. */
  leastWorstCase: Int;
}

export interface Resource {
  set: TaskSet<StatedTask>;
  /**
   * Whether the order of `set` is the one that was asked for. A provisional one stands in after a search ran out of time,
   * so a miss under it proves nothing. Where it is unknown, `set` has all tasks on one level.
   */
  order: "final" | "provisional" | "unknown";
  /** In the order of `set`. */
  activities: readonly Activity[];
}

export interface Chain {
  kind: "event" | "data" | "let";
  activities: readonly Activity[];
  deadline: Int | undefined;
}

/** From the worst to the best. Only what is solved has times. */
const STATUSES = ["unbounded", "undetermined", "diverged", "time-limit", "solved"] as const;
export type Status = (typeof STATUSES)[number];

export interface Standing {
  status: Status;
  /** The task at fault. */
  cause?: Activity;
  /** It is unbounded only if jobs pay their switches for waiting, which they need not. */
  unproven?: boolean;
}

export interface Times {
  /** From its own release. */
  responseTime: Int;
  /** From its root's arrival. */
  latency: Int;
  blocking: TotalBlocking;
}

export interface TaskOutcome extends Standing {
  resource: Resource;
  /** Its place in that resource's order. */
  index: number;
  times?: Times;
  /** Schedules reach its times or come arbitrarily close, or its overload is proven. */
  exact: boolean;
  verdict: Verdict;
}

export function worse(a: Standing, b: Standing): Standing {
  if (a.status === b.status) return a.unproven ? b : a;
  return STATUSES.indexOf(b.status) < STATUSES.indexOf(a.status) ? b : a;
}
