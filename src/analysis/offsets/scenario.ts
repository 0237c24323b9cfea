import { add, type Int, max, mul, sub } from "../../core/arithmetic/int.ts";
import { releasesBefore } from "../model/arrivals.ts";
import type { StatedTask } from "../model/task.ts";
import type { Scenario, WindowJob } from "../schedulers/scheduler.ts";
import type { Member } from "./timetable.ts";
import { firstRelease, releasesFrom, type Window } from "./window.ts";

/**
 * The worst window of a task that follows none. Each other group has the start with its largest sum at the job's end.
 * The bound gives it the largest at every time, so a job under these releases may end sooner.
 */
export function scenarioOf(window: Window, job: WindowJob): Scenario {
  const { groups, task, lead, own, others, alone, end, preemptorsEnd } = window.subject;
  const { start, derived, blockerBegins } = window.opening;
  const endFor = (index: number): Int => (index < preemptorsEnd ? job.finish : job.interferenceWindow);
  const from = (first: Int, { index, task: each }: Member): Scenario["interferers"][number] & { index: number } => ({
    index,
    task: each,
    jobs: releasesFrom(first, each, endFor(index)),
    timesOf(q) {
      const arrival = add(first, mul(sub(q, 1), each.period));
      return { arrival, release: max(0, arrival) };
    },
  });
  const leading = lead?.timetable(end).members.filter((member) => member !== own) ?? [];
  const interferers = [
    ...alone.map(({ index, task: each }) => ({ index, task: each, jobs: releasesBefore(each, endFor(index)) })),
    ...leading.map((member) => from(window.firstReleaseOf(member), member)),
    ...others.flatMap((group) => {
      const worst = window.worstStartOf(group, job.interferenceWindow, job.finish);
      return group.timetable(end).members.map((member) => from(firstRelease(member, worst.start, false), member));
    }),
  ];
  const levels = new Map<StatedTask, number>(groups.set.tasks.map((each, index) => [each, index]));
  const levelOf = (each: StatedTask): number => levels.get(each) ?? -1;
  return {
    task,
    job,
    given: task.blocking,
    derived,
    blockerBegins,
    opensAt: lead?.clock === undefined ? undefined : { clock: lead.clock, time: start },
    interferers: interferers.filter(({ jobs }) => jobs > 0).sort((a, b) => a.index - b.index),
    ownJob: (q) => window.timesOf(q),
    levelOf,
    urgency: (each) => (each === task ? levels.size : levelOf(each)),
  };
}
