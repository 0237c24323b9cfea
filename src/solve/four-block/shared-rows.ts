// A request from files, or from a program's own objects, may have one row in the matrices of many bricks.

import { isObject } from "../../contract/validate.ts";

/** A shorter row costs less to read again than to look up. */
const SHORTEST_SHARED_ROW = 16;
const MATRICES = ["A", "B", "C"];
const NO_ENTRIES: readonly unknown[] = [];

export interface SharedRows {
  /** The rows that stand in more than one place. */
  repeated: ReadonlySet<unknown>;
  /** The request with an empty row for each repeat, for the checks that look at every number. */
  once: unknown;
}

/** The body need not be valid. */
export function findSharedRows(body: unknown): SharedRows {
  const seen = new Set<unknown>();
  const repeated = new Set<unknown>();
  if (!isObject(body) || !Array.isArray(body.bricks)) return { repeated, once: body };
  const isLong = (row: unknown): boolean => Array.isArray(row) && row.length >= SHORTEST_SHARED_ROW;
  const rowOnce = (row: unknown): unknown => {
    if (!isLong(row)) return row;
    (seen.has(row) ? repeated : seen).add(row);
    return repeated.has(row) ? NO_ENTRIES : row;
  };
  const brickOnce = (given: unknown): unknown => {
    let brick = given;
    for (const key of MATRICES) {
      const matrix = isObject(brick) && brick[key];
      if (Array.isArray(matrix) && isLong(matrix[0])) brick = { ...(brick as object), [key]: matrix.map(rowOnce) };
    }
    return brick;
  };
  const bricks = body.bricks.map(brickOnce);
  return { repeated, once: repeated.size > 0 ? { ...body, bricks } : body };
}
