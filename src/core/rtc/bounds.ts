// Bounds on R(γ) = min{t ≥ 0 : t ≥ γ + W(t)} and on S, rounded inward. All need γ ≥ 1 and U < 1.

import { add, ceilDiv, type Int, max, min, mul, sub } from "../arithmetic/int.ts";
import type { Bracket } from "../dualization.ts";
import type { Interference } from "./interference.ts";

/** ℓ = (γ + Σ cᵢηᵢ/pᵢ)/(1 − U). Without jitter this is the lower bound of Lemma 8. */
export function lowerBound(hp: Interference, gamma: Int): Int {
  return hp.size === 0 ? gamma : hp.line.ceilCrossing(1, gamma);
}

/** u₁ = ℓ + Σ cᵢ/(1 − U). */
export function linearUpperBound(hp: Interference, gamma: Int): Int {
  return hp.size === 0 ? gamma : hp.line.floorCrossing(1, add(gamma, hp.totalWcet));
}

/**
 * u₂, the least multiple of the lcm that reaches (γ + Σ cᵢ)/(1 − U). Undefined where the lcm exceeds `cap`,
 * and where a jitter exceeds its period, since the bound is false there.
 */
export function hyperperiodUpperBound(hp: Interference, gamma: Int, cap: Int): Int | undefined {
  const m = hp.jitterWithinPeriods ? hp.hyperperiod(cap) : undefined;
  if (m === undefined) return undefined;
  return mul(ceilDiv(add(gamma, hp.totalWcet), hp.idlePer(m)), m);
}

/** [ℓ, min(u₁, u₂)]: the paper's Lemma 6. */
export function responseTimeBounds(hp: Interference, gamma: Int): Bracket {
  const u1 = linearUpperBound(hp, gamma);
  const u2 = hp.size === 0 ? undefined : hyperperiodUpperBound(hp, gamma, u1);
  return { lower: lowerBound(hp, gamma), upper: u2 === undefined ? u1 : min(u1, u2) };
}

/**
 * The bounds on R₀(γ), for tasks without jitter. Lemma 8's upper bound, the lcm of all periods, is a multiple of
 * the hyperperiod m of hp that leaves γ idle. The least such multiple holds with blocking and overload too.
 */
export function jitterFreeBounds(jitterFree: Interference, gamma: Int): Bracket {
  const u1 = linearUpperBound(jitterFree, gamma);
  const m = jitterFree.hyperperiod(u1);
  const upper = m === undefined ? u1 : min(u1, mul(ceilDiv(gamma, jitterFree.idlePer(m)), m));
  return { lower: lowerBound(jitterFree, gamma), upper };
}

/**
 * A bound on s in every optimum of M(k), whatever k and the jitter: the least of S < Σ cᵢ/(1 − U) (Lemma 15),
 * S < lcm (Observation 5) and, if the caller knows that difference for some γ, S ≤ R₀(γ) − γ (Lemma 11).
 * Takes the tasks without their jitter.
 */
export function boundOnS(jitterFree: Interference, r0MinusGamma?: Int): Int {
  const byUtilization = max(0, sub(lowerBound(jitterFree, jitterFree.totalWcet), 1));
  const m = jitterFree.hyperperiod(byUtilization);
  const analytic = m === undefined ? byUtilization : sub(m, 1);
  return min(analytic, r0MinusGamma ?? analytic);
}
