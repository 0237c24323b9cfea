import type { RequestError } from "../../contract/errors.ts";
import { quote } from "../../contract/wording.ts";
import { isLess, isSame, isZero } from "../decimal.ts";
import type { Hints } from "../hints.ts";
import { isNotGiven, splitNames } from "./cells.ts";
import type { Column, Columns } from "./columns.ts";
import { cellError, cellOf, listLines, locateCell } from "./fault.ts";
import { findHandlers } from "./handlers.ts";
import { noteLaterFaults } from "./later-faults.ts";
import { suggestsSemaphores } from "./locks.ts";
import { type RowContext, readModelCells } from "./model-cells.ts";
import { offsetHints, readOffsetCells } from "./offset-cells.ts";
import type { OpenTable, RowTask } from "./open-table.ts";
import { readTimeOptions, type TimeOptions } from "./option-times.ts";
import { readPriorities } from "./priority-cells.ts";
import { valuesIn } from "./selection.ts";
import type { GridRow } from "./split.ts";
import { STAND_IN, type Time } from "./time-cell.ts";
import { TableTimes } from "./times.ts";
import type { Unit } from "./units.ts";

export interface RowTasks {
  tasks: RowTask[];
  /** Each row's context switch. */
  switches: (Time | undefined)[];
  /** Each row's time in each of the further columns. */
  furtherTimes: (Time | undefined)[][];
  unit: Unit | undefined;
  timeOptions: TimeOptions;
  hints: Hints;
}

export function readRowTasks(table: OpenTable, further: readonly Column[] = []): RowTasks {
  const { grid, columns, rows, options, warnings } = table;
  const { faults } = grid;
  const times = new TableTimes(columns, table.rates, faults);
  const handlers = findHandlers(table);
  const handlerRows = new Set(rows.filter((_, index) => handlers.isHandler[index]));
  const isHandler = (row: GridRow): boolean => handlerRows.has(row);
  const homes = valuesIn(rows, columns.processor);
  const homeOf = (row: GridRow): string => (homes.length > 1 ? cellOf(row, columns.processor) : "");
  const withHandlers = new Set(rows.filter(isHandler).map(homeOf));
  const context: RowContext = {
    ...options,
    columns,
    times,
    separator: grid.separator,
    isHandler,
    isBelowHandlers: (row) => !isHandler(row) && withHandlers.has(homeOf(row)),
    unnamedSections: [],
    schedulerLocks: [],
  };
  const shortened: GridRow[] = [];
  const drafts = rows.map((row) => faults.attempt(() => readRow(row, table, context, shortened)));
  const switches = rows.map((row) => times.take(row, columns.contextSwitch));
  const furtherTimes = further.map((column) => rows.map((row) => times.take(row, column)));
  const decimal = options.decimal && (options.decimal === "point" ? "." : ",");
  times.settle(
    { separator: grid.separator, mentionedUnits: grid.mentionedUnits, decimal, unit: options.unit },
    warnings,
  );
  const timeOptions = faults.attempt(() => readTimeOptions(options, times, warnings)) ?? {};
  if (!faults.any) times.finish(warnings);

  const tasks = drafts.map((draft): RowTask => (draft && faults.attempt(draft)) ?? { wcet: STAND_IN.value });
  const priorities = readPriorities(rows, columns.priority, handlers.isHandler, options, faults, warnings);
  for (const [index, task] of tasks.entries()) {
    task.priority = priorities[index];
    if (handlers.isHandler[index]) task.interrupt = true;
    // Nobody can choose when an interrupt comes.
    if (!columns.offset && (task.interrupt || handlers.hints.likelyHandlers?.has(index)))
      task.offset = task.clock = undefined;
  }
  noteLaterFaults(table, tasks);

  if (shortened.length > 0) {
    warnings.push({
      code: "interarrival-used",
      detail: `The minimum interarrival time is shorter than the period and takes its place, in ${listLines(shortened)}.`,
      ...locateCell(shortened[0], columns.interarrival),
    });
  }
  const hasSemaphores = suggestsSemaphores(rows, columns);
  if (hasSemaphores && context.unnamedSections.length > 1) {
    const detail = `A critical section that names no lock is analysed as code that cannot be preempted, in ${listLines(context.unnamedSections)}, although the table calls it a semaphore's. A semaphore can block for much longer. If nothing preempts its holder, set "accept" to semaphore-assumed.`;
    warnings.push({
      code: "semaphore-assumed",
      detail,
      ...locateCell(context.unnamedSections[0], columns.criticalSection),
    });
  }
  if (context.unnamedSections.length > 0) {
    // A mutex blocks for longer only if it has another user, and either a third task or context switches add to that.
    const hasSwitches = options.contextSwitch !== undefined || switches.some(Boolean);
    const canBlockLonger =
      options.locking === undefined && tasks.filter(canBlock).length > 1 && (tasks.length > 2 || hasSwitches);
    const advice =
      ' A mutex can block for longer: name it in a column "lock", or else set "locking" to non-preemptive.';
    warnings.push({
      code: "section-unnamed",
      detail: `A critical section that names no lock is taken to shut out all other tasks and any handlers, in ${listLines(context.unnamedSections)}.${canBlockLonger ? advice : ""}`,
      ...locateCell(context.unnamedSections[0], columns.criticalSection),
      ...(canBlockLonger ? { option: "locking", assumedValue: "non-preemptive" } : { affectedTasks: [] }),
    });
  }
  if (options.contextSwitch !== undefined && switches.some(Boolean)) {
    warnings.push({
      code: "column-overridden",
      detail: `The option "contextSwitch" takes the place of the column ${quote(columns.contextSwitch?.text ?? "")}.`,
      ...locateCell({ line: grid.headerLine }, columns.contextSwitch),
      option: "contextSwitch",
    });
  }
  if (context.schedulerLocks.length > 0 && handlers.isHandler.includes(true)) {
    const detail = `The column ${quote(columns.schedulerLock?.text ?? "")} is taken to keep handlers out too, so their times may be too high, for ${listLines(context.schedulerLocks)}.`;
    warnings.push({
      code: "scheduler-lock-as-region",
      detail,
      ...locateCell(context.schedulerLocks[0], columns.schedulerLock),
    });
  }
  return {
    tasks,
    switches,
    furtherTimes,
    unit: times.named,
    timeOptions,
    hints: { ...handlers.hints, ...offsetHints(table), hasSemaphores },
  };
}

function canBlock({ nonPreemptiveRegion, locks, segments, threshold, preemptive }: RowTask): boolean {
  return (nonPreemptiveRegion ?? locks ?? segments ?? threshold) !== undefined || preemptive === false;
}

/** Takes the row's times now, and gives its task once they are settled. */
function readRow(row: GridRow, table: OpenTable, context: RowContext, shortened: GridRow[]): () => RowTask {
  const { columns, times } = context;
  const [wcet, inPeriodColumn, interarrival, deadline, jitter, blocking, bcet] = (
    ["wcet", "period", "interarrival", "deadline", "jitter", "blocking", "bcet"] as const
  ).map((field) => times.take(row, columns[field]));
  const stated = inPeriodColumn ?? times.take(row, columns.rate);
  const given = stated ?? interarrival;
  const model = readModelCells(row, context);
  const offset = readOffsetCells(row, table, times);
  return () => {
    // A column that is missing has been named once.
    if (wcet === undefined && columns.wcet) table.grid.faults.add(missing(row, columns.wcet, "wcet"));
    const after = isNotGiven(cellOf(row, columns.after)) ? undefined : cellOf(row, columns.after);
    const afterAll = isNotGiven(cellOf(row, columns.afterAll)) ? undefined : splitNames(cellOf(row, columns.afterAll));
    const hasPeriods = columns.period ?? columns.interarrival ?? columns.rate ?? columns.longestGap;
    if ((given ?? after ?? afterAll) === undefined && hasPeriods) throw missingPeriod(row, columns);
    const keys = model(wcet ?? STAND_IN);
    // Exports write 0 for the time that a task does not have.
    const replaces =
      stated &&
      interarrival &&
      !isZero(interarrival.value) &&
      (isZero(stated.value) || isLess(interarrival.value, stated.value));
    if (replaces && (keys.burst ?? 1) > 1) {
      throw cellError(
        row,
        columns.interarrival,
        'beside a burst, call the least time between its arrivals "min distance"',
      );
    }
    if (replaces && !isZero(stated.value)) shortened.push(row);
    const period = replaces ? interarrival : given;
    const isLeastGap = period === interarrival;
    return {
      name: cellOf(row, columns.name) || undefined,
      wcet: (wcet ?? STAND_IN).value,
      period: period?.value,
      deadline: deadline?.value,
      jitter: jitter?.value,
      blocking: blocking?.value,
      ...keys,
      ...offset({ period, isLeastGap, keys: { ...keys, after, afterAll } }),
      ...(columns.after && { after }),
      ...(afterAll && { afterAll }),
      ...(bcet && { bcet: bcet.value }),
    };
  };
}

function missing(row: GridRow, column: Column | undefined, what: string): RequestError {
  return cellError(row, column, `this task has no ${what} (a blank, -1 or None means not given)`);
}

function missingPeriod(row: GridRow, { period, interarrival, rate, longestGap }: Columns): RequestError {
  if (!longestGap || isNotGiven(cellOf(row, longestGap)))
    return missing(row, period ?? interarrival ?? rate ?? longestGap, "period");
  const detail = `this task has only ${quote(longestGap.text)}, and the longest gap between arrivals does not limit how often it runs: give its period or minimum interarrival time`;
  return cellError(row, longestGap, detail);
}

/** The one value of a column that speaks of the whole processor. */
export function sharedValue(
  times: readonly (Time | undefined)[],
  rows: readonly GridRow[],
  column: Column | undefined,
): string | undefined {
  const first = times.find(Boolean);
  const other = times.findIndex((time) => first && time && !isSame(first.value, time.value));
  if (other >= 0)
    throw cellError(
      rows[other],
      column,
      `the column ${quote(column?.text ?? "")} must have one value for all tasks of a processor`,
    );
  return first?.value;
}
