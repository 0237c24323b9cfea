// Whether a set fits, and no more. That is cheaper than its worst cases, and ends at the first miss.

import { add } from "../core/arithmetic/int.ts";
import type { Budget } from "../core/budget.ts";
import { Trace } from "../core/trace.ts";
import { NO_BLOCKING } from "./model/blocking.ts";
import { hasOffsets, inherits, sharesPriority, type TaskSet } from "./model/task.ts";
import { analysisOf } from "./offsets/scheduler.ts";
import { type Miss, quickVerdict } from "./schedulers/fixed-priority/quick-verdict.ts";
import { policyOf } from "./schedulers/policies.ts";
import { type AnalysisOptions, nothingProven, type WorstCase } from "./schedulers/scheduler.ts";
import type { Verdict } from "./verdict.ts";

/** What may be spent on the figures of a task that is known to be late, for each task of the set. */
const DESCRIPTION_WORK = 20_000;

export interface SetVerdict {
  verdict: Verdict;
  /** One late task, with what is known of its worst case. That may be no more than a lower bound. */
  late?: { index: number; found: WorstCase };
  /** The worst cases that were worked out on the way. */
  cases: WorstCase[];
}

/** The verdict on the tasks at these ascending indexes. It never throws at the time limit. */
export function decide(set: TaskSet, asked: readonly number[], options: AnalysisOptions, budget: Budget): SetVerdict {
  const left = (options.method === "auto" && budget.attempt(() => quickVerdict(set, asked, budget))) || asked;
  if (!("index" in left))
    return left.length > 0 ? decideEach(set, left, options, budget) : { verdict: "schedulable", cases: [] };
  // Under overload the first job may still end, and then it is what was asked for.
  if (left.overloaded && options.jobs !== "all") return decideEach(set, [left.index], options, budget);
  return { verdict: "unschedulable", late: { index: left.index, found: provenBy(left, set) }, cases: [] };
}

/** What a miss of the quick path shows of a worst case, and no more. */
function provenBy(miss: Miss, { tasks }: TaskSet): WorstCase {
  const found = nothingProven(tasks[miss.index], new Trace());
  found.status = miss.overloaded ? "unbounded" : "solved";
  found.verdict = "unschedulable";
  found.exact = miss.overloaded;
  found.blocking = { given: found.task.blocking, derived: NO_BLOCKING };
  if (miss.overloaded) return found;
  found.lower = miss.lower;
  found.trace.start("fixed-point");
  found.trace.steps = miss.steps;
  return found;
}

function decideEach(set: TaskSet, asked: readonly number[], options: AnalysisOptions, budget: Budget): SetVerdict {
  const scheduler = analysisOf(set, budget);
  // Only a whole worst case heeds the options, tells of the caveats of inheritance, and tells a miss from a bound.
  const needsWorstCases =
    options.method !== "auto" || options.jobs !== "all" || inherits(set.processor) || hasOffsets(set);
  if (needsWorstCases) scheduler.expect?.(asked);
  const { hasPriorities } = policyOf(set.processor);
  const cases: WorstCase[] = [];
  let verdict: Verdict = "schedulable";
  for (const [k, index] of asked.entries()) {
    // For a task that shares its priority, findLate compares only an upper bound with the deadline.
    const isTied = (hasPriorities || set.tasks[index].interrupt) && sharesPriority(set, index);
    // So only its own jitter and wcet can still prove a miss, or an overload, which the last task of its level shows too.
    const { jitter, wcet, deadline } = set.tasks[index];
    const isLastOfLevel = set.levelEnds[asked[k + 1]] !== set.levelEnds[index];
    if (verdict === "unknown" && isTied && !isLastOfLevel && add(jitter, wcet) <= deadline) continue;
    const isLate = needsWorstCases ? undefined : budget.attempt(() => scheduler.findLate(index) !== undefined);
    if (isLate === false) continue;
    const allowance = isLate ? DESCRIPTION_WORK * set.tasks.length : undefined;
    const found = budget.attempt(() => scheduler.worstCase(index, options), allowance);
    if (found) cases.push(found);
    if (found && ((isLate && !isTied) || found.verdict === "unschedulable"))
      return { verdict: "unschedulable", late: { index, found: { ...found, verdict: "unschedulable" } }, cases };
    if (found?.verdict !== "schedulable") verdict = "unknown";
  }
  return { verdict, cases };
}
