import { add, compare, type Int, max, mul, sub, sumOf } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { dual } from "../../core/reductions/rtc-to-mixing-set.ts";
import { type Interference, TaskOrder } from "../../core/rtc/interference.ts";
import { jobsWithin, nextRelease } from "../../core/rtc/task.ts";
import { arrivalOf } from "../model/arrivals.ts";
import type { Task } from "../model/task.ts";
import type { Scenario } from "../schedulers/scheduler.ts";
import { bandEnds, evenTimes, type Lane, MOST_MARKS, MOST_RELEASES, type Schedule, type SpanKind } from "./schedule.ts";

/**
 * The worst-case schedule of a plain set up to `to`: from the start of the busy window, or if that is too long from
 * job q's arrival. The general path is `scheduleByReplay`.
 *
 * Nothing is simulated, so a window of 10¹⁸ releases costs what a short one does. The dual D(t) of the first i
 * tasks is the time that they leave idle before t, and what one lane executes is the difference of two such.
 */
export function scheduleByDuality({ task, job, interferers }: Scenario, to: Int, budget: Budget): Schedule {
  const q = job?.q ?? 1;
  const order = new TaskOrder(
    interferers.map((interferer) => interferer.task),
    budget,
  );
  const hp = order.interference();
  const releasesFrom = (from: Int): Int =>
    sumOf(hp.tasks, (above) => sub(jobsWithin(above, to), jobsWithin(above, from)));
  const from = releasesFrom(0) <= MOST_RELEASES && q <= MOST_RELEASES ? 0 : max(0, arrivalOf(task, q));
  const detailed = releasesFrom(from) <= MOST_RELEASES;
  const times = detailed ? releaseTimes(hp.tasks, from, to) : evenTimes(from, to, hp.size);

  const laneOf = (tasks: readonly Task[], marked?: Int): Lane => ({
    tasks,
    spans: [],
    jobs: tasks.length === 1 ? jobsToMark(tasks[0], from, to, marked) : [],
  });
  const ends = bandEnds(hp.size);
  const lanes = ends.map((end, band) => laneOf(hp.tasks.slice(ends[band - 1] ?? 0, end)));
  const own = laneOf([task], q);

  // What is left of the time up to each point after the activities so far, which run in this order.
  const idle = ends.map((end) => idleTimes(order.interference(end), times, detailed));
  const leftToOwn = idle.at(-1) ?? times;
  const leftAfter = (work: Int): Int[] => leftToOwn.map((time) => max(0, sub(time, work)));
  const layers: [Lane, SpanKind, Int[]][] = [
    ...lanes.map((lane, band): [Lane, SpanKind, Int[]] => [lane, "interference", idle[band]]),
    [own, "blocking", leftAfter(task.blocking)],
    [own, "earlier-job", leftAfter(add(task.blocking, mul(sub(q, 1), task.wcet)))],
    [own, "job", leftAfter(add(task.blocking, mul(q, task.wcet)))],
  ];

  for (let k = 1; k < times.length; k++) {
    let left = sub(times[k], times[k - 1]);
    for (const [{ spans }, activity, leftAfterLayer] of layers) {
      const start = detailed ? sub(times[k], left) : times[k - 1];
      const busy = sub(left, sub(leftAfterLayer[k], leftAfterLayer[k - 1]));
      left = sub(left, busy);
      if (busy === 0) continue;
      const end = detailed ? add(start, busy) : times[k];
      const last = spans.at(-1);
      if (detailed && last?.activity === activity && last.end === start)
        Object.assign(last, { end, busy: add(last.busy, busy) });
      else spans.push({ activity, start, end, busy });
    }
  }
  return { from, to, detailed, lanes: [...lanes, own] };
}

function releaseTimes(tasks: readonly Task[], from: Int, to: Int): Int[] {
  const times = new Set([from, to]);
  for (const task of tasks) for (let t = nextRelease(task, from); t < to; t = add(t, task.period)) times.add(t);
  return [...times].sort(compare);
}

function jobsToMark(task: Task, from: Int, to: Int, job: Int | undefined): Lane["jobs"] {
  const first = from === 0 ? 1 : add(jobsWithin(task, from), 1);
  const last = jobsWithin(task, to);
  const jobs = new Set(job === undefined ? [] : [job]);
  if (sub(last, first) < MOST_MARKS) for (let q = first; q <= last; q = add(q, 1)) jobs.add(q);
  return [...jobs].map((q) => ({ arrival: arrivalOf(task, q), release: max(0, arrivalOf(task, q)) }));
}

/** D at each of the ascending times. Between two releases t − W(t) only rises, so with all of them listed no search is needed. */
function idleTimes(hp: Interference, times: readonly Int[], everyRelease: boolean): Int[] {
  if (hp.line.compareSlope(1) >= 0) return times.map(() => 0);
  const idleBefore = dual(hp);
  let idle: Int = 0;
  return times.map((t, k) => {
    const reach = k === 0 ? t : sub(t, times[k - 1]);
    idle = max(idle, everyRelease && k > 0 ? sub(t, hp.workload(t)) : idleBefore(t, reach));
    return idle;
  });
}
