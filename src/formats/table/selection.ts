// The rows of one task set on one processor. Those of different ones do not delay each other, and are never mixed.

import { refusal } from "../../contract/errors.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import { listNames, quote } from "../../contract/wording.ts";
import { foldedLabel, isNotGiven } from "./cells.ts";
import type { Column, Columns } from "./columns.ts";
import { cellError, cellOf, tableError } from "./fault.ts";
import type { Grid } from "./grid.ts";
import { checkOneProcessorEach } from "./processors.ts";
import type { GridRow } from "./split.ts";

const OR_ALL = "or analyse all of them with /system or the command system";

/** One of a file's tables, which count from 1. */
export function chooseGrid(grids: readonly Grid[], wanted: string | undefined): Grid {
  if (grids.length === 1) return grids[0];
  const choose = `choose one with the option "set", from 1 to ${grids.length}`;
  if (wanted === undefined)
    throw tableError({ line: grids[1].headerLine }, `a second task set starts here: ${choose}`, "set");
  const grid = /^\d+$/.test(wanted) ? grids[Number(wanted) - 1] : undefined;
  if (grid === undefined) throw refusal("invalid-request", "/set", `the file has no set ${quote(wanted)}: ${choose}`);
  return grid;
}

export function valuesIn(rows: readonly GridRow[], column: Column | undefined): string[] {
  return [...new Set(rows.map((row) => cellOf(row, column)))].filter((value) => !isNotGiven(value));
}

/** Two spellings of one processor would part tasks that delay each other. */
function checkSpelledOneWay(rows: readonly GridRow[], column: Column, values: readonly string[]): void {
  const spellings = new Map(values.toReversed().map((value) => [foldedLabel(value), value]));
  for (const row of rows) {
    const cell = cellOf(row, column);
    const other = spellings.get(foldedLabel(cell)) ?? cell;
    if (other !== cell)
      throw cellError(row, column, `${quote(cell)} may or may not be ${quote(other)}: spell it one way`);
  }
}

/** The rows whose cell in `column` is the one that the option of that name asks for. */
export function chosenRows(
  option: "processor" | "set",
  rows: GridRow[],
  column: Column | undefined,
  wanted: string | undefined,
  warnings: RaisedWarning[],
): GridRow[] {
  if (column === undefined) {
    if (wanted === undefined || (option === "set" && wanted === "1")) return rows;
    throw refusal("invalid-request", `/${option}`, `the table has no ${option} column`);
  }
  const named = valuesIn(rows, column);
  if (wanted === undefined) {
    const second = named.length > 1 && rows.find((row) => cellOf(row, column) === named[1]);
    if (!second) return rows;
    const choose = `choose one with the option "${option}"${option === "processor" ? `, ${OR_ALL}` : ""}`;
    const detail = `the column ${quote(column.text)} names several ${option}s (${listNames(named)}): ${choose}`;
    throw cellError(second, column, detail, option);
  }
  if (!named.includes(wanted)) {
    const detail = `no task is ${option === "set" ? "in" : "on"} ${option} ${quote(wanted)}; the table has ${listNames(named)}`;
    throw refusal("invalid-request", `/${option}`, detail);
  }
  if (option === "processor") checkOneProcessorEach(rows, column, named, warnings, wanted);
  checkSpelledOneWay(rows, column, [wanted]);
  checkOthersAreApart(option, rows, column, wanted);
  return rows.filter((row) => cellOf(row, column) === wanted);
}

/** A row is left out only if it surely does not belong to the one that is wanted. */
function checkOthersAreApart(option: string, rows: readonly GridRow[], column: Column, wanted: string): void {
  const mayInclude = (cell: string): boolean =>
    cell !== wanted && (/^(any|all|both|\*)$/i.test(cell) || cell.split(/[\s,;/|+&]+/).includes(wanted));
  const doubtful = rows.find((row) => mayInclude(cellOf(row, column)));
  if (doubtful) {
    const detail = `${quote(cellOf(doubtful, column))} may or may not include the ${option} ${quote(wanted)}: give each task one ${option}`;
    throw cellError(doubtful, column, detail);
  }
  const blank = rows.find((row) => isNotGiven(cellOf(row, column)));
  if (blank)
    throw cellError(blank, column, `this task has no ${option}, so it may or may not belong to the one chosen`);
}

/** A resource that nothing explains must have one value, since its tasks may run apart or share a lock. */
export function checkResource(rows: readonly GridRow[], { resource }: Columns): void {
  const named = valuesIn(rows, resource);
  const second = named.length > 1 && rows.find((row) => cellOf(row, resource) === named[1]);
  if (!resource || !second) return;
  const ways = `If they are processors, choose one with the option "processor", ${OR_ALL}. If they are locks, add a column "critical section"`;
  throw cellError(
    second,
    resource,
    `the column ${quote(resource.text)} has several values (${listNames(named)}). ${ways}`,
    "processor",
  );
}
