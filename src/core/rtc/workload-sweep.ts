import { doubles } from "../arithmetic/doubles.ts";
import { clampedToDouble } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import { RELEASES_PER_TASK, ReleaseCalendar } from "./release-calendar.ts";
import type { PeriodicTask } from "./task.ts";

/** Up to this many tasks, adding them all up afresh is quicker than any bookkeeping. */
const FEW = 256;
/** Filling a calendar costs about as much as this many plain sums. */
const SUMS_PER_CALENDAR = 16;

/**
 * The sum multiplies by 1/p, which is quicker than dividing and exact below this: for an integer x, (x − ½)/p has
 * the ceiling of x/p and is at least 1/(2p) from any integer, while the two roundings move it by under x/(2⁵¹p).
 */
const EXACT_BELOW = 2 ** 50;

// A task's terms lie side by side in one array.
const WCET = 0;
const RATE = 1;
const OFFSET = 2;
/** Of the prefix that ends with this task: the last t at which it is exact, and its Σ 1/pᵢ and Σ cᵢ. */
const HORIZON = 3;
const RELEASE_RATE = 4;
const WCET_SUM = 5;
/** Up to this time, this task and all after it have released one job each. */
const ONE_JOB_UNTIL = 6;
const TERMS = 7;

/**
 * W(t) of any prefix of the tasks, in doubles. Response times rise down the priority order in small steps, so one
 * sweep through a calendar of releases serves a whole task set. Where t leaps instead, it is a plain sum.
 */
export class WorkloadSweep {
  private readonly tasks: readonly PeriodicTask[];
  private readonly budget: Budget;
  private readonly terms: Float64Array;
  private repeating = 0;
  private calendar: ReleaseCalendar | undefined;
  /** The window that the last questions fell in, with or without a calendar, and how many did. */
  private window: { from: number; length: number; questions: number } | undefined;

  constructor(tasks: readonly PeriodicTask[], budget: Budget) {
    this.tasks = tasks;
    this.budget = budget;
    this.terms = doubles(TERMS * tasks.length);
    let horizon = EXACT_BELOW;
    let releaseRate = 0;
    let wcetSum = 0;
    for (let i = 0; i < tasks.length; i++) {
      const period = clampedToDouble(tasks[i].period);
      const jitter = clampedToDouble(tasks[i].jitter);
      const wcet = clampedToDouble(tasks[i].wcet);
      horizon = Math.min(horizon, EXACT_BELOW - jitter, Number.MAX_SAFE_INTEGER - period - jitter);
      releaseRate += 1 / period;
      wcetSum += wcet;
      this.terms[TERMS * i + WCET] = wcet;
      this.terms[TERMS * i + RATE] = 1 / period;
      this.terms[TERMS * i + OFFSET] = jitter - 0.5;
      this.terms[TERMS * i + HORIZON] = horizon;
      this.terms[TERMS * i + RELEASE_RATE] = releaseRate;
      this.terms[TERMS * i + WCET_SUM] = wcetSum;
      this.terms[TERMS * i + ONE_JOB_UNTIL] = period - jitter;
    }
    for (let at = TERMS * (tasks.length - 2) + ONE_JOB_UNTIL; at >= 0; at -= TERMS) {
      this.terms[at] = Math.min(this.terms[at], this.terms[at + TERMS]);
    }
  }

  /** W(t) of the first `count` tasks for t ≥ 0, or undefined where doubles could round. */
  at(count: number, t: number): number | undefined {
    if (count > 0 && t > this.terms[TERMS * (count - 1) + HORIZON]) return undefined;
    const total = (count > FEW ? this.fromCalendar(count, t) : undefined) ?? this.sum(count, t);
    // The total is a sum of non-negative terms, so if it is safe then all before it was.
    return total <= Number.MAX_SAFE_INTEGER ? total : undefined;
  }

  private sum(count: number, t: number): number {
    const { terms } = this;
    this.budget.spend(count + 16);
    if (count === 0) return 0;
    const allWcets = terms[TERMS * (count - 1) + WCET_SUM];
    const end = TERMS * (t > 0 && allWcets <= Number.MAX_SAFE_INTEGER ? this.countRepeating(count, t) : count);
    // Two sums, since each addition waits for the one before it.
    let even = end === 0 ? allWcets : end === TERMS * count ? 0 : allWcets - terms[end - TERMS + WCET_SUM];
    let odd = 0;
    let at = 0;
    for (; at + TERMS < end; at += 2 * TERMS) {
      even += terms[at + WCET] * Math.ceil((t + terms[at + OFFSET]) * terms[at + RATE]);
      odd += terms[at + TERMS + WCET] * Math.ceil((t + terms[at + TERMS + OFFSET]) * terms[at + TERMS + RATE]);
    }
    if (at < end) even += terms[at + WCET] * Math.ceil((t + terms[at + OFFSET]) * terms[at + RATE]);
    return even + odd;
  }

  /** Past this many of the first `count` tasks, each has released one job before t. In a rate-monotonic order many have. */
  private countRepeating(count: number, t: number): number {
    const { terms } = this;
    let repeating = Math.min(count, this.repeating);
    while (repeating > 0 && terms[TERMS * (repeating - 1) + ONE_JOB_UNTIL] >= t) repeating--;
    while (repeating < count && terms[TERMS * repeating + ONE_JOB_UNTIL] < t) repeating++;
    this.repeating = repeating;
    return repeating;
  }

  /** Opens a calendar when this window, or the one just left, has had enough questions to pay for it. */
  private fromCalendar(count: number, t: number): number | undefined {
    const { window } = this;
    if (window) window.questions++;
    const known = this.calendar?.at(count, t);
    if (known !== undefined) return known;

    const windowsOn = window && t >= window.from ? (t - window.from) / window.length : Number.POSITIVE_INFINITY;
    const pays = window !== undefined && window.questions > SUMS_PER_CALENDAR && windowsOn < 2;
    if (!pays && windowsOn < 1) return undefined;
    const length = Math.ceil((RELEASES_PER_TASK * count) / this.terms[TERMS * (count - 1) + RELEASE_RATE]);
    this.window = { from: t, length, questions: 0 };
    if (!pays) return undefined;
    this.calendar ??= new ReleaseCalendar(this.tasks, this.budget);
    this.calendar.open(count, t, length);
    return this.calendar.at(count, t);
  }
}
