// Which row of a file is its header, and under which layout.

import { refusal } from "../../contract/errors.ts";
import { countOf, quote } from "../../contract/wording.ts";
import { holdsNumber } from "./annotations.ts";
import { isComment, isErrorCell, isNotGiven } from "./cells.ts";
import { tableError } from "./fault.ts";
import { type Header, isTimeField, readHeader, renamedHeader } from "./headers.ts";
import type { Layout } from "./layout.ts";
import { type GridRow, MOST_COLUMNS } from "./split.ts";
import { unitOf } from "./units.ts";

export interface HeaderRow {
  layout: Layout;
  /** 0 for a file without a header. */
  line: number;
  headers: Header[];
  /** It has both required columns. */
  complete: boolean;
}

const PERIODS = ["period", "interarrival", "p", "rate", "longestGap"];

export function isComplete(headers: readonly Header[]): boolean {
  return headers.some(({ field }) => field === "wcet") && headers.some(({ field = "" }) => PERIODS.includes(field));
}

/** How many of a wcet and a period the row has. */
export function taskNumbersIn({ cells }: GridRow, headers: readonly Header[]): number {
  const hasNumberUnder = (...fields: string[]): boolean =>
    headers.some(
      ({ field = "" }, column) => fields.includes(field) && /^[#/ ~≈<>≤≥=]*[.,]?\d/.test(cells[column] ?? ""),
    );
  return Number(hasNumberUnder("wcet")) + Number(hasNumberUnder(...PERIODS));
}

/**
 * Whether a comment could be a task. It then has a number under the wcet or the period, and under the other a number or
 * at most one word, such as TBD. If its marker has shifted the cells, it has two bare numbers.
 */
export function hasTaskShape({ cells: raw }: GridRow, headers: readonly Header[]): boolean {
  const cells = raw.map((cell) => cell.replace(/^[#/\s]+|\s(#|\/\/).*/g, ""));
  const getCells = (fields: readonly string[]): string[] =>
    headers.flatMap(({ field = "" }, column) => (fields.includes(field) && column < cells.length ? cells[column] : []));
  const required = [getCells(["wcet"]), getCells(PERIODS)];
  const fitsTime = (cell: string): boolean => holdsNumber(cell) || !/\s/.test(cell);
  if (required.flat().some(holdsNumber) && required.every((candidates) => candidates.some(fitsTime))) return true;
  return cells[0] === "" && cells.filter(holdsNumber).length >= 2;
}

export function isCommented([first]: readonly string[]): boolean {
  return isComment(first) && first !== "#";
}

export function isRule(cells: readonly string[]): boolean {
  return cells.every((cell) => /^([-=:+` ]{2,})?$/.test(cell));
}

/** The cells up to the last that is filled and no comment. */
function widthOf({ cells }: GridRow): number {
  const comment = cells.findIndex((cell, column) => column > 0 && /^(#|\/\/)(\s|$)/.test(cell));
  return cells.slice(0, comment < 0 ? undefined : comment).findLastIndex((cell) => cell !== "") + 1;
}

type Candidate = GridRow & Omit<HeaderRow, "layout">;

/** The row that reads best as a header, under any layout. Undefined if none names a field. */
export function findHeader(layouts: readonly Layout[]): HeaderRow | undefined {
  const candidates = layouts.flatMap((layout) =>
    layout.head
      .map(asCandidate)
      .map((candidate, index, all) => ({ layout, ...candidate, score: scoreOf(candidate, all.slice(index + 1)) })),
  );
  const bestScore = Math.max(1, ...candidates.map(({ score }) => score));
  return candidates.find(({ score }) => score === bestScore);
}

function asCandidate(row: GridRow): Candidate {
  const headers = row.cells.length > 1 && row.cells.length <= MOST_COLUMNS ? row.cells.map(readHeader) : [];
  return { ...row, headers, complete: isComplete(headers) };
}

/** An incomplete row scores one for each field, which is less than all of these. */
const SCORES = { complete: 200, commented: 300, aboveTasks: 400 };

/**
 * The header is a complete row with tasks right below it: a legend has the real header below it instead. A comment
 * counts only if it fits those tasks, and gives way to a row that is none. Lesser rows are kept for a precise error.
 */
function scoreOf(candidate: Candidate, below: readonly Candidate[]): number {
  const { cells, headers, complete } = candidate;
  if (isCommented(cells)) {
    const next = below.find(
      (row) => !isCommented(row.cells) && !isRule(row.cells) && !isUnitsRow(row) && widthOf(row) > 1,
    );
    const nothingRead = (headers[0]?.field ?? headers[0]?.resembles) === undefined && /\s\S+\s|:/.test(cells[0]);
    return complete && !nothingRead && next && taskNumbersIn(next, headers) > 0 && widthOf(next) <= cells.length
      ? SCORES.commented
      : 0;
  }
  if (!complete) {
    const fields = new Set(headers.flatMap((header) => header.field ?? header.resembles ?? []));
    return cells.some((cell) => /^\d/.test(cell)) ? 0 : fields.size;
  }
  const next = below.find((row) => !isCommented(row.cells) && (row.complete || taskNumbersIn(row, headers) > 0));
  return next && !next.complete ? SCORES.aboveTasks : SCORES.complete;
}

function isUnitsRow({ cells }: GridRow): boolean {
  return cells.every((cell) => cell === "" || unitOf(cell.replace(/^[([]|[)\]]$/g, "")) !== undefined);
}

/** The rows of a layout that have two numbers or more, and so may be tasks. A Markdown table starts with an empty cell. */
export function numberRows({ separator, head }: Layout): { rows: GridRow[]; margin: number; width: number } {
  const rows = head.filter(
    ({ cells }) =>
      !isComment(cells[0]) && cells.filter((cell) => holdsNumber(cell.replace(/\s(#|\/\/).*/, ""))).length >= 2,
  );
  const margin = Number(separator === "|" && rows.every(({ cells }) => cells[0] === "" && cells.at(-1) === ""));
  return { rows, margin, width: Math.max(margin, ...rows.map(widthOf)) - margin };
}

/** How to use the option `columns`. Its example keeps the fields of `headers`, and guesses none for the other columns. */
export function columnsHint(layouts: readonly Layout[], headers: readonly Header[] = []): string {
  const { margin, width } = layouts
    .map(numberRows)
    .reduce((most, each) => (each.rows.length > most.rows.length ? each : most));
  const example = Array.from({ length: Math.min(width, 40) }, (_, column) => headers[margin + column]?.field ?? "?");
  const columns = width > 0 ? `its ${width} columns` : "its columns";
  const template = width > 0 ? `, as in columns=${example.join(",")} with a field in place of each ?` : "";
  return `name ${columns} in their order with the option "columns", which takes fields such as name, wcet, period and deadline, and - to leave one out${template}`;
}

/** The columns as the caller names them. A row of their width above the first task is the file's own header. */
export function givenHeader(layouts: readonly Layout[], option: string): HeaderRow {
  const names = option.split(",").map((name) => name.trim());
  const unknown = names.find((name) => name !== "-" && readHeader(name).field === undefined);
  if (unknown !== undefined) {
    throw refusal(
      "invalid-request",
      "/columns",
      `${quote(unknown)} is no field: give one such as wcet, period or deadline for each column, or - for none`,
    );
  }
  const shapes = layouts
    .map((layout) => ({ layout, ...numberRows(layout) }))
    .sort((a, b) => b.rows.length - a.rows.length);
  const fitsNames = ({ rows, width, margin }: (typeof shapes)[number]): boolean =>
    width === names.length ||
    (width < names.length && rows.some(({ cells }) => cells.length - 2 * margin === names.length));
  const shape = shapes.find(fitsNames);
  if (shape === undefined) {
    const [{ rows, width }] = shapes;
    if (rows.length === 0) throw tableError({ line: 1 }, "no row has two numbers, so there are no tasks");
    throw tableError(
      { line: rows[0].line },
      `the option "columns" names ${countOf(names.length, "column")}, but the table has ${width}`,
      "columns",
    );
  }

  const { layout, rows, margin } = shape;
  const headersFrom = (texts: readonly string[]): Header[] =>
    [...Array<string>(margin).fill("-"), ...names].map((name, column) =>
      name === "-" ? { text: texts[column] ?? "", ignored: true } : renamedHeader(name, texts[column] ?? ""),
    );
  const bare = headersFrom([]);
  // A first task whose times are no numbers must be refused, and not taken for a header.
  const namesItsTimes = ({ cells }: GridRow): boolean => {
    const texts = bare.flatMap(({ field }, column) => (isTimeField(field) && cells[column]) || []);
    const isName = (text: string): boolean => /^[#/$\\ ]*\p{L}/u.test(text) && !isErrorCell(text) && !isNotGiven(text);
    return texts.every(isName) && new Set(texts).size === texts.length && texts.length > 0;
  };
  const own = layout.head.findLast(
    (row) =>
      row.line < rows[0].line &&
      row.cells.length >= bare.length &&
      widthOf(row) > 1 &&
      widthOf(row) <= bare.length &&
      namesItsTimes(row) &&
      !isRule(row.cells) &&
      !isUnitsRow(row),
  );
  const headers = own ? headersFrom(own.cells) : bare;
  return { layout, line: own?.line ?? 0, headers, complete: isComplete(headers) };
}
