import { abs, type Int, toInt } from "../arithmetic/int.ts";
import { BIGINT_ROW_WORK, type Budget } from "../budget.ts";
import type { Terms } from "../lp/rows.ts";
import { reduceBasis, type Vector } from "./reduction.ts";

/** The points origin + Σ λⱼ·basis[j], for all integers λ. */
export interface Coordinates {
  origin: Vector;
  basis: Vector[];
}

export function productOf({ columns, coefficients }: Terms, vector: Vector): bigint {
  return columns.reduce((sum, column, k) => sum + BigInt(coefficients[k]) * vector[column], 0n);
}

export function pointAt({ origin, basis }: Coordinates, lambda: readonly Int[]): Int[] {
  return origin.map((base, i) => toInt(basis.reduce((sum, vector, j) => sum + vector[i] * BigInt(lambda[j]), base)));
}

function unitVectors(size: number): Vector[] {
  return Array.from({ length: size }, (_, j) => Array.from({ length: size }, (_, i) => BigInt(i === j)));
}

/**
 * A basis of all integer points in two parts, as in the Hermite normal form (Schrijver 1986). Every form is 0 on the
 * `nullSpace`. A form's step is a basis vector on which the forms before it are 0, and it is not. A form that depends
 * on those before it has none.
 */
export function hermiteBasis(
  forms: readonly Terms[],
  size: number,
  budget: Budget,
): { steps: (Vector | undefined)[]; nullSpace: Vector[] } {
  let nullSpace = unitVectors(size);
  const steps = forms.map((form) => {
    const all = nullSpace.map((vector) => ({ vector, value: productOf(form, vector) }));
    let seen = all.filter(({ value }) => value !== 0n);
    while (seen.length > 1) {
      budget.spend((BIGINT_ROW_WORK / 4) * size * seen.length);
      const least = seen.reduce((best, each) => (abs(each.value) < abs(best.value) ? each : best));
      for (const each of seen.filter((other) => other !== least)) {
        const times = each.value / least.value;
        each.value -= times * least.value;
        each.vector = each.vector.map((entry, i) => entry - times * least.vector[i]);
      }
      seen = seen.filter(({ value }) => value !== 0n);
    }
    nullSpace = all.filter(({ value }) => value === 0n).map(({ vector }) => vector);
    return seen.at(0)?.vector;
  });
  return { steps, nullSpace };
}

/** All integer solutions of forms[i]·x = sides[i], with a short basis; undefined if there are none. */
export function solveEquations(
  forms: readonly Terms[],
  sides: readonly Int[],
  size: number,
  budget: Budget,
): Coordinates | undefined {
  const { steps, nullSpace } = hermiteBasis(forms, size, budget);
  let origin = new Array<bigint>(size).fill(0n);
  for (const [i, step] of steps.entries()) {
    const lack = BigInt(sides[i]) - productOf(forms[i], origin);
    const stride = step ? productOf(forms[i], step) : 0n;
    if (step ? lack % stride !== 0n : lack !== 0n) return undefined;
    if (step) origin = origin.map((entry, j) => entry + (lack / stride) * step[j]);
  }
  reduceBasis({ basis: nullSpace, measured: size, origin }, budget);
  return { origin, basis: nullSpace };
}
