// The pieces of a response as text for a terminal.

import type { Bounds, Exact, Reduction } from "../../contract/common.ts";

const MOST_LINES = 20;

export type Cell = Exact | undefined;

/** Users' text with nothing in it that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

/** The first `textColumns` are aligned left and the rest right. */
export function table(rows: readonly Cell[][], textColumns: number): string[] {
  const cells = rows.map((row) => row.map((cell) => printable(String(cell ?? "-"))));
  const widths = cells[0].map((_, column) => cells.reduce((most, row) => Math.max(most, row[column].length), 0));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return cells.map((row) => row.map(pad).join("  ").trimEnd());
}

/** A table of two text columns, with a note after each row below the header. The notes take no part in the alignment. */
export function tableWithNotes(rows: readonly Cell[][], notes: readonly string[]): string[] {
  const [header, ...lines] = table(rows, 2);
  return [header, ...lines.map((line, index) => (notes[index] ? `${line}  ${printable(notes[index])}` : line))];
}

export function interval({ lower = "-inf", upper = "inf" }: Bounds): string {
  return `${lower}..${upper}`;
}

export function route({ method, to, oracle, steps }: Reduction): string {
  return `${method}${to === "none" ? "" : ` to ${to}`}${oracle ? ` (${oracle})` : ""}, ${steps} step${steps === 1 ? "" : "s"}`;
}

export function firstLines(lines: readonly string[]): string[] {
  return lines.length > MOST_LINES
    ? [...lines.slice(0, MOST_LINES), `… and ${lines.length - MOST_LINES} more; --json has all`]
    : [...lines];
}
