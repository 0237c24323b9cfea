// Both passes on one processor, behind the interface of a scheduler. The first is blind to offsets.

import { add, type Int, min } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { Trace } from "../../core/trace.ts";
import { withSwitches } from "../model/switches.ts";
import { hasOffsets, type TaskSet } from "../model/task.ts";
import { schedulerOf } from "../schedulers/policies.ts";
import { type AnalysisOptions, roomWhenAlone, type Scheduler, type WorstCase } from "../schedulers/scheduler.ts";
import { verdictFrom } from "../verdict.ts";
import { type Anchor, Groups } from "./groups.ts";
import { scenarioOf } from "./scenario.ts";
import { WindowSearch, type WorstOpening } from "./search.ts";

const QUIET: AnalysisOptions = { method: "auto", jobs: "all", probeRoom: 0 };

/** The whole analysis of a set. One without offsets has only the first pass. */
export function analysisOf(set: TaskSet, budget: Budget): Scheduler {
  return hasOffsets(set) ? withOffsets(set, budget) : schedulerOf(set, budget);
}

export function groupsOnProcessor(set: TaskSet, budget: Budget): Groups {
  const anchors = set.tasks.map(({ offset, clock = "" }): Anchor | undefined =>
    offset === undefined ? undefined : { origin: clock, offset, earliestArrival: 0 },
  );
  return new Groups(withSwitches(set), anchors, budget);
}

function withOffsets(set: TaskSet, budget: Budget): Scheduler {
  const blind = schedulerOf(set, budget);
  const groups = groupsOnProcessor(set, budget);
  const blockers = [...set.tasks.keys()].filter((index) => groups.blocksOnClock(index));
  const firstPass = new Map<number, WorstCase>();
  const secondPass = new Map<number, { worst: WorstOpening | undefined; trace: Trace }>();
  let expected: readonly number[] = [];

  const latencyOf = (index: number): Int | undefined => {
    const first = firstPass.get(index);
    if (first?.status !== "solved" || !first.worstJob) return undefined;
    return min(first.worstJob.latency, secondPass.get(index)?.worst?.latency ?? first.worstJob.latency);
  };
  const search = new WindowSearch(groups, latencyOf, budget);

  /** All that will be needed of the first pass comes first, so that a time limit leaves its bounds. */
  const firstOf = (index: number, options: AnalysisOptions): WorstCase => {
    if (!firstPass.has(index)) {
      const needed = new Set([index, ...expected, ...(firstPass.size === 0 ? blockers : [])]);
      for (const each of [...needed].sort((a, b) => a - b))
        if (!firstPass.has(each)) firstPass.set(each, blind.worstCase(each, options));
    }
    return firstPass.get(index) as WorstCase;
  };
  let settled = blockers.length;
  /** A task needs the latencies of the blockers below it, so those go first, from the lowest up. */
  const runSecondPass = (index: number, probeRoom: number): void => {
    for (; settled > 0 && blockers[settled - 1] >= set.levelEnds[index]; settled--)
      runFor(blockers[settled - 1], probeRoom);
    runFor(index, probeRoom);
  };
  const runFor = (index: number, probeRoom: number): void => {
    const { status, responseTime, worstJob, blocking } = firstPass.get(index) as WorstCase;
    if (secondPass.has(index) || status !== "solved" || !worstJob || !groups.clocksMatter(index, blocking)) return;
    const trace = new Trace(probeRoom);
    const worst = search.worst(index, { known: { responseTime, latency: worstJob.latency }, trace });
    secondPass.set(index, { worst, trace });
  };
  /** The worst window of the second pass, unless the first has a lower latency. */
  const windowOf = (index: number): WorstOpening | undefined => {
    const worst = secondPass.get(index)?.worst;
    return worst?.latency === latencyOf(index) ? worst : undefined;
  };

  const findLate = (index: number): Int | undefined => {
    if (blind.findLate(index) === undefined) return undefined;
    const first = firstOf(index, QUIET);
    budget.check();
    runSecondPass(index, 0);
    return (latencyOf(index) ?? Number.POSITIVE_INFINITY) > first.task.deadline ? 1 : undefined;
  };

  return {
    expect(indexes) {
      expected = indexes;
    },
    worstCase(index, options) {
      const first = firstOf(index, options);
      const found: WorstCase = {
        ...first,
        firstJob: undefined,
        latencyWithoutOffsets: first.status === "solved" ? first.worstJob?.latency : undefined,
      };
      if (first.status === "unbounded" || !groups.clocksMatter(index, first.blocking)) return found;
      budget.attempt(() => runSecondPass(index, options.probeRoom));
      const { worst, trace = first.trace } = secondPass.get(index) ?? {};
      const { wcet, jitter, deadline } = set.tasks[index];
      const isReached = first.exact && worst !== undefined && groups.isExact(index, first.blocking);
      const drawn = windowOf(index);
      const latency = latencyOf(index) ?? (first.verdict === "schedulable" ? deadline : undefined);
      return {
        ...found,
        verdict: verdictFrom(deadline, isReached ? (latency as Int) : add(jitter, wcet), latency),
        exact: isReached,
        lower: wcet,
        responseTime: min(first.responseTime, worst?.responseTime ?? first.responseTime),
        worstJob: drawn?.job ?? first.worstJob,
        blocking: drawn ? { given: first.task.blocking, derived: drawn.opening.derived } : first.blocking,
        offsets: secondPass.has(index) ? (groups.isExact(index, first.blocking) && worst ? "exact" : "bound") : "cut",
        trace,
      };
    },
    findLate,
    isLateIn: (index) => findLate(index) !== undefined,
    delayLimit: (index) => roomWhenAlone(groups.taskAt(index)),
    scenario(index, job) {
      const drawn = windowOf(index);
      return drawn ? scenarioOf(search.windowAt(index, drawn.opening), drawn.job) : blind.scenario(index, job);
    },
  };
}
