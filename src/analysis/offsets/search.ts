// The second pass for one task: its worst job over all openings.

import { add, type Int, max, mul, sub, sumOf } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { Trace } from "../../core/trace.ts";
import { releasesBefore } from "../model/arrivals.ts";
import { finalSectionCeiling } from "../model/sections.ts";
import { finalSectionLength, type Task } from "../model/task.ts";
import type { WindowJob } from "../schedulers/scheduler.ts";
import type { Groups } from "./groups.ts";
import { type Opening, Openings } from "./openings.ts";
import { firstRelease, iterate, otherWork, type Subject, Window } from "./window.ts";

/** At a load of 1 a window may never close. */
const MOST_JOBS = 1000;

/** From the task's own release, and from its earliest release. */
export interface WorstTimes {
  responseTime: Int;
  latency: Int;
}

export interface WorstOpening extends WorstTimes {
  /** The job with that latency. */
  job: WindowJob;
  opening: Opening;
}

export interface SearchOptions {
  /** What is known already. The search ends when it reaches both. */
  known?: WorstTimes;
  /** The indexes of the tasks that come after this one on its path. */
  descendants?: () => ReadonlySet<number>;
  trace?: Trace;
}

export class WindowSearch {
  private readonly groups: Groups;
  private readonly openings: Openings;
  private readonly ceilingOf: (task: Task) => number;
  private readonly budget: Budget;

  /** For `latencyOf`, see `Openings`. */
  constructor(groups: Groups, latencyOf: (index: number) => Int | undefined, budget: Budget) {
    this.groups = groups;
    this.openings = new Openings(groups, latencyOf, budget);
    this.ceilingOf = finalSectionCeiling(groups.set);
    this.budget = budget;
  }

  /** Needs a level U of at most 1. Undefined if a window is too long to follow. It may strike the time limit. */
  worst(index: number, { known, descendants, trace = new Trace() }: SearchOptions): WorstOpening | undefined {
    const subject = this.subjectOf(index, descendants, trace);
    const { own, lead, task } = subject;
    trace.start("start-search");
    // Most starts lie further before the task's next job than any window lasts.
    const longest = own && this.longestWithoutOwnJobs(subject, index);
    const mayMatter = (start: Int, blockerBegins: boolean): boolean =>
      own === undefined || longest === undefined || firstRelease(own, start, blockerBegins) < longest;

    let worst: WorstOpening | undefined;
    for (const opening of this.openings.of(index, lead, mayMatter)) {
      const window = new Window(subject, opening);
      let closing: Int | undefined = 1;
      let least: Int = 1;
      for (let q = 1; ; q++) {
        // 1. Job q belongs to the window if it can be released before the window of the jobs before it closes.
        const { release } = window.timesOf(q);
        if (release > 0) closing = window.closing(q - 1, closing, release);
        if (closing === undefined) return undefined;
        if (closing <= release) break;
        // 2. Its end.
        const job = q <= MOST_JOBS ? window.job(q, q === 1 ? closing : least) : undefined;
        if (job === undefined) return undefined;
        const isWorst = worst === undefined || job.latency > worst.latency;
        trace.record(opening.start, job.latency, isWorst);
        const responseTime = max(worst?.responseTime ?? 0, sub(job.finish, release));
        if (worst === undefined || isWorst) worst = { responseTime, latency: job.latency, job, opening };
        worst.responseTime = responseTime;
        if (known && worst.latency >= known.latency && responseTime >= known.responseTime) return worst;
        least = add(job.interferenceWindow, task.wcet);
        closing = max(closing, job.finish);
      }
    }
    return worst;
  }

  /** For a task that nothing follows. */
  windowAt(index: number, opening: Opening): Window {
    return new Window(this.subjectOf(index, undefined, new Trace()), opening);
  }

  private subjectOf(index: number, descendantsOf: SearchOptions["descendants"], trace: Trace): Subject {
    const { groups, budget } = this;
    const { lead, own, others, alone } = groups.levelOf(index);
    const task = groups.taskAt(index);
    const end = groups.set.levelEnds[index];
    const relatives = lead && own && descendantsOf ? lead.members.slice(0, lead.countAbove(end)) : [];
    const after = relatives.length > 1 ? descendantsOf?.() : undefined;
    const descendants = relatives.filter((member) => after?.has(member.index));
    const preemptorsEnd = finalSectionLength(task) > 0 ? this.ceilingOf(task) : 0;
    return { lead, own, others, alone, groups, task, end, preemptorsEnd, descendants, budget, trace };
  }

  /** Bounds w₀ at every opening, by letting all members of the leading group come at once. */
  private longestWithoutOwnJobs(subject: Subject, index: number): Int | undefined {
    const { lead, own, end, task, budget, trace } = subject;
    const members = lead?.timetable(end).members.filter((member) => member !== own) ?? [];
    const blocking = add(task.blocking, this.openings.longestBlocking(index).time);
    const demand = (t: Int): Int => {
      budget.spend(members.length);
      const atOnce = sumOf(members, (member) => mul(member.task.wcet, releasesBefore(member.task, t)));
      return add(add(blocking, atOnce), otherWork(subject, t));
    };
    return iterate(demand, 1, trace, task.period);
  }
}
