// The jobs of tasks whose releases are tied to each other, over their hyperperiod. The work in a window that opens at s
// is what can be released before s + x, less what must have been released before s.

import {
  add,
  approximateRatio,
  compare,
  countBelow,
  floorDiv,
  type Int,
  min,
  mod,
  mul,
  sub,
  sumOf,
} from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import type { Task } from "../model/task.ts";

const MOST_STEPS_PER_RELEASE = 8;

export interface Member {
  /** Its place on its resource. */
  index: number;
  /** With its switches, and with the jitter λ − E. */
  task: Task;
  /** O + E. */
  earliest: Int;
}

/** Which release of each job is meant: O + E, or O + λ. */
export type ReleaseOf = (member: Member) => Int;
export const EARLIEST: ReleaseOf = ({ earliest }) => earliest;
export const LATEST: ReleaseOf = ({ earliest, task }) => add(earliest, task.jitter);

export interface Release {
  time: Int;
  member: Member;
}

/** The releases in [0, hyperperiod), in order. */
export function sortedReleases(members: readonly Member[], hyperperiod: Int, releaseOf: ReleaseOf): Release[] {
  const releases: Release[] = [];
  for (const member of members) {
    const { period } = member.task;
    for (let time = mod(releaseOf(member), period); time < hyperperiod; time = add(time, period))
      releases.push({ time, member });
  }
  return releases.sort((a, b) => compare(a.time, b.time));
}

/** The work that some members release, as a running sum. */
export class RunningWork {
  /** The distinct times in one hyperperiod, and the work before each and before its end. */
  readonly times: Int[] = [];
  readonly sums: Int[] = [0];
  readonly hyperperiod: Int;
  private readonly beforeFirstJobs: Int;

  /** `releases` may be those of a larger group, which starts with the members. */
  constructor(members: readonly Member[], hyperperiod: Int, releaseOf: ReleaseOf, releases: readonly Release[]) {
    const { times, sums } = this;
    const last = members[members.length - 1].index;
    let sum: Int = 0;
    for (const { time, member } of releases) {
      if (time >= hyperperiod) break;
      if (member.index > last) continue;
      if (times.length === 0 || time !== times[times.length - 1]) times.push(time);
      sums[times.length] = sum = add(sum, member.task.wcet);
    }
    this.hyperperiod = hyperperiod;
    this.beforeFirstJobs = sumOf(members, (each) => mul(floorDiv(releaseOf(each), each.task.period), each.task.wcet));
  }

  /** The work of the jobs before time t, counted from each member's job of the activation at O. */
  before(t: Int): Int {
    const { times, sums, hyperperiod } = this;
    const laps = floorDiv(t, hyperperiod);
    const inLap = sums[countBelow(times, sub(t, mul(laps, hyperperiod)))];
    return sub(add(mul(laps, sums[times.length]), inLap), this.beforeFirstJobs);
  }
}

interface WorkStep {
  length: Int;
  work: Int;
}

/** The largest work is `work[k]` in the windows of a length from `lengths[k]` on. It is known up to `reach`. */
interface LargestWork {
  lengths: Int[];
  work: Int[];
  reach: Int;
}

export class Timetable {
  readonly members: readonly Member[];
  readonly earliest: RunningWork;
  readonly latest: RunningWork;
  private readonly budget: Budget;
  private stairs: LargestWork = { lengths: [], work: [], reach: 0 };
  private passes = 0;

  constructor(members: readonly Member[], earliest: RunningWork, latest: RunningWork, budget: Budget) {
    this.members = members;
    this.earliest = earliest;
    this.latest = latest;
    this.budget = budget;
  }

  /** The members' latest releases. A worst window opens at one of them. */
  get starts(): readonly Int[] {
    return this.latest.times;
  }

  /** Σ c·n(x) for x ≥ 1, in the window that opens at `start`. */
  work(start: Int, x: Int): Int {
    return sub(this.earliest.before(add(start, x)), this.latest.before(start));
  }

  /**
   * The largest of those over all starts. A staircase answers that at once, but for long windows costs the square of
   * the jobs. So it is built only once single passes have cost as much.
   */
  mostWork(x: Int): Int {
    const { hyperperiod, times, sums } = this.earliest;
    const laps = x <= hyperperiod ? 0 : floorDiv(sub(x, 1), hyperperiod);
    const length = laps === 0 ? x : sub(x, mul(laps, hyperperiod));
    const inLaps = laps === 0 ? 0 : mul(laps, sums[times.length]);
    if (length > this.stairs.reach) {
      const reach = min(mul(length, 2), hyperperiod);
      const isWorthIt = ++this.passes >= times.length * approximateRatio(reach, hyperperiod);
      const stairs = isWorthIt ? this.staircaseUpTo(reach) : undefined;
      if (isWorthIt) this.passes = stairs ? 0 : Number.NEGATIVE_INFINITY;
      if (stairs === undefined) return add(this.inOnePass(length), inLaps);
      this.stairs = stairs;
    }
    return add(this.stairs.work[countBelow(this.stairs.lengths, add(length, 1)) - 1], inLaps);
  }

  /** For a length of at most the hyperperiod. The window's end moves on with its start. */
  private inOnePass(length: Int): Int {
    const { starts, earliest, latest } = this;
    const { times, sums, hyperperiod } = earliest;
    this.budget.spend(INT_ROW_WORK * (starts.length + times.length));
    let worst = { start: starts[0], work: 0 as Int };
    let next = 0;
    let hasWrapped = false;
    for (let k = 0; k < starts.length; k++) {
      const end = add(starts[k], length);
      if (!hasWrapped && end > hyperperiod) next = 0;
      hasWrapped = end > hyperperiod;
      const inLap = hasWrapped ? sub(end, hyperperiod) : end;
      while (next < times.length && times[next] < inLap) next++;
      // This lacks a constant.
      const work = sub(hasWrapped ? add(sums[next], sums[times.length]) : sums[next], latest.sums[k]);
      if (k === 0 || work > worst.work) worst = { start: starts[k], work };
    }
    return this.work(worst.start, length);
  }

  /** Undefined if it would take much more memory than the timetable. */
  private staircaseUpTo(reach: Int): LargestWork | undefined {
    const { times, sums, hyperperiod } = this.earliest;
    let steps: WorkStep[] = [];
    for (const start of this.starts) {
      const higher: WorkStep[] = [];
      let work = this.work(start, 1);
      let next = countBelow(times, add(start, 1));
      let shift = sub(1, start);
      let walked = 0;
      for (let length: Int = 1, step = 0; length <= reach; walked++) {
        while (step + 1 < steps.length && steps[step + 1].length <= length) step++;
        if (steps.length === 0 || work > steps[step].work) higher.push({ length, work });
        if (next === times.length) {
          next = 0;
          shift = add(shift, hyperperiod);
        }
        length = add(times[next], shift);
        work = add(work, sub(sums[next + 1], sums[next]));
        next++;
      }
      this.budget.spend(INT_ROW_WORK * (4 + walked + steps.length));
      if (higher.length > 0) steps = upperEnvelope(steps, higher);
      if (steps.length > MOST_STEPS_PER_RELEASE * times.length) return undefined;
    }
    return { lengths: steps.map(({ length }) => length), work: steps.map(({ work }) => work), reach };
  }
}

/** Of two staircases. */
function upperEnvelope(some: readonly WorkStep[], others: readonly WorkStep[]): WorkStep[] {
  const kept: WorkStep[] = [];
  for (let i = 0, k = 0; i < some.length || k < others.length; ) {
    const step =
      k === others.length || (i < some.length && some[i].length < others[k].length) ? some[i++] : others[k++];
    const last = kept[kept.length - 1];
    if (last && step.work <= last.work) continue;
    kept[last?.length === step.length ? kept.length - 1 : kept.length] = step;
  }
  return kept;
}
