import { levelStart } from "../../analysis/model/task.ts";
import type { WorstCase } from "../../analysis/schedulers/scheduler.ts";
import { type Verdict, verdictFrom } from "../../analysis/verdict.ts";
import type { RtcTaskResult } from "../../contract/rtc.ts";
import { add, sub } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { reportBounds, reportReduction, type Unscale } from "../solver.ts";
import { MissVerifier } from "../timing/assumptions/misses.ts";
import { reportBlocking } from "../timing/blocking.ts";
import { reportChoice } from "../timing/offsets.ts";
import type { Plan } from "./plan.ts";
import type { RtcInput } from "./read.ts";

/** Returns the result of the task at `index` of the plan's priority order. */
export function createTaskResult(
  found: WorstCase,
  plan: Plan,
  index: number,
  { offsetStep }: RtcInput,
  unscale: Unscale,
): RtcTaskResult {
  const result = reportTask(found, 1 + levelStart(plan.set, index), unscale);
  if (plan.order !== "final") result.verdict = getProvisionalVerdict(found, plan, index);
  const { blocking } = found;
  if (blocking?.derived.time === 0) result.blocking = unscale(blocking.given);
  else Object.assign(result, reportBlocking(blocking, unscale));
  if (offsetStep) Object.assign(result, reportChoice(found.task, found.latencyWithoutOffsets, unscale));
  return result;
}

/** Lowers the verdict of each of `results` to "unknown" if its miss depends on an unresolved assumption of `plan`. */
export function downgradeUnprovenMisses(
  results: readonly RtcTaskResult[],
  plan: Plan,
  input: RtcInput,
  budget: Budget,
): void {
  if (plan.warnings.length === 0) return;
  const verifier = new MissVerifier(input, plan.set, plan.warnings, budget);
  for (const result of results) {
    const isLate = result.verdict === "unschedulable" && result.status !== "unbounded";
    if (isLate && !verifier.verifyMiss(result)) result.verdict = "unknown";
  }
}

/** While a better order may exist, a miss is proven only by an overload, or by the task's own jitter and wcet. */
function getProvisionalVerdict({ verdict, status }: WorstCase, { set }: Plan, index: number): Verdict {
  if (verdict !== "unschedulable" || status === "unbounded") return verdict;
  const { deadline, jitter, wcet } = set.tasks[index];
  return verdictFrom(deadline, add(jitter, wcet), undefined);
}

function reportTask(analysis: WorstCase, rank: number, unscale: Unscale): RtcTaskResult {
  const { status, verdict, exact, firstJob, worstJob, trace, task } = analysis;
  const { name, interrupt } = task;
  const deadline = unscale(task.deadline);
  const bounds = reportBounds(analysis.lower, analysis.upper, unscale);
  const reduction = reportReduction(trace, trace.oracle === undefined ? "none" : "mixing-set");
  const firstJobResponseTime = firstJob && unscale(firstJob.finish);
  if (status !== "solved" || !worstJob) {
    if (!firstJob) return { name, rank, interrupt, status, verdict, exact, deadline, bounds, reduction };
    return { name, rank, interrupt, status, verdict, exact, deadline, firstJobResponseTime, bounds, reduction };
  }
  const responseTime = unscale(analysis.responseTime);
  const latency = unscale(worstJob.latency);
  const slack = unscale(sub(task.deadline, worstJob.latency));
  if (!firstJob)
    return { name, rank, interrupt, status, verdict, exact, deadline, responseTime, latency, slack, bounds, reduction };
  return {
    name,
    rank,
    interrupt,
    status,
    verdict,
    exact,
    deadline,
    responseTime,
    firstJobResponseTime,
    latency,
    slack,
    bounds,
    reduction,
  };
}
