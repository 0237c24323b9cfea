import { pickDiagnosticContext } from "../../contract/diagnostics.ts";
import { type Fault, RequestError } from "../../contract/errors.ts";
import type { ColumnRead } from "../../contract/tables.ts";
import { isNotGiven } from "./cells.ts";
import type { Columns } from "./columns.ts";
import { cellOf, locateCell } from "./fault.ts";
import type { GridRow } from "./split.ts";
import { type Field, KEY_OF_FIELD } from "./vocabulary.ts";

/** Which column was read as which field, from the left. */
export function listColumnsRead({ resource: _resource, longestGap: _gap, ...columns }: Columns): ColumnRead[] {
  const keyOf = (field: Field): string =>
    field === "criticalSection" && !columns.lock ? "nonPreemptiveRegion" : (KEY_OF_FIELD[field] ?? field);
  return Object.entries(columns)
    .filter(([, column]) => column)
    .sort(([, a], [, b]) => a.index - b.index)
    .map(([field, { text }]) => ({ header: text, field: keyOf(field as Field) }));
}

/** Gives an error the lines and columns of the file in the place of its pointers into `tasks`. */
export function locator(rows: readonly GridRow[], columns: Columns): (error: RequestError) => RequestError {
  return ({ code, errors }) =>
    new RequestError(
      code,
      errors.map((fault) => locate(fault, rows, columns)),
    );
}

function locate(given: Fault, rows: readonly GridRow[], columns: Columns): Fault {
  // The options of a table hold for all of its processors.
  const fault = { ...given, pointer: given.pointer?.replace(/^\/resources\/\d+/, "") };
  const [, index = "0", key] = /^\/(?:tasks\/(\d+)\/|(?=contextSwitch))(\w+)/.exec(fault.pointer ?? "") ?? [];
  const row = rows[Number(index)];
  const sources = Object.entries(columns).filter(
    ([field, column]) =>
      column &&
      ((KEY_OF_FIELD[field as Field] ?? field) === key ||
        (field === "criticalSection" && key === "nonPreemptiveRegion")),
  );
  if (key === undefined || (key === "contextSwitch" && sources.length === 0)) return fault;
  const column = (sources.findLast(([, each]) => !isNotGiven(cellOf(row, each))) ?? sources.at(0))?.[1];
  return { ...pickDiagnosticContext(fault), ...locateCell(row, column), detail: `${key}: ${fault.detail}` };
}
