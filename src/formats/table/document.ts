// Which tables of a Markdown document hold tasks.

import { refusal } from "../../contract/errors.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import { countBelow } from "../../core/arithmetic/int.ts";
import { holdsNumber } from "./annotations.ts";
import { listLines } from "./fault.ts";
import { findHeader, numberRows } from "./header-row.ts";
import { wordsOf } from "./header-words.ts";
import { isTimeField, readHeader } from "./headers.ts";
import { HEAD_ROWS, type Layout, layoutOfRows, layoutsOfText } from "./layout.ts";
import { type MarkdownTable, numbersIn, readMarkdown } from "./markdown.ts";
import { type GridRow, MOST_COLUMNS, normalizeLines } from "./split.ts";
import { type Unit, unitsIn } from "./units.ts";

/** Reading a row as a header is slow, and a table has its header in its first rows. */
const HEADER_ROWS = 3;
const MOST_TABLES = 2000;

/** The ways to read a text: its Markdown tables of tasks as one, and otherwise each separator. */
export function layoutsOf(file: string, columns: string | undefined, mostRows: number): Layout[] {
  // An inline image is longer than any line may be.
  const text = normalizeLines(file.replace(/(?<=[("]data:image\/[\w+]{1,9};base64,)[\w+/=]+/g, ""));
  const document = readMarkdown(text, 2 * mostRows + HEAD_ROWS);
  if (document === undefined) return layoutsOfText(text);
  const { tables, prose } = document;
  if (tables.length > MOST_TABLES)
    throw refusal(
      "limit-exceeded",
      "",
      `the document has more than ${MOST_TABLES} tables: send the one that holds the tasks`,
    );

  const holdsTasks = ({ rows }: MarkdownTable): boolean =>
    columns === undefined
      ? findHeader([layoutOfRows(rows.slice(0, HEADER_ROWS), "|")])?.complete === true
      : numberRows(layoutOfRows(rows, "|")).rows.length > 0 && rows[0].cells.length === columns.split(",").length;
  const chosen = new Set(tables.filter(holdsTasks));
  if (chosen.size === 0) {
    // The tasks may stand in a block of code. Otherwise the likeliest table gives the clearest refusal.
    const lines = Array<string>(prose.at(-1)?.line ?? 0).fill("");
    for (const { line, cells } of prose) lines[line - 1] = cells[0];
    const plain = layoutsOfText(columns === undefined ? lines.join("\n") : text);
    const header = columns === undefined ? findHeader(plain) : undefined;
    const hasTasks =
      header?.complete && header.layout.head.some(({ line, cells }) => line > header.line && cells.length > 1);
    if (hasTasks) return plain.map((layout) => ({ ...layout, warnings: passedOver(tables.flatMap(doubtfulRows)) }));
    return [...tables.map(({ rows }) => layoutOfRows(rows, "|")), ...(columns ? plain : [])];
  }

  // Text between two tables is a title, which makes them two task sets.
  const proseLines = prose.map(({ line }) => line);
  const rows = [...chosen].flatMap(({ rows }, k, all): GridRow[] => {
    const title = proseLines[countBelow(proseLines, rows[0].line) - 1];
    return k > 0 && title > all[k - 1].rows[0].line ? [{ line: title, cells: ["#"] }, ...rows] : rows;
  });
  const above = prose.slice(0, countBelow(proseLines, rows[0].line));
  const mentionedUnits = [...new Set(above.flatMap(({ cells }) => unitsInProse(cells[0])))];
  const warnings = passedOver([
    ...tables.filter((table) => !chosen.has(table)).flatMap(doubtfulRows),
    ...strayTasks(prose),
  ]);
  return [{ ...layoutOfRows(rows, "|"), mentionedUnits, warnings }];
}

/** "Contact us" names none. */
function unitsInProse(text: string): Unit[] {
  return unitsIn(text.replace(/(?<=\p{L}{2} )(?<!\b(in|are|is) )us\b/gu, ""));
}

/** Of a table that is not read: where it has times, and where a row that strayed from the tasks may have joined it. */
function doubtfulRows({ rows: [header, ...rest], strays }: MarkdownTable): GridRow[] {
  // Letters, a cost and a start head other things as often.
  const namesTimes = (text: string): boolean => {
    const { field, resembles } = readHeader(text);
    const isTime = isTimeField(field ?? resembles) && field !== "offset" && text.length > 2 && !/cost/i.test(text);
    return isTime || wordsOf(text).some((word) => /^(time|timing|every|ticks|cycles|hz)$/.test(word));
  };
  const speaksOfTime = (cell: string): boolean =>
    unitsInProse(cell).length > 0 || /wcet|period|deadline|\d ?(s|k?hz|ticks|cycles)\b/i.test(cell);
  const hasNumberIn = (column: number): boolean => rest.some(({ cells }) => numbersIn([cells[column] ?? ""]) > 0);
  const hasTimes =
    rest.some(({ cells }) => numbersIn(cells) > 0 && cells.some(speaksOfTime)) ||
    numbersIn(header.cells) >= 2 ||
    header.cells.slice(0, MOST_COLUMNS).some((text, k) => hasNumberIn(k) && (speaksOfTime(text) || namesTimes(text)));
  return hasTimes ? [header] : strays.filter(({ cells }) => numbersIn(cells) >= 2);
}

/** Lines that look like a row: a short name and numbers, parted by bars, as in HTML, or as in a block of code. */
function strayTasks(prose: readonly GridRow[]): GridRow[] {
  return prose.filter(({ cells: [text] }) => {
    const hasCells = /\||<td/.test(text);
    const parts = text
      .split(hasCells ? /\||<\/t[dh]>/ : /[,;\t]| {2}/)
      .flatMap((part) => part.replace(/<[^<>]*>|[*`]/g, "").trim() || []);
    const count = parts.filter(holdsNumber).length;
    if (hasCells) return count >= (/^\s*<td/.test(text) ? 1 : 2);
    return count >= 2 && !/[(){}[\]=]/.test(parts[0]) && parts[0].split(" ").length <= 3;
  });
}

function passedOver(rows: readonly GridRow[]): RaisedWarning[] {
  if (rows.length === 0) return [];
  const detail = `What stands in ${listLines(rows)} may hold tasks, and is not read. If it does, move them into the table of tasks. If not, set "accept" to rows-skipped.`;
  return [{ code: "rows-skipped", detail, line: rows[0].line }];
}
