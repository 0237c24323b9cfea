// The paper's Theorem 9: R(γ) ≤ k exactly when M(k) ≤ k − γ, where M(k) is the Mixing Set with w = c, a = p and
// b = k + η. The paper asks for k ≥ S. With γ ≥ 1 and U < 1 it holds for every k ≥ 0: a solution with
// t = k − s ≤ 0 would need t − W(t) ≥ 1, and t − W(t) ≤ (1 − U)·t ≤ 0.

import { add, type Int, max, min, neg, sub } from "../arithmetic/int.ts";
import { findNonHarmonicPair } from "../arithmetic/periods.ts";
import { type Bracket, dualize } from "../dualization.ts";
import { HarmonicLevels } from "../mixing-set/harmonic.ts";
import { type MixingSet, objectiveAt, type Point } from "../mixing-set/instance.ts";
import { MixingRelaxation } from "../mixing-set/relaxation.ts";
import { scan } from "../mixing-set/scan.ts";
import { boundOnS } from "../rtc/bounds.ts";
import { harmonicJitterFree } from "../rtc/harmonic-jitter-free.ts";
import type { Interference } from "../rtc/interference.ts";
import type { ResponseTimeSolver } from "../rtc/solver.ts";
import { Trace } from "../trace.ts";

/** k ↦ an optimum of M(k). */
type MixingOracle = (k: Int) => Point;

/** Harmony, the paper's Algorithm 1 and Theorem 1. Needs harmonic periods, and is polynomial with any jitter. */
export function harmony(hp: Interference): ResponseTimeSolver {
  const jitterFree = harmonicJitterFree(hp);
  const mixing = byLevels(hp);
  return (gamma, bracket, trace) => {
    trace.start("harmony", "harmonic");
    bracket.lower = min(bracket.upper, max(bracket.lower, jitterFree(gamma)));
    return bisect(mixing, gamma, bracket, trace);
  };
}

/** Theorem 13, for arbitrary periods. Without jitter S ≤ k, and it is the unconditional reduction of Theorem 14. */
export function throughMixingSet(hp: Interference, limitOnS = boundOnS(hp.withoutJitter())): ResponseTimeSolver {
  const jitterFree = hp.tasks.every((task) => task.jitter === 0);
  return (gamma, bracket, trace) => {
    trace.start("mixing-set", "scan");
    return bisect((k) => byScan(hp, k, jitterFree ? min(k, limitOnS) : limitOnS), gamma, bracket, trace);
  };
}

/**
 * k ↦ k − M(k), the paper's dual R̄(k) = max{t − W(t) : 0 ≤ t ≤ k} wherever that is positive (Lemma 10): the time that the
 * tasks leave idle before k. With `reach`, times before k − reach may be left out of the maximum.
 */
export function dual(hp: Interference): (k: Int, reach?: Int) => Int {
  hp.chargePass();
  const levels = findNonHarmonicPair(hp.tasks, (task) => task.period) ? undefined : byLevels(hp);
  return (k, reach = k) => sub(k, (levels ? levels(k) : byScan(hp, k, reach)).value);
}

function bisect(mixing: MixingOracle, gamma: Int, bracket: Bracket, trace: Trace): Int {
  return dualize(bracket, trace, (k) => {
    const { s, value } = mixing(k);
    return { value, feasible: value <= sub(k, gamma), witness: sub(k, s) };
  });
}

function mixingSetAt(hp: Interference, k: Int): MixingSet {
  hp.chargePass();
  const { tasks } = hp;
  return {
    sWeight: 1,
    capacities: tasks.map((task) => task.period),
    rhs: tasks.map((task) => add(k, task.jitter)),
    weights: tasks.map((task) => task.wcet),
  };
}

/** k only shifts s, so all probes share the levels of M(0). */
function byLevels(hp: Interference): MixingOracle {
  const levels = new HarmonicLevels(mixingSetAt(hp, 0), hp.budget);
  return (k) => {
    const { s, value } = levels.minimumFrom(neg(k));
    return { s: add(s, k), value: add(value, k) };
  };
}

function byScan(hp: Interference, k: Int, limitOnS: Int): Point {
  const instance = mixingSetAt(hp, k);
  const relaxation = new MixingRelaxation(instance, hp.budget);
  const progress = { best: { s: 0, value: objectiveAt(instance, 0) }, lower: relaxation.lowerBound(0) };
  scan(instance, relaxation, limitOnS, progress, new Trace(), hp.budget);
  return progress.best;
}
