// Free text cannot be analysed, but a name or a note that says a task is not preemptive must not pass unnoticed.

import type { RaisedWarning } from "../../contract/warnings.ts";
import { quote } from "../../contract/wording.ts";
import { isNotGiven } from "./cells.ts";
import type { Column, Columns } from "./columns.ts";
import { cellOf, locateCell } from "./fault.ts";
import { hasPhrase, wordsOf } from "./header-words.ts";
import type { LabelContext } from "./labels.ts";
import type { GridRow } from "./split.ts";
import { NOTES } from "./unread-words.ts";

/** Text that mentions a mechanism, and the columns of which one states that mechanism for a row. */
const MECHANISMS: { pattern: RegExp; fields: (keyof Columns)[]; header: string }[] = [
  {
    pattern: /\b(non|not|never)[ _-]?preempt|\bcooperative( task| thread)?\s*([,;.)]|$)/i,
    fields: ["preemptive", "nonPreemptive", "nonPreemptiveRegion", "segments", "threshold"],
    header: "preemptive",
  },
  {
    pattern:
      /\b(disabl|mask)(es?|s|ing) (all )?(interrupts|irqs|preemption)|\b(interrupts|irqs|preemption) (off|disabled|masked)/i,
    fields: ["interruptsOff", "schedulerLock", "nonPreemptiveRegion", "criticalSection"],
    header: "IRQs off",
  },
];

/** Returns a warning for the first name or note that mentions a mechanism which no column states for its row. */
export function createNoteWarnings(unread: readonly Column[], context: LabelContext): RaisedWarning[] {
  const { rows, columns, preemptive } = context;
  const noteColumns = unread.filter(({ text, ignored }) => !ignored && hasPhrase(wordsOf(text), NOTES));
  const isStated = (row: GridRow, fields: readonly (keyof Columns)[]): boolean =>
    (preemptive === false && fields.includes("preemptive")) ||
    fields.some((field) => !isNotGiven(cellOf(row, columns[field])));
  for (const column of columns.name ? [columns.name, ...noteColumns] : noteColumns)
    for (const { pattern, fields, header } of MECHANISMS) {
      const row = rows.find((each) => pattern.test(cellOf(each, column)) && !isStated(each, fields));
      if (row === undefined) continue;
      const detail = `Line ${row.line} says ${quote(cellOf(row, column))}, which is free text and was not analysed. State it in a column "${header}", or if it delays no task, set "accept" to notes-unread.`;
      return [{ code: "notes-unread", detail, ...locateCell(row, column) }];
    }
  return [];
}
