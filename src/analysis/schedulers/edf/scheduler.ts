// Earliest deadline first (Spuri 1996; George, Rivierre and Spuri 1996). A job's deadline is its arrival plus D, and
// ties go against the job under analysis. A release at time 0 is not its worst case, so every offset is searched.
// The offsets here are absolute deadlines, so a finish less its offset is a lateness.

import { add, type Int, max, min, sub } from "../../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../../core/budget.ts";
import { Trace } from "../../../core/trace.ts";
import { arrivalOf, releaseOf, releasesBefore } from "../../model/arrivals.ts";
import { timeToSupply } from "../../model/supply.ts";
import { finalSectionLength, type StatedTask, type Task, type TaskSet } from "../../model/task.ts";
import {
  endOfView,
  nothingProven,
  roomWhenAlone,
  type Scenario,
  type Scheduler,
  type WindowJob,
} from "../scheduler.ts";
import { type Maximum, maximizeOverOffsets, type Staircase } from "../staircase.ts";
import { completeWorstCase, type Findings, WholeSet } from "../whole-set.ts";
import { Curve } from "./curve.ts";
import { Deadlines, firstDeadline, jobsDue } from "./deadlines.ts";

/** The worst lateness so far of the jobs that are released as they arrive, and of all jobs. */
interface Lateness {
  response: Maximum;
  latency: Maximum;
}

export function earliestDeadlineFirst(set: TaskSet, budget: Budget): Scheduler {
  const { tasks, processor } = set;
  const whole = new WholeSet(set, budget);
  const deadlines = new Deadlines(set, whole.leftover, budget);
  const curve = new Curve(deadlines);
  const longestDeadline = whole.tasks.reduce<Int>((most, task) => max(most, task.deadline), 0);
  /** No job of a task with this relative deadline that is due later, and from `first` on, is worse than all before it. */
  const lastDeadline = (relative: Int, first: Int): Int =>
    add(whole.lastOffset(sub(max(first, deadlines.lastFirst), relative), longestDeadline), relative);
  const lastJobDueBy = (task: Task, deadline: Int): WindowJob =>
    deadlines.jobAt(task, deadline, jobsDue(task, deadline));

  let expected: readonly number[] = [];
  let curveTrace = new Trace();
  const searchCurve = (index: number, probeRoom: number): void => {
    budget.spend(INT_ROW_WORK * expected.length);
    const wanted = [index, ...expected].map((each) => tasks[each]).filter(({ interrupt }) => !interrupt);
    const starts = wanted.flatMap((task) => [firstDeadline(task), task.deadline]);
    const latest = starts.reduce(max);
    curveTrace = new Trace(probeRoom);
    curveTrace.start("deadline-search");
    curve.search(starts, lastDeadline(latest, latest), curveTrace);
  };

  /** For a task of which the curve gives only upper bounds. They still rule out most deadlines. */
  const searchOwnJobs = (task: Task, { response, latency }: Lateness, trace: Trace): void => {
    const search = (first: Int, maximum: Maximum, jobs: Staircase & { finishAt(deadline: Int): Int }): void => {
      const finishAt = (deadline: Int): Int => {
        const bound = curve.finishAt(deadline);
        return sub(bound, deadline) > maximum.value ? jobs.finishAt(deadline) : bound;
      };
      const stairs = { stepAt: jobs.stepAt, finishAt };
      const likeliest = curve.worstFrom(first)?.offset ?? first;
      maximizeOverOffsets(stairs, likeliest, likeliest, maximum, trace);
      const last = curve.lastAbove(maximum.value, lastDeadline(task.deadline, first));
      maximizeOverOffsets(stairs, first, last, maximum, trace);
    };
    search(task.deadline, response, fromRelease(task));
    search(firstDeadline(task), latency, fromArrival(task));
  };
  const fromArrival = (task: Task): Required<Staircase> => ({
    stepAt: (deadline) => deadlines.stepAt(deadline),
    finishAt: (deadline) => lastJobDueBy(task, deadline).finish,
  });
  /** A job that is released on arrival. A least distance may hold back some of those that arrived before it. */
  const fromRelease = (task: Task): Required<Staircase> => {
    const releasedBy = (deadline: Int): Int => releasesBefore(task, add(sub(deadline, task.deadline), 1));
    const dueOf = (q: Int): Int => add(releaseOf(task, q), task.deadline);
    return {
      stepAt(deadline) {
        const { from, to, bound } = deadlines.stepAt(deadline);
        const q = releasedBy(deadline);
        return { from: max(from, dueOf(q)), to: min(to, dueOf(add(q, 1))), bound };
      },
      finishAt: (deadline) => deadlines.jobAt(task, deadline, releasedBy(deadline)).finish,
    };
  };

  const firstMiss = (stairs: Staircase, first: Int, relative: Int): Int | undefined => {
    if (deadlines.linearBoundAt(first) <= first) return undefined;
    const miss: Maximum = { value: 0, offset: undefined };
    maximizeOverOffsets(stairs, first, deadlines.lastAtRisk(lastDeadline(relative, first)), miss, new Trace(), true);
    return miss.offset;
  };
  /** Whether all that is due by each deadline fits before it, which is so exactly when every task is on time. */
  let demandFits: boolean | undefined;

  return {
    expect(indexes) {
      expected = indexes;
    },
    worstCase(index, { probeRoom }) {
      const task = tasks[index];
      const { deadline, jitter, minDistance } = task;
      const first = firstDeadline(task);
      const isOnCurve = finalSectionLength(task) === 0 && (minDistance === 0 || jitter === 0);
      const found = nothingProven(task, new Trace(probeRoom));
      found.blocking = deadlines.blockingAt(first);
      const least = timeToSupply(processor, add(task.wcet, add(found.blocking.given, found.blocking.derived.time)));
      const own: Lateness = {
        response: { value: sub(sub(least, deadline), 1), offset: undefined },
        latency: { value: sub(sub(least, first), 1), offset: undefined },
      };
      const bounds: Partial<Findings> = {};
      const outcome = budget.attempt((): WindowJob | "unbounded" => {
        // 1. Past a load of 1, every task falls behind.
        if (whole.overloaded) return "unbounded";
        // 2. Bounds that take no search.
        found.lower = least;
        bounds.mostResponseTime = deadlines.linearBoundAt(deadline);
        bounds.mostLatency = add(deadlines.linearBoundAt(first), jitter);
        // 3. The curve, for all tasks that are expected.
        if (!curve.worstFrom(first)?.isFinal || !curve.worstFrom(deadline)?.isFinal) searchCurve(index, probeRoom);
        if (isOnCurve) return jobOnCurve(task, curve.worstFrom(first) as Maximum);
        // 4. A final section may end a job before the curve does, and a least distance may hold its forerunners back.
        found.trace.start("deadline-search");
        found.trace.steps = curveTrace.steps;
        searchOwnJobs(task, own, found.trace);
        return lastJobDueBy(task, own.latency.offset as Int);
      });
      if (found.trace.method === "none") found.trace = curveTrace;
      const { response = own.response, latency = own.latency } = isOnCurve
        ? { response: curve.worstFrom(deadline), latency: curve.worstFrom(first) }
        : own;
      const responseTime = max(least, add(response.value, deadline));
      const leastLatency = max(max(add(least, jitter), responseTime), add(latency.value, deadline));
      return completeWorstCase(found, { ...bounds, responseTime, latency: leastLatency }, outcome);
    },
    findLate(index) {
      const task = tasks[index];
      if (whole.overloaded) return firstDeadline(task);
      demandFits ??= firstMiss(deadlines, firstDeadline(deadlines.tasks[0]), longestDeadline) === undefined;
      return demandFits ? undefined : firstMiss(fromArrival(task), firstDeadline(task), task.deadline);
    },
    isLateIn: (index, deadline) => whole.overloaded || lastJobDueBy(tasks[index], deadline).finish > deadline,
    delayLimit: (index) => roomWhenAlone(tasks[index]),
    scenario(index, job) {
      const task = tasks[index];
      const shown = job ?? (whole.leftover.isExhausted ? undefined : lastJobDueBy(task, firstDeadline(task)));
      return scenarioOf(task, shown, deadlines, whole);
    },
  };
}

/** At the worst deadline all of the task's jobs that are due have been released, and the last of them ends the window. */
function jobOnCurve(task: Task, { value, offset }: Maximum): WindowJob {
  const deadline = offset as Int;
  const finish = add(deadline, value);
  return { q: jobsDue(task, deadline), finish, latency: add(value, task.deadline), interferenceWindow: finish };
}

function scenarioOf(task: Task, job: WindowJob | undefined, deadlines: Deadlines, { leftover }: WholeSet): Scenario {
  const end = endOfView(task, job);
  const arrival = job ? sub(job.finish, job.latency) : arrivalOf(task, 1);
  const deadline = add(arrival, task.deadline);
  const shift = sub(arrival, arrivalOf(task, job?.q ?? 1));
  const byPreemptionLevel: readonly StatedTask[] = deadlines.byPreemptionLevel;
  const due = deadlines.tasksDueBy(deadline).filter((each) => each !== task);
  const jobsOf = (each: Task): Int =>
    min(jobsDue(each, deadline), releasesBefore(each, job?.interferenceWindow ?? end));
  return {
    task,
    job,
    ...deadlines.blockingAt(deadline),
    interferers: [...leftover.interferers(end), ...due.map((each) => ({ task: each, jobs: jobsOf(each) }))],
    ownJob: (q) => ({
      arrival: add(arrivalOf(task, q), shift),
      release: max(releaseOf(task, q), add(arrivalOf(task, q), shift)),
    }),
    levelOf: (each) => byPreemptionLevel.indexOf(each),
    urgency: (each, times) => (each.interrupt ? byPreemptionLevel.indexOf(each) : add(times.arrival, each.deadline)),
  };
}
