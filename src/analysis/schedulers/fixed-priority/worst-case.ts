// Response-time analysis under fixed priorities (Joseph and Pandya 1986; Tindell, Burns and Wellings 1994). `run` is the
// whole of it, in steps.

import { add, type Int, max, min, sub } from "../../../core/arithmetic/int.ts";
import type { Bracket } from "../../../core/dualization.ts";
import { responseTimeBounds } from "../../../core/rtc/bounds.ts";
import { Trace } from "../../../core/trace.ts";
import { verdictFrom } from "../../verdict.ts";
import { type AnalysisOptions, nothingProven, type WindowJob, type WorstCase } from "../scheduler.ts";
import { BusyWindow } from "./busy-window.ts";
import { boundOverAllJobs, searchLaterJobs } from "./later-jobs.ts";
import { isReached, type Level } from "./level.ts";
import type { WarmStarts } from "./warm-starts.ts";

/** What is proven at every moment, so that a time limit loses nothing. */
interface WorstCaseSearch {
  window: BusyWindow;
  options: AnalysisOptions;
  found: WorstCase;
  /** No more than the first job's interference window. */
  warmStart: Int;
  overloaded: boolean;
  /** On the first job's interference window. */
  bracket: Bracket | undefined;
  /** Upper bounds on the first job's end, on every job's latency, and on every job's response time. */
  firstJobBound: Int | undefined;
  latencyBound: Int | undefined;
  responseTimeBound: Int | undefined;
}

/** The worst case of a level's task, or at the time limit bounds on it. It never throws there. */
export function worstCase(level: Level, options: AnalysisOptions, warmStarts: WarmStarts): WorstCase {
  const { task, hp } = level;
  const found = nothingProven(task, new Trace(options.probeRoom));
  found.blocking = level;
  const window = new BusyWindow(level, options.method, found.trace);
  const initialWork = add(window.gammaOf(1), hp.initialWork);
  const search: WorstCaseSearch = {
    window,
    options,
    found,
    warmStart: warmStarts.leastWindow(initialWork),
    overloaded: false,
    bracket: undefined,
    firstJobBound: undefined,
    latencyBound: undefined,
    responseTimeBound: undefined,
  };
  hp.envelope.budget.attempt(() => run(search));
  if (found.status === "time-limit") narrowBounds(search);
  if (level.isLastOfPriority && found.firstJob) warmStarts.record(initialWork, found.firstJob.interferenceWindow);

  const isComplete = found.status === "solved" && !found.laterJobsLeftOut;
  const least = found.worstJob?.latency ?? add(found.lower ?? 0, task.jitter);
  const most = isComplete ? least : search.latencyBound;
  found.verdict = search.overloaded ? "unschedulable" : verdictFrom(task.deadline, least, most);
  found.exact = found.status === "unbounded" || (isComplete && isReached(level));
  return found;
}

function run(search: WorstCaseSearch): void {
  const { window, found, options } = search;
  const { task, hp, load, blocking, finalSection } = window.level;

  // 1. Past a load of 1, jobs end ever later. The first still ends, unless hp alone fills the processor.
  search.overloaded = load.line.compareSlope(1) > 0;
  const starved = search.overloaded && hp.envelope.line.compareSlope(1) >= 0;
  if (starved || (search.overloaded && options.jobs === "all")) found.status = "unbounded";
  if (starved) return;

  // 2. The paper's bounds on the first job. The upper one holds under every model: a job with a final section ends no
  // later than a preemptive one would, and spaced tasks delay no more than their envelope.
  const bracket = responseTimeBounds(hp.envelope, add(task.wcet, blocking));
  search.firstJobBound = bracket.upper;
  if (finalSection || hp.spaced.length > 0) bracket.lower = hp.floor.ceilCrossing(1, window.gammaOf(1));
  found.lower = window.earliestFinish(bracket.lower);
  if (found.status !== "unbounded") found.upper = bracket.upper;

  // 3. The first job, by the method that was asked for.
  search.bracket = bracket;
  bracket.lower = max(bracket.lower, search.warmStart);
  const first = window.job(1, bracket);
  found.trace.closeProbes();
  found.firstJob = found.worstJob = first;
  found.responseTime = search.firstJobBound = first.finish;
  bracket.lower = bracket.upper = first.interferenceWindow;
  if (found.status === "unbounded") return;

  // 4. If the busy window goes on, a later job can be worse.
  if (!window.closesWith(first)) considerLaterJobs(search, first);
  found.status = "solved";
}

function considerLaterJobs(search: WorstCaseSearch, first: WindowJob): void {
  const { window, found, options } = search;
  if (options.jobs === "first") {
    if (!search.overloaded && first.latency <= window.level.task.deadline)
      search.latencyBound = window.latencyBoundFrom(2);
    found.laterJobsLeftOut = true;
    return;
  }
  found.upper = boundOverAllJobs(window.level);
  searchLaterJobs(window, first, options.method, found, (upper) => {
    search.responseTimeBound = upper;
  });
}

/** After the time limit: the best bounds that the search had come to. */
function narrowBounds(search: WorstCaseSearch): void {
  const { window, options, found, bracket, overloaded, responseTimeBound } = search;
  const { task, hp, finalSection } = window.level;
  found.lower = max(found.responseTime, window.earliestFinish(bracket?.lower ?? search.warmStart));
  if (bracket === undefined) return;

  const firstJobBound = finalSection ? (search.firstJobBound as Int) : bracket.upper;
  const oneJob = !finalSection && task.burst === 1 && firstJobBound <= sub(task.period, task.jitter);
  const widened = oneJob || overloaded ? undefined : hp.envelope.budget.attempt(() => boundOverAllJobs(window.level));
  const overAllJobs = oneJob ? firstJobBound : widened && min(widened, responseTimeBound ?? widened);
  found.upper = options.jobs === "first" ? firstJobBound : overAllJobs;
  search.latencyBound = overAllJobs && add(overAllJobs, task.jitter);
}
