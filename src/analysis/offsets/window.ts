// One busy window under offsets and precedence (Tindell 1994; Palencia and González Harbour 1998; Yomsi et al. 2012).
// In it a member of the leading group is a periodic task with the jitter −φ. That may be negative, which the duality
// excludes, so the equations of fixed priorities are iterated here.

import { add, ceilDiv, type Int, max, min, mod, mul, sub } from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import type { Trace } from "../../core/trace.ts";
import { arrivalOf, releaseOf, releasesBefore } from "../model/arrivals.ts";
import { finalSectionLength, type Task, tieWindowOf } from "../model/task.ts";
import type { JobTimes, WindowJob } from "../schedulers/scheduler.ts";
import type { Group } from "./group.ts";
import type { Groups, LevelGroups } from "./groups.ts";
import type { Opening } from "./openings.ts";
import { LATEST, type Member, type Timetable } from "./timetable.ts";

/** Near a load of 1 the iteration creeps. The first pass has better methods there, and its bound then stands. */
const MOST_STEPS = 10_000;

/** The task under analysis, with all that is the same in each of its windows. */
export interface Subject extends LevelGroups {
  groups: Groups;
  task: Task;
  /** The index past its level, and past the tasks that preempt its final section. */
  end: number;
  preemptorsEnd: number;
  /** The members of the leading group that come after it on its path. */
  descendants: readonly Member[];
  budget: Budget;
  trace: Trace;
}

/** φ: the earliest release of a member's first job in the window. */
export function firstRelease(member: Member, start: Int, blockerBegins: boolean): Int {
  const { period, jitter } = member.task;
  const latest = mod(sub(LATEST(member), start), period);
  return sub(blockerBegins && latest === 0 ? period : latest, jitter);
}

/** n(x), for a member whose first release is φ. */
export function releasesFrom(first: Int, { period }: Task, x: Int): Int {
  return max(0, ceilDiv(sub(x, first), period));
}

/** The work of all but the leading group before x ≥ 1, each at its worst. */
export function otherWork({ alone, others, end, budget }: Subject, x: Int): Int {
  budget.spend(INT_ROW_WORK * (4 + alone.length + 4 * others.length));
  let work: Int = 0;
  for (const { task } of alone) work = add(work, mul(task.wcet, releasesBefore(task, x)));
  for (const group of others) work = add(work, group.timetable(end).mostWork(x));
  return work;
}

/** The least t from `least` on with t ≥ demand(t), or the first iterate past `limit`. Undefined if it creeps. */
export function iterate(demand: (t: Int) => Int, least: Int, trace: Trace, limit?: Int): Int | undefined {
  for (let t = least, steps = 0; steps < MOST_STEPS; steps++) {
    if (limit !== undefined && t > limit) return t;
    trace.steps++;
    const next = demand(t);
    if (next <= t) return t;
    t = next;
  }
  return undefined;
}

/** Time 0 is the opening. Any method may strike the time limit, and is undefined where the iteration creeps. */
export class Window {
  readonly subject: Subject;
  readonly opening: Opening;
  /** B. */
  private readonly blocking: Int;
  private readonly lead: Timetable | undefined;
  /** The leading group's work that has gone before the window. */
  private readonly workBeforeOpening: Int;
  /** φ of the task, if it is in that group. */
  private readonly first: Int | undefined;

  constructor(subject: Subject, opening: Opening) {
    const { lead, own, end, task } = subject;
    this.subject = subject;
    this.opening = opening;
    this.blocking = add(task.blocking, opening.derived.time);
    this.lead = lead?.timetable(end);
    this.workBeforeOpening = this.lead ? this.workBeforeOpeningOf(this.lead) : 0;
    this.first = own && this.firstReleaseOf(own);
  }

  firstReleaseOf(member: Member): Int {
    return firstRelease(member, this.opening.start, this.opening.blockerBegins);
  }

  /** When job q of the task can be released at the earliest, which here counts as its arrival, and when it is. */
  timesOf(q: Int): JobTimes {
    const { task } = this.subject;
    if (this.first === undefined) return { arrival: arrivalOf(task, q), release: releaseOf(task, q) };
    const arrival = add(this.first, mul(sub(q, 1), task.period));
    return { arrival, release: max(0, arrival) };
  }

  /** w: when the window with that many of the task's jobs would close. It is at least `least`, and may stop past `limit`. */
  closing(jobs: Int, least: Int, limit: Int): Int | undefined {
    const gamma = add(this.blocking, mul(jobs, this.subject.task.wcet));
    return iterate((t) => add(gamma, this.interference(t)), least, this.subject.trace, limit);
  }

  /** Job q, whose interference window is at least `least`. */
  job(q: Int, least: Int): WindowJob | undefined {
    const { task, groups, trace } = this.subject;
    const { derived, blockerBegins } = this.opening;
    const { arrival } = this.timesOf(q);
    const length = finalSectionLength(task);
    const tieWindow = length === 0 ? 0 : tieWindowOf(groups.set.processor, derived.time > 0 && !blockerBegins);
    const work = add(this.blocking, mul(q, task.wcet));
    const gamma = add(sub(work, length), tieWindow);
    const window = iterate((t) => add(gamma, sub(this.interference(t), this.sparedWork(arrival, t, t))), least, trace);
    if (window === undefined) return undefined;
    const unpreempted = add(sub(window, tieWindow), length);
    const demand = (t: Int): Int => add(work, sub(this.splitWork(window, t), this.sparedWork(arrival, window, t)));
    const isPreempted = length > 0 && (this.subject.preemptorsEnd > 0 || groups.set.processor.supply !== undefined);
    const finish = isPreempted ? iterate(demand, unpreempted, trace) : unpreempted;
    return finish === undefined ? undefined : { q, finish, latency: sub(finish, arrival), interferenceWindow: window };
  }

  /** The start at which another group has the most work: its preemptors up to `finish`, and the rest up to `window`. */
  worstStartOf(group: Group, window: Int, finish: Int): { start: Int; work: Int } {
    const { end, preemptorsEnd, budget } = this.subject;
    const all = group.timetable(end);
    const preemptors = group.countAbove(preemptorsEnd) > 0 ? group.timetable(preemptorsEnd) : undefined;
    budget.spend(12 * INT_ROW_WORK * all.starts.length);
    let worst = { start: 0 as Int, work: 0 as Int };
    for (const start of all.starts) {
      const work = add(all.work(start, window), preemptors ? workBetween(preemptors, start, window, finish) : 0);
      if (work > worst.work) worst = { start, work };
    }
    return worst;
  }

  /** W(x) over hp, for x ≥ 1. */
  private interference(x: Int): Int {
    return add(otherWork(this.subject, x), this.leadWork(x));
  }

  private leadWork(x: Int): Int {
    const { lead, first, subject } = this;
    if (lead === undefined) return 0;
    const work = sub(lead.earliest.before(add(this.opening.start, x)), this.workBeforeOpening);
    return first === undefined ? work : sub(work, mul(subject.task.wcet, releasesFrom(first, subject.task, x)));
  }

  /** W over hp, with the tasks that preempt a final section up to `finish`, and the others up to `window`. */
  private splitWork(window: Int, finish: Int): Int {
    const { alone, others, lead, end, preemptorsEnd, budget } = this.subject;
    budget.spend(INT_ROW_WORK * (4 + alone.length + 4 * others.length));
    let work = this.leadWork(window);
    if (lead?.countAbove(preemptorsEnd))
      work = add(work, workBetween(lead.timetable(preemptorsEnd), this.opening.start, window, finish));
    for (const { index, task } of alone)
      work = add(work, mul(task.wcet, releasesBefore(task, index < preemptorsEnd ? finish : window)));
    for (const group of others) {
      const preemptors = group.countAbove(preemptorsEnd);
      const isMixed = preemptors > 0 && preemptors < group.countAbove(end);
      const x = preemptors > 0 ? finish : window;
      work = add(work, isMixed ? this.worstStartOf(group, window, finish).work : group.timetable(end).mostWork(x));
    }
    return work;
  }

  /** A descendant cannot delay the job of its own activation, and neither can its later jobs. Its earlier ones can. */
  private sparedWork(arrival: Int, window: Int, finish: Int): Int {
    const { descendants, own, preemptorsEnd, budget } = this.subject;
    budget.spend(3 * INT_ROW_WORK * descendants.length);
    let work: Int = 0;
    for (const member of descendants) {
      const first = this.firstReleaseOf(member);
      const x = member.index < preemptorsEnd ? finish : window;
      const ownActivation = add(arrival, sub(member.earliest, (own as Member).earliest));
      const spared = sub(releasesFrom(first, member.task, x), releasesFrom(first, member.task, min(x, ownActivation)));
      work = add(work, mul(spared, member.task.wcet));
    }
    return work;
  }

  private workBeforeOpeningOf({ latest }: Timetable): Int {
    const { start, blockerBegins } = this.opening;
    return latest.before(blockerBegins ? add(start, 1) : start);
  }
}

function workBetween({ earliest }: Timetable, start: Int, from: Int, to: Int): Int {
  return sub(earliest.before(add(start, to)), earliest.before(add(start, from)));
}
