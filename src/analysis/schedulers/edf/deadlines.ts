import { add, compare, countBelow, type Int, max, min, mul, sub } from "../../../core/arithmetic/int.ts";
import { Lines } from "../../../core/arithmetic/line.ts";
import { type Budget, INT_ROW_WORK } from "../../../core/budget.ts";
import { arrivalSpan, arrivalsWithin, releasesBefore } from "../../model/arrivals.ts";
import { type Blocking, blockingOf } from "../../model/blocking.ts";
import {
  finalSectionLength,
  handlerCount,
  hasPeriod,
  type Processor,
  type StatedTask,
  type Task,
  type TaskSet,
  tieWindowOf,
} from "../../model/task.ts";
import type { Leftover } from "../leftover.ts";
import type { TotalBlocking, WindowJob } from "../scheduler.ts";
import type { Step } from "../staircase.ts";

const MOST_STEPS_KEPT = 50_000;

/** e = D − j: when the job that is released at time 0 is due. It is also the task's preemption level under SRP. */
export function firstDeadline({ deadline, jitter }: Task): Int {
  return sub(deadline, jitter);
}

/** M(d): how many of a task's jobs are due by d ≥ e. */
export function jobsDue(task: Task, deadline: Int): Int {
  return arrivalsWithin(task, sub(deadline, firstDeadline(task)));
}

/** The handlers, and then the others that have a period by their first deadline. Sections go by this order. */
export function byPreemptionLevel<T extends StatedTask>({ tasks }: TaskSet<T>): T[] {
  const count = handlerCount({ tasks });
  const others = tasks.slice(count).filter((task): task is T & Task => hasPeriod(task));
  return [...tasks.slice(0, count), ...others.sort((a, b) => compare(firstDeadline(a), firstDeadline(b)))];
}

/** What is due by each absolute deadline of a busy window under EDF. Its searches may strike the time limit. */
export class Deadlines {
  readonly byPreemptionLevel: readonly Task[];
  /** Those that are no handlers. */
  readonly tasks: readonly Task[];
  readonly lastFirst: Int;
  private readonly firsts: readonly Int[];
  /** For each count of tasks, the largest blocking that they or the handlers are given. */
  private readonly given: Int[];
  private readonly derived: (count: number) => Blocking;
  private readonly processor: Processor;
  private readonly leftover: Leftover;
  private readonly budget: Budget;
  private readonly steps = new Map<Int, Step>();
  private linear: { lines: Lines; blocking: Int } | undefined;

  constructor(set: TaskSet, leftover: Leftover, budget: Budget) {
    const handlers = handlerCount(set);
    this.byPreemptionLevel = byPreemptionLevel(set);
    this.tasks = this.byPreemptionLevel.slice(handlers);
    this.firsts = this.tasks.map(firstDeadline);
    this.lastFirst = this.firsts[this.firsts.length - 1];
    this.given = [leftover.above.reduce<Int>((most, { blocking }) => max(most, blocking), 0)];
    for (const [i, task] of this.tasks.entries()) this.given.push(max(this.given[i], task.blocking));
    const derived = blockingOf({ ...set, tasks: this.byPreemptionLevel }, budget);
    this.derived = (count) => derived(handlers + count);
    this.processor = set.processor;
    this.leftover = leftover;
    this.budget = budget;
  }

  /** The blocking of a job that is due at d. A task with a job that is due by then interferes, which is worse than blocking, and it cannot do both. */
  blockingAt(deadline: Int): TotalBlocking {
    const count = this.countDueBy(deadline);
    return { given: this.given[count], derived: this.derived(count) };
  }

  tasksDueBy(deadline: Int): Task[] {
    return this.tasks.slice(0, this.countDueBy(deadline));
  }

  /** g(d), which is known to be at least `least`: when the blocking and the jobs that are due by d first leave time. */
  endOfWindow(deadline: Int, least: Int): Int {
    const { given, derived } = this.blockingAt(deadline);
    return this.serve(add(given, derived.time), deadline, undefined, least).end;
  }

  /** Job q of a task, due at d. All that is due by then and released before its final section comes first. */
  jobAt(task: Task, deadline: Int, q: Int): WindowJob {
    const { given, derived } = this.blockingAt(deadline);
    const finalSection = finalSectionLength(task);
    const tieWindow = finalSection > 0 ? tieWindowOf(this.processor, derived.time > 0) : 0;
    const gamma = add(sub(add(add(given, derived.time), mul(q, task.wcet)), finalSection), tieWindow);
    const { work, end } = this.serve(gamma, deadline, task, 1);
    const finish = this.leftover.timeFor(add(sub(work, tieWindow), finalSection));
    return { q, finish, latency: sub(finish, sub(deadline, task.deadline)), interferenceWindow: end };
  }

  /** The first time from `least` on by which γ, and the others' jobs that are due by d and released before it, are served. */
  private serve(gamma: Int, deadline: Int, except: Task | undefined, least: Int): { work: Int; end: Int } {
    const open = this.tasksDueBy(deadline);
    const due = open.map((task, k) => (task === except ? 0 : arrivalsWithin(task, sub(deadline, this.firsts[k]))));
    let settled = gamma;
    let count = open.length;
    for (let t = least; ; ) {
      this.budget.spend(INT_ROW_WORK * (count + 1));
      let work: Int = 0;
      for (let k = count - 1; k >= 0; k--) {
        const released = releasesBefore(open[k], t);
        if (released < due[k]) work = add(work, mul(open[k].wcet, released));
        else {
          // A task whose due jobs are all released needs no more counting.
          settled = add(settled, mul(open[k].wcet, due[k]));
          open[k] = open[--count];
          due[k] = due[count];
        }
      }
      work = add(work, settled);
      const end = this.leftover.timeFor(work);
      if (end <= t || count === 0) return { work, end };
      t = end;
    }
  }

  /**
   * The deadlines around d that have the same jobs due, and h(d): by when all those are served. No job that is due by
   * d ends later. Needs a task that is due.
   */
  stepAt(deadline: Int): Step {
    this.budget.spend(INT_ROW_WORK);
    const step = this.steps.get(deadline) ?? this.computeStep(deadline);
    if (this.steps.size < MOST_STEPS_KEPT) this.steps.set(deadline, step);
    return step;
  }

  private computeStep(deadline: Int): Step {
    const { tasks, firsts } = this;
    const count = this.countDueBy(deadline);
    this.budget.spend(3 * INT_ROW_WORK * count);
    let work = add(this.given[count], this.derived(count).time);
    let last = firsts[0];
    let next = firsts[count] ?? add(deadline, tasks[0].period);
    for (let k = 0; k < count; k++) {
      const task = tasks[k];
      const jobs = arrivalsWithin(task, sub(deadline, firsts[k]));
      work = add(work, mul(jobs, task.wcet));
      last = max(last, add(firsts[k], arrivalSpan(task, sub(jobs, 1))));
      next = min(next, add(firsts[k], arrivalSpan(task, jobs)));
    }
    return { from: last, to: next, bound: this.leftover.timeFor(work) };
  }

  /** Bounds h(d′) − (d′ − d) for every d′ ≥ d, at a utilization of at most 1. It takes no search. */
  linearBoundAt(deadline: Int): Int {
    const { tasks, firsts } = this;
    this.linear ??= {
      lines: new Lines(
        {
          weights: tasks.map((task) => mul(task.wcet, task.burst)),
          periods: tasks.map((task) => task.period),
          offsets: tasks.map((task, k) => max(0, sub(task.period, firsts[k]))),
        },
        this.budget,
      ),
      blocking: this.given.reduce((most, given, count) => max(most, add(given, this.derived(count).time)), 0),
    };
    const { lines, blocking } = this.linear;
    return this.leftover.linearTimeFor(add(blocking, lines.prefix().floorAt(max(0, deadline))));
  }

  /** A deadline, at most `last`, past which the linear bound rules out a miss. */
  lastAtRisk(last: Int): Int {
    let deadline = this.tasks[0].period;
    for (; deadline < last && this.linearBoundAt(deadline) > deadline; deadline = mul(deadline, 2))
      this.budget.spend(INT_ROW_WORK);
    return min(deadline, last);
  }

  private countDueBy(deadline: Int): number {
    return countBelow(this.firsts, add(deadline, 1));
  }
}
