// The cells that say how a task is preempted and how it arrives.

import type { RtcTask } from "../../contract/rtc.ts";
import { quote } from "../../contract/wording.ts";
import { isLess, isZero } from "../decimal.ts";
import { isNotGiven } from "./cells.ts";
import type { Column, Columns } from "./columns.ts";
import { cellError, cellOf } from "./fault.ts";
import { locksOf, splitTimes } from "./locks.ts";
import type { GridRow } from "./split.ts";
import type { Time } from "./time-cell.ts";
import type { TableTimes } from "./times.ts";
import { NO, YES } from "./value-words.ts";

export interface RowContext {
  columns: Columns;
  times: TableTimes;
  separator: string;
  /** The options of the processor. */
  preemptive?: boolean;
  locking?: string;
  isHandler(row: GridRow): boolean;
  isBelowHandlers(row: GridRow): boolean;
  /** Collect the rows whose critical section names no lock, and those whose region is a lock of the scheduler. */
  unnamedSections: GridRow[];
  schedulerLocks: GridRow[];
}

/** Takes the row's times now, and gives its keys once they are settled. */
export function readModelCells(row: GridRow, context: RowContext): (wcet: Time) => Partial<RtcTask> {
  const { columns, times, separator } = context;
  const preemptive = readPreemptive(row, columns);
  const burst = readBurst(row, columns.burst);
  const minDistance = times.take(row, columns.minDistance);
  const region = times.take(row, columns.nonPreemptiveRegion);
  const [interruptsOff, schedulerLock] = [columns.interruptsOff, columns.schedulerLock].map((column) =>
    NO.includes(cellOf(row, column).toLowerCase()) ? undefined : times.take(row, column),
  );
  const timesIn = (column: Column | undefined, commasPart: boolean): Time[] =>
    (row.stored?.[column?.index ?? -1] ? [cellOf(row, column)] : splitTimes(cellOf(row, column), commasPart)).flatMap(
      (part) => times.take(row, column, part) ?? [],
    );
  const segments =
    /[1-9]/.test(cellOf(row, columns.segments)) && !isNotGiven(cellOf(row, columns.segments))
      ? timesIn(columns.segments, separator === ",")
      : [];
  const threshold = isNotGiven(cellOf(row, columns.threshold)) ? undefined : cellOf(row, columns.threshold);
  const { locks, unnamed } = readLocks(row, context, timesIn);

  return (wcet) => {
    const isPositive = (time: Time | undefined): time is Time => time !== undefined && !isZero(time.value);
    const hasOwnKey = isPositive(region) || segments.length > 0 || threshold !== undefined;
    const runsToItsEnd = !(preemptive ?? (hasOwnKey || context.isHandler(row) || context.preemptive !== false));
    // Within code that is not preempted anyway, a section adds only that it keeps handlers out.
    const isCovered = ({ value }: Time): boolean => runsToItsEnd || segments.some((part) => !isLess(part.value, value));
    const adds = (time: Time | undefined): time is Time =>
      isPositive(time) && (!isCovered(time) || (time !== schedulerLock && context.isBelowHandlers(row)));
    const section = adds(unnamed) ? unnamed : undefined;
    if (section && context.locking?.startsWith("inheritance")) {
      throw cellError(
        row,
        columns.criticalSection,
        `under ${context.locking} it matters which lock a critical section is on: name it in a column "lock", or if it turns interrupts off, call this column "IRQs off"`,
      );
    }
    if (section) context.unnamedSections.push(row);
    const longest = [...[region].filter(isPositive), ...[interruptsOff, schedulerLock, section].filter(adds)].reduce<
      Time | undefined
    >((most, time) => (most && !isLess(most.value, time.value) ? most : time), undefined);
    if (longest && longest === schedulerLock) context.schedulerLocks.push(row);
    return {
      ...(segments.length > 0 && { wcet: times.sumIfRounded(segments, wcet) }),
      preemptive: longest && runsToItsEnd ? false : preemptive,
      nonPreemptiveRegion: longest?.value,
      segments: segments.length > 0 ? segments.map(({ value }) => value) : undefined,
      threshold,
      locks: locks.length > 0 ? Object.fromEntries(locks.map(([lock, { value }]) => [lock, value])) : undefined,
      burst,
      minDistance: minDistance?.value,
    };
  };
}

function readLocks(
  row: GridRow,
  { columns, times }: RowContext,
  timesIn: (column: Column | undefined, commasPart: boolean) => Time[],
): { locks: [string, Time][]; unnamed?: Time } {
  const { lock: column, criticalSection } = columns;
  const named = locksOf(row, columns);
  if (named.length === 0) return { locks: [], unnamed: times.take(row, criticalSection) };
  if (new Set(named.map(({ lock }) => lock)).size < named.length)
    throw cellError(row, column, "a lock stands twice: give only its longest critical section");
  const lengths =
    named.length > 1
      ? timesIn(criticalSection, false)
      : [times.take(row, criticalSection)].flatMap((time) => time ?? []);
  if (
    lengths.length > 0 &&
    (named[0].length !== undefined || (lengths.length > 1 && lengths.length !== named.length))
  ) {
    throw cellError(
      row,
      criticalSection,
      "give each lock one length: in its list, or here as one for all or one for each",
    );
  }
  return {
    locks: named.map(({ lock, length }, i) => {
      const time = length === undefined ? (lengths[i] ?? lengths[0]) : times.take(row, column, length);
      if (time) return [lock, time];
      throw cellError(
        row,
        column,
        `the lock ${quote(lock)} has no length: add a column "critical section", or write ${quote(`${lock}:0.5`)}`,
      );
    }),
  };
}

function readPreemptive(row: GridRow, { preemptive, nonPreemptive }: Columns): boolean | undefined {
  const [direct, opposite] = [preemptive, nonPreemptive].map((column) => {
    const cell = cellOf(row, column).toLowerCase();
    if (/^(non?|not)[ _-]?preempt|^cooperative$|^preempt\w*[ _-](none|off|disabled)$/.test(cell)) return false;
    if (/^(fully )?preempt(ive|[ai]ble)?$/.test(cell)) return true;
    // Under "preemption", none means none at all.
    if (cell === "none" && column === preemptive) return false;
    if (isNotGiven(cell)) return undefined;
    const word = cell.replace(/[.,]0+$/, "");
    if (YES.includes(word) || NO.includes(word)) return YES.includes(word) === (column === preemptive);
    throw cellError(
      row,
      column,
      `${quote(cellOf(row, column))} in the column ${quote(column?.text ?? "")} is not yes or no, true or false, or 1 or 0`,
    );
  });
  if (direct !== undefined && opposite !== undefined && direct !== opposite) {
    throw cellError(row, nonPreemptive, `this contradicts the column ${quote(preemptive?.text ?? "")}`);
  }
  return direct ?? opposite;
}

function readBurst(row: GridRow, column: Column | undefined): number | undefined {
  const cell = cellOf(row, column);
  if (isNotGiven(cell)) return undefined;
  const count = /^(\d{1,15})([.,]0{1,2})?$/.exec(cell)?.[1];
  if (!Number(count))
    throw cellError(row, column, `the burst ${quote(cell)} is not a whole number of arrivals, from 1 up`);
  return Number(count);
}
