import { add, mul, sub } from "../../../core/arithmetic/int.ts";
import type { Budget } from "../../../core/budget.ts";
import { dual } from "../../../core/reductions/rtc-to-mixing-set.ts";
import { Trace } from "../../../core/trace.ts";
import { arrivalOf, releaseOf, releasesBefore } from "../../model/arrivals.ts";
import { excessLoads } from "../../model/load.ts";
import { withoutWaiting } from "../../model/switches.ts";
import { inherits, type StatedTask, type TaskSet } from "../../model/task.ts";
import { type Verdict, verdictFrom } from "../../verdict.ts";
import {
  endOfView,
  nothingProven,
  roomWhenAlone,
  type Scenario,
  type Scheduler,
  type WindowJob,
  type WorstCase,
} from "../scheduler.ts";
import { everyJob } from "./every-job.ts";
import { firstLateJob, isJobLate } from "./lateness.ts";
import { isReached, type Level, levelsOf } from "./level.ts";
import { WarmStarts } from "./warm-starts.ts";
import { worstCase } from "./worst-case.ts";

export function fixedPriority(set: TaskSet, budget: Budget): Scheduler {
  const levelAt = levelsOf(set, budget);
  const blockingTakesTime = inherits(set.processor);
  let warmStarts = new WarmStarts();
  let lastIndex = -1;
  const paperInstance: NonNullable<Scheduler["paperInstance"]> = (index) => {
    const { task, hp, blocking, finalSection } = levelAt(index);
    return finalSection || hp.spaced.length > 0 ? undefined : { hp: hp.envelope, gamma: add(task.wcet, blocking) };
  };
  let sureExcess: number[] | undefined;
  const overloadIsProven = (index: number): boolean => {
    sureExcess ??= budget.attempt(() => excessLoads(withoutWaiting(set), budget));
    return (sureExcess?.[index] ?? 0) > 0;
  };
  /** Keeps "unschedulable" only with a proof. An upper bound past the deadline is none, and neither is waiting. */
  const requireProofOfMiss = (found: WorstCase, level: Level, index: number): void => {
    const isOverloaded =
      found.status === "unbounded" || (found.laterJobsLeftOut && level.load.line.compareSlope(1) > 0);
    const isProven = isOverloaded ? !set.waiting || overloadIsProven(index) : isReached(level);
    if (found.status === "unbounded") found.exact = isProven;
    if (!isProven) found.verdict = getVerdictInIsolation(index);
  };
  /** Whether the task's jitter and its wcet without context switches already exceed its deadline. */
  const getVerdictInIsolation = (index: number): Verdict => {
    const { wcet, jitter, deadline } = set.tasks[index];
    const overhead = add(mul(2, set.processor.contextSwitch), set.waiting?.[index] ?? 0);
    return verdictFrom(deadline, add(jitter, sub(wcet, overhead)), undefined);
  };

  return {
    worstCase(index, options) {
      if (index <= lastIndex) warmStarts = new WarmStarts();
      lastIndex = index;
      const level = blockingTakesTime ? budget.attempt(() => levelAt(index)) : levelAt(index);
      if (level) {
        const found = worstCase(level, options, warmStarts);
        if (found.verdict === "unschedulable") requireProofOfMiss(found, level, index);
        return found;
      }
      const task = set.tasks[index];
      const lower = add(task.wcet, task.blocking);
      return { ...nothingProven(task, new Trace()), lower, verdict: getVerdictInIsolation(index) };
    },
    findLate: (index, after) => firstLateJob(levelAt(index), after),
    isLateIn: (index, q) => isJobLate(levelAt(index), q),
    delayLimit(index) {
      const task = set.tasks[index];
      const instance = paperInstance(index);
      if (instance === undefined) return roomWhenAlone(task);
      const most = sub(dual(instance.hp)(sub(task.deadline, task.jitter)), instance.gamma);
      // The dual is the first job's margin, and a first job that is on time within its period is the only one.
      return { most, tight: task.deadline <= task.period && task.burst === 1 };
    },
    scenario: (index, job) => scenarioOf(set, levelAt(index), job),
    everyJob(index, most) {
      const level = levelAt(index);
      const jobs = everyJob(level, most);
      return jobs && { jobs, blocking: level, exact: isReached(level) };
    },
    paperInstance,
  };
}

function scenarioOf(
  { tasks }: TaskSet,
  { task, hp, derived, finalSection }: Level,
  job: WindowJob | undefined,
): Scenario {
  const end = endOfView(task, job);
  // Only the preemptors run after a final section has started.
  const interferenceWindow = job?.interferenceWindow ?? end;
  const preemptors = finalSection?.preemptors.envelope.size ?? 0;
  let levels: Map<StatedTask, number> | undefined;
  const levelOf = (each: StatedTask): number => {
    levels ??= new Map(tasks.map((listed, index) => [listed, index]));
    return levels.get(each) ?? -1;
  };
  return {
    task,
    job,
    given: task.blocking,
    derived,
    interferers: hp.tasks.map((interferer, index) => ({
      task: interferer,
      jobs: releasesBefore(interferer, index < preemptors ? end : interferenceWindow),
    })),
    ownJob: (q) => ({ arrival: arrivalOf(task, q), release: releaseOf(task, q) }),
    levelOf,
    urgency: (each) => (each === task ? tasks.length : levelOf(each)),
  };
}
