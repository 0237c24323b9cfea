import { add, type Int, lcm, min, mul, sub } from "../arithmetic/int.ts";
import { type Line, Lines } from "../arithmetic/line.ts";
import { lcmUpTo } from "../arithmetic/periods.ts";
import { BIGINT_ROW_WORK, type Budget, INT_ROW_WORK } from "../budget.ts";
import { jobsWithin, nextRelease, type PeriodicTask, workload } from "./task.ts";
import { WorkloadSweep } from "./workload-sweep.ts";

/** Tasks from the highest priority down, with the running sums that the analyses of all of them share. */
export class TaskOrder<T extends PeriodicTask = PeriodicTask> {
  readonly tasks: readonly T[];
  readonly budget: Budget;
  readonly lines: Lines;
  readonly sweep: WorkloadSweep;
  readonly wcetSums: Int[];
  /** The first two tasks whose jitter exceeds their period: enough for any prefix, less one task. */
  readonly longJitters: number[] = [];
  private lcmCount = 0;
  private lcmSoFar: Int = 1;

  constructor(tasks: readonly T[], budget: Budget) {
    this.tasks = tasks;
    this.budget = budget;
    const weights = tasks.map((task) => task.wcet);
    const periods = tasks.map((task) => task.period);
    const offsets = tasks.map((task) => task.jitter);
    this.wcetSums = new Array<Int>(tasks.length + 1);
    this.wcetSums[0] = 0;
    for (let i = 0; i < tasks.length; i++) {
      this.wcetSums[i + 1] = add(this.wcetSums[i], weights[i]);
      if (offsets[i] > periods[i] && this.longJitters.length < 2) this.longJitters.push(i);
    }
    this.lines = new Lines({ weights, periods, offsets }, budget);
    this.sweep = new WorkloadSweep(tasks, budget);
  }

  /** The first `count` tasks, less the one at index `skip` if that is among them. */
  interference(count = this.tasks.length, skip = count): Interference<T> {
    return new Interference(this, count, skip);
  }

  /** The lcm of the first `count` periods if it is at most `cap`. Carries on from the last call. */
  lcmOfPrefix(count: number, cap: Int): Int | undefined {
    if (count < this.lcmCount) {
      this.lcmCount = 0;
      this.lcmSoFar = 1;
    }
    while (this.lcmCount < count && this.lcmSoFar <= cap) {
      this.lcmSoFar = lcm(this.lcmSoFar, this.tasks[this.lcmCount++].period);
    }
    return this.lcmSoFar <= cap ? this.lcmSoFar : undefined;
  }
}

/** The tasks that delay the one under analysis: the paper's τ₁ … τₙ₋₁. The field calls them hp, for higher priority. */
export class Interference<T extends PeriodicTask = PeriodicTask> {
  readonly size: number;
  /** U·t + Σ cᵢηᵢ/pᵢ, the workload without its ceilings. */
  readonly line: Line;
  readonly totalWcet: Int;
  readonly budget: Budget;
  private readonly order: TaskOrder<T>;
  private readonly count: number;
  private readonly skipped: T | undefined;
  private list: readonly T[] | undefined;

  constructor(order: TaskOrder<T>, count: number, skip: number) {
    this.order = order;
    this.count = count;
    this.budget = order.budget;
    this.skipped = skip < count ? order.tasks[skip] : undefined;
    this.size = this.skipped ? count - 1 : count;
    this.line = order.lines.prefix(count, skip);
    this.totalWcet = this.skipped ? sub(order.wcetSums[count], this.skipped.wcet) : order.wcetSums[count];
  }

  get tasks(): readonly T[] {
    if (this.list === undefined) {
      const prefix = this.order.tasks.slice(0, this.count);
      if (this.skipped) prefix.splice(prefix.indexOf(this.skipped), 1);
      this.list = prefix;
    }
    return this.list;
  }

  /** Whether every ηᵢ ≤ pᵢ, as the paper assumes. */
  get jitterWithinPeriods(): boolean {
    const { longJitters, tasks } = this.order;
    return (
      longJitters.length === 0 || longJitters.every((index) => index >= this.count || tasks[index] === this.skipped)
    );
  }

  /** W(t) for t ≥ 0: on the sweep while doubles are provably exact, in `Int` past that. */
  workload(t: Int): Int {
    const swept = typeof t === "number" ? this.order.sweep.at(this.count, t) : undefined;
    if (swept === undefined) {
      this.budget.spend(BIGINT_ROW_WORK * (this.size + 1));
      return workload(this.tasks, t);
    }
    return this.skipped ? sub(swept, mul(this.skipped.wcet, jobsWithin(this.skipped, t))) : swept;
  }

  /** The last time at which W is still W(t). Needs at least one task. */
  nextRelease(t: Int): Int {
    this.chargePass();
    return this.tasks.reduce<Int>((first, task) => min(first, nextRelease(task, t)), nextRelease(this.tasks[0], t));
  }

  /** The lcm of the periods, unless it exceeds `cap`. */
  hyperperiod(cap?: Int): Int | undefined {
    if (cap !== undefined && !this.skipped) return this.order.lcmOfPrefix(this.count, cap);
    this.chargePass();
    return lcmUpTo(
      this.tasks.map((task) => task.period),
      cap,
      this.budget,
    );
  }

  /** (1 − U)·m, the time that the tasks leave idle in a common multiple m of their periods. */
  idlePer(m: Int): Int {
    return sub(m, this.line.riseOver(m));
  }

  /** The same tasks with η = 0, whose response time is the paper's R₀. */
  withoutJitter(): Interference {
    this.chargePass();
    const tasks = this.tasks.map(({ wcet, period }) => ({ wcet, period, jitter: 0 }));
    return new TaskOrder(tasks, this.budget).interference();
  }

  /** Pays for one pass over the tasks in `Int` arithmetic. */
  chargePass(): void {
    this.budget.spend(INT_ROW_WORK * (this.size + 1));
  }
}
