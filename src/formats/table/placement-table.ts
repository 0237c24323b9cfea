import type { PlacementTask } from "../../contract/placement.ts";
import { withoutGaps } from "../../contract/validate.ts";
import { quote } from "../../contract/wording.ts";
import { isNotGiven, splitNames } from "./cells.ts";
import { type Column, checkUnits } from "./columns.ts";
import { cellError, cellOf, type Faults } from "./fault.ts";
import type { Grid } from "./grid.ts";
import { type Header, readHeader } from "./headers.ts";
import type { Layout } from "./layout.ts";
import { openTable, type ReadingOptions } from "./open-table.ts";
import { listColumnsRead, locator } from "./places.ts";
import { readRowTasks, sharedValue } from "./row-tasks.ts";
import type { GridRow } from "./split.ts";
import type { TableNotes } from "./task-table.ts";
import { unitOf } from "./units.ts";

const ON = /^\s*(runs?[ _-]?)?on\s*$/i;
/** As "wcet on little (ms)" or "wcetOn.little". */
const WCET_ON = /^\s*wcet[ _-]?on[ _.:-]+([^([]*[^([\s])\s*([([].*)?$/is;
/** A kind may have a name such as "shared", so only these leave a task free. */
const ANYWHERE = /^(any|all|\*)$/i;

/** Reads tasks that have no processor yet. A column of processors says which kinds each may run on. */
export function readPlacementTable(
  layouts: readonly Layout[],
  { kinds, ...options }: ReadingOptions & { kinds: readonly string[] },
  mostRows: number,
  faults: Faults,
): TableNotes & { request: { tasks: Partial<PlacementTask>[]; contextSwitch?: string } } {
  const wcetsOn: (Column & { kind: string })[] = [];
  const table = openTable(layouts, options, mostRows, true, faults, (grid) => claimColumns(grid, kinds, wcetsOn));
  const { rows, columns, warnings } = table;
  for (const column of [columns.priority, columns.threshold]) {
    const row = rows.find((each) => !isNotGiven(cellOf(each, column)));
    const detail = `the search chooses the priorities: leave out the column ${quote(column?.text ?? "")} with the option "ignore"`;
    if (row) throw cellError(row, column, detail, "ignore");
  }
  const { processor, ...others } = columns;
  const named = {
    ...others,
    on: processor,
    ...Object.fromEntries(wcetsOn.map((each) => [`wcetOn.${each.kind}`, each])),
  };
  checkUnits(table.grid, named, table.rates);
  for (const column of wcetsOn) {
    const row = rows.find((each) => cellOf(each, column) !== "" && isNotGiven(cellOf(each, column)));
    const detail =
      'leave this cell blank for the task\'s usual wcet, or if it cannot run there, list its kinds in a column "on"';
    if (row) faults.add(cellError(row, column, detail));
  }
  // Any two tasks may meet, so for their cells the table is one processor.
  const asOne = { ...table, columns: { ...columns, processor: undefined } };
  const { tasks: read, switches, furtherTimes, ...notes } = readRowTasks(asOne, wcetsOn);
  const tasks = read.map(({ bcet: _, ...task }, index) => {
    const own = wcetsOn.flatMap(({ kind }, k) =>
      furtherTimes[k][index] ? [[kind, furtherTimes[k][index].value]] : [],
    );
    return withoutGaps({
      ...task,
      on: kindsIn(rows[index], processor, kinds),
      wcetOn: own.length > 0 ? Object.fromEntries(own) : undefined,
    });
  });
  const request = { tasks, contextSwitch: sharedValue(switches, rows, columns.contextSwitch) };
  return { request, ...notes, columns: listColumnsRead(named), warnings, locate: locator(rows, named) };
}

/** Gives their meaning to the headers that only this table has, and puts the wcets by kind into `wcetsOn`. */
function claimColumns(
  grid: Grid,
  kinds: readonly string[],
  wcetsOn: (Column & { kind: string })[],
): ReadonlySet<number> {
  grid.headers = grid.headers.map((header, index): Header => {
    const { text, ignored } = header;
    if (ignored) return header;
    const namesKind = ({ cells }: GridRow): boolean =>
      splitNames(cells[index] ?? "").some((name) => kinds.includes(name));
    const [, kind, unit = ""] = WCET_ON.exec(text.slice(0, 300)) ?? [];
    // Whatever it is called, a column that names the kinds must not pass for a harmless one.
    if (ON.test(text) || (!header.field && grid.rows.some(namesKind) && kind === undefined))
      return { text, field: "processor" };
    if (kind === undefined) return header;
    const column = { ...readHeader(`wcet ${unit}`), text, index, kind };
    if (wcetsOn.some((each) => each.kind === kind) || column.field !== "wcet")
      throw cellError(
        { line: grid.headerLine },
        column,
        `call one column "wcet on ${kind}", with at most a unit after it`,
      );
    const hasUnitsBeside = grid.rows.some(({ cells }) => unitOf(cells[index + 1] ?? ""));
    const isUnitColumn = hasUnitsBeside && /^$|unit/i.test(grid.headers[index + 1]?.text ?? "");
    wcetsOn.push({ ...column, unitIndex: isUnitColumn ? index + 1 : undefined });
    return { text, ignored: true };
  });
  return new Set(wcetsOn.map(({ index }) => index));
}

function kindsIn(row: GridRow, column: Column | undefined, kinds: readonly string[]): string[] | undefined {
  const cell = cellOf(row, column);
  if (kinds.includes(cell)) return [cell];
  return isNotGiven(cell) || ANYWHERE.test(cell) ? undefined : splitNames(cell);
}
