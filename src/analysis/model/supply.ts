// A periodic supply (Shin and Lee 2003). At its worst it is one more task, G, that preempts everything.

import { add, ceilDiv, type Int, mul, sub } from "../../core/arithmetic/int.ts";
import { type Processor, type Task, UNPROTECTED } from "./task.ts";

/** G = (P − Q, P, Q), if the supply has gaps. */
export function gapTask({ supply }: Processor): Task | undefined {
  if (supply === undefined || supply.budget === supply.period) return undefined;
  const { budget, period } = supply;
  return {
    name: "(no supply)",
    position: -1,
    wcet: sub(period, budget),
    period,
    deadline: period,
    jitter: budget,
    blocking: 0,
    priority: undefined,
    interrupt: false,
    offset: undefined,
    clock: undefined,
    burst: 1,
    minDistance: 0,
    protection: UNPROTECTED,
    spacing: undefined,
  };
}

/** R(work) below G alone: by when the processor has supplied `work` ≥ 1. */
export function timeToSupply({ supply }: Processor, work: Int): Int {
  if (supply === undefined) return work;
  return add(work, mul(sub(supply.period, supply.budget), add(ceilDiv(work, supply.budget), 1)));
}

/** A line of slope P/Q that lies above `timeToSupply`, for all work below `work` + 1. */
export function linearTimeToSupply({ supply }: Processor, work: Int): Int {
  if (supply === undefined || supply.budget === supply.period) return work;
  const { budget, period } = supply;
  return add(ceilDiv(mul(add(work, 1), period), budget), mul(2, sub(period, budget)));
}
