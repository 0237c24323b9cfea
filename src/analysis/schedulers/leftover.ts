import { add, type Int, max } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import type { ResponseTimeSolver } from "../../core/rtc/solver.ts";
import { Trace } from "../../core/trace.ts";
import { releasesBefore } from "../model/arrivals.ts";
import { gapTask, linearTimeToSupply, timeToSupply } from "../model/supply.ts";
import { handlerCount, type Processor, type Task, type TaskSet } from "../model/task.ts";
import { type Demand, DemandOrder, roughBracket } from "./demand.ts";
import { responseTimeSolver } from "./response-time-solver.ts";
import type { Scenario } from "./scheduler.ts";

/** The time that G and the handlers leave to the tasks that EDF or FIFO schedules. */
export class Leftover {
  /** G and V. */
  readonly above: readonly Task[];
  private readonly processor: Processor;
  /** Of those. Undefined without handlers, since G alone has a closed form. */
  private readonly demand: Demand | undefined;
  private solver: ResponseTimeSolver | undefined;

  constructor(set: TaskSet, budget: Budget) {
    const gaps = gapTask(set.processor);
    const handlers = set.tasks.slice(0, handlerCount(set));
    this.above = gaps ? [gaps, ...handlers] : handlers;
    this.processor = set.processor;
    this.demand = handlers.length > 0 ? new DemandOrder(this.above, budget).demand() : undefined;
  }

  /** Whether they leave nothing in the long run. The two times below need that they do. */
  get isExhausted(): boolean {
    return this.demand !== undefined && this.demand.envelope.line.compareSlope(1) >= 0;
  }

  /** R(work) below them: by when they have left `work` ≥ 1. It may strike the time limit. */
  timeFor(work: Int): Int {
    const { demand } = this;
    if (demand === undefined) return timeToSupply(this.processor, work);
    this.solver ??= responseTimeSolver(demand, "auto");
    const bracket = roughBracket(demand, work, add(work, demand.initialWork));
    return this.solver(work, bracket, new Trace());
  }

  /** A line of slope 1/(1 − U) that lies above `timeFor`, for all work below `work` + 1. */
  linearTimeFor(work: Int): Int {
    if (this.demand === undefined) return linearTimeToSupply(this.processor, work);
    const { line, totalWcet } = this.demand.envelope;
    return line.ceilCrossing(1, add(add(work, 1), totalWcet));
  }

  /** Their jobs that are released before `end`. */
  interferers(end: Int): Scenario["interferers"] {
    return this.above.map((task) => ({ task, jobs: releasesBefore(task, max(1, end)) }));
  }
}
