// A row's offset. Using one assumes strictly periodic arrivals, which a file cannot promise, so the caller must ask.

import type { RtcTask } from "../../contract/rtc.ts";
import { quote } from "../../contract/wording.ts";
import type { Hints } from "../hints.ts";
import { isNotGiven } from "./cells.ts";
import { cellError, cellOf } from "./fault.ts";
import type { Header } from "./headers.ts";
import { WAY_OUT } from "./labels.ts";
import type { OpenTable } from "./open-table.ts";
import type { GridRow } from "./split.ts";
import type { Time } from "./time-cell.ts";
import type { TableTimes } from "./times.ts";

/** How a row arrives, once its times are settled. */
export interface Arrivals {
  period: Time | undefined;
  /** That period is only its least time between arrivals. */
  isLeastGap: boolean;
  keys: Pick<RtcTask, "burst" | "minDistance"> & { after?: unknown; afterAll?: unknown };
}

/** What the table has to say about offsets that are not read. */
export function offsetHints({ grid, rows, options, columns, sporadicCell }: OpenTable): Hints {
  const holdsOffsets = ({ field }: Header, index: number): boolean =>
    field === "offset" && rows.some((row) => /^\P{L}*[1-9]/u.test(cellOf(row, { index })));
  const hasOffsets = grid.headers.some(holdsOffsets);
  if (options.offsets !== "chosen") return { hasOffsets, whyNoOffsets: 'The table needs them in a column "offset".' };
  const cell = rows[0] && sporadicCell(rows[0]);
  const whyNoOffsets = columns.offset
    ? "A row whose cell is blank gets none."
    : `Only a row that is strictly periodic gets one${cell ? `, and in line ${rows[0].line} ${cell}` : ""}.`;
  return { hasOffsets, whyNoOffsets };
}

/** Takes the row's time now, and gives its keys later. Without the column, `chosen` marks each row that may have one. */
export function readOffsetCells(
  row: GridRow,
  table: OpenTable,
  times: TableTimes,
): (arrivals: Arrivals) => Pick<RtcTask, "offset" | "clock"> {
  const { columns, options } = table;
  const offset = times.take(row, columns.offset);
  const clock = isNotGiven(cellOf(row, columns.clock)) ? undefined : cellOf(row, columns.clock);
  // Two processors that both run at 200 MHz are not in phase for that.
  if (clock !== undefined && /^\P{L}|\d ?[kmg]?hz/iu.test(clock))
    throw cellError(
      row,
      columns.clock,
      `${quote(clock)} may be a frequency: name the clock that times this task with a word, such as timer1. ${WAY_OUT}`,
      "ignore",
    );
  return (arrivals) => {
    if (offset) {
      const isInexact = offset.isInexact && options.offsets === "given";
      const doubt = isInexact ? "it is not exact" : doubtAbout(row, table, arrivals);
      if (doubt)
        throw cellError(row, columns.offset, `this offset cannot be used, since ${doubt}: leave the cell blank`);
      return { offset: offset.value, clock };
    }
    const { burst = 1, minDistance = 0 } = arrivals.keys;
    const isPlain = burst === 1 && Number(minDistance) === 0;
    const mayHaveOne = options.offsets === "chosen" && !columns.offset && isPlain && !doubtAbout(row, table, arrivals);
    return mayHaveOne ? { offset: "0", clock } : {};
  };
}

/** Why the row may not arrive exactly once in every period. */
function doubtAbout(row: GridRow, table: OpenTable, { period, isLeastGap, keys }: Arrivals): string | undefined {
  if ((keys.after ?? keys.afterAll) !== undefined) return "the task follows another, whose offset it shares";
  if (period?.isInexact) return "the period is not exact, and the arrivals would drift";
  if (isLeastGap) return 'the task has only a least time between arrivals, and no "period"';
  const cell = table.sporadicCell(row);
  return cell && `the task may not be strictly periodic, where ${cell}`;
}
