// The warnings for rows that are not read as tasks. Each is unresolved if its rows could be tasks.

import type { RaisedWarning } from "../../contract/warnings.ts";
import { listLines, type Place } from "./fault.ts";

/** Returns a warning whose `detail` is made from the rows' line numbers, or none without rows. */
function createWarnings(rows: readonly Place[], formatDetail: (lines: string) => string): RaisedWarning[] {
  return rows.length > 0 ? [{ code: "rows-skipped", detail: formatDetail(listLines(rows)), line: rows[0].line }] : [];
}

/** For comments that have the shape of a task row. The # may as well be part of a task's name. */
export function createCommentedRowWarnings(rows: readonly Place[]): RaisedWarning[] {
  return createWarnings(
    rows,
    (lines) =>
      `A comment that looks like a task is not analysed, in ${lines}. If it is a task, remove the comment marker or rename the task. If not, delete the line, or set "accept" to rows-skipped.`,
  );
}

export function createZeroWcetWarnings(rows: readonly Place[]): RaisedWarning[] {
  return createWarnings(
    rows,
    (lines) =>
      `A row with a wcet of 0 is not analysed, in ${lines}. Give its wcet, or if it takes no time set "accept" to rows-skipped.`,
  );
}

/** For captions, totals and notes. `possibleTasks` are those of `rows` that may be tasks all the same. */
export function createCaptionWarnings(rows: readonly Place[], possibleTasks: readonly Place[]): RaisedWarning[] {
  const [warning] = createWarnings(
    rows,
    (lines) => `Read as a caption, a total or a comment, and not as a task: ${lines}.`,
  );
  if (warning === undefined) return [];
  if (possibleTasks.length === 0) return [{ ...warning, affectedTasks: [] }];
  const advice = `If a task stands in ${listLines(possibleTasks)}, give its times. If not, set "accept" to rows-skipped.`;
  return [{ ...warning, detail: `${warning.detail} ${advice}`, line: possibleTasks[0].line }];
}
