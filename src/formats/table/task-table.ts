import type { RequestError } from "../../contract/errors.ts";
import type { ColumnRead } from "../../contract/tables.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import type { Faults } from "./fault.ts";
import type { Layout } from "./layout.ts";
import { openTable, type ReadingOptions, type RowTask } from "./open-table.ts";
import { listColumnsRead, locator } from "./places.ts";
import { nameThresholds } from "./priority-cells.ts";
import { type RowTasks, readRowTasks, sharedValue } from "./row-tasks.ts";

export interface TableNotes extends Pick<RowTasks, "unit" | "timeOptions" | "hints"> {
  columns: ColumnRead[];
  warnings: RaisedWarning[];
  /** The same error, with the lines and columns of the file in the place of pointers into `tasks`. */
  locate(error: RequestError): RequestError;
}

/** Reads one processor's tasks as people save them. Whatever could change a verdict is refused or named in a warning. */
export function readTaskTable(
  layouts: readonly Layout[],
  options: ReadingOptions,
  mostRows: number,
  faults: Faults,
): TableNotes & { request: { tasks: RowTask[]; contextSwitch?: string } } {
  const table = openTable(layouts, options, mostRows, false, faults);
  const { rows, columns, warnings } = table;
  const { tasks, switches, furtherTimes: _, ...notes } = readRowTasks(table);
  if (!faults.any) nameThresholds(tasks, rows, columns, options.priorities);
  const request = { tasks, contextSwitch: sharedValue(switches, rows, columns.contextSwitch) };
  return { request, ...notes, columns: listColumnsRead(columns), warnings, locate: locator(rows, columns) };
}
