import { type RtcRequest, type RtcTask, readsPriorityNumbers } from "../../contract/rtc.ts";
import type { SystemTask } from "../../contract/system.ts";
import type { TableOptions } from "../../contract/tables.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import { assignColumns, type Column, type Columns } from "./columns.ts";
import type { Faults } from "./fault.ts";
import { type Grid, readGrids } from "./grid.ts";
import { checkLabels, createUnknownTypeWarnings, isLabel } from "./labels.ts";
import type { Layout } from "./layout.ts";
import { checkLockNames, checkLocksAreLocal } from "./locks.ts";
import { createNoteWarnings } from "./notes.ts";
import { sporadicCells } from "./periodicity.ts";
import { type Rates, readRates } from "./rates.ts";
import { checkResource, chooseGrid, chosenRows } from "./selection.ts";
import type { GridRow } from "./split.ts";
import { checkErrorCells, taskRows } from "./task-rows.ts";
import type { Unit } from "./units.ts";
import { checkUnread } from "./unread.ts";

export type ReadingOptions = TableOptions &
  Pick<RtcRequest, "priorities" | "interruptPriorities" | "scheduler" | "preemptive" | "locking" | "offsets"> & {
    contextSwitch?: string;
    supply?: string;
    offsetStep?: string;
    /** The unit of a table that names none. */
    unit?: Unit;
  };

/** A row as a task. It lacks a period only if it follows another. */
export type RowTask = Omit<RtcTask, "period"> & Pick<SystemTask, "period" | "after" | "afterAll" | "bcet">;

/** One task set of a file, with its columns known and its cells not yet read. */
export interface OpenTable {
  grid: Grid;
  columns: Columns;
  /** The columns whose cells say what kind of thing a row is. */
  labels: Column[];
  /** The cell, in words, that keeps a row from being strictly periodic. */
  sporadicCell(row: GridRow): string | undefined;
  rows: GridRow[];
  rates: Rates;
  options: ReadingOptions;
  warnings: RaisedWarning[];
}

/**
 * The rows of the chosen set, and unless the table is a whole `system`, of the chosen processor. `claimColumns` may
 * change the headers, and gives the indexes of those that the caller reads itself.
 */
export function openTable(
  layouts: readonly Layout[],
  options: ReadingOptions,
  mostRows: number,
  system: boolean,
  faults: Faults,
  claimColumns?: (grid: Grid) => ReadonlySet<number>,
): OpenTable {
  const warnings: RaisedWarning[] = [];
  const rowWarnings: RaisedWarning[] = [];
  const grids = readGrids(layouts, options, mostRows, faults);
  const grid = chooseGrid(grids, options.set);
  if (grid.assumedHeaderLine) {
    warnings.push({
      code: "header-assumed",
      detail: `Line ${grid.assumedHeaderLine} is read as a header, and not as a task. If it is one, give it its numbers. If not, set "accept" to header-assumed.`,
      line: grid.assumedHeaderLine,
    });
  }
  const expected = {
    byPriorityNumbers: readsPriorityNumbers(options.priorities),
    processors: system || options.processor !== undefined,
    system,
    offsets: options.offsets === "given" || options.offsets === "chosen",
    rates: readRates(options),
  };
  const claimed = claimColumns?.(grid);
  const { columns, unread: others } = assignColumns(grid, expected, warnings);
  const unread = others.filter(({ index }) => !claimed?.has(index));
  const listed = taskRows(grid, columns, rowWarnings);
  checkErrorCells(listed, { set: columns.set, processor: columns.processor }, faults);
  const ofSet =
    faults.attempt(() =>
      chosenRows("set", listed, columns.set, grids.length > 1 ? undefined : options.set, warnings),
    ) ?? listed;
  const rows =
    (!system && faults.attempt(() => chosenRows("processor", ofSet, columns.processor, options.processor, warnings))) ||
    ofSet;
  checkErrorCells(rows, columns, faults);
  faults.attempt(() => checkResource(rows, columns));
  const setAside = [columns.resource, columns.longestGap].flatMap((column) => column ?? []);
  checkUnread(
    [...unread, ...setAside].sort((a, b) => a.index - b.index),
    { ...options, rows, columns, rowsOfAllProcessors: ofSet, headerLine: grid.headerLine },
    faults,
    warnings,
  );
  faults.attempt(() => columns.taskType && checkLabels(columns.taskType, { ...options, rows, columns }));
  if (columns.taskType) warnings.push(...createUnknownTypeWarnings(columns.taskType, rows));
  warnings.push(...createNoteWarnings(unread, { ...options, rows, columns }));
  faults.attempt(() => checkLockNames(rows, columns, warnings));
  faults.attempt(() => checkLocksAreLocal(rows, ofSet, columns));
  const types = columns.taskType ? [columns.taskType] : [];
  return {
    grid,
    columns,
    labels: [...unread.filter(isLabel), ...types],
    sporadicCell: expected.offsets ? sporadicCells(grid, columns, [...unread, ...types]) : () => undefined,
    rows,
    rates: expected.rates,
    options,
    warnings: [...warnings, ...rowWarnings, ...grid.warnings],
  };
}
