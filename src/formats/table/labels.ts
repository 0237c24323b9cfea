// Cells that name a scheduling model. One that we do not have, or another than the request's, is refused.

import type { RaisedWarning } from "../../contract/warnings.ts";
import { quote } from "../../contract/wording.ts";
import { isNotGiven } from "./cells.ts";
import type { Column, Columns } from "./columns.ts";
import { cellError, cellOf, locateCell } from "./fault.ts";
import { hasPhrase, wordsOf } from "./header-words.ts";
import {
  HANDLER_TYPE,
  LABEL_COLUMNS,
  MODELS_IN_CELLS,
  type ModelInCell,
  NEUTRAL_LABEL,
  OTHER_POLICIES,
  PERIODIC_LABEL,
  POLICY_COLUMNS,
  SPORADIC_LABEL,
  SUSPENDING_LABEL,
  TASK_TYPE,
} from "./label-words.ts";
import type { GridRow } from "./split.ts";

export const WAY_OUT = 'If it does not matter, leave it out with the option "ignore"';

export interface LabelContext {
  rows: readonly GridRow[];
  columns: Columns;
  scheduler?: string;
  preemptive?: boolean;
  locking?: string;
}

export function isLabel({ text, ignored }: Column): boolean {
  return !ignored && hasPhrase(wordsOf(text), [...LABEL_COLUMNS, ...POLICY_COLUMNS]);
}

/** A cell may combine labels, as in "periodic, hard" or "Basic (NON)". */
function splitLabels(cell: string): string[] {
  return cell.split(/[,;/()]/).flatMap((label) => label.trim() || []);
}

/** Says whether every cell of the column names a model, which is then the request's. */
export function checkLabels(column: Column, context: LabelContext): boolean {
  const words = wordsOf(column.text);
  const namesPolicies = hasPhrase(words, POLICY_COLUMNS) && !hasPhrase(words, OTHER_POLICIES);
  const models = MODELS_IN_CELLS.filter(({ anywhere }) => anywhere || namesPolicies);
  let allAreKnown = true;
  for (const row of context.rows) {
    const cell = cellOf(row, column);
    const labels = [cell, ...splitLabels(cell)];
    const matching = models.filter(({ pattern }) => labels.some((label) => pattern.test(label)));
    // "No inheritance" does not name inheritance.
    const named = matching[0]?.means === "unlocked" ? matching.slice(0, 1) : matching;
    allAreKnown &&= isNotGiven(cell) || (named.length > 0 && namesPolicies);
    const other = named.find((model) => !isAskedFor(model, row, context));
    if (other)
      throw cellError(
        row,
        column,
        `the column ${quote(column.text)} says ${quote(cell)}: ${other.advice}. ${WAY_OUT}`,
        other.option ?? "ignore",
      );
  }
  return allAreKnown;
}

const NEUTRAL_LABELS = [TASK_TYPE, PERIODIC_LABEL, SPORADIC_LABEL, NEUTRAL_LABEL];
const KNOWN_LABELS = [
  HANDLER_TYPE,
  ...NEUTRAL_LABELS,
  // `checkLabels` rejects each of these that the request does not agree with.
  ...MODELS_IN_CELLS.flatMap(({ anywhere, pattern }) => (anywhere ? pattern : [])),
];

/** Returns the first row whose label in `column` is not known, and so may name a way of running that is not analysed. */
export function findUnknownLabel(column: Column, rows: readonly GridRow[]): GridRow | undefined {
  const isKnown = (label: string): boolean => KNOWN_LABELS.some((pattern) => pattern.test(label));
  // A word that names a model counts only as a whole label, which is what `checkLabels` has compared with the request.
  const isNeutralWord = (word: string): boolean => NEUTRAL_LABELS.some((pattern) => pattern.test(word));
  const areAllKnown = (cell: string): boolean =>
    isNotGiven(cell) ||
    (!SUSPENDING_LABEL.test(cell) &&
      splitLabels(cell).every((label) => isKnown(label) || label.split(/\s+/).every(isNeutralWord)));
  const unknownCells = new Set(
    [...new Set(rows.map((row) => cellOf(row, column)))].filter((cell) => !areAllKnown(cell)),
  );
  return rows.find((row) => unknownCells.has(cellOf(row, column)));
}

/** For the column of types that marks the handlers, which the option `ignore` would turn into ordinary tasks. */
export function createUnknownTypeWarnings(column: Column, rows: readonly GridRow[]): RaisedWarning[] {
  const row = findUnknownLabel(column, rows);
  if (row === undefined) return [];
  const detail = `The column ${quote(column.text)} says ${quote(cellOf(row, column))}, which is not known, so that row is analysed as an ordinary task. If it is one, write "Task", or set "accept" to labels-unknown.`;
  return [{ code: "labels-unknown", detail, ...locateCell(row, column) }];
}

function isAskedFor({ means, value = "" }: ModelInCell, row: GridRow, context: LabelContext): boolean {
  const { columns, scheduler = "fixed-priority", locking = "ceiling", preemptive } = context;
  if (means === "scheduler") return scheduler === value;
  if (means === "turns") return scheduler === "fixed-priority" && columns.priority !== undefined;
  if (means === "unlocked") return isNotGiven(cellOf(row, columns.lock));
  if (means === "locking") return locking.startsWith(value) || !(columns.lock ?? columns.criticalSection);
  const saysPreemption = [columns.preemptive, columns.nonPreemptive].some((each) => !isNotGiven(cellOf(row, each)));
  return means === "non-preemptive" && (preemptive === false || saysPreemption);
}
