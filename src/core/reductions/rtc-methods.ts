import { add, approximateRatio, bitLength, floorDiv, type Int, mul, sub } from "../arithmetic/int.ts";
import { findNonHarmonicPair } from "../arithmetic/periods.ts";
import type { Bracket } from "../dualization.ts";
import { typicalConeWork } from "../integer/cone.ts";
import { jitterFreeBounds } from "../rtc/bounds.ts";
import { fixedPoint } from "../rtc/fixed-point.ts";
import { harmonicJitterFree } from "../rtc/harmonic-jitter-free.ts";
import type { Interference } from "../rtc/interference.ts";
import { responseTimeOnLattice } from "../rtc/lattice.ts";
import { residueScan } from "../rtc/residue-scan.ts";
import type { ResponseTimeSolver } from "../rtc/solver.ts";
import { withStrides } from "../rtc/strides.ts";
import { Trace } from "../trace.ts";
import { harmony, throughMixingSet } from "./rtc-to-mixing-set.ts";

/**
 * Every way to compute R(γ) for γ ≥ 1 and U < 1, by the name that `method` selects.
 *
 * A new one computes with `Int`, calls `trace.start` with its name and `budget.spend` in every loop, and narrows its
 * bracket as it goes, since a time limit reports that. Its name also goes into `contract/rtc.ts`, the lists of
 * `test/solve/rtc.test.ts` and `bench/sections/saturation.ts`, and the manual. If it does not always apply,
 * `solve/rtc/methods.ts` says why.
 */
export const RTC_METHODS = {
  auto,
  "fixed-point": (hp) => (gamma, bracket, trace) => fixedPoint(hp, gamma, bracket, trace),
  harmony,
  "harmonic-jitter-free": linear,
  lattice: responseTimeOnLattice,
  "mixing-set": (hp) => throughMixingSet(hp),
  "residue-scan": (hp) => (gamma, bracket, trace) => residueScan(hp, gamma, bracket, trace),
} satisfies Record<string, (hp: Interference) => ResponseTimeSolver>;

export type RtcMethod = keyof typeof RTC_METHODS;

// What each method costs, in the work units of iteration. `npm run bench -- saturation` shows where they meet.
const SETUP_WORK = 1000;
const LINEAR_WORK_PER_TASK = 40;
const HARMONY_WORK_PER_LEVEL_VISIT = 12;
const RESIDUE_WORK_PER_TASK = 12;
const PROBE_WORK_PER_TASK = 400;
/** Iteration that has come this far may need any multiple of that, and the lattice seldom needs a second turn. */
const LATTICE_TO_ITERATION = 12;

/** How long `auto` iterates below this many tasks before it looks at their periods. */
function quickIterationWork(tasks: number): number {
  return SETUP_WORK + LINEAR_WORK_PER_TASK * tasks;
}

function linear(hp: Interference): ResponseTimeSolver {
  const solve = harmonicJitterFree(hp);
  return (gamma, _bracket, trace) => {
    trace.start("harmonic-jitter-free");
    trace.steps++;
    return solve(gamma);
  };
}

/**
 * Iteration wins on ordinary sets and explodes as U nears 1. So iterate, and switch once the steps have cost what
 * another method would. That is at most about twice the better of the two, and polynomial on harmonic periods.
 */
function auto(hp: Interference): ResponseTimeSolver {
  let escalate: ResponseTimeSolver | undefined;
  return (gamma, bracket, trace) => {
    const quick = fixedPoint(hp, gamma, bracket, trace, quickIterationWork(hp.size));
    if (quick !== undefined) return quick;
    escalate ??= chooseEscalation(hp);
    return escalate(gamma, bracket, trace);
  };
}

function chooseEscalation(hp: Interference): ResponseTimeSolver {
  hp.chargePass();
  if (findNonHarmonicPair(hp.tasks, (task) => task.period)) return onArbitraryPeriods(hp);
  if (hp.tasks.every((task) => task.jitter === 0)) return linear(hp);
  const levels = new Set(hp.tasks.map((task) => task.period)).size;
  let prepared: ResponseTimeSolver | undefined;
  return (gamma, bracket, trace) => {
    const queries = bitLength(sub(bracket.upper, bracket.lower)) + (prepared ? 0 : hp.size / 2);
    const iterated = fixedPoint(hp, gamma, bracket, trace, HARMONY_WORK_PER_LEVEL_VISIT * levels * queries);
    if (iterated !== undefined) return iterated;
    prepared ??= harmony(hp);
    return prepared(gamma, bracket, trace);
  };
}

/**
 * The residue scan costs one step for each release in a hyperperiod. The reduction costs, for each probe, a scan
 * over s < R₀(1); so it pays once iteration has travelled that far for each probe, and R₀(1) is followed no further.
 * What the lattice costs is hard to foresee, so it gets turns of growing length.
 *
 * Every method only narrows the bracket, so each goes on where the last stopped, and the counters affect only the time.
 */
function onArbitraryPeriods(hp: Interference): ResponseTimeSolver {
  const residueWork = RESIDUE_WORK_PER_TASK * hp.size * releasesPerHyperperiod(hp);
  const stride = withStrides(hp);
  const jitterFree = hp.withoutJitter();
  const r0 = jitterFreeBounds(jitterFree, 1);
  const r0Within = (reach: Int): boolean => {
    const capped: Bracket = { lower: r0.lower, upper: add(reach, 1) };
    if (r0.lower <= reach) r0.lower = fixedPoint(jitterFree, 1, capped, new Trace());
    return r0.lower <= reach;
  };

  let lattice: ResponseTimeSolver | undefined;

  return (gamma, bracket, trace) => {
    // The lattice's next turn takes `turn` work, and comes once `turnAt` is spent.
    let turn = 2 * typicalConeWork(hp.size);
    let turnAt = turn / LATTICE_TO_ITERATION;
    // `bracket.lower − origin` is the distance that iteration has travelled.
    let origin = bracket.lower;
    const spentBefore = hp.budget.spent;
    const probes = 1 + bitLength(sub(bracket.upper, origin));
    const leastReductionWork = probes * (SETUP_WORK + PROBE_WORK_PER_TASK * hp.size);
    for (let spent = 0; spent < residueWork; spent = hp.budget.spent - spentBefore) {
      if (spent > 0 && r0Within(floorDiv(sub(bracket.lower, origin), probes))) {
        return throughMixingSet(hp, sub(r0.lower, 1))(gamma, bracket, trace);
      }
      if (spent > turnAt && turn < residueWork) {
        const solve = lattice ?? responseTimeOnLattice(hp);
        lattice = solve;
        const before = bracket.lower;
        const found = hp.budget.attempt(() => solve(gamma, bracket, trace), turn);
        if (found !== undefined) return found;
        // R₀(1) is followed only as far as iteration has come, and that could never follow the lattice's leaps.
        origin = add(origin, sub(bracket.lower, before));
        turn *= 4;
        turnAt = hp.budget.spent - spentBefore + turn / LATTICE_TO_ITERATION;
      }
      const iterated = stride(
        gamma,
        bracket,
        trace,
        Math.min(leastReductionWork + spent / 4, residueWork - spent, turn / LATTICE_TO_ITERATION),
      );
      if (iterated !== undefined) return iterated;
    }
    return residueScan(hp, gamma, bracket, trace);
  };
}

function releasesPerHyperperiod(hp: Interference): number {
  // Past this, one task alone has more releases than any time limit allows.
  const m = hp.hyperperiod(mul(hp.tasks[0].period, 2 ** 40));
  if (m === undefined) return Number.POSITIVE_INFINITY;
  return hp.tasks.reduce((releases, task) => releases + approximateRatio(m, task.period), 0);
}
