import { add, type Int, max, sub } from "../../core/arithmetic/int.ts";
import type { RtcMethod } from "../../core/reductions/rtc-methods.ts";
import type { Interference } from "../../core/rtc/interference.ts";
import type { Trace } from "../../core/trace.ts";
import type { Blocking } from "../model/blocking.ts";
import type { StatedTask, Task } from "../model/task.ts";
import type { Verdict } from "../verdict.ts";

export interface AnalysisOptions {
  method: RtcMethod;
  jobs: "all" | "first";
  /** How many probes of a search to keep. */
  probeRoom: number;
}

/** Job q = 1, 2, … of a task in a busy window that starts at time 0. */
export interface WindowJob {
  q: Int;
  finish: Int;
  latency: Int;
  /** What is released before this time delays it. Later releases do only if they can preempt its final section. */
  interferenceWindow: Int;
}

export interface TotalBlocking {
  given: Int;
  derived: Blocking;
}

export interface JobTimes {
  arrival: Int;
  release: Int;
}

/** The releases that bring about one job's latency. */
export interface Scenario extends TotalBlocking {
  /** With its context switches. */
  task: Task;
  /** Undefined for a job that never ends. */
  job: WindowJob | undefined;
  /** The tasks that run before the job ends, and how many of their jobs do. Without times, those come as densely as they can. */
  interferers: { task: Task; jobs: Int; timesOf?(q: Int): JobTimes }[];
  /** The blocker begins at time 0, and not just before it. */
  blockerBegins?: boolean;
  /** Time 0 on a clock. */
  opensAt?: { clock: string; time: Int };
  ownJob(q: Int): JobTimes;
  /** A task's index in the order that `Section.ceiling` refers to. */
  levelOf(task: StatedTask): number;
  /** Of two handlers, or two other tasks, the job with the lower number runs first. Ties go against the task under analysis. */
  urgency(task: Task, job: JobTimes): Int;
}

/** What is proven about one task's worst case. A time limit leaves bounds in the place of the times. */
export interface WorstCase {
  task: Task;
  status: "solved" | "unbounded" | "time-limit";
  verdict: Verdict;
  /** Schedules reach its times or come arbitrarily close, or its overload is proven. */
  exact: boolean;
  /** Bounds on the response time; undefined where there is no finite one. */
  lower: Int | undefined;
  upper: Int | undefined;
  /** The worst time from release to completion so far. */
  responseTime: Int;
  firstJob: WindowJob | undefined;
  /** A job with the worst latency so far. */
  worstJob: WindowJob | undefined;
  /** Only the first job was asked for, and it does not close the busy window. */
  laterJobsLeftOut: boolean;
  /** What the caller gave, and what sections add to it. Undefined if the time limit struck first. */
  blocking: TotalBlocking | undefined;
  trace: Trace;
  /** Where clocks matter to the task: whether they leave its times exact, or make them bounds, or time ran out first. */
  offsets?: "exact" | "bound" | "cut";
  /** In a set with offsets: that of the first pass. */
  latencyWithoutOffsets?: Int;
}

/** One scheduling policy, applied to one task set. Tasks go by their index in it. */
export interface Scheduler {
  /** Says whose worst cases will be asked for, where they can share their work. Any other may still be. */
  expect?(indexes: readonly number[]): void;
  /** Never throws at the time limit. Asking in ascending order is the fast way. */
  worstCase(index: number, options: AnalysisOptions): WorstCase;
  /**
   * A case in which the task is late, by a number of the policy's own; undefined if it is always on time. It stops at
   * the first miss, so it is cheaper than `worstCase`. `after` is such a case of a heavier set, and saves work.
   */
  findLate(index: number, after?: Int): Int | undefined;
  /** Whether the task is late in a case that `findLate` gave for a heavier set. */
  isLateIn(index: number, lateCase: Int): boolean;
  /** No more blocking than `most` can be added to a task that is on time. If `tight`, that much can. */
  delayLimit(index: number): { most: Int; tight: boolean };
  /** How the worst case comes about. Without a job, as under overload, it is that of the task's first job. */
  scenario(index: number, job: WindowJob | undefined): Scenario;
  /** Every job of the busy window, where the policy can list them and they are at most `most`. It takes any spacing. */
  everyJob?(index: number, most: number): { jobs: WindowJob[]; blocking: TotalBlocking; exact: boolean } | undefined;
  /** The paper's instance, where the task's first job ends at R(γ) below periodic tasks. */
  paperInstance?(index: number): { hp: Interference; gamma: Int } | undefined;
}

export function nothingProven(task: Task, trace: Trace): WorstCase {
  return {
    task,
    status: "time-limit",
    verdict: "unknown",
    exact: false,
    lower: undefined,
    upper: undefined,
    responseTime: 0,
    firstJob: undefined,
    worstJob: undefined,
    laterJobsLeftOut: false,
    blocking: undefined,
    trace,
  };
}

/** A task cannot take more added blocking than an idle processor leaves it. */
export function roomWhenAlone({ deadline, jitter, wcet, blocking }: Task): { most: Int; tight: false } {
  return { most: sub(sub(deadline, jitter), add(wcet, blocking)), tight: false };
}

/** How far a job that never ends is followed: to its deadline, and for a period at least. */
export function endOfView({ deadline, jitter, period }: Task, job: WindowJob | undefined): Int {
  return job?.finish ?? max(sub(deadline, jitter), period);
}
