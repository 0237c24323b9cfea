import { add, ceilDiv, floorDiv, type Int, max, mod, mul, sub } from "../arithmetic/int.ts";
import { findNonHarmonicPair } from "../arithmetic/periods.ts";
import type { Budget } from "../budget.ts";
import { dualize } from "../dualization.ts";
import { type MixingProgress, type MixingSet, objectiveAt } from "../mixing-set/instance.ts";
import { fixedPoint } from "../rtc/fixed-point.ts";
import { harmonicJitterFree } from "../rtc/harmonic-jitter-free.ts";
import { type Interference, TaskOrder } from "../rtc/interference.ts";
import { Trace } from "../trace.ts";

/** R(γ) if it is at most β. Unlike a task's, this γ may be ≤ 0 and U may be 1. */
type CappedResponseTime = (gamma: Int) => Int | undefined;

/**
 * The paper's reverse reduction (Corollary 16): for β ≥ S, M(β) ≤ k exactly when R(β − k) ≤ β.
 * Needs positive weights and Σ wᵢ/aᵢ ≤ w₀; some optimum must have s ≤ `limitOnS`.
 */
export function reverse(
  instance: MixingSet,
  limitOnS: Int,
  progress: MixingProgress,
  trace: Trace,
  budget: Budget,
): void {
  const { sWeight } = instance;
  const common = commonRightHandSide(instance, limitOnS);
  // In units of 1/w₀ the weight of s is 1, as the paper has it.
  const beta = mul(common ?? limitOnS, sWeight);
  // Move each right-hand side by whole capacities to β + η with 0 ≤ η < a. That adds a constant to the objective
  // (Theorem 18), and leaves the instance of Lemma 17.
  let objectiveOffset: Int = 0;
  const tasks = instance.weights.map((weight, i) => {
    const period = mul(instance.capacities[i], sWeight);
    const b = mul(instance.rhs[i], sWeight);
    objectiveOffset = add(objectiveOffset, mul(weight, ceilDiv(sub(beta, b), period)));
    return { wcet: weight, period, jitter: mod(sub(b, beta), period) };
  });
  const hp = new TaskOrder(tasks, budget).interference();

  trace.start("reverse", common === undefined ? "fixed-point" : "harmonic-jitter-free");
  const responseTime = common === undefined ? byIteration(hp, beta) : byLinearAlgorithm(hp, beta);
  const bracket = { lower: progress.lower, upper: progress.best.value };
  dualize(bracket, trace, (k) => {
    progress.lower = bracket.lower;
    const t = responseTime(sub(beta, add(k, objectiveOffset)));
    if (t === undefined) return { feasible: false, value: undefined };
    // Rounding s down to the original unit leaves x as it is. Only a limit of lcm − 1 can be exceeded, and
    // taking whole lcms off s never costs anything.
    const s = mod(floorDiv(sub(beta, t), sWeight), add(limitOnS, 1));
    progress.best = { s, value: objectiveAt(instance, s) };
    return { feasible: true, value: s, witness: progress.best.value };
  });
  progress.lower = progress.best.value;
}

/** For harmonic capacities, a β ≥ `least` that all right-hand sides can be moved to, so that no jitter is left. */
function commonRightHandSide({ capacities, rhs }: MixingSet, least: Int): Int | undefined {
  if (findNonHarmonicPair(capacities, (capacity) => capacity)) return undefined;
  const top = capacities.indexOf(capacities.reduce(max));
  if (capacities.some((capacity, i) => mod(sub(rhs[top], rhs[i]), capacity) !== 0)) return undefined;
  return add(least, mod(sub(rhs[top], least), capacities[top]));
}

/** The paper's Theorem 19, in O(n log(n + β)): one sort, then a linear pass for each probe. */
function byLinearAlgorithm(hp: Interference, beta: Int): CappedResponseTime {
  const solve = hp.line.compareSlope(1) < 0 ? harmonicJitterFree(hp) : undefined;
  return (gamma) => {
    hp.chargePass();
    const t = gamma <= 0 ? 0 : solve?.(gamma);
    return t !== undefined && t <= beta ? t : undefined;
  };
}

/** For any capacities. Where all right-hand sides are equal, this is the paper's Corollary 20. */
function byIteration(hp: Interference, beta: Int): CappedResponseTime {
  const saturated = hp.line.compareSlope(1) === 0;
  // After a feasible probe the bisection only raises γ, and R rises with it.
  let knownLower: Int = 0;
  return (gamma) => {
    const linear = saturated || add(gamma, hp.line.floorAt(0)) < 0 ? 0 : hp.line.ceilCrossing(1, gamma);
    const t = fixedPoint(hp, gamma, { lower: max(knownLower, linear), upper: add(beta, 1) }, new Trace());
    if (t > beta) return undefined;
    knownLower = t;
    return t;
  };
}
