import type { Bounds, Exact, Reduction } from "../../contract/common.ts";
import { refusal } from "../../contract/errors.ts";
import type { FourBlockResponse } from "../../contract/four-block.ts";
import type { Warning } from "../../contract/warnings.ts";
import { type Int, mul, neg } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { isFeasible } from "../../core/four-block/program.ts";
import type { Progress } from "../../core/integer/program.ts";
import { type Bound, isOpen } from "../../core/lp/rows.ts";
import { asResponseTime, solveAsResponseTime } from "../../core/reductions/four-block-to-rtc.ts";
import { Trace } from "../../core/trace.ts";
import { fromScaled } from "../../formats/decimal.ts";
import {
  describeBounds,
  explanationCut,
  MOST_PROBES,
  reportBounds,
  reportProbes,
  reportReduction,
  type Unscale,
} from "../solver.ts";
import { answerMixed } from "./mixed.ts";
import type { FourBlockInput, WholeInput } from "./read.ts";
import { type SolveResult, Strategy } from "./strategy.ts";

export async function answerFourBlock(input: FourBlockInput, budget: Budget): Promise<FourBlockResponse> {
  if (input.isContinuous) return answerMixed(input, budget);
  const { program, method, oracle, explainRoom } = input;
  const taskSet = method === "rtc" || (method === "auto" && oracle === "auto") ? asResponseTime(program) : undefined;
  if (typeof taskSet === "string" && method === "rtc") {
    throw refusal(
      "method-not-applicable",
      "/method",
      `rtc needs the response-time program of the paper: ${taskSet}`,
      "method",
    );
  }
  const explain = (
    trace: Trace,
    warnings: Warning[],
    k: Unscale,
    value: Unscale,
  ): Pick<FourBlockResponse, "warnings" | "explanation"> => ({
    warnings: trace.probesDropped ? [...warnings, explanationCut()] : warnings,
    ...(explainRoom > 0 && { explanation: { probes: reportProbes(trace, k, value) } }),
  });

  if (typeof taskSet === "object") {
    const trace = new Trace(Math.min(MOST_PROBES, explainRoom));
    const result = solveAsResponseTime(program, taskSet, trace, budget);
    const reduction: Reduction = {
      method: "rtc",
      to: "rtc",
      ...(trace.method !== "none" && { oracle: trace.method }),
      steps: trace.steps,
    };
    const warnings: Warning[] =
      oracle === "auto"
        ? []
        : [{ code: "oracle-ignored", detail: "The rtc method uses the response-time solver.", option: "oracle" }];
    const objectiveAt: Unscale = (t) => unscaleObjective(input, mul(t, program.objective.coefficients[0]));
    return { ...reportResult(input, result, true), reduction, ...explain(trace, warnings, objectiveAt, whole) };
  }

  const strategy = new Strategy(input, budget);
  budget.describe(() => describeBounds(boundsOf(input, strategy.known)));
  const { result, trace, exact } = await strategy.run();
  return {
    ...reportResult(input, result, exact),
    reduction: reportReduction(trace, trace.method === "dualization" ? "2-stage" : "none"),
    ...explain(
      trace,
      strategy.warnings,
      (k) => unscaleObjective(input, k),
      (value) => fromScaled(value, input.rowPlaces),
    ),
  };
}

function whole(value: Int): Exact {
  return fromScaled(value, 0);
}

function unscaleObjective({ maximize, objectivePlaces }: WholeInput, value: Int): Exact {
  return fromScaled(maximize ? neg(value) : value, objectivePlaces);
}

function boundsOf(input: WholeInput, { lower, upper }: Progress): Bounds {
  const finite = (bound: Bound): Int | undefined => (isOpen(bound) ? undefined : bound);
  const [least, most] = input.maximize ? [upper, lower] : [lower, upper];
  return reportBounds(finite(least), finite(most), (value) => unscaleObjective(input, value));
}

function reportResult(
  input: WholeInput,
  result: SolveResult,
  exact: boolean,
): Omit<FourBlockResponse, "reduction" | "warnings"> {
  const { program } = input;
  const { status, claim, best } = result;
  const outcome = { status, ...(claim && { claim }), exact };
  const bounds = boundsOf(input, result);
  if (best === undefined) return { ...outcome, bounds };
  if (!isFeasible(program, best.x)) throw new Error("A solver returned a point that is not feasible");
  return {
    ...outcome,
    objective: unscaleObjective(input, best.value),
    firstStage: best.x.slice(0, program.firstStageSize).map(whole),
    bricks: program.bricks.map(({ offset, size }) => best.x.slice(offset, offset + size).map(whole)),
    bounds,
  };
}
