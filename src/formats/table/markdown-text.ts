// What markdown-it makes of a text: its blocks, and the cells of a row as GitHub would show them.

import type { MarkdownIt, Token } from "markdown-it";
import { markdownIt } from "../libraries.ts";
import { isComment } from "./cells.ts";
import { readHeader } from "./headers.ts";
import { cleanCell, type GridRow, MOST_COLUMNS } from "./split.ts";

/** Its lines count from 0, and `end` is past the last. */
export interface MarkdownBlock {
  kind: "table" | "code" | "comment";
  start: number;
  end: number;
}

const KINDS: Record<string, MarkdownBlock["kind"]> = { table_open: "table", fence: "code", html_block: "comment" };
const STRIKES = /^<\/?(s|del|strike)>$/i;
/** Anything else in angle brackets stays, as in <TBD> or Worker<A>. */
const MARKUP = /^<!--|^<\/?(a|b|i|u|em|strong|code|kbd|tt|span|font|small|sub|mark|ins|abbr|nobr|img|div|p)[\s/>]/;

let parser: MarkdownIt | undefined;

/** It keeps only the blocks that we look at, since three tokens for each cell would take many times the file's memory. */
function parserOnce(): MarkdownIt {
  if (parser) return parser;
  parser = new (markdownIt())({ html: true }).disable("blockquote");
  parser.block.State = class extends parser.block.State {
    override push(type: string, tag: string, nesting: -1 | 0 | 1): Token {
      const token = super.push(type, tag, nesting);
      if (!(type in KINDS)) this.tokens.pop();
      return token;
    }
  };
  return parser;
}

export function blocksOf(text: string): MarkdownBlock[] {
  const tokens: Token[] = [];
  // Its own rule for quotes takes the square of their number. One that holds no row only has to end a table.
  const unquoted = text.replace(/^ {0,3}>[ \t>]*(.*)/gm, (_, rest: string) => (rest.includes("|") ? rest : "#"));
  parserOnce().block.parse(unquoted, parserOnce(), {}, tokens);
  return tokens.flatMap(({ type, map, content }) =>
    map && (type !== "html_block" || content.trimStart().startsWith("<!--"))
      ? { kind: KINDS[type], start: map[0], end: map[1] }
      : [],
  );
}

export function spelledCells(source: string): string[] {
  return source
    .trimEnd()
    .replace(/^[\s>]*\|?|(?<!\\)\|$/g, "")
    .split(/(?<!\\)\|/)
    .map((cell) => cell.replaceAll("\\|", "|").trim());
}

/** A row whose name is struck out becomes a comment. */
export function rowOf(source: string, line: number, header?: GridRow): GridRow {
  let spelled = spelledCells(source);
  // GitHub parts cells even within code, and hides what is then too much.
  if (header && spelled.length > header.cells.length)
    spelled = spelledCells(source.replace(/`[^`]*`/g, (code) => code.replace(/(?<!\\)\|/g, "\\|")));
  const cells = spelled.map((cell) => shownText(cell, false));
  // A name such as `#ctrl` keeps the marks that tell it from a comment.
  const first = cells.findIndex(Boolean);
  if (first >= 0 && isComment(cells[first]) && !isComment(spelled[first])) cells[first] = spelled[first];
  if (header === undefined || !/~~|<(s|del|strike)>/i.test(source)) return { line, cells };
  const written = spelled.map((cell) => shownText(cell, true));
  const names = nameColumnsOf(header).filter((column) => /\p{L}/u.test(written[column] ?? ""));
  const isStruck = (names.length > 0 ? names : [...cells.keys()]).every((column) => cells[column] === "");
  return isStruck ? { ...commented({ line, cells: written }), isStruck } : { line, cells };
}

export function commented({ line, cells: [first, ...rest] }: GridRow): GridRow {
  return { line, cells: [`# ${first}`, ...rest] };
}

const nameColumns = new WeakMap<GridRow, number[]>();

function nameColumnsOf(header: GridRow): number[] {
  const namesTasks = (text: string): boolean => ["name", "id"].includes(readHeader(text).field ?? "");
  const columns =
    nameColumns.get(header) ?? header.cells.slice(0, MOST_COLUMNS).flatMap((text, k) => (namesTasks(text) ? k : []));
  nameColumns.set(header, columns);
  return columns;
}

/** Without its marks. One between two digits stays as a star, so that 2*3*4 does not become 234. */
function shownText(cell: string, keepStruck: boolean): string {
  if (!/[*_`~<[\\&]/.test(cell)) return cleanCell(cell);
  const parts: string[] = [];
  let isStruck = false;
  for (const { type, content } of parserOnce().parseInline(cell, {})[0].children ?? []) {
    if (type === "s_open" || type === "s_close" || (type === "html_inline" && STRIKES.test(content)))
      isStruck = type === "s_open" || (type === "html_inline" && content[1] !== "/");
    else if ((isStruck && !keepStruck) || content === "") continue;
    else if (type === "html_inline" && /^<\/?(sup|br)[\s/>]/i.test(content))
      parts.push(/^<sup/i.test(content) ? "^" : "\n");
    else if (type === "text" || type === "code_inline" || (type === "html_inline" && !MARKUP.test(content)))
      parts.push(/\d/.test(parts.at(-1)?.at(-1) ?? "") && /^\d/.test(content) ? `*${content}` : content);
  }
  // A space alone would group the digits of two lines into one number.
  return cleanCell(
    parts
      .join("")
      .replace(/(?<=\d ?)\n+(?= ?\d)/g, "; ")
      .replaceAll("\n", " "),
  );
}
