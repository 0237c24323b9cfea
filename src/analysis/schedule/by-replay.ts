import { add, type Int, max, min, mul, sub, sumOf } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { finalSectionCeiling } from "../model/sections.ts";
import type { TaskSet } from "../model/task.ts";
import type { JobTimes, Scenario } from "../schedulers/scheduler.ts";
import { type Execution, replay, sourcesOf, spanKindOf, type WorkSource } from "./replay.ts";
import {
  bandEnds,
  evenTimes,
  type Lane,
  MOST_MARKS,
  MOST_RELEASES,
  type Schedule,
  type Span,
  type SpanKind,
} from "./schedule.ts";

/** A replay looks at every source for every segment of every job. Past these counts only the totals are drawn. */
const MOST_SEGMENTS = 200_000;
const MOST_LOOKS = 10_000_000;
const MOST_HANDLER_LANES = 8;
const MOST_BLOCKER_LANES = 4;

/** The worst-case schedule under any model, from the start of the busy window or, if that is too long, the job's arrival. */
export function scheduleByReplay(set: TaskSet, scenario: Scenario, to: Int, budget: Budget): Schedule {
  const sources = sourcesOf(scenario, finalSectionCeiling(set));
  const segments = sumOf(sources, (source) => mul(source.jobs, source.segments.length));
  const executions =
    segments <= MOST_SEGMENTS && mul(segments, sources.length) <= MOST_LOOKS
      ? replay(scenario, sources, to, budget)
      : undefined;
  const job = scenario.ownJob(scenario.job?.q ?? 1);
  const from = executions === undefined || executions.length <= 2 * MOST_RELEASES ? 0 : max(0, job.arrival);
  const inView = executions
    ?.filter(({ end }) => end > from)
    .map((execution) => ({ ...execution, start: max(from, execution.start) }));
  const detailed = inView !== undefined && inView.length <= 2 * MOST_RELEASES;

  const laneOf = (members: readonly WorkSource[]): Lane => {
    const own = inView?.filter(({ source }) => members.includes(source));
    const last = members[members.length - 1];
    const tasks = [...new Set(members.map(({ task }) => task))];
    const marks = tasks.length === 1 && last.role !== "blocker" && executions ? marksOf(last, from, to) : [];
    return {
      tasks,
      lock: tasks.length === 1 ? last.lock : undefined,
      jobs: last.role === "own" && marks.length === 0 ? [job] : marks,
      spans: !own
        ? totalsOf(members, to)
        : detailed
          ? own.map(({ activity, start, end }) => ({ activity, start, end, busy: sub(end, start) }))
          : sharesOf(own, evenTimes(from, to, 1)),
    };
  };
  const bandsOf = (members: readonly WorkSource[], most?: number): WorkSource[][] =>
    bandEnds(members.length, most).map((end, band, ends) => members.slice(ends[band - 1] ?? 0, end));
  const having = (...roles: WorkSource["role"][]): WorkSource[] => sources.filter(({ role }) => roles.includes(role));
  const interferers = having("interferer");
  const handlersEnd = 1 + interferers.findLastIndex(({ task }) => task.interrupt);
  const bands = [
    ...bandsOf(interferers.slice(0, handlersEnd), MOST_HANDLER_LANES),
    ...bandsOf(interferers.slice(handlersEnd)),
    ...bandsOf(having("blocker"), MOST_BLOCKER_LANES),
    having("given", "own"),
  ];
  return { from, to, detailed, lanes: bands.map(laneOf) };
}

function marksOf({ jobs, timesOf }: WorkSource, from: Int, to: Int): JobTimes[] {
  const all = Array.from({ length: Number(jobs) }, (_, index) => timesOf(index + 1));
  const inView = all.filter(({ release }) => from <= release && release < to);
  return inView.length > MOST_MARKS ? [] : inView;
}

/** How much of each stretch between two of the times each activity takes. */
function sharesOf(executions: readonly Execution[], times: readonly Int[]): Span[] {
  return times.slice(1).flatMap((end, column) => {
    const start = times[column];
    const shares = executions
      .filter((execution) => execution.start < end && start < execution.end)
      .map((execution): [SpanKind, Int] => [
        execution.activity,
        sub(min(end, execution.end), max(start, execution.start)),
      ]);
    return spansOf(shares, start, end);
  });
}

function totalsOf(sources: readonly WorkSource[], to: Int): Span[] {
  const shares = sources.flatMap((source): [SpanKind, Int][] => {
    const each = sumOf(source.segments, ({ time }) => time);
    return [
      [spanKindOf(source, 0), mul(each, sub(source.jobs, 1))],
      [spanKindOf(source, source.jobs), each],
    ];
  });
  return spansOf(shares, 0, to);
}

function spansOf(shares: readonly [SpanKind, Int][], start: Int, end: Int): Span[] {
  const busy = new Map<SpanKind, Int>();
  for (const [activity, time] of shares) if (time > 0) busy.set(activity, add(busy.get(activity) ?? 0, time));
  return [...busy].map(([activity, time]) => ({ activity, start, end, busy: min(time, sub(end, start)) }));
}
