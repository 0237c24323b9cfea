// The ways in which a file can be cut into cells.

import { RequestError } from "../../contract/errors.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import { type GridRow, parseRows } from "./split.ts";
import type { Unit } from "./units.ts";

export interface Layout {
  /** A character, "spaces" for a table that is aligned with them, or "cells" for a sheet of a workbook. */
  separator: string;
  /** The first rows, as far as they can be read. */
  head: GridRow[];
  rows(most: number): GridRow[];
  /** Of a document: the units that its text speaks of, and what else in it may hold tasks. */
  mentionedUnits?: Unit[];
  warnings?: RaisedWarning[];
}

export const HEAD_ROWS = 200;
const HEAD_CHARACTERS = 200_000;
const SEPARATORS = [",", ";", "\t", "|"];
/** Two spaces first, since single ones may be part of a name. */
const SPACE_RUNS = [/ {2,}/g, / +/g];

/** For a text with one kind of line end. */
export function layoutsOfText(lines: string): Layout[] {
  const declared = /^"?sep=(.)"?[,;\t ]*$/im.exec(lines.slice(0, 1000));
  const text = declared ? lines.replace(declared[0], "") : lines;
  const layoutOf = (separator: string, prepare = (all: string): string => all): Layout => ({
    separator,
    head: headRows(prepare(text.slice(0, HEAD_CHARACTERS)), separator),
    rows: (most) => parseRows(prepare(text), separator, most),
  });
  if (declared) return [layoutOf(declared[1])];
  return [
    ...SEPARATORS.map((separator) => layoutOf(separator)),
    ...SPACE_RUNS.map((run) => layoutOf("spaces", (all) => all.replace(/^ +|(?<=^#) +/gm, "").replace(run, "\t"))),
  ];
}

export function layoutOfRows(rows: GridRow[], separator: string): Layout {
  return { separator, head: rows.slice(0, HEAD_ROWS), rows: (most) => rows.slice(0, most) };
}

/** The first rows, as far as they can be read: the head may end within a quoted cell, or the separator be wrong. */
function headRows(head: string, separator: string): GridRow[] {
  const rows: GridRow[] = [];
  try {
    parseRows(head, separator, HEAD_ROWS, rows);
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
  }
  return rows;
}
