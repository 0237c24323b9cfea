// The columns that are not read. One that would change the answer is refused, and an unknown one gets its own warning.

import type { RaisedWarning } from "../../contract/warnings.ts";
import { listNames, quote } from "../../contract/wording.ts";
import { isLess, isSame, isZero } from "../decimal.ts";
import { isNegative } from "../decimal-math.ts";
import { holdsNumber, quantityIn, withoutAnnotations } from "./annotations.ts";
import { isNotGiven, readQuantity } from "./cells.ts";
import type { Column } from "./columns.ts";
import { cellError, cellOf, type Faults, locateCell, type Place } from "./fault.ts";
import { fitsPattern, hasPhrase, isUnit, topicsOf, wordsOf } from "./header-words.ts";
import { HANDLER_TYPE } from "./label-words.ts";
import { checkLabels, findUnknownLabel, isLabel, type LabelContext, WAY_OUT } from "./labels.ts";
import type { GridRow } from "./split.ts";
import { UNIT_EXPONENTS, unitOf } from "./units.ts";
import {
  ABOUT,
  BUDGET,
  EXECUTION_STATISTICS,
  HARMLESS,
  HOLDING,
  MEMORY,
  MEMORY_SIZE,
  NOT_MODELLED,
  NOTES,
  RESULTS,
} from "./unread-words.ts";
import { NO } from "./value-words.ts";
import { NAMES, OTHER_TOPICS, STATISTICS } from "./vocabulary.ts";

interface UnreadContext extends LabelContext {
  headerLine: number;
  /** With the rows of the processors that are not analysed, since a task there can stall this one too. */
  rowsOfAllProcessors: readonly GridRow[];
}

export function checkUnread(
  unread: readonly Column[],
  context: UnreadContext,
  faults: Faults,
  warnings: RaisedWarning[],
): void {
  const unknown = unread.filter((column) => !column.ignored && !faults.attempt(() => isHarmless(column, context)));
  const formatHeaders = (columns: readonly Column[]): string =>
    listNames(
      columns.map(({ text, index }) => text || `column ${index + 1}`),
      50,
    );
  const locateFirst = ([column]: readonly Column[]): Place => locateCell({ line: context.headerLine }, column);
  if (unread.length > 0) {
    const detail = `These columns are ignored: ${formatHeaders(unread)}.`;
    warnings.push({ code: "columns-ignored", detail, ...locateFirst(unread) });
  }
  if (unknown.length === 0) return;
  const labelColumn = unknown.find(isLabel);
  const labelRow = labelColumn && findUnknownLabel(labelColumn, context.rows);
  const label = labelRow ? ` Line ${labelRow.line} has the unknown label ${quote(cellOf(labelRow, labelColumn))}.` : "";
  const detail = `These columns are not known and were not analysed, so a time may be too low: ${formatHeaders(unknown)}.${label} If they do not affect timing, name them in the option "ignore".`;
  const location = labelRow && labelColumn === unknown[0] ? locateCell(labelRow, labelColumn) : locateFirst(unknown);
  warnings.push({ code: "columns-unknown", detail, ...location, option: "ignore" });
}

function isPhrase(words: readonly string[], phrases: readonly string[]): boolean {
  return phrases.some(
    (phrase) =>
      hasPhrase(words, [phrase]) &&
      words.every((word) => word === "%" || phrase.split("+").some((part) => fitsPattern(word, part))),
  );
}

/** `topic` has the words of `header` without its units and fillers, of which only a prefix as in usStackDepth may be one of time. */
function isMemorySize(topic: readonly string[], header: string): boolean {
  const namesTime = wordsOf(header.replace(/^us(?=\p{Lu})/u, "")).some((word) => isUnit(word) || word === "time");
  return (
    !namesTime && hasPhrase(topic, MEMORY) && topic.every((word) => hasPhrase([word], [...MEMORY, ...MEMORY_SIZE]))
  );
}

type Matters = (cell: string, row: GridRow) => boolean;

function refuseAt(column: Column, { rows }: LabelContext, matters: Matters, cause: (cell: string) => string): void {
  const row = rows.find((each) => !isNotGiven(cellOf(each, column)) && matters(cellOf(each, column), each));
  if (row)
    throw cellError(
      row,
      column,
      `the column ${quote(column.text)} ${cause(cellOf(row, column))}. ${WAY_OUT}`,
      "ignore",
    );
}

/** Throws for a column that would change the answer. */
function isHarmless(column: Column, context: UnreadContext): boolean {
  const { rows, rowsOfAllProcessors, columns } = context;
  const words = wordsOf(column.text);
  const cells = rows.map((row) => cellOf(row, column)).filter((cell) => !isNotGiven(cell));
  // "Suspension (note 1)" is no column of notes, and "Notes on locks" is one.
  if (hasPhrase(words, NOTES)) {
    const isNotes = ([first, ...rest]: readonly string[]): boolean =>
      first !== undefined && hasPhrase([first], NOTES) && (rest.length === 0 || ABOUT.includes(rest[0]));
    return topicsOf(column.text).some(isNotes) || !cells.some((cell) => /^\P{L}*\d/u.test(cell));
  }
  const kind = NOT_MODELLED.find(({ phrases, unless = [] }) => hasPhrase(words, phrases) && !hasPhrase(words, unless));
  if (kind) {
    const isNeutral = (cell: string): boolean =>
      valuesOf(cell).some((value) => isSame(value, kind.neutral)) ||
      (kind.neutral === 0 ? NO.includes(cell.toLowerCase()) || cell === "[]" : /^100 ?%$|^1x$/.test(cell));
    refuseAt(
      column,
      context,
      (cell) => !isNeutral(cell),
      (cell) => `holds ${quote(cell)}: that is ${kind.what}, which is not modelled here and would change the answer`,
    );
    return true;
  }
  if (hasPhrase(words, BUDGET) && columns.wcet && !checkBudget(column, columns.wcet, rows)) return false;
  if (isLabel(column) && checkLabels(column, context)) return true;
  const isResult = words.includes("schedulable") || (words.includes("preemptions") && cells.every(holdsNumber));
  if (isLabel(column) && !isResult && findUnknownLabel(column, rows)) return false;
  if (hasPhrase(words, HOLDING) && !hasPhrase(words, RESULTS)) {
    const namesTime = words.some((word) => unitOf(word) ?? /^(time|duration|ticks|cycles)$/.test(word));
    const isTime = (cell: string): boolean => {
      const quantity = quantityIn(cell);
      return (
        quantity !== undefined && /[1-9]/.test(cell) && Boolean(namesTime || quantity.unit || !words.includes("mask"))
      );
    };
    const way =
      'call it "IRQs off" or "mutex hold" if it is exactly that. A task\'s own wait for DMA or I/O is a self-suspension, which is not analysed';
    refuseAt(column, context, isTime, (cell) => `holds ${quote(cell)}, a time that could change the answer: ${way}`);
  }
  const field = secondOf(column, words);
  const first = field && columns[field];
  if (first) {
    rejectLargerValue(column, first, context, `a second ${field}`);
    // A second wcet is another estimate of the same time, but a second jitter or blocking may come on top.
    const mayAdd = field === "jitter" || field === "blocking";
    return cells.every((cell) => valuesOf(cell).some((value) => !mayAdd || isZero(value)));
  }
  const isStatistic = topicsOf(column.text).some((topic) => isPhrase(topic, EXECUTION_STATISTICS));
  if (isStatistic && columns.wcet && column.otherUnit === columns.wcet.otherUnit)
    rejectLargerValue(column, columns.wcet, context, "a best-case or average execution time");
  // "Release time" is all fillers.
  const isKnown = topicsOf(column.text).some(
    (topic) =>
      isPhrase(topic, HARMLESS) ||
      isMemorySize(topic, column.text) ||
      (topic.length === 0 && words.includes("release")),
  );
  const isEmpty = rowsOfAllProcessors.every((row) => isNotGiven(cellOf(row, column)));
  return isEmpty || isKnown || ["name", "id", "longestGap"].includes(column.field ?? "");
}

/** @throws {RequestError} if a cell of `column` exceeds that of `limit` in its row, under each decimal mark. */
function rejectLargerValue(column: Column, limit: Column, context: LabelContext, description: string): void {
  const exceeds = (cell: string, row: GridRow): boolean =>
    valuesOf(cell).length > 0 &&
    sizesOf(cell, column, limit).every(
      (size) =>
        !isZero(size) &&
        !isNegative(size) &&
        sizesOf(cellOf(row, limit), limit, column).every((other) => isLess(other, size)),
    );
  refuseAt(column, context, exceeds, () => `is ${description}, and larger than ${quote(limit.text)}`);
}

/**
 * Returns whether every wcet is within its budget under each decimal mark. A count of cycles or ticks compares with no time.
 * @throws {RequestError} if a task's wcet exceeds its budget, since the kernel then stops it before it ends.
 */
function checkBudget(budget: Column, wcet: Column, rows: readonly GridRow[]): boolean {
  if (budget.otherUnit !== wcet.otherUnit) return false;
  const getSizes = (row: GridRow, column: Column, other: Column): string[] =>
    sizesOf(withoutAnnotations(cellOf(row, column)).value, column, other);
  const comparisons = rows.flatMap((row) => {
    const sizes = getSizes(row, budget, wcet);
    if (isNotGiven(cellOf(row, budget)) || sizes.some((size) => isZero(size) || isNegative(size))) return [];
    const exceeds = sizes.flatMap((size) => getSizes(row, wcet, budget).map((time) => isLess(size, time)));
    return { row, exceeds };
  });
  const row = comparisons.find(({ exceeds }) => exceeds.length > 0 && !exceeds.includes(false))?.row;
  if (row === undefined) return comparisons.every(({ exceeds }) => exceeds.length > 0 && !exceeds.includes(true));
  const detail = `the wcet ${quote(cellOf(row, wcet))} exceeds the budget ${quote(cellOf(row, budget))} in the column ${quote(budget.text)}, so the task may be throttled before it ends: raise the budget, or rename that column if nothing enforces it`;
  throw cellError(row, budget, detail);
}

/** The field that the column gives once more, as "wcet (HI)" or "input jitter" do. */
function secondOf(
  { resembles, field }: Column,
  words: readonly string[],
): "wcet" | "jitter" | "blocking" | "rate" | undefined {
  if (
    words.some((word) => STATISTICS.includes(word) || OTHER_TOPICS.includes(word) || /^(total|sum|count)$/.test(word))
  )
    return undefined;
  // "ISR WCET" is a handler's time, and no other estimate of the task's.
  if (resembles === "wcet" && words.some((word) => HANDLER_TYPE.test(word))) return undefined;
  const isLevel = words.some((word) => /^(hi|high|lo|low|\d+)$|^\D+\d$/.test(word));
  const meant =
    resembles ??
    (field === "wcet" ? undefined : field) ??
    (isLevel && words.some((word) => NAMES.wcet.includes(word)) ? "wcet" : undefined);
  return meant === "wcet" || meant === "jitter" || meant === "blocking" || meant === "rate" ? meant : undefined;
}

/** What a cell may be read as, under either decimal mark, times 10^`shift`. Cycles and ticks compare with nothing. */
function valuesOf(cell: string, shift = 0): string[] {
  const { readings = {}, exponent = 0, rate } = readQuantity(cell) ?? {};
  return rate ? [] : Object.values<string>(readings).map((digits) => `${digits}e${exponent + shift}`);
}

/** The same in nanoseconds. A column without a unit has that of the other. */
function sizesOf(cell: string, column: Column, other: Column): string[] {
  const unitIn = ({ unit, text }: Column): Column["unit"] => unit ?? wordsOf(text).slice(1).map(unitOf).find(Boolean);
  const unit = readQuantity(cell)?.unit ?? unitIn(column) ?? unitIn(other) ?? "ns";
  return valuesOf(cell, UNIT_EXPONENTS[unit]);
}
