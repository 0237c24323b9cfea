// Any program in the form that HiGHS takes, and the limits of that.

import type { ModelData } from "highs";
import { BeyondSolver } from "../../core/integer/program.ts";

/** HiGHS refuses coefficients from here on, and doubles soon stop holding every integer. */
export const TOO_LARGE = 1e15;
/** With an integer variable bounded from 2³¹ on, it can loop without ever looking at its time limit. */
const LARGEST_INTEGER_BOUND = 2e9;
/** Past this many entries its own memory would threaten the process. */
export const MOST_ENTRIES = 1_000_000;
/** How far HiGHS may break a row: at first, and where its point then fails our check. */
export const TOLERANCES = [1e-6, 1e-9];

export interface FloatColumns {
  costs: Float64Array;
  lower: number[];
  upper: number[];
  /** 1 for an integer and 0 for a continuous variable. A linear program has none. */
  integrality?: Int32Array;
}

export interface FloatRow {
  columns: readonly number[];
  values: readonly number[];
  lower: number;
  upper: number;
}

export interface HighsData extends ModelData {
  colLower: number[];
  colUpper: number[];
  rowLower: number[];
  rowUpper: number[];
}

export function highsData({ costs, lower, upper, integrality }: FloatColumns, rows: Iterable<FloatRow>): HighsData {
  const numCols = costs.length;
  const starts = [0];
  const indices: number[] = [];
  const values: number[] = [];
  const rowLower: number[] = [];
  const rowUpper: number[] = [];
  const checkSize = (): void => {
    if (numCols + starts.length + values.length > MOST_ENTRIES)
      throw new BeyondSolver("the program is too large for HiGHS");
  };
  checkSize();
  for (const row of rows) {
    for (const [k, column] of row.columns.entries()) {
      indices.push(column);
      values.push(row.values[k]);
    }
    starts.push(values.length);
    rowLower.push(row.lower);
    rowUpper.push(row.upper);
    checkSize();
  }
  const isFar = (bound: number): boolean => Number.isFinite(bound) && Math.abs(bound) > LARGEST_INTEGER_BOUND;
  if (integrality?.some((isInteger, j) => isInteger && (isFar(lower[j]) || isFar(upper[j]))))
    throw new BeyondSolver("a variable has a finite bound past 2·10⁹, on which HiGHS can hang");
  const numRows = rowLower.length;
  const matrix = { format: "csr" as const, numRows, numCols, starts, indices, values };
  const data = { numCols, numRows, colCost: costs, colLower: lower, colUpper: upper, rowLower, rowUpper, matrix };
  return integrality ? { ...data, integrality } : data;
}

export function tooLargeForHighs(): BeyondSolver {
  return new BeyondSolver("the program has numbers from 10¹⁵ up, which floating point cannot be trusted with");
}

/** Whether a bound or a side is as large as those at which HiGHS has called a wrong point optimal. */
export function hasDoubtfulValues({ colLower, colUpper, rowLower, rowUpper }: HighsData): boolean {
  const isDoubtful = (side: number): boolean => Number.isFinite(side) && Math.abs(side) >= 1e8;
  return [colLower, colUpper, rowLower, rowUpper].some((sides) => sides.some(isDoubtful));
}

/** HiGHS takes a value within 10⁻⁶ of an integer for it, which such a coefficient turns into a whole unit. */
export function isDoubtfulCoefficient(value: number): boolean {
  return Math.abs(value) >= 1e6;
}
