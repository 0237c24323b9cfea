import { abs, commonDivisor, floorDiv, type Int } from "../../core/arithmetic/int.ts";
import { type FourBlockProgram, rowsOf } from "../../core/four-block/program.ts";
import { type Bound, isOpen, UNBOUNDED, withoutDivisor } from "../../core/lp/rows.ts";
import {
  type FloatRow,
  type HighsData,
  hasDoubtfulValues,
  highsData,
  isDoubtfulCoefficient,
  TOO_LARGE,
  tooLargeForHighs,
} from "./highs-data.ts";

export interface HighsModel {
  data: HighsData;
  /** The objective is this many times the model's. */
  objectiveUnit: Int;
  /** "values" if some bound or right-hand side is large enough to doubt its word, "coefficients" if those are. */
  doubt: "none" | "values" | "coefficients";
}

function toDouble(value: Bound): number {
  if (isOpen(value) || abs(value) < TOO_LARGE) return Number(value);
  throw tooLargeForHighs();
}

/** An integer program under "objective ≤ cap" in doubles. Each row is divided by its gcd, which undoes needless scaling. */
export function highsModel(program: FourBlockProgram, cap: Bound = UNBOUNDED): HighsModel {
  const { box, objective } = program;
  let isReliable = true;
  const coefficient = (value: Int): number => {
    const double = toDouble(value);
    isReliable &&= !isDoubtfulCoefficient(double);
    return double;
  };
  function* rows(): Generator<FloatRow> {
    for (const row of rowsOf(program, cap)) {
      const { terms, lower, upper } = withoutDivisor(row);
      const values = terms.coefficients.map(coefficient);
      yield { columns: terms.columns, values, lower: toDouble(lower), upper: toDouble(upper) };
    }
  }

  const objectiveUnit = commonDivisor(objective.coefficients) || 1;
  const costs = new Float64Array(box.lower.length);
  for (const [k, column] of objective.columns.entries())
    costs[column] = coefficient(floorDiv(objective.coefficients[k], objectiveUnit));
  const integrality = new Int32Array(costs.length).fill(1);
  const asDoubles = (bounds: readonly Bound[]): number[] =>
    bounds.map((bound) => (isOpen(bound) ? Number(bound) : Math.max(-TOO_LARGE, Math.min(TOO_LARGE, Number(bound)))));
  const data = highsData({ costs, lower: asDoubles(box.lower), upper: asDoubles(box.upper), integrality }, rows());
  return { data, objectiveUnit, doubt: !isReliable ? "coefficients" : hasDoubtfulValues(data) ? "values" : "none" };
}
