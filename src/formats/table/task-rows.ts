import type { RaisedWarning } from "../../contract/warnings.ts";
import { countOf, quote } from "../../contract/wording.ts";
import { isZero } from "../decimal.ts";
import { quantityIn } from "./annotations.ts";
import {
  type DecimalMark,
  isComment,
  isErrorCell,
  isNotGiven,
  NO_STORED_VALUE,
  readQuantity,
  splitNames,
} from "./cells.ts";
import type { Column, Columns } from "./columns.ts";
import { cellError, cellOf, type Faults, listLines, tableError } from "./fault.ts";
import type { Grid } from "./grid.ts";
import { hasTaskShape, isRule, taskNumbersIn } from "./header-row.ts";
import { isTimeField } from "./headers.ts";
import { createCaptionWarnings, createCommentedRowWarnings, createZeroWcetWarnings } from "./skipped-rows.ts";
import type { GridRow } from "./split.ts";
import { hertzOf, unitOf } from "./units.ts";
import { TIME_FIELDS } from "./vocabulary.ts";

const TOTAL = /^(grand |sub[ -]?)?(totals?|sum|summe|gesamt|utili[sz]ation|hyperperiod|lcm)\b/i;
const IDLE = /^\(?(os|prv|v)?[ _]?idle[ _-]?(task|thread|loop|hook|time)?\d?\)?$/i;
const TOTAL_WORD = new RegExp(`${TOTAL.source}|^(grand|cpu|load)$`, "i");

/** The rows that are tasks. One that is left out and might be a task is named in a warning. */
export function taskRows(grid: Grid, columns: Columns, warnings: RaisedWarning[]): GridRow[] {
  const lastUsed = Math.max(...Object.values(columns).map((column) => column?.index ?? 0));
  const tasks: GridRow[] = [];
  const skipped: GridRow[] = [];
  const commentedTasks: GridRow[] = [];
  const zeroWcetRows: GridRow[] = [];
  const short: GridRow[] = [];
  const isSumOfWcets = sumTest(tasks, columns.wcet);
  const isInPrecedence = createPrecedenceTest(grid.rows, columns);
  const lastWithNumber =
    grid.rows.findLast(({ cells }) => cells.some((cell) => /\d/.test(cell) || isErrorCell(cell)))?.line ?? 0;
  for (const row of grid.rows.map((each) => withoutComment(each, grid))) {
    const filled = row.cells.filter((cell) => cell !== "");
    if (isRule(filled)) continue;
    if (tasks.length === 0 && !isComment(filled[0]) && takeUnitsRow(row, columns)) continue;
    if (isComment(filled[0])) {
      if (!row.isStruck && hasTaskShape(row, grid.headers)) commentedTasks.push(row);
      else if (taskNumbersIn(row, grid.headers) > 0) skipped.push(row);
    } else if (isCaption(row, filled, columns) || isTotal(row, filled[0], isSumOfWcets, columns)) {
      skipped.push(row);
    } else if (row === grid.rows[0] && filled.length === 1 && isLeadingNumber(filled[0], row, grid)) {
      skipped.push(row);
    } else if (isIdle(row, filled[0], columns) || (row.line > lastWithNumber && tasks.length > 0)) {
      skipped.push(row);
    } else if (grid.faults.attempt(() => checkWidth(row, filled, grid))) {
      if (row.cells.length <= lastUsed && !row.stored) short.push(row);
      (hasZeroWcet(row, columns) && !isInPrecedence(row) ? zeroWcetRows : tasks).push(row);
    }
  }

  const possibleTasks = skipped.filter((row) => mayBeTask(row, tasks[0], columns));
  warnings.push(
    ...createCaptionWarnings(skipped, possibleTasks),
    ...createCommentedRowWarnings(commentedTasks),
    ...createZeroWcetWarnings(zeroWcetRows),
  );
  if (short.length > 0) {
    warnings.push({
      code: "rows-short",
      detail: `The last cells are missing, and taken as not given, in ${listLines(short)}. Fill them in, or end those lines with blank cells.`,
      line: short[0].line,
    });
  }
  if (tasks.length === 0 && zeroWcetRows.length > 0)
    throw cellError(zeroWcetRows[0], columns.wcet, "wcet: must be greater than 0 for at least one task");
  if (tasks.length === 0 && !grid.faults.any)
    throw tableError({ line: grid.headerLine }, "there are no tasks below the header");
  return tasks;
}

/** Returns a predicate for the rows that have a predecessor or are one. Skipping such a row would break its chain. */
function createPrecedenceTest(rows: readonly GridRow[], { name, after, afterAll }: Columns): (row: GridRow) => boolean {
  if (!after && !afterAll) return () => false;
  const getPredecessors = (row: GridRow): string[] =>
    [cellOf(row, after), ...splitNames(cellOf(row, afterAll))].filter((cell) => !isNotGiven(cell));
  const predecessors = new Set(rows.flatMap(getPredecessors));
  return (row) => predecessors.has(cellOf(row, name)) || getPredecessors(row).length > 0;
}

/** A wcet of 0 may stand for a time that nobody has measured. */
function hasZeroWcet(row: GridRow, { wcet }: Columns): boolean {
  const cell = cellOf(row, wcet);
  return !/^[\d.,]*[1-9]/.test(cell) && Object.values<string>(quantityIn(cell)?.readings ?? {}).some(isZero);
}

/**
 * For a row that is skipped. A comment and the count of the tasks say what they are. So does a total, if it stands below
 * a task, has no period, and is called nothing else: "Sum filter" is a task's name.
 */
function mayBeTask(row: GridRow, firstTask: GridRow | undefined, columns: Columns): boolean {
  const { period, interarrival, rate } = columns;
  const filled = row.cells.filter((cell) => cell !== "");
  if (/^#\d+ /.test(filled[0])) return true;
  if (isComment(filled[0]) || (filled.length === 1 && /^\d+$/.test(filled[0])) || isIdle(row, filled[0], columns))
    return false;
  const hasPeriod = [period, interarrival, rate].some((column) => !isNotGiven(cellOf(row, column)));
  const words = filled[0].match(/\p{L}+/gu) ?? [];
  const isCalledTotal = words.length > 0 && words.every((word) => TOTAL_WORD.test(word));
  return !isCalledTotal || hasPeriod || row.line < (firstTask?.line ?? 0);
}

/**
 * The row without a comment at its end. That starts after a number, or past the last column: elsewhere a # may be
 * part of a name. It must not swallow a number that a later column would read.
 */
function withoutComment(row: GridRow, { headers, separator }: Grid): GridRow {
  const { cells } = row;
  if (separator === "cells" || isComment(cells[0])) return row;
  for (const [column, cell] of cells.entries()) {
    const start = cell.search(/(?<=^|[\s\d])(#(?=$|[\s\p{L}])|\/\/)/u);
    if (start < 0 || isErrorCell(cell)) continue;
    const before = cell.slice(0, start).trim();
    const field = headers[column]?.field;
    const holdsNumbers = isTimeField(field) || field === "priority" || field === "p";
    const isLast =
      column >= headers.length - 1 && (column >= headers.length || /^(#|\/\/)(\s|$)/.test(cell.slice(start)));
    const hidesNumber =
      separator !== "spaces" && cells.some((later, k) => k > column && headers[k]?.field && readQuantity(later));
    if ((holdsNumbers || isLast || (separator === "spaces" && start === 0)) && !hidesNumber)
      return { ...row, cells: [...cells.slice(0, column), before] };
  }
  return row;
}

/** A spreadsheet's error stands for a value that is missing, in any column that is read. */
export function checkErrorCells(rows: readonly GridRow[], columns: Columns, faults: Faults): void {
  for (const column of Object.values(columns)) {
    const row = column && column !== columns.longestGap && rows.find((each) => isErrorCell(cellOf(each, column)));
    if (!row) continue;
    const cell = cellOf(row, column);
    const cause =
      cell === NO_STORED_VALUE
        ? "this formula has no stored value: open the workbook in a spreadsheet and save it"
        : `${quote(cell)} is a spreadsheet's error`;
    faults.add(cellError(row, column, `${cause} (column ${quote(column.text)})`));
  }
}

/** If the row below the header holds units, gives them to the columns. */
function takeUnitsRow(row: GridRow, columns: Columns): boolean {
  const times = TIME_FIELDS.flatMap((field) => columns[field] ?? []);
  const cells = times.map(({ index }) => row.cells[index]?.replace(/^[([]|[)\]]$/g, "") ?? "");
  const fits = (cell: string, i: number): boolean =>
    /^[-–]?$/.test(cell) ||
    (hertzOf(cell) !== undefined && !times[i].unit) ||
    (unitOf(cell) !== undefined && (times[i].unit ?? unitOf(cell)) === unitOf(cell));
  const onlyDashes = row.cells.every((cell) => /^[-–]?$/.test(cell));
  if (!cells.every(fits) || !(onlyDashes || cells.some(unitOf))) return false;
  for (const [i, cell] of cells.entries()) {
    times[i].unit ??= unitOf(cell);
    if (hertzOf(cell) !== undefined) times[i].otherUnit = cell;
  }
  return true;
}

/** Files without a header often start with the number of their tasks, or with another such as the hyperperiod. */
function isLeadingNumber(text: string, { line }: GridRow, { rows, headerLine }: Grid): boolean {
  return Number(text) === rows.length - 1 || (line === headerLine && /^\d+$/.test(text));
}

/** The idle task has what the others leave. */
function isIdle(row: GridRow, label: string, { name, wcet }: Columns): boolean {
  return IDLE.test(name ? cellOf(row, name) : label) && !/\d/.test(cellOf(row, wcet));
}

/** A lone text at the left, unless it is a number or a row with another separator. */
function isCaption({ cells }: GridRow, filled: readonly string[], { name }: Columns): boolean {
  const [text] = filled;
  return (
    filled.length === 1 &&
    cells.indexOf(text) <= (name?.index ?? 0) &&
    !isErrorCell(text) &&
    !/\d[,;|\t ]{1,9}\d|^[\d.,]+$/.test(text)
  );
}

/** A footer. A task may be called "sum", so such a row must lack a time or hold the sum of the wcets above it. */
function isTotal(row: GridRow, label: string, isSumOfWcets: (row: GridRow) => boolean, columns: Columns): boolean {
  const has = (column: Column | undefined): boolean =>
    Boolean(column && row.cells[column.index] && !/^[-–—]$/.test(row.cells[column.index]));
  const { wcet, period, interarrival, rate } = columns;
  if (!Object.values(columns).some((column) => cellOf(row, column))) return true;
  if (!TOTAL.test(label) && !/\b(sub[ -]?)?total:?$/i.test(label)) return false;
  if (!has(wcet) || !(has(period) || has(interarrival) || has(rate) || has(columns.after) || has(columns.afterAll)))
    return true;
  return isSumOfWcets(row);
}

/** Whether a row holds the sum of the tasks so far, under either decimal mark. `tasks` may grow between two calls. */
function sumTest(tasks: readonly GridRow[], column: Column | undefined): (row: GridRow) => boolean {
  const marks = [".", ","] as const;
  const wcetOf = (row: GridRow, mark: DecimalMark): number => Number(readQuantity(cellOf(row, column))?.readings[mark]);
  const sums = { ".": 0, ",": 0 };
  let added = 0;
  return (row) => {
    for (; added < tasks.length; added++) for (const mark of marks) sums[mark] += wcetOf(tasks[added], mark);
    return added >= 2 && marks.some((mark) => Math.abs(sums[mark] / wcetOf(row, mark) - 1) < 1e-9);
  };
}

/** Cells past the header, or too few where only spaces part them, mean that the others may have moved. */
function checkWidth({ cells, line }: GridRow, filled: readonly string[], { headers, separator }: Grid): true {
  // Outside a Markdown table, a missing or an added bar at the left moves every cell.
  if (
    separator === "|" &&
    headers.length > 2 &&
    headers[0].text === "" &&
    headers.at(-1)?.text === "" &&
    cells[0] !== "" &&
    cells.length < headers.length
  )
    throw tableError({ line, column: 1 }, "this row lacks the | with which the header starts");
  const extra = cells.findIndex((cell, column) => column >= headers.length && cell !== "");
  if (extra < 0 && (separator !== "spaces" || filled.length >= headers.filter(({ text }) => text).length)) return true;
  const hint = separator === "," ? ": is there a decimal comma, or a comma in a name, without quotes?" : "";
  const detail = `this row has ${countOf(cells.length, "cell")}, but the header has ${headers.length}${hint}`;
  throw tableError({ line, column: extra >= 0 ? extra + 1 : cells.length }, detail);
}
