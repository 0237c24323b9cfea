// First in, first out (George and Minet 1997). Jobs run in the order of their release, and ties go against the job
// under analysis. Only handlers preempt, so locks and sections have no effect on the other tasks.

import { add, type Int, max, min, mul, neg, sub, sumOf } from "../../core/arithmetic/int.ts";
import { findNonHarmonicPair } from "../../core/arithmetic/periods.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import { MixingSetSearch } from "../../core/reductions/mixing-set-methods.ts";
import { TaskOrder } from "../../core/rtc/interference.ts";
import { Trace } from "../../core/trace.ts";
import { arrivalSpan, arrivalsWithin, envelope, isSpaced, releaseOf, releasesBefore } from "../model/arrivals.ts";
import { NO_BLOCKING } from "../model/blocking.ts";
import { gapTask, timeToSupply } from "../model/supply.ts";
import type { StatedTask, Task, TaskSet } from "../model/task.ts";
import { endOfView, nothingProven, roomWhenAlone, type Scenario, type Scheduler, type WindowJob } from "./scheduler.ts";
import { type Maximum, maximizeOverOffsets, type Step } from "./staircase.ts";
import { completeWorstCase, WholeSet } from "./whole-set.ts";

/** The longest wait from a release, and the search that found it. */
interface LongestWait extends Maximum {
  trace: Trace;
}

/** Whether the longest backlog is the optimum of a Mixing Set. */
export function reducesToMixingSet({ tasks, processor }: Pick<TaskSet, "tasks" | "processor">): boolean {
  return gapTask(processor) === undefined && !tasks.some((task) => task.interrupt || isSpaced(task));
}

export function firstInFirstOut(set: TaskSet, budget: Budget): Scheduler {
  const whole = new WholeSet(set, budget);
  const { tasks, leftover } = whole;
  const reduces = reducesToMixingSet(set);

  /** A job that is released at `offset` ends when all that is released by then is served. */
  const stepAt = (pattern: readonly Task[], offset: Int): Step => {
    budget.spend(3 * INT_ROW_WORK * pattern.length);
    let work = whole.blocking;
    let from: Int = 0;
    let to = add(offset, pattern[0].period);
    for (const task of pattern) {
      const jobs = releasesBefore(task, add(offset, 1));
      work = add(work, mul(jobs, task.wcet));
      from = max(from, releaseOf(task, jobs));
      to = min(to, releaseOf(task, add(jobs, 1)));
    }
    return { from, to, bound: leftover.timeFor(work) };
  };
  const search = (pattern: readonly Task[], backlog: LongestWait): void => {
    if (reduces) byMixingSet(pattern, whole.blocking, backlog, budget);
    else {
      backlog.trace.start("release-search");
      maximizeOverOffsets(
        { stepAt: (offset) => stepAt(pattern, offset) },
        0,
        whole.lastOffset(0, 0),
        backlog,
        backlog.trace,
      );
    }
  };
  /** A task's latency is worst when each of its jobs is released a full jitter late, and so as if it had none. */
  const patternFor = (index: number): Task[] => {
    budget.spend(tasks.length);
    return tasks.with(index - set.tasks.length, { ...set.tasks[index], jitter: 0 });
  };

  // All tasks share the response time.
  const shared: LongestWait = { value: 0, offset: undefined, trace: new Trace() };
  let sharedIsKnown = false;
  const searchOwn = (index: number, own: LongestWait, probeRoom: number): void => {
    if (!sharedIsKnown) search(tasks, Object.assign(shared, { trace: new Trace(probeRoom) }));
    sharedIsKnown = true;
    const task = set.tasks[index];
    const offset = shared.offset as Int;
    // Mostly the task's jitter adds none of its jobs to the longest backlog, which then is its own too.
    if (arrivalsWithin(task, offset) === releasesBefore(task, add(offset, 1))) Object.assign(own, shared);
    else search(patternFor(index), own);
  };
  const jobAt = (index: number, offset: Int, finish = stepAt(patternFor(index), offset).bound): WindowJob => {
    const task = set.tasks[index];
    return {
      q: arrivalsWithin(task, offset),
      finish,
      latency: add(sub(finish, offset), task.jitter),
      interferenceWindow: add(offset, 1),
    };
  };

  const everyTaskOnce = timeToSupply(
    set.processor,
    add(
      whole.blocking,
      sumOf(tasks, (task) => task.wcet),
    ),
  );
  let linearBound: Int | undefined;
  const boundWithoutSearch = (): Int => {
    const { line, totalWcet } = new TaskOrder(tasks.map(envelope), budget).interference();
    return leftover.linearTimeFor(add(add(whole.blocking, totalWcet), line.floorAt(0)));
  };

  return {
    worstCase(index, { probeRoom }) {
      const task = set.tasks[index];
      const own: LongestWait = { value: 0, offset: undefined, trace: new Trace(probeRoom) };
      const outcome = budget.attempt(() => {
        if (whole.overloaded) return "unbounded";
        linearBound ??= boundWithoutSearch();
        searchOwn(index, own, probeRoom);
        return jobAt(index, own.offset as Int, add(own.offset as Int, own.value));
      });
      const found = nothingProven(task, sharedIsKnown ? own.trace : shared.trace);
      found.blocking = { given: whole.blocking, derived: NO_BLOCKING };
      if (outcome !== "unbounded") found.lower = everyTaskOnce;
      const responseTime = max(everyTaskOnce, shared.value);
      const latency = max(responseTime, add(max(everyTaskOnce, own.value), task.jitter));
      const mostLatency = linearBound && add(sharedIsKnown ? shared.value : linearBound, task.jitter);
      return completeWorstCase(found, { responseTime, latency, mostResponseTime: linearBound, mostLatency }, outcome);
    },
    findLate(index) {
      if (whole.overloaded) return 0;
      const own: LongestWait = { value: 0, offset: undefined, trace: new Trace() };
      searchOwn(index, own, 0);
      return add(own.value, set.tasks[index].jitter) > set.tasks[index].deadline ? own.offset : undefined;
    },
    isLateIn: (index, offset) => whole.overloaded || jobAt(index, offset).latency > set.tasks[index].deadline,
    delayLimit: (index) => roomWhenAlone(set.tasks[index]),
    scenario: (index, job) =>
      scenarioOf(set, set.tasks[index], job ?? (leftover.isExhausted ? undefined : jobAt(index, 0)), whole),
  };
}

/**
 * The backlog at s is B + Σ c·(⌊(s + j)/p⌋ + 1) − s. That is B + Σ c less the objective of the Mixing Set with the
 * weights c, the capacities p and the right-hand sides −j, so harmonic periods are polynomial at any load.
 */
function byMixingSet(pattern: readonly Task[], blocking: Int, backlog: LongestWait, budget: Budget): void {
  budget.spend(4 * INT_ROW_WORK * pattern.length);
  const rows = pattern.map(envelope);
  const weights = rows.map(({ wcet }) => wcet);
  const capacities = rows.map(({ period }) => period);
  const instance = { sWeight: 1, weights, capacities, rhs: rows.map(({ jitter }) => neg(jitter)) };
  const harmonic = findNonHarmonicPair(capacities, (period) => period) === undefined;
  const { status, best, trace } = new MixingSetSearch(instance, 0, budget).run("auto", harmonic);
  backlog.trace.start("mixing-set", trace.method === "none" ? undefined : trace.method);
  backlog.trace.steps += trace.steps;
  backlog.value = sub(weights.reduce(add, blocking), best.value);
  backlog.offset = best.s;
  if (status !== "optimal") budget.interrupt();
}

function scenarioOf(
  set: TaskSet,
  task: Task,
  job: WindowJob | undefined,
  { tasks, leftover, blocking }: WholeSet,
): Scenario {
  const { interferenceWindow = 1, q: own = 1 } = job ?? {};
  const shift = sub(sub(interferenceWindow, 1), arrivalSpan(task, sub(own, 1)));
  const earlier = tasks
    .filter((each) => each !== task)
    .map((each) => ({ task: each, jobs: releasesBefore(each, interferenceWindow) }));
  const ranked: readonly StatedTask[] = set.tasks;
  const levelOf = (each: StatedTask): number => (each.interrupt ? ranked.indexOf(each) : ranked.length);
  return {
    task,
    job,
    given: blocking,
    derived: NO_BLOCKING,
    interferers: [...leftover.interferers(endOfView(task, job)), ...earlier],
    ownJob(q) {
      const release = add(arrivalSpan(task, sub(q, 1)), shift);
      return { arrival: sub(release, task.jitter), release };
    },
    levelOf,
    urgency: (each, { release }) => (each.interrupt ? levelOf(each) : release),
  };
}
