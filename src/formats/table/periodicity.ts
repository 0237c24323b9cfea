// Whether a row may arrive at other times than once in every period. Only one that may not can have an offset.

import { quote } from "../../contract/wording.ts";
import { isNotGiven } from "./cells.ts";
import type { Column, Columns } from "./columns.ts";
import { cellOf } from "./fault.ts";
import type { Grid } from "./grid.ts";
import { hasPhrase, wordsOf } from "./header-words.ts";
import { ARRIVAL_COLUMNS, HANDLER_TYPE, PERIODIC_LABEL, SPORADIC_LABEL, SPORADIC_WORD } from "./label-words.ts";
import type { GridRow } from "./split.ts";
import { NO, YES } from "./value-words.ts";
import { MAXIMUM } from "./vocabulary.ts";

/** Gives the cell, in words, that keeps a row from being strictly periodic. `others` are the columns without a field. */
export function sporadicCells(
  grid: Grid,
  columns: Columns,
  others: readonly Column[],
): (row: GridRow) => string | undefined {
  const { period, interarrival, rate, longestGap } = columns;
  const tests = others.map((column) => ({ column, mayBeSporadic: testOf(column, grid.rows) }));
  // With the comments that follow them.
  const wholeRows = new Map(grid.rows.map(({ line, cells }) => [line, cells]));
  const isMostRate = rate !== undefined && hasPhrase(wordsOf(rate.text), MAXIMUM);
  return (row) => {
    const says = (column: Column): string => `the column ${quote(column.text)} says ${quote(cellOf(row, column))}`;
    const isGiven = (column: Column | undefined): boolean => !isNotGiven(cellOf(row, column));
    if (isMostRate && !isGiven(period)) return `${quote(rate.text)} is only a limit`;
    if (longestGap && isGiven(longestGap) && cellOf(row, longestGap) !== cellOf(row, period ?? interarrival))
      return says(longestGap);
    const found = tests.find(({ column, mayBeSporadic }) => isGiven(column) && mayBeSporadic(cellOf(row, column)));
    const remark = wholeRows.get(row.line)?.find((cell) => SPORADIC_WORD.test(cell));
    return found ? says(found.column) : remark && `the row says ${quote(remark)}`;
  };
}

/** A column about arrivals must say that they are periodic. Any other, and one that is ignored, must not deny it. */
function testOf(column: Column, rows: readonly GridRow[]): (cell: string) => boolean {
  const { text, ignored } = column;
  if (SPORADIC_LABEL.test(text)) return (cell) => !NO.includes(cell.toLowerCase());
  if (/^(is.?)?(periodic|cyclic)\??$/i.test(text)) return (cell) => !YES.includes(cell.toLowerCase());
  const isAboutArrivals =
    hasPhrase(wordsOf(text), ARRIVAL_COLUMNS) || rows.some((row) => /^(periodic|cyclic)$/i.test(cellOf(row, column)));
  if (ignored || !isAboutArrivals) return (cell) => SPORADIC_LABEL.test(cell);
  return (cell) => !PERIODIC_LABEL.test(cell) && !HANDLER_TYPE.test(cell);
}
