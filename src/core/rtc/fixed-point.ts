import { add, type Int } from "../arithmetic/int.ts";
import type { Bracket } from "../dualization.ts";
import type { Trace } from "../trace.ts";
import type { Interference } from "./interference.ts";

type Workload = Pick<Interference, "workload" | "budget">;

/**
 * R(γ) by t ← γ + W(t) (Joseph and Pandya 1986), from the bracket's lower end, for any γ and any U. If R(γ) is not below
 * the upper end, that end is the answer, so a caller can ask "is R(γ) ≤ k?" with k + 1 there.
 *
 * With `work` it pauses once it has spent that much: it returns undefined, and the bracket says where to go on.
 */
export function fixedPoint(hp: Workload, gamma: Int, bracket: Bracket, trace: Trace): Int;
export function fixedPoint(hp: Workload, gamma: Int, bracket: Bracket, trace: Trace, work: number): Int | undefined;
export function fixedPoint(
  hp: Workload,
  gamma: Int,
  bracket: Bracket,
  trace: Trace,
  work = Number.POSITIVE_INFINITY,
): Int | undefined {
  trace.start("fixed-point");
  const pause = hp.budget.spent + work;
  do {
    const t = bracket.lower;
    const demand = add(gamma, hp.workload(t));
    const fits = demand <= t;
    trace.record(t, demand, fits);
    if (fits) return t;
    if (demand >= bracket.upper) return bracket.upper;
    bracket.lower = demand;
  } while (hp.budget.spent < pause);
  return undefined;
}
