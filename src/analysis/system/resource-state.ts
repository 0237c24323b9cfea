import { add, type Int, max, sub } from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import { releaseOf } from "../model/arrivals.ts";
import { analysableTop, levelStart, type Task, type TaskSet } from "../model/task.ts";
import { policyOf, schedulerOf } from "../schedulers/policies.ts";
import type { Scheduler } from "../schedulers/scheduler.ts";
import type { Resource, Times } from "./model.ts";
import type { Completions } from "./spacing.ts";

/** A longer busy window is not listed job by job, and hands on only its jitter. */
const MOST_JOBS = 100_000;

export interface Analysis extends Times {
  /** Whether a schedule reaches the times, if every task can arrive as it was taken to. */
  exact: boolean;
  /** Undefined where followers inherit a jitter alone (Tindell and Clark 1994). */
  completions: Completions | undefined;
}

/** One resource under the arrivals known so far. It is the single-processor analysis that does the work. */
export class ResourceState {
  /** Those of `top`. Each one's jitter is all that it inherits, and its own. */
  private readonly tasks: Task[];
  private readonly top: TaskSet;
  private readonly everyIndex: readonly number[];
  /** Whether a task's analysis is older than an arrival that it depends on. */
  readonly outdated: boolean[];
  private readonly resource: Resource;
  /** For each task, whether its load with those above is exactly 1. */
  private readonly saturated: readonly boolean[];
  private readonly budget: Budget;
  /** With and without the spacings. They are right for the tasks before `validUpTo`. */
  private schedulers: { spaced?: Scheduler; periodic?: Scheduler } = {};
  private validUpTo = Number.POSITIVE_INFINITY;

  constructor(resource: Resource, saturated: readonly boolean[], budget: Budget) {
    this.resource = resource;
    this.top = analysableTop(resource.set);
    this.tasks = [...this.top.tasks];
    this.everyIndex = [...this.tasks.keys()];
    this.outdated = this.tasks.map(() => true);
    this.saturated = saturated;
    this.budget = budget;
  }

  setArrivals(index: number, { jitter, spacing }: Pick<Task, "jitter" | "spacing">): void {
    const task = this.tasks.at(index);
    if (task === undefined || (task.jitter === jitter && task.spacing === spacing)) return;
    this.budget.spend(this.tasks.length);
    this.tasks[index] = { ...task, jitter, spacing };
    this.outdated.fill(true, levelStart(this.resource.set, index));
    this.validUpTo = Math.min(this.validUpTo, index);
  }

  /** For a task of the analysable top that is not overloaded. It may strike the time limit. */
  analyse(index: number): Analysis {
    const { activities, set } = this.resource;
    const { followers, earliestArrival, bcet } = activities[index];
    if (set.levelEnds[index] > this.validUpTo) {
      this.schedulers = {};
      this.validUpTo = Number.POSITIVE_INFINITY;
    }
    this.outdated[index] = false;
    // At a load of 1 the window may never close, and only periodic arrivals are sure to repeat.
    const spaced = policyOf(set.processor).takesSpacing && !this.saturated[index];
    const task = spaced ? this.tasks[index] : { ...this.tasks[index], spacing: undefined };
    const listed =
      followers.length > 0 || task.spacing ? this.scheduler(spaced).everyJob?.(index, MOST_JOBS) : undefined;
    if (listed) {
      const { jobs, blocking, exact } = listed;
      return {
        responseTime: jobs.reduce<Int>((worst, { q, finish }) => max(worst, sub(finish, releaseOf(task, q))), 0),
        latency: add(
          earliestArrival,
          jobs.reduce<Int>((worst, { latency }) => max(worst, latency), 0),
        ),
        blocking,
        exact,
        completions: { task, finishes: jobs.map(({ finish }) => finish), bcet },
      };
    }
    const options = { method: "auto", jobs: "all", probeRoom: 0 } as const;
    const { status, responseTime, worstJob, blocking, exact } = this.scheduler(spaced && !task.spacing).worstCase(
      index,
      options,
    );
    if (status !== "solved" || !worstJob || !blocking) return this.budget.interrupt();
    return { responseTime, latency: add(earliestArrival, worstJob.latency), blocking, exact, completions: undefined };
  }

  private scheduler(spaced: boolean): Scheduler {
    const kind = spaced ? "spaced" : "periodic";
    if (this.schedulers[kind] === undefined) this.budget.spend(8 * INT_ROW_WORK * this.tasks.length);
    this.schedulers[kind] ??= schedulerOf(
      {
        ...this.top,
        tasks: this.tasks.map((task) => (spaced || !task.spacing ? task : { ...task, spacing: undefined })),
      },
      this.budget,
    );
    this.schedulers[kind].expect?.(this.everyIndex);
    return this.schedulers[kind];
  }
}
