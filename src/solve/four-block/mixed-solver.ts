// Runs HiGHS on a program with continuous variables. Every status that it returns is a floating-point claim.

import type { Budget } from "../../core/budget.ts";
import type { FinalStatus } from "../../core/four-block/program.ts";
import { BeyondSolver } from "../../core/integer/program.ts";
import { type HighsData, TOLERANCES } from "./highs-data.ts";
import { highsThread, type UntimedJob } from "./highs-thread.ts";
import type { HighsReply } from "./highs-worker.ts";
import type { MixedModel } from "./mixed-model.ts";

/** A direction improves the objective if that falls by more than this share of its terms. */
const MIN_SLOPE = 1e-9;
/**
 * A dual bound is finite only if no reduced cost points towards an infinite bound, even by a rounding error. So costs
 * are shifted towards such bounds (Jansson 2004), by a relative plus an absolute margin. The absolute margin makes a ray
 * of zero-cost variables improving, so an unbounded LP is solved again without it.
 */
const RELATIVE_COST_MARGIN = 1e-6;
const ABSOLUTE_COST_MARGINS = [1e-6, 0];

export interface MixedResult {
  status: FinalStatus | "time-limit";
  x?: number[];
  /** HiGHS's own bound on its scaled objective, where it was stopped. */
  dualBound?: number;
}

export class MixedSolver {
  runCount = 0;
  /** The best point of any run that is feasible within the tolerance. */
  incumbent: number[] | undefined;
  private readonly model: MixedModel;
  private readonly budget: Budget;

  constructor(model: MixedModel, budget: Budget) {
    this.model = model;
    this.budget = budget;
  }

  /** HiGHS does not always tell an unbounded program from an infeasible one. Whether there is any point does. */
  solve(): MixedResult {
    const { data } = this.model;
    const isBoxed = Number.isFinite(estimateObjectiveRange(this.model).lower);
    const hasRay = !isBoxed && this.hasImprovingRay();
    if (hasRay === undefined) return { status: "time-limit" };
    const result = hasRay ? undefined : this.minimize(data, isBoxed);
    if (result && result.status !== "unbounded") return result;
    const { status, x } = this.minimize({ ...data, colCost: new Float64Array(data.numCols) }, true);
    return { status: x ? "unbounded" : status };
  }

  /** The row duals of the LP relaxation in the units of the request, or undefined if `budget` yields none. */
  computeRowDuals(budget: Budget): Float64Array | undefined {
    const { integrality: _, ...data } = this.model.data;
    const { colLower, colUpper, numRows } = data;
    for (const absoluteMargin of ABSOLUTE_COST_MARGINS) {
      const colCost = Float64Array.from(data.colCost, (cost, j) => {
        const direction = Number(Number.isFinite(colUpper[j])) - Number(Number.isFinite(colLower[j]));
        return cost + direction * (absoluteMargin + RELATIVE_COST_MARGIN * Math.abs(cost));
      });
      const { end, multipliers } = this.runHighs({ data: { ...data, colCost }, tolerance: TOLERANCES[0] }, budget);
      if ((end === "optimal" || end === "stopped") && multipliers?.length === numRows)
        return multipliers.map((dual) => dual / this.model.costScale);
    }
    return undefined;
  }

  /** Its "unbounded" holds only if there is a point. */
  private minimize(data: HighsData, isBounded: boolean): MixedResult {
    for (const tolerance of TOLERANCES) {
      const first = this.outcome({ data, tolerance }, isBounded);
      if (first?.status === "time-limit" || first?.status === "unbounded") return first;
      const isFinal = first?.status === "optimal" && !this.model.isSmall;
      const result = isFinal ? first : this.withSecondOpinion(first, { data, tolerance });
      if (result) return result;
    }
    throw new BeyondSolver(
      "it reached no point that holds every row within the tolerance: scale the numbers towards 1",
    );
  }

  /** Presolve now and then cuts off the optimum, or every point, of a program with numbers of unlike sizes. */
  private withSecondOpinion(first: MixedResult | undefined, job: UntimedJob): MixedResult | undefined {
    const { end, values, dualBound } = this.run({ ...job, isSecondOpinion: true });
    const x = values && this.recordPoint(values);
    if (first?.x && !(x && this.model.isBetter(x, first.x))) return first;
    // A point that nearly holds leaves "infeasible" to a finer tolerance.
    if (x === undefined) return values ? undefined : first;
    if (end === "optimal") return { status: end, x };
    return end === "stopped" ? { status: "time-limit", x, dualBound } : undefined;
  }

  /** Undefined if HiGHS failed, or its point does not hold. */
  private outcome(job: UntimedJob, isBounded: boolean): MixedResult | undefined {
    const { end, mayBeUnbounded, values, dualBound } = this.run(job);
    const x = values && this.recordPoint(values);
    if (end === "stopped") return { status: "time-limit", x, dualBound };
    if (mayBeUnbounded && !isBounded) return { status: "unbounded" };
    if (end === "infeasible") return { status: end };
    return end === "optimal" && x ? { status: end, x } : undefined;
  }

  /** Minimizes over the directions in which a point can move without end. Undefined if the time ran out. */
  private hasImprovingRay(): boolean | undefined {
    const { integrality: _, ...data } = this.model.data;
    const { costs } = this.model.columns;
    const ofRow = (side: number): number => (Number.isFinite(side) ? 0 : side);
    const ofColumn = (bound: number): number => Math.sign(ofRow(bound));
    const sides = { rowLower: data.rowLower.map(ofRow), rowUpper: data.rowUpper.map(ofRow) };
    const bounds = { colLower: data.colLower.map(ofColumn), colUpper: data.colUpper.map(ofColumn) };
    const { end, values } = this.run({ data: { ...data, ...sides, ...bounds }, tolerance: TOLERANCES[1] });
    if (end === "stopped") return undefined;
    if (end !== "optimal" || !values) throw new BeyondSolver("it could not tell whether the objective is bounded");
    const terms = values.map((value, j) => value * costs[j]);
    return terms.reduce((sum, term) => sum + term + MIN_SLOPE * Math.abs(term), 0) < 0;
  }

  /** Returns the rounded `values` if they are feasible within the tolerance, and updates `incumbent`. */
  private recordPoint(values: Float64Array): number[] | undefined {
    const x = this.model.checked(values);
    if (x && (this.incumbent === undefined || this.model.isBetter(x, this.incumbent))) this.incumbent = x;
    return x;
  }

  private runHighs(job: UntimedJob, budget: Budget): HighsReply {
    if (budget.remainingMs() > 0) this.runCount++;
    return highsThread().run(job, budget);
  }

  private run(job: UntimedJob): HighsReply {
    const reply = this.runHighs(job, this.budget);
    if (reply.error !== undefined && !job.isSecondOpinion) throw new BeyondSolver(`it failed: ${reply.error}`);
    return reply;
  }
}

/** The objective's range over the variable bounds, in floating point. */
export function estimateObjectiveRange(model: MixedModel): { lower: number; upper: number } {
  const { costs, lower, upper } = model.columns;
  const at = (ifRising: number[], ifFalling: number[]): number =>
    costs.reduce((sum, cost, j) => (cost === 0 ? sum : sum + cost * (cost > 0 ? ifRising[j] : ifFalling[j])), 0);
  return { lower: at(lower, upper), upper: at(upper, lower) };
}
