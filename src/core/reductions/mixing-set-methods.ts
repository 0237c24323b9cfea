import { approximateRatio, type Int, mul } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import { MOST_DIMENSIONS, typicalConeWork } from "../integer/cone.ts";
import { HarmonicLevels } from "../mixing-set/harmonic.ts";
import { type MixingProgress, type MixingSet, objectiveAt, type Point } from "../mixing-set/instance.ts";
import { mixingSetOnLattice } from "../mixing-set/lattice.ts";
import { MixingRelaxation } from "../mixing-set/relaxation.ts";
import { scan } from "../mixing-set/scan.ts";
import { Trace } from "../trace.ts";
import { reverse } from "./mixing-set-to-rtc.ts";

export type MixingSetMethod = "auto" | "harmonic" | "scan" | "reverse" | "lattice";

/** The reverse reduction holds numbers of the size of its bound on s for every row. */
const WIDEST_S = 10n ** 1000n;

/** What the level method costs for each of many rows, in the work units of the scan. */
const LEVEL_WORK_PER_ROW = 300;

/** At a low load the scan ends within some fifty passes, which beats sorting once there are many rows. */
function scanIsLikelyQuicker({ sWeight, capacities, weights }: MixingSet): boolean {
  if (weights.length < 500) return false;
  return (
    weights.reduce<number>((load, weight, i) => load + approximateRatio(weight, mul(capacities[i], sWeight)), 0) < 0.8
  );
}

/** Solves a Mixing Set whose weights are all positive. The fields hold what is proven at every moment. */
export class MixingSetSearch {
  status: "optimal" | "unbounded" | "time-limit" | "too-wide" = "time-limit";
  readonly trace: Trace;
  best: Point;
  /** The bounds that the search started from or, at a time limit, had reached. */
  lower: Int | undefined;
  upper: Int;
  limitOnS: Int | undefined;
  /** How the search stands, once it has begun. */
  progress: MixingProgress | undefined;
  private readonly instance: MixingSet;
  private readonly budget: Budget;

  constructor(instance: MixingSet, probeRoom: number, budget: Budget) {
    this.instance = instance;
    this.budget = budget;
    this.trace = new Trace(probeRoom);
    this.best = { s: 0, value: objectiveAt(instance, 0) };
    this.upper = this.best.value;
  }

  run(method: MixingSetMethod, harmonic: boolean): this {
    const relaxation = this.budget.attempt(() => new MixingRelaxation(this.instance, this.budget));
    if (relaxation && relaxation.excess > 0) this.status = "unbounded";
    else if (relaxation) this.lower = this.budget.attempt(() => relaxation.lowerBound(0));
    if (!relaxation || this.lower === undefined) return this;

    const progress = { best: this.best, lower: this.lower };
    this.progress = progress;
    this.status = this.budget.attempt(() => this.search(method, harmonic, relaxation, progress)) ?? "time-limit";
    this.best = progress.best;
    if (this.status === "time-limit") {
      this.lower = progress.lower;
      this.upper = progress.best.value;
    }
    return this;
  }

  private search(
    method: MixingSetMethod,
    harmonic: boolean,
    relaxation: MixingRelaxation,
    progress: MixingProgress,
  ): this["status"] {
    const { instance, trace, budget } = this;
    const limit = relaxation.limitOnS(this.upper, WIDEST_S);
    this.limitOnS = limit;
    if (instance.weights.length === 0) return "optimal";

    const isNarrow = limit !== undefined && limit <= WIDEST_S;
    if (method === "reverse" || method === "lattice") {
      if (!isNarrow) return "too-wide";
      if (method === "reverse") reverse(instance, limit, progress, trace, budget);
      else mixingSetOnLattice(instance, limit, budget)(progress, trace);
      return "optimal";
    }
    const byScan = (): "optimal" => {
      scan(instance, relaxation, limit, progress, trace, budget);
      return "optimal";
    };
    const dimensions = instance.weights.length + 1;
    if (method === "auto" && !harmonic && isNarrow && dimensions <= MOST_DIMENSIONS) {
      // The scan slows with the load, and the lattice with the rows. So they take turns of growing length.
      let lattice: ReturnType<typeof mixingSetOnLattice> | undefined;
      const byLattice = (): "optimal" => {
        lattice ??= mixingSetOnLattice(instance, limit, budget);
        lattice(progress, trace);
        return "optimal";
      };
      for (let turn = typicalConeWork(dimensions) / 2; ; turn *= 4) {
        if (budget.attempt(byScan, turn) ?? budget.attempt(byLattice, 4 * turn)) return "optimal";
        budget.check();
      }
    }
    if (method === "scan" || !harmonic) return byScan();
    const scanFirst = method === "auto" && scanIsLikelyQuicker(instance);
    if (scanFirst && budget.attempt(byScan, LEVEL_WORK_PER_ROW * instance.weights.length)) return "optimal";

    trace.start("harmonic");
    const levels = new HarmonicLevels(instance, budget);
    trace.steps += levels.depth;
    progress.best = levels.minimumFrom(0);
    return "optimal";
  }
}
