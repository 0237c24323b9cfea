import { add, type Int, max, min, mul, sub, sumOf } from "../../core/arithmetic/int.ts";
import type { Line } from "../../core/arithmetic/line.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import type { Bracket } from "../../core/dualization.ts";
import { type Interference, TaskOrder } from "../../core/rtc/interference.ts";
import { jobsWithin } from "../../core/rtc/task.ts";
import { envelope, isSpaced, releaseOf, releasesBefore, steadyFrom } from "../model/arrivals.ts";
import type { Task } from "../model/task.ts";

/** Tasks from the most urgent down, with what the demands of all their prefixes share. */
export class DemandOrder {
  readonly tasks: readonly Task[];
  readonly envelopes: TaskOrder;
  /** The same with the spaced tasks stripped of their jitter, whose line lies below the workload. */
  readonly floors: TaskOrder;
  /** For each prefix, the work that it releases at time 0. */
  readonly initialWork: readonly Int[];

  constructor(tasks: readonly Task[], budget: Budget) {
    this.tasks = tasks;
    this.envelopes = this.floors = new TaskOrder(tasks.map(envelope), budget);
    this.initialWork = this.envelopes.wcetSums;
    if (!tasks.some(isSpaced)) return;
    this.floors = new TaskOrder(
      tasks.map((task) => (isSpaced(task) ? { ...envelope(task), jitter: 0 } : envelope(task))),
      budget,
    );
    const sums: Int[] = [0];
    for (const [i, task] of tasks.entries()) sums.push(add(sums[i], isSpaced(task) ? task.wcet : envelope(task).wcet));
    this.initialWork = sums;
  }

  /** The first `count` tasks, less the one at index `skip` if that is among them. */
  demand(count = this.tasks.length, skip = count): Demand {
    return new Demand(this, count, skip);
  }
}

/** The work that some tasks release, with any arrivals. Without spaced tasks it is the paper's `Interference`. */
export class Demand {
  /** Periodic tasks with the same utilization and at least this workload, so their upper bounds hold. */
  readonly envelope: Interference;
  private readonly order: DemandOrder;
  private readonly count: number;
  private readonly skip: number;
  private spacedTasks: readonly Task[] | undefined;

  constructor(order: DemandOrder, count: number, skip: number) {
    this.order = order;
    this.count = count;
    this.skip = skip;
    this.envelope = order.envelopes.interference(count, skip);
    this.spacedTasks = order.floors === order.envelopes ? NONE : undefined;
  }

  get budget(): Budget {
    return this.envelope.budget;
  }

  get tasks(): readonly Task[] {
    return this.order.tasks.slice(0, this.count).toSpliced(this.skip, 1);
  }

  /** The tasks that have less work than their envelope. */
  get spaced(): readonly Task[] {
    if (this.spacedTasks === undefined) this.envelope.chargePass();
    this.spacedTasks ??= this.tasks.filter(isSpaced);
    return this.spacedTasks;
  }

  /** A line of slope U below the workload. */
  get floor(): Line {
    const { floors, envelopes } = this.order;
    return floors === envelopes ? this.envelope.line : floors.lines.prefix(this.count, this.skip);
  }

  /** No window holds less work than this. */
  get initialWork(): Int {
    const { count, skip } = this;
    const sums = this.order.initialWork;
    return skip < count ? sub(sums[count], sub(sums[skip + 1], sums[skip])) : sums[count];
  }

  /** Past this time the workload repeats with the hyperperiod. */
  get steadyFrom(): Int {
    return this.spaced.reduce<Int>((latest, task) => max(latest, steadyFrom(task)), 0);
  }

  /** W(t) for t ≥ 1. */
  workload(t: Int): Int {
    const { spaced, envelope } = this;
    envelope.budget.spend(4 * INT_ROW_WORK * spaced.length);
    const excess = sumOf(spaced, (task) =>
      mul(task.wcet, sub(mul(jobsWithin(task, t), task.burst), releasesBefore(task, t))),
    );
    return sub(envelope.workload(t), excess);
  }

  /** A time from t ≥ 1 on up to which W is still W(t). Needs at least one task. */
  nextRelease(t: Int): Int {
    const next = this.envelope.nextRelease(t);
    return this.spaced.reduce((first, task) => min(first, releaseOf(task, add(releasesBefore(task, t), 1))), next);
  }
}

const NONE: readonly Task[] = [];

/** At least u₁. Needs U < 1. */
export function roughUpperBound({ envelope }: Demand, gamma: Int): Int {
  return envelope.line.nearCrossing(1, add(gamma, envelope.totalWcet), 1);
}

/** Encloses R(γ), which is known to be at least `least`. Needs U < 1. */
export function roughBracket(demand: Demand, gamma: Int, least: Int): Bracket {
  return { lower: max(least, demand.floor.nearCrossing(1, gamma, -1)), upper: roughUpperBound(demand, gamma) };
}
