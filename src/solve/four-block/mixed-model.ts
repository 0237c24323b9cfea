// A program with continuous variables, in the caller's own numbers as doubles.

import type { Int } from "../../core/arithmetic/int.ts";
import { rowsOf } from "../../core/four-block/program.ts";
import { BeyondSolver } from "../../core/integer/program.ts";
import { type Bound, isOpen } from "../../core/lp/rows.ts";
import { fromScaled } from "../../formats/decimal.ts";
import {
  type FloatColumns,
  type FloatRow,
  type HighsData,
  hasDoubtfulValues,
  highsData,
  isDoubtfulCoefficient,
  TOO_LARGE,
  tooLargeForHighs,
} from "./highs-data.ts";
import type { MixedInput } from "./read.ts";

/** A point may break a row by the first, plus the second times the row's largest term. */
const ABSOLUTE_TOLERANCE = 1e-6;
const RELATIVE_TOLERANCE = 1e-9;
/** HiGHS drops a coefficient up to the first size, and one below the second is within its tolerances. */
const NEGLIGIBLE = 1e-9;
const DOUBTFUL = 1e-6;
/** Coefficients of one row that are this many times apart are doubtful too. */
const DOUBTFUL_SPREAD = 1e6;
/** Costs are scaled up until the least has the first size, or the largest the second. */
const LEAST_COST = 2 ** -4;
const LARGEST_COST = 2 ** 19;
/** In entries. Such a program is solved in about the time that HiGHS takes to start. */
const SMALL = 1000;
/** What a double holds for certain, and JSON readers keep. */
export const SIGNIFICANT_DIGITS = 15;

export class MixedModel {
  readonly data: HighsData;
  readonly columns: FloatColumns;
  /** What the costs in `data` are multiplied by. HiGHS's tolerances are absolute, and small costs would drown in them. */
  readonly costScale: number;
  readonly rows: FloatRow[] = [];
  private hasDoubtfulCoefficient = false;

  /** @throws {BeyondSolver} for a program that HiGHS would change in reading it. */
  constructor({ program, isContinuous, rowPlaces, objectivePlaces, boundPlaces }: MixedInput) {
    const { box, objective } = program;
    const costs = new Float64Array(isContinuous.length);
    for (const [k, column] of objective.columns.entries())
      costs[column] = this.coefficient(objective.coefficients[k], objectivePlaces);
    const unscaled = (bound: Bound, j: number): number => toDouble(bound, isContinuous[j] ? boundPlaces : 0);
    const integrality = Int32Array.from(isContinuous, (each) => Number(!each));
    this.columns = {
      costs,
      lower: box.lower.map(unscaled),
      upper: box.upper.map(unscaled),
      integrality: integrality.includes(1) ? integrality : undefined,
    };
    const { least, largest } = sizesOf(costs);
    const room = Math.min(LEAST_COST / least, LARGEST_COST / largest);
    this.costScale = 2 ** Math.max(0, Math.floor(Math.log2(room)));
    const scaled = { ...this.columns, costs: costs.map((cost) => cost * this.costScale) };
    this.data = highsData(scaled, this.keptRows(rowsOf(program), rowPlaces));
  }

  get isSmall(): boolean {
    return this.rows.reduce((entries, { values }) => entries + values.length, this.data.numCols) <= SMALL;
  }

  valueAt(x: readonly number[]): number {
    return this.columns.costs.reduce((sum, cost, j) => sum + cost * x[j], 0);
  }

  /** By more than the tolerances can account for. */
  isBetter(x: readonly number[], than: readonly number[]): boolean {
    const value = this.valueAt(than);
    return this.valueAt(x) < value - ABSOLUTE_TOLERANCE * (Math.abs(value) + 1 / this.costScale);
  }

  get isDoubtful(): boolean {
    return this.hasDoubtfulCoefficient || hasDoubtfulValues(this.data);
  }

  /** HiGHS's point as it will be reported, if that holds every row within the tolerance. */
  checked(values: Float64Array): number[] | undefined {
    const { lower, upper, integrality } = this.columns;
    const x = Array.from(values, (value, j) => {
      const rounded = integrality?.[j] ? Math.round(value) : significant(value);
      return Math.max(lower[j], Math.min(upper[j], rounded)) + 0;
    });
    const isUsable = x.every((value) => Math.abs(value) < TOO_LARGE);
    return isUsable && this.rows.every((row) => holds(row, x)) ? x : undefined;
  }

  /** The rows one by one, so that a program that is too large is refused before it is spelled out. */
  private *keptRows(rows: ReturnType<typeof rowsOf>, places: number): Generator<FloatRow> {
    for (const { terms, lower, upper } of rows) {
      const values = terms.coefficients.map((value) => this.coefficient(value, places));
      const { least, largest } = sizesOf(values);
      this.hasDoubtfulCoefficient ||= largest >= DOUBTFUL_SPREAD * least;
      if (values.some((value) => Math.abs(value) <= NEGLIGIBLE))
        throw new BeyondSolver("a row has a coefficient of 10⁻⁹ or less, which HiGHS takes for 0: scale that row up");
      const row = { columns: terms.columns, values, lower: toDouble(lower, places), upper: toDouble(upper, places) };
      this.rows.push(row);
      yield row;
    }
  }

  private coefficient(scaled: Int, places: number): number {
    const value = toDouble(scaled, places);
    this.hasDoubtfulCoefficient ||= isDoubtfulCoefficient(value) || Math.abs(value) < DOUBTFUL;
    return value;
  }
}

/** Of the values other than 0. */
function sizesOf(values: Iterable<number>): { least: number; largest: number } {
  let least = Number.POSITIVE_INFINITY;
  let largest = 0;
  for (const value of values)
    if (value !== 0) {
      least = Math.min(least, Math.abs(value));
      largest = Math.max(largest, Math.abs(value));
    }
  return { least, largest };
}

function toDouble(scaled: Bound, places: number): number {
  if (isOpen(scaled)) return Number(scaled);
  const value = Number(fromScaled(scaled, places));
  if (Math.abs(value) < TOO_LARGE) return value;
  throw tooLargeForHighs();
}

export function significant(value: number): number {
  return Number(value.toPrecision(SIGNIFICANT_DIGITS));
}

function holds({ columns, values, lower, upper }: FloatRow, x: readonly number[]): boolean {
  let sum = 0;
  let largest = 0;
  for (const [k, column] of columns.entries()) {
    sum += values[k] * x[column];
    largest = Math.max(largest, Math.abs(values[k] * x[column]));
  }
  const tolerance = ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * largest;
  return lower - tolerance <= sum && sum <= upper + tolerance;
}
