// Which rows of a table are interrupt handlers.

import { quote } from "../../contract/wording.ts";
import type { Hints } from "../hints.ts";
import { isNotGiven } from "./cells.ts";
import { cellOf, listLines, locateCell } from "./fault.ts";
import { HANDLER_LABEL, HANDLER_NAME, HANDLER_TOPIC, HANDLER_TYPE, TASK_TYPE } from "./label-words.ts";
import type { OpenTable } from "./open-table.ts";
import type { GridRow } from "./split.ts";
import { NO, YES } from "./value-words.ts";

/** What the column "interrupt" says of each row that it says anything of. */
function statedHandlers({ rows, columns }: OpenTable): Map<GridRow, boolean | "unclear"> {
  const cells = rows.map((row) => ({
    row,
    word: cellOf(row, columns.interrupt)
      .toLowerCase()
      .replace(/[.,]0+$/, ""),
  }));
  // A 0 or a 1 is the number of an interrupt beside a 17, and so is a 0 or a -1 beside a blank or on an ISR's row.
  const hasBlanks = cells.some(({ word }) => word === "");
  const isNumber = ({ row, word }: (typeof cells)[number]): boolean =>
    /^-?\d+$/.test(word) &&
    word !== "1" &&
    (!["0", "-1"].includes(word) || hasBlanks || HANDLER_TYPE.test(cellOf(row, columns.taskType)));
  const holdsNumbers = cells.some(isNumber);
  const meaningOf = (word: string): boolean | "unclear" => {
    if (holdsNumbers && /^-?\d+$/.test(word)) return "unclear";
    if (YES.includes(word) || HANDLER_TYPE.test(word)) return true;
    return NO.includes(word) || TASK_TYPE.test(word) ? false : "unclear";
  };
  const given = cells.filter(({ word }) => !isNotGiven(word) || (holdsNumbers && word === "-1"));
  return new Map(given.map(({ row, word }) => [row, meaningOf(word)]));
}

/** For each row whether it is a handler, and the rows that may be. It drops the columns that it leaves unread. */
export function findHandlers(table: OpenTable): { isHandler: boolean[]; hints: Hints } {
  const { grid, rows, columns, labels, warnings } = table;
  const stated = statedHandlers(table);
  const isOpen = (row: GridRow): boolean => typeof stated.get(row) !== "boolean";
  const isHandler = rows.map(
    (row) => stated.get(row) === true || (isOpen(row) && HANDLER_TYPE.test(cellOf(row, columns.taskType))),
  );
  const unclear = rows.filter((row, i) => !isHandler[i] && stated.get(row) === "unclear");
  const hintsAt = (cell: string): boolean => HANDLER_NAME.test(cell) || HANDLER_TOPIC.test(cell);
  const mentionsHandler = (row: GridRow): boolean =>
    hintsAt(cellOf(row, columns.name)) ||
    labels.some((column) => hintsAt(cellOf(row, column)) || HANDLER_LABEL.test(cellOf(row, column))) ||
    row.cells.some(
      (cell, index) => HANDLER_TYPE.test(cell) && !grid.headers[index]?.ignored && index !== columns.lock?.index,
    );
  const isLikely = (row: GridRow): boolean =>
    stated.get(row) === "unclear" ||
    (isOpen(row) && !TASK_TYPE.test(cellOf(row, columns.taskType)) && mentionsHandler(row));
  const likely = [...rows.keys()].filter((i) => !isHandler[i] && isLikely(rows[i]));
  if (unclear.length > 0) {
    const detail = `The column ${quote(columns.interrupt?.text ?? "")} says ${quote(cellOf(unclear[0], columns.interrupt))}, which is neither yes nor no. So what may be a handler is analysed as an ordinary task, in ${listLines(likely.map((i) => rows[i]))}. Say yes or no for each in a column "interrupt".`;
    warnings.push({ code: "handler-unmarked", detail, ...locateCell(unclear[0], columns.interrupt) });
    if (rows.every(isOpen)) delete columns.interrupt;
  }
  return { isHandler, hints: { likelyHandlers: new Set(likely), warned: unclear.length > 0 } };
}
