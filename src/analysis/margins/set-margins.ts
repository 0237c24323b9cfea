// How much room a task set has left. Every margin is tight: it holds, and one unit more does not.

import { add, ceilDiv, floorDiv, type Int, max, min, mul, sub, sumOf } from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import { dualize } from "../../core/dualization.ts";
import { Trace } from "../../core/trace.ts";
import { scaled, stretched } from "../model/scaling.ts";
import { hasOffsets, levelStart, type Task, type TaskSet } from "../model/task.ts";
import { analysisOf } from "../offsets/scheduler.ts";
import type { Scheduler } from "../schedulers/scheduler.ts";
import { type Room, roomFromRecords } from "./slack-records.ts";

/** The scaling factor is a whole number of these. */
export const SCALING_DECIMALS = 4;
const SCALING_UNIT = 10 ** SCALING_DECIMALS;

/** The searches over a whole task set, which share what they learn about where it is tight. */
export class SetMargins {
  private readonly set: TaskSet;
  private readonly budget: Budget;
  private readonly scheduler: Scheduler;
  private readonly firstLate: number;
  /** The index that limited the last search. It usually limits the next one, and then the others only confirm. */
  private tightest: number;
  private readonly room: Room | undefined;

  /** With `bisect`, every margin is searched for, even where one pass would give them all. */
  constructor(set: TaskSet, budget: Budget, bisect = false) {
    this.scheduler = analysisOf(set, budget);
    this.set = set;
    this.budget = budget;
    this.room = bisect ? undefined : roomFromRecords(set, this.scheduler, budget, SCALING_UNIT);
    this.firstLate = set.tasks.findIndex((_, index) => this.isLate(index));
    this.tightest = set.tasks.length - 1;
  }

  /** The most blocking that can be added with the task still on time; undefined if it is late already. */
  delay(index: number): Int | undefined {
    if (this.isLate(index)) return undefined;
    if (this.room) return this.room.slack[index];
    const { most, tight } = this.scheduler.delayLimit(index);
    if (tight) return most;
    const { tasks } = this.set;
    const delayed = (extra: Int): Scheduler =>
      this.schedulerOf(this.withTask(index, { blocking: add(tasks[index].blocking, extra) }));
    return largestOnTime(index, 0, most, delayed) ?? 0;
  }

  /**
   * How far one wcet can grow with every task on time; negative if it must shrink, which it can down to the task's
   * longest section. Undefined if that cannot help, and for a task with segments, since it matters which one grows.
   */
  wcet(index: number): Int | undefined {
    const task = this.set.tasks[index];
    const { preemptive, threshold, nonPreemptiveRegion, segments, locks } = task.protection;
    // Under offsets, delaying a blocker moves the times at which it blocks.
    const firstAffected =
      preemptive && threshold === undefined && !hasOffsets(this.set) ? levelStart(this.set, index) : 0;
    if (segments.length > 0 || (this.firstLate >= 0 && this.firstLate < firstAffected)) return undefined;
    const least = locks.reduce((longest, { time }) => max(longest, time), max(1, nonPreemptiveRegion));
    const growth = this.room?.growth[index];
    if (growth !== undefined) return growth >= sub(least, task.wcet) ? growth : undefined;
    const wcet = this.largestForAll(firstAffected, least, largestWcet(this.set, task), (value) =>
      this.withTask(index, { wcet: value }),
    );
    return wcet === undefined ? undefined : sub(wcet, task.wcet);
  }

  /** The largest factor on all execution with every task on time, in units of 10⁻⁴; undefined if no positive one is. */
  scalingFactor(): Int | undefined {
    const { set, room } = this;
    if (room?.factor !== undefined && room.factor > 0) return room.factor;
    const fine = stretched(set, SCALING_UNIT);
    const most = fine.tasks.map((task) => floorDiv(largestWcet(fine, task), task.wcet)).reduce(min);
    const factor = this.largestForAll(0, 1, most, (value) => scaled(fine, value));
    if (factor !== undefined) return factor;
    // At this factor all the work of the longest deadline is less than a tick, so a smaller one changes nothing.
    const longest = set.tasks.reduce<Int>((time, task) => max(time, add(task.deadline, task.jitter)), 0);
    const work = sumOf(set.tasks, (task) =>
      mul(mul(task.wcet, task.burst), add(2, ceilDiv(mul(2, longest), task.period))),
    );
    return this.largestForAll(0, 1, 1, () => stretched(set, mul(work, SCALING_UNIT))) && 0;
  }

  /** The largest value in [least, most] for which the tasks of `vary(value)` from index `from` on are on time. */
  private largestForAll(from: number, least: Int, most: Int, vary: (value: Int) => TaskSet): Int | undefined {
    if (most < least) return undefined;
    let value = most;
    let scheduler = this.schedulerOf(vary(value));
    const first = Math.max(from, this.tightest);
    const rest = this.set.tasks.map((_, index) => index).filter((index) => index >= from && index !== first);
    for (const index of [first, ...rest.reverse()]) {
      const current = value;
      const known = scheduler;
      const largest = largestOnTime(index, least, current, (candidate) =>
        candidate === current ? known : this.schedulerOf(vary(candidate)),
      );
      if (largest === current) continue;
      this.tightest = index;
      if (largest === undefined) return undefined;
      value = largest;
      scheduler = this.schedulerOf(vary(value));
    }
    return value;
  }

  private isLate(index: number): boolean {
    return this.room ? this.room.slack[index] < 0 : this.scheduler.findLate(index) !== undefined;
  }

  private withTask(index: number, change: Partial<Task>): TaskSet {
    return { ...this.set, tasks: this.set.tasks.with(index, { ...this.set.tasks[index], ...change }) };
  }

  private schedulerOf(set: TaskSet): Scheduler {
    this.budget.spend(INT_ROW_WORK * set.tasks.length);
    return analysisOf(set, this.budget);
  }
}

/** With more than this the task is late even on an idle processor. */
function largestWcet({ processor }: TaskSet, { period, burst, deadline, jitter, blocking }: Task): Int {
  return sub(min(floorDiv(period, burst), sub(sub(deadline, jitter), blocking)), mul(2, processor.contextSwitch));
}

/**
 * The largest value in [least, most] at which a task is on time, where a larger value never helps it. Each late case
 * lowers the value until it is on time, and the search for the next goes on from there.
 */
function largestOnTime(index: number, least: Int, most: Int, schedulerAt: (value: Int) => Scheduler): Int | undefined {
  let value = most;
  for (
    let late = schedulerAt(value).findLate(index);
    late !== undefined;
    late = schedulerAt(value).findLate(index, late)
  ) {
    const lateCase = late;
    const isLate = (candidate: Int): boolean => schedulerAt(candidate).isLateIn(index, lateCase);
    if (isLate(least)) return undefined;
    const bracket = { lower: add(least, 1), upper: value };
    value = sub(
      dualize(bracket, new Trace(), (candidate) => ({ feasible: isLate(candidate), value: undefined })),
      1,
    );
  }
  return value;
}
