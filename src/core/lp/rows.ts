import { abs, add, ceilDiv, commonDivisor, floorDiv, type Int, max, min, mul, sub } from "../arithmetic/int.ts";

/** An integer, or ±Infinity where a side is open. */
export type Bound = Int;

export const UNBOUNDED = Number.POSITIVE_INFINITY;

export function isOpen(bound: Bound): boolean {
  return bound === UNBOUNDED || bound === -UNBOUNDED;
}

/** bound + amount. An open side stays open. */
export function boundPlus(bound: Bound, amount: Int): Bound {
  return isOpen(bound) ? bound : add(bound, amount);
}

/** bound − amount. An open side stays open. */
export function boundMinus(bound: Bound, amount: Int): Bound {
  return isOpen(bound) ? bound : sub(bound, amount);
}

/** A linear form, by its non-zero coefficients. */
export interface Terms {
  columns: number[];
  coefficients: Int[];
}

/** lower ≤ terms·x ≤ upper. */
export interface Row {
  terms: Terms;
  lower: Bound;
  upper: Bound;
}

/** Bounds on each variable. */
export interface Box {
  lower: Bound[];
  upper: Bound[];
}

export function sparse(dense: readonly Int[]): Terms {
  const columns: number[] = [];
  for (let column = 0; column < dense.length; column++) if (dense[column] !== 0) columns.push(column);
  // The copy is no longer than it needs to be, which adds up over millions of short rows.
  return { columns: columns.slice(), coefficients: columns.map((column) => dense[column]) };
}

export function valueAt({ columns, coefficients }: Terms, x: readonly Int[]): Int {
  let value: Int = 0;
  for (let j = 0; j < columns.length; j++) value = add(value, mul(coefficients[j], x[columns[j]]));
  return value;
}

export function satisfies({ terms, lower, upper }: Row, x: readonly Int[]): boolean {
  const value = valueAt(terms, x);
  return lower <= value && value <= upper;
}

export function leastOver({ columns, coefficients }: Terms, { lower, upper }: Box): Bound {
  let least: Int = 0;
  for (let j = 0; j < columns.length; j++) {
    const x = coefficients[j] > 0 ? lower[columns[j]] : upper[columns[j]];
    if (isOpen(x)) return -UNBOUNDED;
    least = add(least, mul(coefficients[j], x));
  }
  return least;
}

export function mostOver({ columns, coefficients }: Terms, { lower, upper }: Box): Bound {
  let most: Int = 0;
  for (let j = 0; j < columns.length; j++) {
    const x = coefficients[j] > 0 ? upper[columns[j]] : lower[columns[j]];
    if (isOpen(x)) return UNBOUNDED;
    most = add(most, mul(coefficients[j], x));
  }
  return most;
}

export function copyBox({ lower, upper }: Box): Box {
  return { lower: lower.slice(), upper: upper.slice() };
}

export function nearestZero({ lower, upper }: Box, column: number): Int {
  return max(lower[column], min(upper[column], 0));
}

/** The value in a finite box that is best for a variable's gain, and nearest zero if it has none. */
export function bestEnd(box: Box, column: number, gain: Int): Int {
  return gain > 0 ? box.upper[column] : gain < 0 ? box.lower[column] : nearestZero(box, column);
}

/** Splits a box in two. The second half is the box itself. */
export function halves(box: Box, column: number): [Box, Box] {
  const middle = floorDiv(add(box.lower[column], box.upper[column]), 2);
  const low = copyBox(box);
  low.upper[column] = middle;
  box.lower[column] = add(middle, 1);
  return [low, box];
}

/** The variable that moves the terms most within a finite box; undefined if all of them are fixed. */
export function widestTerm({ columns, coefficients }: Terms, { lower, upper }: Box): number | undefined {
  let widest: number | undefined;
  let most: Int = 0;
  for (let j = 0; j < columns.length; j++) {
    const swing = mul(abs(coefficients[j]), sub(upper[columns[j]], lower[columns[j]]));
    if (swing <= most) continue;
    most = swing;
    widest = columns[j];
  }
  return widest;
}

export function isFiniteBox({ lower, upper }: Box): boolean {
  return !lower.some(isOpen) && !upper.some(isOpen);
}

/** The row divided by the gcd of its coefficients, with its sides rounded inward. They may then cross. */
export function withoutDivisor(row: Row): Row {
  const { terms, lower, upper } = row;
  const divisor = commonDivisor(terms.coefficients);
  if (divisor <= 1) return row;
  return {
    terms: {
      columns: terms.columns,
      coefficients: terms.coefficients.map((coefficient) => floorDiv(coefficient, divisor)),
    },
    lower: isOpen(lower) ? lower : ceilDiv(lower, divisor),
    upper: isOpen(upper) ? upper : floorDiv(upper, divisor),
  };
}
