import { add, type Int, max, min, sub, sumOf } from "../../core/arithmetic/int.ts";
import type { Verdict } from "../verdict.ts";
import { type Activity, type Chain, type Standing, type TaskOutcome, type Times, worse } from "./model.ts";
import { verdictOf } from "./verdicts.ts";

export interface ChainOutcome extends Standing {
  verdict: Verdict;
  exact: boolean;
  latency?: Int;
  dataAge?: Int;
}

type OutcomeOf = (activity: Activity) => TaskOutcome;

export function analyseChain(chain: Chain, outcomes: readonly TaskOutcome[]): ChainOutcome {
  const { kind, activities, deadline } = chain;
  const outcomeOf: OutcomeOf = ({ task }) => outcomes[task.position];
  const last = activities[activities.length - 1];
  // A sampling task needs a longest gap, and a LET task must be done when it publishes.
  const unfit = activities.find(
    (each) =>
      (kind !== "event" && each.maxPeriod === undefined) ||
      (kind === "let" &&
        outcomeOf(each).status === "solved" &&
        (each.deadline === undefined || outcomeOf(each).verdict !== "schedulable")),
  );
  const { status, cause } = activities
    .map(outcomeOf)
    .reduce<Standing>(worse, unfit ? { status: "undetermined", cause: unfit } : { status: "solved" });
  const latency = status === "solved" ? LATENCIES[kind](activities, outcomeOf) : undefined;
  const leastWorstCase = kind === "event" ? sumOf(activities, ({ task }) => add(task.jitter, task.wcet)) : 0;
  // An exact task follows none, so it is the whole chain. No other latency is known to be reached.
  const exact =
    status === "unbounded"
      ? fallsBehindWithin(activities, outcomeOf)
      : status === "solved" && kind === "event" && outcomeOf(last).exact;
  const isReached = exact && (status === "unbounded" || outcomeOf(last).resource.order === "final");
  const verdict = verdictOf({ status }, { deadline, leastWorstCase }, latency, isReached);
  const dataAge = kind === "event" || latency === undefined ? undefined : sub(latency, last.maxPeriod as Int);
  return { status, cause, verdict, exact, latency, dataAge };
}

/** A task is unbounded from its root's arrival. That shows in a chain only if no task before the chain can be the cause. */
function fallsBehindWithin(activities: readonly Activity[], outcomeOf: OutcomeOf): boolean {
  let arrivesInTime = true;
  return activities.some((activity, index) => {
    // A join also waits for its other predecessors.
    const outside = activity.predecessors.filter((each) => each !== activities[index - 1]);
    const isLinked = outside.length < activity.predecessors.length;
    const othersInTime = outside.every((each) => outcomeOf(each).status === "solved");
    arrivesInTime = isLinked ? arrivesInTime && othersInTime : othersInTime;
    return arrivesInTime && outcomeOf(activity).status === "unbounded" && outcomeOf(activity).exact;
  });
}

const timesOf = (outcome: TaskOutcome): Times => outcome.times as Times;

const LATENCIES: Record<Chain["kind"], (activities: readonly Activity[], outcomeOf: OutcomeOf) => Int> = {
  /** From the first task's arrival to the last one's completion. The sum omits a join's wait for its other branches. */
  event(activities, outcomeOf) {
    const sinceRoot = sub(timesOf(outcomeOf(activities[activities.length - 1])).latency, activities[0].earliestArrival);
    if (activities.some(({ predecessors }, index) => index > 0 && predecessors.length > 1)) return sinceRoot;
    return min(
      sinceRoot,
      sumOf(activities, (each) => add(each.task.jitter, timesOf(outcomeOf(each)).responseTime)),
    );
  },

  /** Each run of tasks that activate each other may just have missed a value (Davare et al. 2007; Dürr et al. 2019). */
  data: (activities, outcomeOf) =>
    sumOf(activities, (each, index) => {
      const next = activities.at(index + 1);
      const wait = each.predecessors.includes(activities[index - 1])
        ? 0
        : sub(each.maxPeriod as Int, each.earliestArrival);
      if (next?.predecessors.includes(each)) return wait;
      const arrivals = each.predecessors.map((before) => timesOf(outcomeOf(before)).latency);
      const latestRelease = add(arrivals.reduce(max, 0), each.task.jitter);
      return add(
        wait,
        next && cannotOvertake(outcomeOf(next), outcomeOf(each)) ? latestRelease : timesOf(outcomeOf(each)).latency,
      );
    }),

  /** Each job reads at its arrival and writes at its deadline. */
  let: (activities) => sumOf(activities, ({ maxPeriod, deadline }) => add(maxPeriod as Int, deadline as Int)),
};

/** Once the writer is released, a reader below it on its processor cannot start before it is done. */
function cannotOvertake(reader: TaskOutcome, { resource, index }: TaskOutcome): boolean {
  const { tasks, levelEnds, processor } = resource.set;
  return (
    reader.resource === resource &&
    processor.bitTime === undefined &&
    reader.index >= levelEnds[index] &&
    tasks[index].blocking === 0
  );
}
