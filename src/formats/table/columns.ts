// Which column holds what.

import type { RaisedWarning } from "../../contract/warnings.ts";
import { listNames, quote } from "../../contract/wording.ts";
import { holdsNumber, isUnitWord, quantityIn } from "./annotations.ts";
import { cellError, locateCell } from "./fault.ts";
import type { Grid } from "./grid.ts";
import { wordsOf } from "./header-words.ts";
import { type Header, isTimeField } from "./headers.ts";
import { HANDLER_TYPE, TYPE_COLUMNS } from "./label-words.ts";
import { type Rates, rateOptionFor } from "./rates.ts";
import { hertzOf, unitOf } from "./units.ts";
import type { Field } from "./vocabulary.ts";

export interface Column extends Header {
  /** Counted from 0. */
  index: number;
  /** The column to its right, if that holds its units. */
  unitIndex?: number;
}

export type Columns = Partial<Record<Exclude<Field, "p" | "id">, Column>>;

/** What the caller's options say about the columns. */
export interface Expectations {
  byPriorityNumbers: boolean;
  /** A processor is chosen, so there must be a column of them. */
  processors: boolean;
  /** The table is a whole system. */
  system: boolean;
  /** The request asks for offsets. */
  offsets: boolean;
  rates: Rates;
}

const ONLY_IN_SYSTEMS: Field[] = ["bcet", "after", "afterAll"];
const ONLY_WITH_OFFSETS: Field[] = ["offset", "clock"];

function refuseColumn({ headerLine, faults }: Grid, column: Column | undefined, detail: string, option?: string): void {
  faults.add(cellError({ line: headerLine }, column, detail, option));
}

/** The columns that are read, and the others. */
export function assignColumns(
  grid: Grid,
  expected: Expectations,
  warnings: RaisedWarning[],
): { columns: Columns; unread: Column[] } {
  const all = withoutUnitColumns(grid, expected);
  for (const column of all) dropGloss(grid, column);
  const found: Partial<Record<Field, Column>> = {};
  for (const column of all.toSorted((a, b) => Number(a.fallback ?? false) - Number(b.fallback ?? false))) {
    const { field, text, fallback = false } = column;
    const earlier = field && found[field];
    if (field && !earlier) found[field] = column;
    else if (
      earlier &&
      fallback === (earlier.fallback ?? false) &&
      !["name", "id", "longestGap", "rate", "bcet", "interrupt"].includes(field)
    ) {
      const orRegion = field === "criticalSection" ? 'if one turns interrupts off, call it "IRQs off", or else ' : "";
      refuseColumn(
        grid,
        column,
        `${quote(earlier.text)} and ${quote(text)} both name the ${field}: ${orRegion}leave one out with the option "ignore"`,
        "ignore",
      );
    }
  }
  const { p, id, ...columns } = found;
  // A column headed "Task" holds better names than one headed "ID".
  columns.name ??=
    all.find(({ field, text, fallback }) => field === "id" && !/id/i.test(text) && (!fallback || text.length > 1)) ??
    id;
  if (columns.period?.isDeadlineToo && !columns.deadline) columns.deadline = { ...columns.period, field: "deadline" };
  if (p) assignP(grid, p, columns, expected, warnings);
  assignRate(grid, columns);
  assignResource(columns, expected);
  // Alone, "CS" may as well be a context switch.
  if (columns.criticalSection?.fallback && !columns.lock) delete columns.criticalSection;
  const taskType = all.find((column) => namesHandlers(grid, column));
  if (taskType) columns.taskType = taskType;

  const used = new Set(Object.values(columns));
  const holdsValues = ({ index }: Column): boolean => grid.rows.some(({ cells }) => cells[index]);
  const unread = all.filter(
    (column) => !used.has(column) && (column.text !== "" || (!column.ignored && holdsValues(column))),
  );
  checkRequired(grid, columns, unread);
  checkUnits(grid, columns, expected.rates);
  return { columns, unread };
}

/** "Activation type" is no such column: there an interrupt is what wakes a task. */
function namesHandlers({ rows }: Grid, { field, ignored, text, index }: Column): boolean {
  if (field || ignored || !rows.some(({ cells }) => HANDLER_TYPE.test(cells[index] ?? ""))) return false;
  const isType = (word: string): boolean => TYPE_COLUMNS.includes(word.replace(/^(task|thread|exec(ution)?)(?=.)/, ""));
  const words = wordsOf(text);
  return words.some(isType) && words.every((word) => isType(word) || /^(task|thread|exec(ution)?|of)$/.test(word));
}

/** A single column called "unit" serves the whole row. Otherwise each serves the time to its left. */
function withoutUnitColumns(grid: Grid, { system, offsets }: Expectations): Column[] {
  const unwanted: (Field | undefined)[] = [...(system ? [] : ONLY_IN_SYSTEMS), ...(offsets ? [] : ONLY_WITH_OFFSETS)];
  // "Phase" and "arrival" may head words as well.
  const holdsWords = ({ field, fallback }: Header, index: number): boolean =>
    field === "offset" && fallback === true && grid.rows.every(({ cells }) => !/^\P{L}*\d/u.test(cells[index] ?? ""));
  const all = grid.headers.map(
    (header, index): Column =>
      unwanted.includes(header.field) || holdsWords(header, index)
        ? { text: header.text, index }
        : { ...header, index },
  );
  const holdsUnits = ({ field, text, index, ignored }: Column): boolean =>
    field === undefined &&
    !ignored &&
    (text === "" || /unit/i.test(text)) &&
    grid.rows.some(({ cells }) => unitOf(cells[index] ?? "") !== undefined);
  const unitColumns = all.filter((column) => column.field === "unit" || holdsUnits(column));
  const sideColumns = unitColumns.length === 1 && unitColumns[0].field === "unit" ? [] : unitColumns;
  for (const column of sideColumns) {
    const left = all[column.index - 1];
    if (isTimeField(left?.field) || left?.field === "p") left.unitIndex = column.index;
    else if (!left || left.field || left.text === "")
      refuseColumn(grid, column, "this column holds units, but no time stands to its left");
  }
  return all.filter((column) => !sideColumns.includes(column));
}

function assignP(
  grid: Grid,
  p: Column,
  columns: Columns,
  { byPriorityNumbers }: Expectations,
  warnings: RaisedWarning[],
): void {
  const hasPeriod = Boolean(columns.period ?? columns.interarrival);
  if (columns.priority && !columns.period) columns.period = p;
  else if (!columns.priority && (hasPeriod || columns.rate) && byPriorityNumbers) columns.priority = p;
  else if (!hasPeriod && !byPriorityNumbers && !columns.rate) {
    columns.period = p;
    warnings.push({
      code: "column-assumed",
      detail: `The column ${quote(p.text)} is read as the period, not as a priority. If that is right, call it "period".`,
      ...locateCell({ line: grid.headerLine }, p),
    });
  } else {
    const orOption =
      hasPeriod && !columns.priority ? ', or set "priorities" to low-number-first or high-number-first' : "";
    refuseColumn(
      grid,
      p,
      `${quote(p.text)} could be the period or the priority: spell out which${orOption}`,
      orOption ? "priorities" : undefined,
    );
  }
}

/** A rate serves only the rows without a period. Beside a full column of periods it may be anything, such as a clock. */
function assignRate({ rows }: Grid, columns: Columns): void {
  const { rate, wcet } = columns;
  const period = columns.period ?? (hertzOf(rate?.otherUnit) === undefined ? columns.interarrival : undefined);
  if (!rate || !period) return;
  const hasNumber = (cells: readonly string[], { index }: Column): boolean =>
    !/^-/.test(cells[index]) && holdsNumber(cells[index] ?? "");
  if (!rows.some(({ cells }) => wcet && hasNumber(cells, wcet) && hasNumber(cells, rate) && !hasNumber(cells, period)))
    delete columns.rate;
}

/** Beside a critical section a resource is the lock. Otherwise it is the processor, if no other column is. */
function assignResource(columns: Columns, { processors }: Expectations): void {
  const { resource } = columns;
  if (resource && columns.criticalSection && !columns.lock) columns.lock = resource;
  else if (resource && !columns.processor && processors) columns.processor = resource;
  else if (resource && !columns.processor) return;
  delete columns.resource;
}

function checkRequired(grid: Grid, columns: Columns, unread: readonly Column[]): void {
  const has = { ...columns, id: columns.name, p: undefined, preemptive: columns.preemptive ?? columns.nonPreemptive };
  const misspelt = unread.filter(({ resembles }) => resembles && !has[resembles]);
  for (const column of misspelt) {
    const caveat =
      column.resembles === "blocking"
        ? " (a delay by lower-priority tasks; a task's own wait for DMA or I/O is a self-suspension, which is not analysed)"
        : "";
    const detail = `the column ${quote(column.text)} looks like "${column.resembles}", but is not known: rename it only if it holds exactly that${caveat}, or leave it out with the option "ignore" if it does not affect timing`;
    refuseColumn(grid, column, detail, "ignore");
  }
  const required = [
    ["wcet", "C, or execution time", columns.wcet],
    [
      "period",
      "T, or minimum interarrival time",
      columns.period ?? columns.interarrival ?? columns.rate ?? columns.longestGap,
    ],
  ] as const;
  for (const [field, names, column] of required) {
    if (column || misspelt.some(({ resembles }) => resembles === field)) continue;
    const others =
      unread.length > 0
        ? ` The columns that are not known are ${listNames(
            unread.map(({ text }) => text),
            10,
          )}`
        : "";
    refuseColumn(
      grid,
      undefined,
      `there is no column "${field}" (or ${names}): add one, or ${grid.columnsHint()}${others && `.${others}`}`,
      "columns",
    );
  }
}

/** Cycles or ticks need no converting if everything is in them. */
export function checkUnits(grid: Grid, columns: Columns, rates: Rates): void {
  const { period, interarrival, rate, longestGap } = columns;
  const isRate = (column: Column): boolean =>
    [period, interarrival, rate].includes(column) && hertzOf(column.otherUnit) !== undefined;
  const times = Object.values(columns).filter(
    (column) => column && (isTimeField(column.field) || column === period) && column !== longestGap,
  );
  // Like a list of locks, these may take the unit of the others.
  const isBare = (column: Column): boolean =>
    [columns.interruptsOff, columns.schedulerLock].includes(column) && !column.unit && !column.otherUnit;
  const converts = ({ otherUnit }: Column): boolean => (rateOptionFor(otherUnit) ?? "") in rates;
  for (const foreign of times.filter(
    (column) => column.otherUnit !== undefined && !isRate(column) && !converts(column),
  )) {
    const isShared = times.every((column) => column.otherUnit === foreign.otherUnit || isBare(column));
    if (isShared && !foreign.otherUnit?.endsWith("hz")) continue;
    const option = rateOptionFor(foreign.otherUnit);
    const detail = `the unit of ${quote(foreign.text)} cannot be converted: ${option ? `set the option "${option}", or ` : ""}use ns, us, ms or s, or one unit for all columns`;
    grid.faults.add(cellError({ line: grid.headerLine }, foreign, detail, option), `unit ${foreign.index}`);
  }
}

/** A note in a header, as in "WCET (lab)", is no unit if every cell has its own. */
function dropGloss({ rows }: Grid, column: Column): void {
  const { otherUnit, index } = column;
  if (otherUnit === undefined || otherUnit.split(" ").some((word) => isUnitWord(word) || /\d/.test(word))) return;
  const cells = rows.map(({ cells }) => cells[index] ?? "").filter((cell) => /\d/.test(cell));
  if (cells.every((cell) => quantityIn(cell)?.unit)) column.otherUnit = undefined;
}
