import { add, ceilDiv, floorDiv, type Int, lcm, max, min, mul, sub } from "../../../core/arithmetic/int.ts";
import type { Bracket } from "../../../core/dualization.ts";
import type { RtcMethod } from "../../../core/reductions/rtc-methods.ts";
import { linearUpperBound } from "../../../core/rtc/bounds.ts";
import type { ResponseTimeSolver } from "../../../core/rtc/solver.ts";
import { Trace } from "../../../core/trace.ts";
import { arrivalOf, releaseOf } from "../../model/arrivals.ts";
import { roughBracket, roughUpperBound } from "../demand.ts";
import { responseTimeSolver } from "../response-time-solver.ts";
import type { WindowJob } from "../scheduler.ts";
import type { FinalSection, Level } from "./level.ts";

/** Which jobs of a busy window to look for. */
export interface JobSearch {
  /** The first job that is of interest. */
  from: Int;
  /** A lower bound on that job's interference window, where one is known. */
  leastWindow?: Int;
  /** Only a greater latency is of interest. It may rise between two jobs, and must not fall. */
  latencyToBeat(): Int;
  /** A job that comes to this latency is yielded with it, and followed no further. The caller must stop there. */
  giveUpAt?: Int;
  /** The level's U may exceed 1. Then no pattern repeats, and the caller must end the search. */
  mayBeOverloaded?: boolean;
}

/**
 * The jobs of the task under analysis in its longest busy window (Lehoczky 1990). Needs U < 1 over hp. A preemptive job
 * q ends at R(B + q·c). A final section starts at R(B + q·c − F) (Bril, Lukkien and Verhaegh 2009; Keskin, Bril and
 * Lukkien 2010). Any method may strike the time limit.
 */
export class BusyWindow {
  readonly level: Level;
  private readonly trace: Trace;
  private readonly method: RtcMethod;
  private solver: ResponseTimeSolver | undefined;
  private finalSectionSolver: ResponseTimeSolver | undefined;
  private hyperperiod: Int | undefined;

  constructor(level: Level, method: RtcMethod, trace: Trace) {
    this.level = level;
    this.method = method;
    this.trace = trace;
  }

  /** The γ for which R(γ) is the interference window of job q. */
  gammaOf(q: Int): Int {
    const { finalSection } = this.level;
    const work = this.workUpTo(q);
    return finalSection ? add(sub(work, finalSection.length), finalSection.tieWindow) : work;
  }

  /** When a job with that interference window ends, if nothing preempts its final section. */
  earliestFinish(interferenceWindow: Int): Int {
    const { finalSection } = this.level;
    return finalSection
      ? add(sub(interferenceWindow, finalSection.tieWindow), finalSection.length)
      : interferenceWindow;
  }

  /** Job q, given bounds on its interference window. For `giveUpAt`, see `JobSearch`. */
  job(q: Int, bracket: Bracket, giveUpAt?: Int): WindowJob {
    const { task, finalSection } = this.level;
    const interferenceWindow = this.solve(this.gammaOf(q), bracket, this.trace);
    const arrival = arrivalOf(task, q);
    const givenUp = giveUpAt !== undefined && sub(interferenceWindow, arrival) >= giveUpAt;
    const finish = finalSection && !givenUp ? this.endOf(finalSection, interferenceWindow) : interferenceWindow;
    return { q, finish, latency: sub(finish, arrival), interferenceWindow };
  }

  /** Job q, given only a lower bound on its interference window. */
  jobFrom(q: Int, leastWindow: Int, giveUpAt?: Int): WindowJob {
    const { task, hp } = this.level;
    const bracket = roughBracket(hp, this.gammaOf(q), leastWindow);
    if (giveUpAt !== undefined) bracket.upper = min(bracket.upper, add(giveUpAt, arrivalOf(task, q)));
    return this.job(q, bracket, giveUpAt);
  }

  /**
   * Whether all work is done before the next job is released. A final section defers work onto the next job even when
   * it ends before that one arrives (Davis, Burns, Bril and Lukkien 2007), so its own end does not tell.
   */
  closesWith({ q, finish, latency }: WindowJob): boolean {
    const { task, finalSection } = this.level;
    // The next job is released no sooner than it arrives, which without a burst is a period after this one.
    if (!finalSection && task.burst === 1 && latency <= task.period) return true;
    const next = releaseOf(task, add(q, 1));
    return finish <= next && (!finalSection || this.clearsBy(this.workUpTo(q), finish, next));
  }

  /** Bounds the latency of job q and of all later ones, at a level U of at most 1. */
  latencyBoundFrom(q: Int): Int {
    const { burst } = this.level.task;
    return burst === 1
      ? this.latencyBoundOf(q)
      : max(this.latencyBoundOf(q), this.latencyBoundOf(mul(ceilDiv(q, burst), burst)));
  }

  /** u₁ for job q, less its arrival. */
  latencyBoundOf(q: Int): Int {
    return sub(linearUpperBound(this.level.hp.envelope, this.workUpTo(q)), arrivalOf(this.level.task, q));
  }

  /**
   * The jobs that could be the worst, in order.
   *
   * Invariant, at the top of the loop: every job of the window from `from` up to job q − stride has a latency of at most
   * `latencyToBeat()` or that of a job already yielded, and `leastWindow` is at most the interference window of job q.
   * Each of the four ways out shows that the first half holds for all remaining jobs too.
   */
  *candidates(search: JobSearch): Generator<WindowJob> {
    const { task, hp } = this.level;
    // Jobs that arrive closer than c are each later than the one before, so only the last of a burst counts.
    const stride = task.minDistance < task.wcet ? task.burst : 1;
    const strideWork = mul(stride, task.wcet);
    const { steadyFrom } = hp;
    let leastWindow = search.leastWindow ?? 0;
    let firstSteadyJob: Int | undefined;
    for (let q = mul(ceilDiv(search.from, stride), stride); ; ) {
      // 1. The linear bound never rises, and rules out this job.
      if (!this.mayExceed(q, search.latencyToBeat())) return;
      // 2. The pattern repeats. At U = 1 the window may never close, and only this ends it.
      if (firstSteadyJob !== undefined && this.spansHyperperiod(sub(q, firstSteadyJob))) return;
      const job = this.jobFrom(q, leastWindow, search.giveUpAt);
      yield job;
      // 3. The window closes with this job. With nothing in hp, no later job is worse either.
      if (hp.envelope.size === 0 || this.closesWith(job)) return;
      if (!search.mayBeOverloaded && job.interferenceWindow > steadyFrom) firstSteadyJob ??= q;

      // Until the next release in hp, jobs end c apart and arrive at least that far apart, so none of them is worse.
      const defersWork = this.defersWork(job);
      const skipped = defersWork ? 0 : floorDiv(sub(hp.nextRelease(job.finish), job.finish), strideWork);
      const lastSkipped = add(q, mul(skipped, stride));
      // 4. The window closes with one of those.
      if (!defersWork && add(job.finish, mul(skipped, strideWork)) <= releaseOf(task, add(lastSkipped, 1))) return;
      q = add(lastSkipped, stride);
      leastWindow = add(job.interferenceWindow, mul(add(skipped, 1), strideWork));
    }
  }

  /** Whether hp has work left when the job ends, which only a final section can cause. */
  private defersWork({ q, finish }: WindowJob): boolean {
    const { hp, finalSection } = this.level;
    return finalSection !== undefined && add(this.workUpTo(q), hp.workload(finish)) > finish;
  }

  /** Whether R(work), which is at least `earliest`, is at most `time`. */
  private clearsBy(work: Int, earliest: Int, time: Int): boolean {
    const { hp } = this.level;
    if (roughUpperBound(hp, work) <= time) return true;
    const lower = max(earliest, hp.floor.nearCrossing(1, work, -1));
    return lower <= time && this.sideSearch((trace) => this.solve(work, { lower, upper: add(time, 1) }, trace)) <= time;
  }

  private solve(gamma: Int, bracket: Bracket, trace: Trace): Int {
    const { hp } = this.level;
    if (hp.envelope.size === 0) return gamma;
    this.solver ??= responseTimeSolver(hp, this.method);
    return this.solver(gamma, bracket, trace);
  }

  /** The others' work is frozen when the section starts, so the rest is R again, over its preemptors alone. */
  private endOf({ preemptors }: FinalSection, interferenceWindow: Int): Int {
    const unpreempted = this.earliestFinish(interferenceWindow);
    if (preemptors.envelope.size === 0) return unpreempted;
    const gamma = sub(unpreempted, preemptors.workload(interferenceWindow));
    const bracket = roughBracket(preemptors, gamma, unpreempted);
    const solver = this.finalSectionSolver ?? responseTimeSolver(preemptors, this.method);
    this.finalSectionSolver = solver;
    return this.sideSearch((trace) => solver(gamma, bracket, trace));
  }

  /** A further search for the same job. It is counted, but plain iteration there does not hide the main method. */
  private sideSearch(search: (trace: Trace) => Int): Int {
    const own = new Trace();
    const found = search(own);
    this.trace.steps += own.steps;
    if (own.method !== "none" && own.method !== "fixed-point") this.trace.start(own.method, own.oracle);
    return found;
  }

  /** Whether `latencyBoundFrom(q)` exceeds `latency`. Mostly a rough value of it shows that. */
  private mayExceed(q: Int, latency: Int): boolean {
    const { line, totalWcet } = this.level.hp.envelope;
    const roughly = line.nearCrossing(1, add(this.workUpTo(q), totalWcet), -1);
    return sub(roughly, arrivalOf(this.level.task, q)) > latency || this.latencyBoundFrom(q) > latency;
  }

  /** B + q·c. */
  private workUpTo(q: Int): Int {
    const { blocking, task } = this.level;
    return add(blocking, q === 1 ? task.wcet : mul(q, task.wcet));
  }

  /** Whether that many jobs take a hyperperiod to arrive. A job that comes so long after another is no later than it. */
  private spansHyperperiod(jobs: Int): boolean {
    const { period, burst } = this.level.task;
    const span = mul(floorDiv(jobs, burst), period);
    if (this.hyperperiod === undefined && span > 0) {
      const above = this.level.hp.envelope.hyperperiod(span);
      if (above !== undefined) this.hyperperiod = lcm(above, period);
    }
    return this.hyperperiod !== undefined && span >= this.hyperperiod;
  }
}
