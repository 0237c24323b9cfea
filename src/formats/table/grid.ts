// From a file's rows to its tables, each with its header.

import { RequestError, refusal } from "../../contract/errors.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import { listNames, quote } from "../../contract/wording.ts";
import { isComment } from "./cells.ts";
import { type Faults, tableError } from "./fault.ts";
import {
  columnsHint,
  findHeader,
  givenHeader,
  hasTaskShape,
  isCommented,
  isComplete,
  isRule,
  taskNumbersIn,
} from "./header-row.ts";
import { type Header, readHeader, renamedHeader } from "./headers.ts";
import { HEAD_ROWS, type Layout } from "./layout.ts";
import { createCommentedRowWarnings } from "./skipped-rows.ts";
import type { GridRow } from "./split.ts";
import { type Unit, unitsIn } from "./units.ts";

export interface Grid {
  separator: string;
  headerLine: number;
  headers: Header[];
  /** The rows below the header, without the empty ones. */
  rows: GridRow[];
  /** The units that titles and comments speak of. */
  mentionedUnits: Unit[];
  /** The header is the caller's, and this line was taken for the file's own although none of its names is known. */
  assumedHeaderLine?: number;
  /** How to name the columns of this file. */
  columnsHint(): string;
  /** What its file has left out before. */
  warnings: readonly RaisedWarning[];
  faults: Faults;
}

/** Reading a row as a header is slow, and a file has few kinds of them. */
const MOST_HEADER_CELLS = 20_000;

/** The tables of a file: one, unless a second header starts another. */
export function readGrids(
  layouts: readonly Layout[],
  options: { columns?: string; ignore?: string },
  mostRows: number,
  faults: Faults,
): Grid[] {
  const header = options.columns === undefined ? findHeader(layouts) : givenHeader(layouts, options.columns);
  if (header === undefined) {
    throw tableError(
      { line: 1 },
      `there is no header row: add one that names at least "wcet" and "period", or ${columnsHint(layouts)}`,
      "columns",
    );
  }
  const { layout, line, headers } = header;
  const rows = layout.rows(mostRows + HEAD_ROWS + 1);
  if (rows.length > mostRows + HEAD_ROWS) {
    throw new RequestError("limit-exceeded", [
      { line: rows[mostRows].line, detail: `the table has more than ${mostRows} rows` },
    ]);
  }
  const stray = rows.find((row) => row.line < line && !isComment(row.cells[0]) && taskNumbersIn(row, headers) === 2);
  if (stray)
    throw tableError({ line: stray.line }, `this looks like a task, but stands above the header in line ${line}`);

  const commentedTasks = rows.filter((row) => row.line < line && isComment(row.cells[0]) && hasTaskShape(row, headers));
  const remarks = rows.filter(
    (row) => row.line < line || (row.line > line && isComment(row.cells[0]) && taskNumbersIn(row, headers) === 0),
  );
  const first: Grid = {
    separator: layout.separator,
    headerLine: line || (rows[0]?.line ?? 1),
    headers,
    rows: rows.filter((row) => row.line > line),
    mentionedUnits: [
      ...new Set([...(layout.mentionedUnits ?? []), ...remarks.flatMap(({ cells }) => cells.flatMap(unitsIn))]),
    ],
    assumedHeaderLine:
      options.columns !== undefined && line > 0 && !headers.some(({ text }) => readHeader(text).field)
        ? line
        : undefined,
    columnsHint: () => columnsHint([layout], headers),
    warnings: [...(layout.warnings ?? []), ...createCommentedRowWarnings(commentedTasks)],
    faults,
  };
  const grids = splitAtHeaders(
    first,
    rows.find((row) => row.line === line)?.cells ?? [],
    options.columns !== undefined,
  );
  if (options.ignore !== undefined) markIgnored(grids, options.ignore);
  return grids;
}

/** A header that is repeated starts a new table only after a title, or if the names repeat. Another header always does. */
function splitAtHeaders(whole: Grid, headerCells: readonly string[], renamed: boolean): Grid[] {
  const keyOf = (cells: readonly string[]): string => cells.join("\n").trimEnd().toLowerCase();
  const known = new Map([[keyOf(headerCells), whole.headers]]);
  let cellsLeft = MOST_HEADER_CELLS;
  const headersOf = ({ cells }: GridRow): Header[] | undefined => {
    if (cells.length < 2 || cells.some((cell) => /^[~≈<>≤≥]?\d/.test(cell))) return undefined;
    const key = keyOf(cells);
    if (known.has(key) || isCommented(cells) || cellsLeft < 0) return known.get(key);
    cellsLeft -= cells.length;
    const own = cells.map(readHeader);
    if (!isComplete(own)) return undefined;
    const headers = renamed
      ? whole.headers.map((header, column) =>
          header.field ? renamedHeader(header.field, cells[column] ?? "") : header,
        )
      : own;
    return known.set(key, headers).get(key);
  };

  const parts = [{ ...whole, rows: [] as GridRow[], titled: true }];
  for (const row of whole.rows) {
    const { rows, headers: current } = parts[parts.length - 1];
    const headers = headersOf(row);
    if (headers === undefined) {
      rows.push(row);
      continue;
    }
    const before = rows.findLast(({ cells }) => !isRule(cells));
    const hasTasks = rows.some((each) => taskNumbersIn(each, current) === 2);
    const isTitle =
      before !== undefined &&
      taskNumbersIn(before, current) < 2 &&
      ((isComment(before.cells[0]) && !hasTaskShape(before, current)) || before.cells.filter(Boolean).length === 1);
    if (hasTasks && isTitle) rows.splice(rows.lastIndexOf(before), 1);
    if (hasTasks || headers !== current)
      parts.push({ ...whole, headerLine: row.line, headers, rows: [], titled: isTitle || headers !== current });
  }

  const grids: Grid[] = [];
  let names = new Set<string>();
  for (const { titled, ...part } of parts) {
    const column = ["name", "id"]
      .map((field) => part.headers.findIndex((header) => header.field === field))
      .find((index) => index >= 0);
    const own =
      column === undefined
        ? []
        : part.rows.flatMap((row) => (taskNumbersIn(row, part.headers) > 0 && row.cells[column]) || []);
    if (titled || own.some((name) => names.has(name))) {
      grids.push(part);
      names = new Set();
    } else for (const row of part.rows) grids[grids.length - 1].rows.push(row);
    for (const name of own) names.add(name);
  }
  return grids;
}

/** A name may be given without the brackets of its header, and in any case. A column without one is "column 4". */
function markIgnored(grids: readonly Grid[], option: string): void {
  const simple = (text: string): string => text.toLowerCase().replace(/\s+/g, " ").trim();
  const named = [...new Set(grids.map((grid) => grid.headers))].flatMap((headers) =>
    headers.map((header, index) => ({ header, text: header.text || `column ${index + 1}` })),
  );
  const matching = (name: string): Header[] => {
    const exact = named.filter(({ text }) => simple(text) === simple(name));
    const found =
      exact.length > 0 ? exact : named.filter(({ text }) => simple(text.replace(/[([].*/, "")) === simple(name));
    return found.map(({ header }) => header);
  };
  for (const name of matching(option).length > 0 ? [option] : option.split(",")) {
    const found = name.trim() === "" ? [] : matching(name);
    if (found.length === 0) {
      const names = listNames(
        grids[0].headers.flatMap(({ text }) => text || []),
        20,
      );
      throw refusal("invalid-request", "/ignore", `there is no column ${quote(name)}; the table has ${names}`);
    }
    for (const header of found) Object.assign(header, { ignored: true, field: undefined, resembles: undefined });
  }
}
