// From a file's text to rows of cells. What the cells mean is not known here.

import { CsvError, parse } from "csv-parse/sync";
import { RequestError } from "../../contract/errors.ts";
import { tableError } from "./fault.ts";

/** Whether a workbook stores a cell as a number, or what it has that makes that number no time. */
export type Stored = boolean | { noTime: string };

export interface GridRow {
  line: number;
  cells: string[];
  /** The cells that a workbook stores as numbers, which have a decimal point whatever the text has. */
  stored?: Stored[];
  /** A Markdown row whose name is struck out. Its cells are those of a comment. */
  isStruck?: boolean;
}

export const MOST_COLUMNS = 1000;
const LONGEST_ROW = 100_000;
/** A spreadsheet may save all its 2²⁰ rows, however empty. */
const MOST_LINES = 1_100_000;

/** The text with one kind of line end. */
export function normalizeLines(file: string): string {
  checkLines(file);
  // Lines are emptied and never removed, so that messages have the file's own line numbers.
  return file
    .replace(/\r\r\n|\r\n?|[\u0085\u2028]/g, "\n")
    .replaceAll("\u001a", "")
    .replace(/^[,;|\t ]+$/gm, "");
}

/** Before any parsing, which takes memory for each line and each cell, empty or not. */
function checkLines(file: string): void {
  const lineEnd = /\r\r\n|\r\n?|[\n\u0085\u2028]|$/g;
  for (let line = 1, start = 0; start < file.length; line++, start = lineEnd.lastIndex) {
    lineEnd.test(file);
    const excess =
      line > MOST_LINES
        ? `the file has more than ${MOST_LINES} lines`
        : lineEnd.lastIndex - start > LONGEST_ROW && `this line has more than ${LONGEST_ROW} characters`;
    if (excess) throw new RequestError("limit-exceeded", [{ line, detail: excess }]);
  }
}

/** Two stray quotes, such as ditto marks, turn the rows between them into one cell. */
function checkQuotes({ cells, line }: GridRow, separator: string): void {
  for (const [column, cell] of cells.entries()) {
    const lines = cell.includes("\n") ? cell.split("\n") : [];
    const numbersIn = (text: string): number =>
      text.split(separator === "spaces" ? "\t" : separator).filter((part) => /^\s*\d/.test(part)).length;
    if (lines.some((text) => numbersIn(text) >= 2)) {
      throw tableError(
        { line, column: column + 1 },
        "a quoted cell ends here that has swallowed what looks like a task: is there a stray quote?",
      );
    }
  }
}

/** The parser leaves the quotes on a cell that has spaces after them. */
export function cleanCell(cell: string): string {
  return cell
    .replace(/^"([^"]*)" +$/, "$1")
    .replace(/[\u200b\u200e\u200f\ufeff]/g, "")
    .trim();
}

/** The first `most` rows that are not empty. They are added to `rows` as they are read, so an error loses none. */
export function parseRows(text: string, separator: string, most: number, rows: GridRow[] = []): GridRow[] {
  try {
    parse(text, {
      delimiter: separator === "spaces" ? "\t" : separator,
      record_delimiter: "\n",
      ltrim: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      max_record_size: LONGEST_ROW,
      to: most,
      on_record: (record: string[], { lines }) => {
        checkQuotes({ cells: record, line: lines }, separator);
        const cells = record.map(cleanCell);
        const empty = cells.every((cell) => cell === "");
        if (!empty) rows.push({ line: lines, cells });
        return empty ? null : cells;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const line = (rows.at(-1)?.line ?? 0) + 1;
    const tooLong = error.code === "CSV_MAX_RECORD_SIZE";
    throw tableError(
      { line },
      `a quote opens from here on and is never closed${tooLong ? ", or a row is far too long" : ""}`,
    );
  }
  return rows;
}
