// R(γ), the least t ≥ γ + W(t) for γ ≥ 1 and U < 1. Every model hands its searches to the paper's methods here.

import { add, floorDiv, type Int, max, min, mul, sub } from "../../core/arithmetic/int.ts";
import { RTC_METHODS, type RtcMethod } from "../../core/reductions/rtc-methods.ts";
import { fixedPoint } from "../../core/rtc/fixed-point.ts";
import { TaskOrder } from "../../core/rtc/interference.ts";
import type { ResponseTimeSolver } from "../../core/rtc/solver.ts";
import type { PeriodicTask } from "../../core/rtc/task.ts";
import { envelope, isSpaced } from "../model/arrivals.ts";
import type { Task } from "../model/task.ts";
import type { Demand } from "./demand.ts";

/** Most searches end within this much iteration, which is less than setting up a periodic piece costs. */
const WORK_PER_TASK_BEFORE_PIECES = 2000;

export function responseTimeSolver(demand: Demand, method: RtcMethod): ResponseTimeSolver {
  const { spaced, envelope } = demand;
  if (spaced.length === 0) return RTC_METHODS[method](envelope);
  // A spaced burst is b tasks of which some have a negative jitter, and the duality excludes that.
  if (method === "fixed-point" || spaced.some((task) => task.burst > 1)) {
    return (gamma, bracket, trace) => fixedPoint(demand, gamma, bracket, trace);
  }
  const byPieces = spaced.some((task) => task.spacing) ? onceSteady(demand, method) : pieceByPiece(demand, method);
  if (method !== "auto") return byPieces;
  return (gamma, bracket, trace) =>
    fixedPoint(demand, gamma, bracket, trace, WORK_PER_TASK_BEFORE_PIECES * envelope.size) ??
    byPieces(gamma, bracket, trace);
}

/** A spacing holds back only a task's first releases. Past those the workload is its envelope's. */
function onceSteady(demand: Demand, method: RtcMethod): ResponseTimeSolver {
  return (gamma, bracket, trace) => {
    const end = min(bracket.upper, add(demand.steadyFrom, 1));
    const found = bracket.lower < end ? fixedPoint(demand, gamma, { lower: bracket.lower, upper: end }, trace) : end;
    if (found < end || end === bracket.upper) return found;
    bracket.lower = max(bracket.lower, end);
    return RTC_METHODS[method](demand.envelope)(gamma, bracket, trace);
  };
}

/** The periodic tasks that a task acts as, one after the other. */
export function periodicPiecesOf(task: Task): PeriodicTask[] {
  return isSpaced(task) ? [{ wcet: task.wcet, period: task.minDistance, jitter: 0 }, envelope(task)] : [envelope(task)];
}

/**
 * A task with a least distance δ acts as (c, δ, 0) up to j·δ/(p − δ), and as itself after that. Between two such
 * times all tasks are periodic, so the paper's methods say whether the answer lies there.
 */
function pieceByPiece(demand: Demand, method: RtcMethod): ResponseTimeSolver {
  const { tasks, spaced } = demand;
  const { budget } = demand.envelope;
  const turnOf = ({ jitter, minDistance, period }: Task): Int =>
    floorDiv(mul(jitter, minDistance), sub(period, minDistance));
  return (gamma, bracket, trace) => {
    while (bracket.lower < bracket.upper) {
      demand.envelope.chargePass();
      const t = bracket.lower;
      const end = spaced
        .map((task) => add(turnOf(task), 1))
        .reduce((first, next) => (next > t ? min(first, next) : first), bracket.upper);
      const acting = tasks.map((task) => periodicPiecesOf(task)[Number(isSpaced(task) && t > turnOf(task))]);
      const piece = new TaskOrder(acting, budget).interference();
      const lower = piece.line.compareSlope(1) < 0 ? max(t, piece.line.nearCrossing(1, gamma, -1)) : end;
      const found = lower < end ? RTC_METHODS[method](piece)(gamma, { lower, upper: end }, trace) : end;
      if (found < end) return found;
      bracket.lower = max(end, add(gamma, demand.workload(sub(end, 1))));
    }
    return bracket.upper;
  };
}
