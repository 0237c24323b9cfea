// The tables of a Markdown document, where GitHub would find them.

import { RequestError } from "../../contract/errors.ts";
import { holdsNumber } from "./annotations.ts";
import { isRule } from "./header-row.ts";
import { blocksOf, commented, rowOf, spelledCells } from "./markdown-text.ts";
import type { GridRow } from "./split.ts";

export interface MarkdownTable {
  /** The header, and then the others. One that is struck or commented out starts with a #. */
  rows: GridRow[];
  /** Those of them that GitHub would not show as rows of this table. */
  strays: GridRow[];
}

export interface MarkdownDocument {
  tables: MarkdownTable[];
  /** The lines that are no row. */
  prose: GridRow[];
}

export function numbersIn(cells: readonly string[]): number {
  return cells.filter((cell) => /^[^a-z\d]{0,4}\d/i.test(cell)).length;
}

/** For a text with one kind of line end. Undefined if it has no table. */
export function readMarkdown(text: string, mostRows: number): MarkdownDocument | undefined {
  const mayHaveRule = text.match(/^[-|:> \t]+$/gm)?.some((line) => line.includes("|") && line.includes("-"));
  const blocks = mayHaveRule ? blocksOf(text) : [];
  if (!blocks.some(({ kind }) => kind === "table")) return undefined;

  const document: MarkdownDocument = { tables: [], prose: [] };
  const lines = text.split("\n");
  let next = 0;
  let count = 0;
  for (const [index, source] of lines.entries()) {
    while (blocks[next]?.end <= index) next++;
    const { kind, start = -1 } = blocks[next]?.start <= index ? blocks[next] : {};
    const line = index + 1;
    if (source.trim() === "" || (kind === "table" && index === start + 1)) continue;
    if (kind === "table" && index === start) startTable(document, source, line, lines[line]);
    else if (kind === "table") {
      const table = document.tables[document.tables.length - 1];
      const row = rowOf(index === start + 2 ? withFirstCell(source, lines[start]) : source, line, table.rows[0]);
      if (row.cells.some(Boolean)) table.rows.push(row);
    } else if (kind === "code" || !addStray(document, source, line, kind === "comment")) {
      document.prose.push({ line, cells: [source] });
      continue;
    }
    if (++count > mostRows)
      throw new RequestError("limit-exceeded", [{ line, detail: `the tables have more than ${mostRows} rows` }]);
  }
  return document;
}

/** A header of numbers is a row of the table above, with a rule below it. */
function startTable({ tables }: MarkdownDocument, source: string, line: number, rule: string): void {
  const startsItem = spelledCells(source).length > spelledCells(rule).length;
  const header = rowOf(startsItem ? source.replace(/^[\s>]*([-*+]|\d+[.)])\s/, "") : source, line);
  const above = tables.at(-1);
  if (above?.rows[0].cells.length === header.cells.length && numbersIn(header.cells) >= 2) {
    above.rows.push(header);
    above.strays.push(header);
  } else tables.push({ rows: [header], strays: [] });
}

/**
 * A blank line or a comment ends a table, and GitHub shows the rows after it as text. Their author meant them as rows,
 * so they count for the table above. Past other text they must fit it, and that text must be no header of their own.
 */
function addStray({ tables, prose }: MarkdownDocument, source: string, line: number, inComment: boolean): boolean {
  const table = tables.at(-1);
  if (table === undefined || !source.includes("|")) return false;
  const afterComment = inComment && source.includes("-->") ? source.slice(source.lastIndexOf("-->") + 3) : "";
  const isShown = !inComment || afterComment.includes("|");
  const bare = (inComment && isShown ? afterComment : source.replace(/^\s*<!--|-->[^|]*$/g, "")).trim();
  const row = rowOf(bare, line, table.rows[0]);
  if (isRule(row.cells) || row.cells.join("|") === table.rows[0].cells.join("|")) return true;
  const text = prose.at(-1);
  const fits = row.cells.length === table.rows[0].cells.length;
  const hasBar = bare.startsWith("|");
  const isRow =
    text === undefined || text.line < table.rows[table.rows.length - 1].line
      ? (hasBar && row.cells.length > 1) || (fits && row.cells.filter(holdsNumber).length >= 2)
      : hasBar && fits && numbersIn(row.cells) > 0 && !text.cells[0].includes("|");
  if (!isRow) return false;
  table.rows.push(isShown ? row : commented(row));
  if (isShown) table.strays.push(row);
  return true;
}

/** Under a header without outer bars, a row of units starts with a bar because its first cell is blank. */
function withFirstCell(source: string, header: string): string {
  const barsIn = (text: string): number => text.split("|").length;
  const isUnits = /^\s*\|\D*[^|\d]$/.test(source.trimEnd()) && !/^[\s>]*\|/.test(header);
  return isUnits && barsIn(source) === barsIn(header) ? `|${source}` : source;
}
