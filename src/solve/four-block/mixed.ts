// The response for a program with continuous variables. Only HiGHS can solve it, since the exact solvers round.

import type { Bounds, Exact } from "../../contract/common.ts";
import { refusal } from "../../contract/errors.ts";
import type { FourBlockResponse } from "../../contract/four-block.ts";
import type { Warning } from "../../contract/warnings.ts";
import type { Budget } from "../../core/budget.ts";
import { BeyondSolver } from "../../core/integer/program.ts";
import { normalized } from "../../formats/decimal.ts";
import { negated } from "../../formats/decimal-math.ts";
import { loadHighs } from "./highs-thread.ts";
import { computeProvenBounds, evaluatePoint } from "./mixed-bounds.ts";
import { MixedModel, significant } from "./mixed-model.ts";
import { estimateObjectiveRange, MixedSolver } from "./mixed-solver.ts";
import type { MixedInput } from "./read.ts";

/** The share of the remaining time that the LP relaxation may take before the branch-and-bound search. */
const RELAXATION_TIME_SHARE = 1 / 3;

const UNRELIABLE: Warning = {
  code: "highs-unreliable",
  detail:
    "HiGHS is known to call wrong points optimal with numbers this large, this small or this far apart. Scale them towards 1.",
};

/** `bounds` and `point.objective` are those of the minimization. */
interface MixedOutcome extends Pick<FourBlockResponse, "status" | "claim" | "bounds"> {
  point?: { x: number[]; objective: Exact; isExactlyFeasible?: boolean };
}

export async function answerMixed(input: MixedInput, budget: Budget): Promise<FourBlockResponse> {
  const { box } = input.program;
  const explanation = input.explainRoom > 0 && { explanation: { probes: [] } };
  // The bounds of an integer variable, rounded inward, can leave it no value.
  if (box.lower.some((lower, j) => lower > box.upper[j])) {
    const reduction = { method: "none", to: "none", steps: 0 } as const;
    return { status: "infeasible", exact: true, bounds: {}, reduction, warnings: [], ...explanation };
  }
  try {
    const model = new MixedModel(input);
    await loadHighs();
    const solver = new MixedSolver(model, budget);
    const outcome =
      input.oracle === "highs"
        ? solveInFloatingPoint(model, solver)
        : solveWithProvenBounds(input, model, solver, budget);
    const steps = solver.runCount;
    return {
      ...reportOutcome(input, outcome),
      reduction:
        steps > 0 ? { method: "direct", to: "none", oracle: "highs", steps } : { method: "none", to: "none", steps },
      warnings: [createFloatingPointWarning(outcome), ...(model.isDoubtful ? [UNRELIABLE] : [])],
      ...explanation,
    };
  } catch (error) {
    if (!(error instanceof BeyondSolver)) throw error;
    throw refusal(
      "method-not-applicable",
      "/oracle",
      `continuous variables need HiGHS, but ${error.message}`,
      "oracle",
    );
  }
}

/** For the oracle `auto`: HiGHS's status is only a claim, and both bounds are computed in exact arithmetic. */
function solveWithProvenBounds(
  input: MixedInput,
  model: MixedModel,
  solver: MixedSolver,
  budget: Budget,
): MixedOutcome {
  const computeBounds = (timeShare: number): Bounds =>
    computeProvenBounds(input, solver.computeRowDuals(budget.beside(timeShare * budget.remainingMs())));
  // Branch and bound may run until the time limit, so the relaxation precedes it. A pure LP is solved first instead.
  const rootBounds = model.columns.integrality && computeBounds(RELAXATION_TIME_SHARE);
  const { status } = solver.solve();
  const bounds = rootBounds ?? computeBounds(1);
  const incumbent = solver.incumbent && evaluatePoint(input, solver.incumbent);
  // A run with a tighter tolerance may have rejected the incumbent. An exactly feasible one refutes that claim.
  const point = status !== "infeasible" || incumbent?.isExactlyFeasible ? incumbent : undefined;
  return {
    ...(status === "time-limit" ? { status } : { status: "unproven", claim: status }),
    bounds: point?.isExactlyFeasible ? { ...bounds, upper: point.objective } : bounds,
    point,
  };
}

/** For the oracle `highs`: its own status, and at the time limit its own dual bound. */
function solveInFloatingPoint(model: MixedModel, solver: MixedSolver): MixedOutcome {
  const { status, x, dualBound = Number.NEGATIVE_INFINITY } = solver.solve();
  if (status === "infeasible" || status === "unbounded") return { status, bounds: {} };
  const toDecimal = (value: number): Exact => normalized(significant(value));
  let { lower, upper } = estimateObjectiveRange(model);
  if (status === "time-limit") {
    if (x) upper = model.valueAt(x);
    if (dualBound / model.costScale > lower) lower = Math.min(dualBound / model.costScale, upper);
  }
  const bounds = {
    ...(Number.isFinite(lower) && { lower: toDecimal(lower) }),
    ...(Number.isFinite(upper) && { upper: toDecimal(upper) }),
  };
  return { status, bounds, point: x && { x, objective: toDecimal(model.valueAt(x)) } };
}

function createFloatingPointWarning({ point }: MixedOutcome): Warning {
  const feasibility = point?.isExactlyFeasible
    ? " The point satisfies every row and bound exactly."
    : " The point may violate a row by 10⁻⁶ plus 10⁻⁹ of the row's largest term, so its objective is not a proven bound.";
  return {
    code: "continuous-in-floating-point",
    detail: `The program has continuous variables, so HiGHS solved it in floating point.${point ? feasibility : ""}`,
  };
}

function reportOutcome(
  { program, maximize }: MixedInput,
  { status, claim, bounds, point }: MixedOutcome,
): Omit<FourBlockResponse, "reduction" | "warnings"> {
  const applySense = (value: Exact): Exact => (maximize ? negated(value) : value);
  const [lower, upper] = maximize ? [bounds.upper, bounds.lower] : [bounds.lower, bounds.upper];
  const x = point?.x.map(normalized) ?? [];
  return {
    status,
    ...(claim && { claim }),
    exact: false,
    ...(point && {
      objective: applySense(point.objective),
      firstStage: x.slice(0, program.firstStageSize),
      bricks: program.bricks.map(({ offset, size }) => x.slice(offset, offset + size)),
    }),
    bounds: {
      ...(lower !== undefined && { lower: applySense(lower) }),
      ...(upper !== undefined && { upper: applySense(upper) }),
    },
  };
}
