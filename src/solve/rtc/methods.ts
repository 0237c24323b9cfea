import { isSpaced } from "../../analysis/model/arrivals.ts";
import { gapTask } from "../../analysis/model/supply.ts";
import { hasOffsets, type Task, type TaskSet } from "../../analysis/model/task.ts";
import { policyOf } from "../../analysis/schedulers/policies.ts";
import { periodicPiecesOf } from "../../analysis/schedulers/response-time-solver.ts";
import { refusal } from "../../contract/errors.ts";
import { quote } from "../../contract/wording.ts";
import { findNonHarmonicPair } from "../../core/arithmetic/periods.ts";
import { MOST_DIMENSIONS } from "../../core/integer/cone.ts";
import type { RtcMethod } from "../../core/reductions/rtc-methods.ts";

export function checkMethodApplies(method: RtcMethod, set: TaskSet, reported: readonly number[]): void {
  const obstacle = method === "auto" ? undefined : obstacleTo(method, set, reported);
  if (obstacle) throw refusal("method-not-applicable", "/method", `${method} ${obstacle}`, "method");
}

function obstacleTo(method: RtcMethod, set: TaskSet, reported: readonly number[]): string | undefined {
  const { tasks, levelEnds, processor } = set;
  const { hasPriorities, isMixingSet } = policyOf(processor);
  if (isMixingSet && method === "mixing-set") {
    return isMixingSet(set)
      ? undefined
      : `serves ${processor.scheduler} only without a supply, handlers and least distances; use auto`;
  }
  if (!hasPriorities) return `does not serve the scheduler ${processor.scheduler}; use auto`;
  if (method === "fixed-point") return undefined;
  if (hasOffsets(set)) return 'cannot take offsets, which are iterated; use auto, or set offsets: "ignored"';
  const gaps = gapTask(processor);
  // An obstacle is at most two tasks. If it delays any reported task, it delays one of the lowest three.
  for (const index of reported.slice(-3)) {
    const hp = tasks.slice(0, levelEnds[index]).toSpliced(index, 1);
    const obstacle = obstacleAmong(gaps ? [gaps, ...hp] : hp, method, `above ${quote(tasks[index].name)}`);
    if (obstacle) return obstacle;
  }
  return undefined;
}

function obstacleAmong(hp: readonly Task[], method: RtcMethod, above: string): string | undefined {
  const nameOf = ({ position, name }: Task): string => (position < 0 ? "the supply" : quote(name));
  const spacedBurst = hp.find((task) => task.burst > 1 && isSpaced(task));
  if (spacedBurst) return `cannot take a burst with a least distance ${above}, as ${nameOf(spacedBurst)} has; use auto`;
  if (method === "lattice" && hp.length > MOST_DIMENSIONS)
    return `takes at most ${MOST_DIMENSIONS} tasks ${above}, and there are ${hp.length}; use auto`;
  if (method !== "harmony" && method !== "harmonic-jitter-free") return undefined;

  const pieces = hp.flatMap((task) => periodicPiecesOf(task).map(({ period, jitter }) => ({ task, period, jitter })));
  const [first, second] = findNonHarmonicPair(pieces, ({ period }) => period)?.map(({ task }) => task) ?? [];
  if (first) {
    const pair =
      first === second
        ? `the period and the least distance of ${nameOf(first)}`
        : `those of ${nameOf(first)} and ${nameOf(second)}`;
    return `needs harmonic periods ${above}, but of ${pair} neither divides the other`;
  }
  const jittered = method === "harmonic-jitter-free" ? pieces.find(({ jitter }) => jitter > 0) : undefined;
  return jittered && `needs tasks without jitter ${above}, but ${nameOf(jittered.task)} has some; use harmony`;
}
