import { clampedToDouble } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import type { PeriodicTask } from "./task.ts";

/** A window holds about this many releases for each task, and a bucket about this many releases. */
export const RELEASES_PER_TASK = 5;
const RELEASES_PER_BUCKET = 2;
const WORK_PER_RELEASE = 4;

/**
 * All releases of one window of time, in buckets of equal length. W(t) is the work released before the window,
 * in the buckets before t's, and before t in its own: a few additions, however many tasks there are.
 */
export class ReleaseCalendar {
  private readonly budget: Budget;
  private readonly taskWcets: Float64Array;
  private readonly periods: Float64Array;
  private readonly jitters: Float64Array;
  private readonly bucketWork: Float64Array;
  /** Each bucket's releases are a linked list, in which 0 is the end. */
  private readonly firstInBucket: Int32Array;
  private readonly nextInBucket: Int32Array;
  private readonly times: Float64Array;
  private readonly wcets: Float64Array;
  private from = 0;
  private to = 0;
  private bucketsPerTick = 0;
  private tasks = 0;
  private releases = 0;
  private allWork = 0;
  /** The last bucket asked about, and the work released before it. */
  private bucket = 0;
  private workBefore = 0;

  constructor(all: readonly PeriodicTask[], budget: Budget) {
    this.budget = budget;
    const tasks = all.length;
    const capacity = (RELEASES_PER_TASK + 2) * tasks;
    this.taskWcets = new Float64Array(all.map((task) => clampedToDouble(task.wcet)));
    this.periods = new Float64Array(all.map((task) => clampedToDouble(task.period)));
    this.jitters = new Float64Array(all.map((task) => clampedToDouble(task.jitter)));
    this.bucketWork = new Float64Array(bucketsFor(tasks) + 1);
    this.firstInBucket = new Int32Array(bucketsFor(tasks) + 1);
    this.nextInBucket = new Int32Array(capacity);
    this.times = new Float64Array(capacity);
    this.wcets = new Float64Array(capacity);
  }

  /** Starts afresh, for about `tasks` tasks and the window [from, from + length). */
  open(tasks: number, from: number, length: number): void {
    this.from = from;
    this.to = Math.min(from + length, Number.MAX_SAFE_INTEGER);
    this.bucketsPerTick = bucketsFor(tasks) / (this.to - from);
    this.bucketWork.fill(0, 0, bucketsFor(tasks) + 1);
    this.firstInBucket.fill(0, 0, bucketsFor(tasks) + 1);
    this.tasks = this.releases = this.allWork = this.bucket = this.workBefore = 0;
  }

  /** W(t) of the first `count` tasks, or undefined if this window cannot tell it exactly. */
  at(count: number, t: number): number | undefined {
    if (count < this.tasks || t < this.from) return undefined;
    while (this.tasks < count && t < this.to) this.enter(this.tasks++);
    if (t >= this.to || !(this.allWork <= Number.MAX_SAFE_INTEGER)) return undefined;

    // Rounding is monotone, so a release in an earlier bucket is before t and one in a later bucket is not.
    const bucket = Math.floor((t - this.from) * this.bucketsPerTick);
    while (this.bucket < bucket) this.workBefore += this.bucketWork[this.bucket++];
    while (this.bucket > bucket) this.workBefore -= this.bucketWork[--this.bucket];
    let work = this.workBefore;
    let visited = 4;
    for (let release = this.firstInBucket[bucket]; release !== 0; release = this.nextInBucket[release]) {
      if (this.times[release] < t) work += this.wcets[release];
      visited++;
    }
    this.budget.spend(WORK_PER_RELEASE * visited);
    return work;
  }

  private enter(task: number): void {
    const { from, to, bucketsPerTick, bucketWork, firstInBucket, nextInBucket, times, wcets } = this;
    const wcet = this.taskWcets[task];
    const period = this.periods[task];
    const jitter = this.jitters[task];
    const jobs = Math.ceil((from + jitter) / period);
    if (this.releases + (to - from) / period + 2 >= times.length) {
      this.to = from;
      return;
    }
    let { releases } = this;
    let earlier = jobs;
    for (let time = jobs * period - jitter; time < to; time += period) {
      const bucket = ((time - from) * bucketsPerTick) | 0;
      times[++releases] = time;
      wcets[releases] = wcet;
      nextInBucket[releases] = firstInBucket[bucket];
      firstInBucket[bucket] = releases;
      bucketWork[bucket] += wcet;
      if (bucket < this.bucket) earlier++;
    }
    this.workBefore += earlier * wcet;
    this.allWork += (jobs + releases - this.releases) * wcet;
    const entered = releases - this.releases;
    this.releases = releases;
    this.budget.spend(WORK_PER_RELEASE * (1 + entered));
  }
}

function bucketsFor(tasks: number): number {
  return Math.ceil((RELEASES_PER_TASK * tasks) / RELEASES_PER_BUCKET);
}
