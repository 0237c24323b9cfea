import { add, bitLength, type Int, mul, neg, sub } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import { type Decision, dualize } from "../dualization.ts";
import { accept, BeyondSolver, type Progress, type Solution } from "../integer/program.ts";
import { type Bound, isOpen, UNBOUNDED, valueAt } from "../lp/rows.ts";
import type { Trace } from "../trace.ts";
import { objectiveBound } from "./bounds.ts";
import type { FinalStatus, FourBlockProgram } from "./program.ts";

/** A solver that the two methods can run on. */
export interface Oracle {
  /** A feasible point with an objective of at most k, if there is one. No later k will exceed `ceiling`. */
  pointWithin(k: Bound, ceiling: Bound): Solution | undefined;
  /** Takes `progress.best` to an optimum, if there is a point at all. The objective must be bounded. */
  minimize(progress: Progress): void;
  /** Whether the objective falls along some direction without end; undefined if that could not be told. */
  hasImprovingRay(): boolean | undefined;
}

/** The two methods for a 4-block program, over any oracle. */
export class FourBlockSearch {
  /** The interval that the search started from, once it has one. */
  start: Pick<Progress, "lower" | "upper">;
  private readonly program: FourBlockProgram;
  private readonly oracle: Oracle;
  private readonly progress: Progress;
  private readonly trace: Trace;
  private readonly budget: Budget;

  constructor(program: FourBlockProgram, oracle: Oracle, progress: Progress, trace: Trace, budget: Budget) {
    this.program = program;
    this.oracle = oracle;
    this.progress = progress;
    this.trace = trace;
    this.budget = budget;
    this.start = { lower: progress.lower, upper: progress.upper };
  }

  /** The paper's Theorem 21: bisect on the objective, and decide each k by the 2-stage dual. */
  dualization(): FinalStatus {
    const { progress } = this;
    if (!this.findPoint()) return "infeasible";
    if (isOpen(progress.lower) && (this.oracle.hasImprovingRay() || !this.doubleDownward())) return "unbounded";
    if (isOpen(this.start.lower)) this.start.lower = progress.lower;
    if (isOpen(this.start.upper)) this.start.upper = progress.upper;
    dualize(progress, this.trace, (k) => this.decide(k));
    return "optimal";
  }

  /** Hands the oracle the objective itself. */
  direct(): FinalStatus {
    const ray = isOpen(this.progress.lower) && this.oracle.hasImprovingRay();
    if (ray !== false) {
      if (!this.findPoint()) return "infeasible";
      if (ray || !this.doubleDownward()) return "unbounded";
    }
    this.trace.steps++;
    this.oracle.minimize(this.progress);
    return this.progress.best ? "optimal" : "infeasible";
  }

  private decide(k: Bound): Decision {
    const solution = this.oracle.pointWithin(k, this.progress.upper);
    if (solution === undefined) return { feasible: false, value: undefined };
    accept(this.progress, solution);
    const dualized = this.program.coupling.at(0);
    return { feasible: true, value: dualized ? valueAt(dualized.terms, solution.x) : 0, witness: solution.value };
  }

  private probe(k: Bound): boolean {
    const { feasible, value, witness } = this.decide(k);
    const shown = isOpen(k) ? witness : k;
    if (shown === undefined) this.trace.steps++;
    else this.trace.record(shown, value, feasible);
    return feasible;
  }

  private findPoint(): boolean {
    return this.progress.best !== undefined || this.probe(this.progress.upper);
  }

  /** Finds a finite lower bound below the best point; false once a point is below −H, where no optimum can be. */
  private doubleDownward(): boolean {
    const { progress } = this;
    const h = objectiveBound(this.program, this.budget);
    for (let stride: Int = 1; h === UNBOUNDED || progress.upper >= neg(h); stride = nextStride(stride)) {
      if (h === UNBOUNDED && bitLength(stride) > 128) throw new BeyondSolver("the objective has no finite bound");
      const k = sub(progress.upper, stride);
      if (this.probe(k)) continue;
      progress.lower = add(k, 1);
      return true;
    }
    return false;
  }
}

/** Doubles, and squares once it is large: H has hundreds of digits even for a small program. */
function nextStride(stride: Int): Int {
  return mul(stride, stride < 2 ** 16 ? 2 : stride);
}
