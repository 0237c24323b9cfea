import type { Exact } from "../../contract/common.ts";
import { isMultipleOf, times } from "../decimal-math.ts";
import type { Model } from "./model.ts";
import { isInfinite } from "./source.ts";

/**
 * A continuous column that is fixed is a constant. Each becomes an integer column that is fixed at 1, with its value in
 * its coefficients, unless that value is whole already. Gives the values of those that it changed, by their index.
 */
export function makeFixedColumnsWhole({ columns, rows }: Model): Map<number, Exact> {
  const values = new Map<number, Exact>();
  for (const column of columns) {
    const { index, isInteger, lower, upper, cost } = column;
    if (isInteger || lower !== upper || isInfinite(lower)) continue;
    column.isInteger = true;
    if (isMultipleOf(lower, 1)) continue;
    values.set(index, lower);
    Object.assign(column, { lower: 1, upper: 1, cost: times(cost, lower) });
  }
  // The two sides of a row share their entries.
  for (const entries of new Set(values.size > 0 ? rows.map((row) => row.entries) : []))
    for (const [index, value] of entries) entries.set(index, times(value, values.get(index) ?? 1));
  return values;
}
