// Proven bounds on the optimum of a program with continuous variables. All arithmetic is on integers, and all objective
// values are those of the minimization.

import type { Bounds, Exact } from "../../contract/common.ts";
import { abs, ceilDiv, floorDiv, type Int, max, min, mul } from "../../core/arithmetic/int.ts";
import { boundFrom } from "../../core/four-block/lp-bound.ts";
import { asOneBlock, type FourBlockProgram, isFeasible } from "../../core/four-block/program.ts";
import { withoutPresolve } from "../../core/integer/presolve.ts";
import { type Bound, boundMinus, isOpen, leastOver, mostOver, valueAt } from "../../core/lp/rows.ts";
import { fromScaled, parseDecimal, powerOfTen, toScaled } from "../../formats/decimal.ts";
import { SIGNIFICANT_DIGITS } from "./mixed-model.ts";
import type { MixedInput } from "./read.ts";

/** Decimal places of a dual bound beyond those of the input. */
const DUAL_BOUND_EXTRA_PLACES = 9;
/** Rounding to this many decimal places removes floating-point noise, as in 2.99999999999998 or 1e-14. */
const DENOISED_PLACES = 9;

export interface EvaluatedPoint {
  x: number[];
  /** The objective of the printed decimals of `x`, rounded up. */
  objective: Exact;
  /** Whether those decimals satisfy every row and bound with no tolerance. */
  isExactlyFeasible: boolean;
}

/** Evaluates `x` exactly. If it is not exactly feasible but its rounding to DENOISED_PLACES is, returns that instead. */
export function evaluatePoint(input: MixedInput, x: number[]): EvaluatedPoint {
  const original = evaluateDecimals(input, x);
  if (original.isExactlyFeasible) return original;
  const roundedX = x.map((value) => Number(value.toFixed(DENOISED_PLACES)) + 0);
  const rounded = roundedX.some((value, j) => value !== x[j]) ? evaluateDecimals(input, roundedX) : original;
  return rounded.isExactlyFeasible ? rounded : original;
}

function evaluateDecimals(input: MixedInput, x: number[]): EvaluatedPoint {
  const decimalPlaces = x.reduce(
    (count, value) => (Number.isInteger(value) ? count : Math.max(count, -parseDecimal(value).exponent)),
    input.boundPlaces,
  );
  const program = scaleVariables(input, decimalPlaces);
  const scaledX = x.map((value) => toScaled(value, decimalPlaces));
  return {
    x,
    objective: toRoundedDecimal(valueAt(program.objective, scaledX), input.objectivePlaces + decimalPlaces, ceilDiv),
    isExactlyFeasible: isFeasible(program, scaledX),
  };
}

/**
 * The objective's range over the variable bounds, with the lower end raised by the Lagrangian bound of `rowDuals`.
 * The result is valid for any `rowDuals`, which are in the units of the request: inaccurate ones only weaken it.
 */
export function computeProvenBounds(input: MixedInput, rowDuals: Float64Array | undefined): Bounds {
  const decimalPlaces = input.boundPlaces + DUAL_BOUND_EXTRA_PLACES;
  const program = scaleVariables(input, decimalPlaces);
  const upper = mostOver(program.objective, program.box);
  let lower = leastOver(program.objective, program.box);
  if (rowDuals) {
    const dualScale = 10 ** (input.objectivePlaces - input.rowPlaces);
    const multipliers = rowDuals.map((dual) => dual * dualScale);
    // `boundFrom` rounds up, which is valid only for an integer objective. Subtracting 1 undoes that.
    const dualBound = boundMinus(boundFrom(withoutPresolve(asOneBlock(program, program.box)), multipliers), 1);
    lower = max(lower, min(dualBound, upper));
  }
  const objectivePlaces = input.objectivePlaces + decimalPlaces;
  return {
    ...(!isOpen(lower) && { lower: toRoundedDecimal(lower, objectivePlaces, floorDiv) }),
    ...(!isOpen(upper) && { upper: toRoundedDecimal(upper, objectivePlaces, ceilDiv) }),
  };
}

/** The program with every variable in units of 10^−decimalPlaces, for decimalPlaces ≥ boundPlaces. */
function scaleVariables({ program, isContinuous, boundPlaces }: MixedInput, decimalPlaces: number): FourBlockProgram {
  const scaleBy = (bound: Bound, exponent: number): Bound => (isOpen(bound) ? bound : mul(bound, powerOfTen(exponent)));
  const scaleSide = (side: Bound): Bound => scaleBy(side, decimalPlaces);
  const scaleBound = (bound: Bound, j: number): Bound =>
    scaleBy(bound, decimalPlaces - (isContinuous[j] ? boundPlaces : 0));
  const { box, bricks, coupling } = program;
  return {
    ...program,
    box: { lower: box.lower.map(scaleBound), upper: box.upper.map(scaleBound) },
    bricks: bricks.map((brick) => ({ ...brick, lower: brick.lower.map(scaleSide), upper: brick.upper.map(scaleSide) })),
    coupling: coupling.map(({ terms, lower, upper }) => ({ terms, lower: scaleSide(lower), upper: scaleSide(upper) })),
  };
}

/** scaled · 10^−decimalPlaces, rounded to SIGNIFICANT_DIGITS in the direction of `divide`. */
function toRoundedDecimal(scaled: Int, decimalPlaces: number, divide: typeof floorDiv): Exact {
  const unit = powerOfTen(Math.max(0, String(abs(scaled)).length - SIGNIFICANT_DIGITS));
  return fromScaled(mul(divide(scaled, unit), unit), decimalPlaces);
}
