import { add, ceilDiv, type Int, min, mul, sub } from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";
import { arrivalOf, releaseOf } from "../model/arrivals.ts";
import { finalSectionLength, type StatedTask, type Task } from "../model/task.ts";
import type { JobTimes, Scenario } from "../schedulers/scheduler.ts";
import type { SpanKind } from "./schedule.ts";

/** Once started, a segment gives way only to the levels below `ceiling`. */
interface Segment {
  time: Int;
  ceiling: number;
}

/** One source of work in a scenario: a task's jobs, or one stretch of blocking. */
export interface WorkSource {
  task: StatedTask;
  role: "interferer" | "blocker" | "given" | "own";
  lock?: string;
  jobs: Int;
  segments: readonly Segment[];
  timesOf(q: Int): JobTimes;
  /** The task by which the scheduler ranks its jobs. Blocking counts as the task under analysis. */
  rankedAs: Task;
}

export interface Execution {
  source: WorkSource;
  activity: SpanKind;
  start: Int;
  end: Int;
}

/** A source's oldest job that has not ended. Its times are in half ticks. */
interface Pending {
  source: WorkSource;
  level: number;
  q: Int;
  release: Int;
  urgency: Int;
  segment: number;
  left: Int;
  started: boolean;
}

const PREEMPTIVE = Number.POSITIVE_INFINITY;

export function sourcesOf(scenario: Scenario, ceilingOf: (task: Task) => number): WorkSource[] {
  const { task, job, interferers, derived, given, ownJob } = scenario;
  const segmentsOf = (each: Task): Segment[] => {
    const { segments } = each.protection;
    const ceiling = finalSectionLength(each) > 0 ? ceilingOf(each) : PREEMPTIVE;
    return (segments.length > 0 ? segments : [each.wcet]).map((time) => ({ time, ceiling }));
  };
  const densest =
    (each: Task) =>
    (q: Int): JobTimes => ({ arrival: arrivalOf(each, q), release: releaseOf(each, q) });
  const once = { jobs: 1, rankedAs: task, timesOf: (): JobTimes => ({ arrival: 0, release: 0 }) };
  return [
    ...interferers.map(
      (interferer): WorkSource => ({
        ...interferer,
        role: "interferer",
        segments: segmentsOf(interferer.task),
        timesOf: interferer.timesOf ?? densest(interferer.task),
        rankedAs: interferer.task,
      }),
    ),
    ...derived.sections.map(
      (section): WorkSource => ({
        task: section.task,
        role: "blocker",
        lock: section.lock,
        segments: [section],
        ...once,
      }),
    ),
    ...(given > 0 ? [{ task, role: "given" as const, segments: [{ time: given, ceiling: PREEMPTIVE }], ...once }] : []),
    { task, role: "own", jobs: job?.q ?? 1, segments: segmentsOf(task), timesOf: ownJob, rankedAs: task },
  ];
}

export function spanKindOf({ role, task, jobs }: WorkSource, q: Int): SpanKind {
  if (role === "own") return q === jobs ? "job" : "earlier-job";
  if (role !== "interferer") return "blocking";
  return task.position < 0 ? "no-supply" : task.interrupt ? "handler" : "interference";
}

/**
 * Plays a scenario up to `to`, as its scheduler would. A blocker starts just before time 0, so time executions in half ticks
 * with the first blocker half a tick short, and is rounded up.
 */
export function replay(scenario: Scenario, sources: readonly WorkSource[], to: Int, budget: Budget): Execution[] {
  const pendingOf = (source: WorkSource, q: Int, level: number): Pending => {
    const times = source.timesOf(q);
    return {
      source,
      level,
      q,
      release: mul(2, times.release),
      urgency: scenario.urgency(source.rankedAs, times),
      segment: 0,
      left: mul(2, source.segments[0].time),
      started: source.role === "blocker",
    };
  };
  const pending = sources.map((source) => pendingOf(source, 1, scenario.levelOf(source.task)));
  const blocker = pending.find(({ started }) => started);
  if (blocker && !scenario.blockerBegins) blocker.left = sub(blocker.left, 1);

  const executions: Execution[] = [];
  for (let t: Int = 0; t < mul(2, to) && pending.length > 0; ) {
    budget.spend(INT_ROW_WORK * pending.length);
    const now: Int = t;
    const running = choose(pending.filter(({ release }) => release <= now));
    const nextRelease: Int = pending.reduce<Int>(
      (next, { release }) => (release > now ? min(next, release) : next),
      mul(2, to),
    );
    t = running ? min(nextRelease, add(now, running.left)) : nextRelease;
    if (running === undefined) continue;

    const { source, q, level } = running;
    const activity = spanKindOf(source, q);
    const start = ceilDiv(now, 2);
    const end = ceilDiv(t, 2);
    const last = executions.at(-1);
    if (last?.source === source && last.activity === activity && last.end === start) last.end = end;
    else if (start < end) executions.push({ source, activity, start, end });
    running.left = sub(running.left, sub(t, now));
    running.started = running.left > 0;
    if (running.started) continue;
    if (++running.segment < source.segments.length) running.left = mul(2, source.segments[running.segment].time);
    else pending.splice(pending.indexOf(running), 1, ...(q < source.jobs ? [pendingOf(source, add(q, 1), level)] : []));
  }
  return executions;
}

/** The most urgent job, unless a segment that has started keeps it out. Then that segment runs. */
function choose(ready: readonly Pending[]): Pending | undefined {
  const ceilingOf = ({ source, segment }: Pending): number => source.segments[segment].ceiling;
  let chosen: Pending | undefined;
  let holder: Pending | undefined;
  for (const job of ready) {
    if (job.source.task.position < 0) return job;
    if (job.source.role !== "blocker" && (chosen === undefined || runsBefore(job, chosen))) chosen = job;
    // Given blocking must have passed before the job starts, whoever's it is.
    if (job.source.role === "own" && chosen === job)
      chosen = ready.find(({ source }) => source.role === "given") ?? job;
    if (job.started && (holder === undefined || ceilingOf(job) < ceilingOf(holder))) holder = job;
  }
  return holder && (chosen === undefined || chosen.level >= ceilingOf(holder)) ? holder : chosen;
}

function runsBefore(job: Pending, other: Pending): boolean {
  const { interrupt } = job.source.rankedAs;
  return interrupt === other.source.rankedAs.interrupt ? job.urgency < other.urgency : interrupt;
}
