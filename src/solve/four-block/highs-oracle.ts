import type { ModelData } from "highs";
import { max, min, mul } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { type FourBlockProgram, isFeasible, recessionCone } from "../../core/four-block/program.ts";
import type { Oracle } from "../../core/four-block/search.ts";
import { accept, BeyondSolver, type Progress, type Solution } from "../../core/integer/program.ts";
import { type Bound, UNBOUNDED, valueAt } from "../../core/lp/rows.ts";
import { TOLERANCES, TOO_LARGE } from "./highs-data.ts";
import { highsModel } from "./highs-model.ts";
import { highsThread } from "./highs-thread.ts";

interface HighsAttempt {
  end: "optimal" | "infeasible" | "stopped" | "failed";
  /** Checked in exact arithmetic. */
  solution: Solution | undefined;
  dualBound: number;
}

/** HiGHS, in floating point. Its points are checked exactly; its word that nothing is better cannot be. */
export class HighsOracle implements Oracle {
  private readonly program: FourBlockProgram;
  private readonly budget: Budget;

  constructor(program: FourBlockProgram, budget: Budget) {
    this.program = program;
    this.budget = budget;
  }

  /** "Is the dual's maximum at least b₀?" needs only one witness, so the coupling row stays a row. */
  pointWithin(k: Bound): Solution | undefined {
    const { data } = highsModel(this.program, k);
    const run = this.run({ ...data, colCost: new Float64Array(data.numCols) }, k);
    if (run.solution === undefined) this.requireProof(run);
    return run.solution;
  }

  minimize(progress: Progress): void {
    const { data, objectiveUnit } = highsModel(this.program);
    const run = this.run(data, UNBOUNDED);
    if (run.solution) accept(progress, run.solution);
    if (run.end === "stopped" && Math.abs(run.dualBound) < TOO_LARGE) {
      const bound = mul(objectiveUnit, Math.floor(run.dualBound));
      progress.lower = max(progress.lower, min(bound, progress.upper));
    }
    this.requireProof(run);
    if (progress.best && progress.best.value !== run.solution?.value) {
      throw new BeyondSolver("HiGHS overlooked a point that is known to be better than its answer");
    }
  }

  hasImprovingRay(): boolean {
    return new HighsOracle(recessionCone(this.program), this.budget).pointWithin(-1) !== undefined;
  }

  private requireProof({ end }: HighsAttempt): void {
    if (end === "stopped") this.budget.interrupt();
    if (end === "failed") throw new BeyondSolver("HiGHS reached no answer that holds in exact arithmetic");
  }

  private run(data: ModelData, cap: Bound): HighsAttempt {
    const first = this.runWith(data, cap, TOLERANCES[0]);
    return first.end === "failed" ? this.runWith(data, cap, TOLERANCES[1]) : first;
  }

  private runWith(data: ModelData, cap: Bound, tolerance: number): HighsAttempt {
    const { end, values, dualBound = -UNBOUNDED, error } = highsThread().run({ data, tolerance }, this.budget);
    if (error !== undefined) throw new BeyondSolver(`HiGHS failed: ${error}`);
    const solution = values && this.checked(values, cap);
    return { end: end === "optimal" && !solution ? "failed" : end, solution, dualBound };
  }

  private checked(values: Float64Array, cap: Bound): Solution | undefined {
    const x = Array.from(values, Math.round);
    if (!x.every(Number.isSafeInteger) || !isFeasible(this.program, x)) return undefined;
    const value = valueAt(this.program.objective, x);
    return value <= cap ? { x, value } : undefined;
  }
}
