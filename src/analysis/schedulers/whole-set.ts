import { add, type Int, max, min } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { linearUpperBound } from "../../core/rtc/bounds.ts";
import { fixedPoint } from "../../core/rtc/fixed-point.ts";
import { Trace } from "../../core/trace.ts";
import { handlerCount, type Task, type TaskSet } from "../model/task.ts";
import { verdictFrom } from "../verdict.ts";
import { type Demand, DemandOrder } from "./demand.ts";
import { Leftover } from "./leftover.ts";
import type { WindowJob, WorstCase } from "./scheduler.ts";

const WORK_PER_TASK = 200;

/** The busy window of all tasks together, which bounds the searches of EDF and FIFO. */
export class WholeSet {
  /** Those that are no handlers. */
  readonly tasks: readonly Task[];
  readonly leftover: Leftover;
  /** The largest given blocking, of handlers too. */
  readonly blocking: Int;
  readonly demand: Demand;
  private limits: { length: Int | undefined; hyperperiod: Int | undefined } | undefined;

  constructor(set: TaskSet, budget: Budget) {
    this.tasks = set.tasks.slice(handlerCount(set));
    this.leftover = new Leftover(set, budget);
    this.blocking = set.tasks.reduce<Int>((most, task) => max(most, task.blocking), 0);
    this.demand = new DemandOrder([...this.leftover.above, ...this.tasks], budget).demand();
  }

  get overloaded(): boolean {
    return this.demand.envelope.line.compareSlope(1) > 0;
  }

  /**
   * No job with a larger offset than this is worse than all before it: the window has closed, or a hyperperiod has
   * passed since `repeatsFrom`. Under a least distance it must also outlast `longestDeadline`. Needs U ≤ 1.
   */
  lastOffset(repeatsFrom: Int, longestDeadline: Int): Int {
    const { steadyFrom, envelope } = this.demand;
    if (this.limits === undefined) {
      const length = envelope.line.compareSlope(1) < 0 ? this.boundLength() : undefined;
      this.limits = { length, hyperperiod: envelope.hyperperiod(length) };
    }
    const { length, hyperperiod } = this.limits;
    if (hyperperiod === undefined) return length as Int;
    const repeated = add(steadyFrom > 0 ? add(steadyFrom, longestDeadline) : repeatsFrom, hyperperiod);
    return min(repeated, length ?? repeated);
  }

  /** The window's length if a little iteration finds it, and else u₁. Near full utilization the two are close. */
  private boundLength(): Int {
    const { demand, blocking } = this;
    const { envelope } = demand;
    const upper = linearUpperBound(envelope, blocking);
    return fixedPoint(demand, blocking, { lower: 1, upper }, new Trace(), WORK_PER_TASK * envelope.size) ?? upper;
  }
}

/** What a search by offsets has proven of one task. */
export interface Findings {
  responseTime: Int;
  latency: Int;
  /** Bounds that took no search. */
  mostResponseTime?: Int;
  mostLatency?: Int;
}

/** Completes a worst case from its findings. `outcome` is undefined at the time limit. */
export function completeWorstCase(
  found: WorstCase,
  findings: Findings,
  outcome: WindowJob | "unbounded" | undefined,
): WorstCase {
  if (outcome === "unbounded") return { ...found, status: "unbounded", verdict: "unschedulable", exact: true };
  const { responseTime, latency, mostResponseTime, mostLatency } = findings;
  return {
    ...found,
    status: outcome ? "solved" : "time-limit",
    verdict: verdictFrom(found.task.deadline, latency, outcome ? latency : mostLatency),
    exact: outcome !== undefined && !found.blocking?.derived.isBound,
    lower: outcome ? found.lower : responseTime,
    upper: mostResponseTime,
    responseTime,
    worstJob: outcome,
  };
}
