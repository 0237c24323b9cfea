import { quote } from "../../contract/wording.ts";
import type { ModelColumn } from "./model.ts";
import type { Source } from "./source.ts";

export type ColumnBounds = Partial<Pick<ModelColumn, "lower" | "upper">>;

/** The bounds that a file has given so far. Solvers differ on whether a second value replaces the first. */
export class GivenBounds {
  private readonly source: Source;
  private readonly given = new Map<ModelColumn, ColumnBounds>();

  constructor(source: Source) {
    this.source = source;
  }

  of(column: ModelColumn): ColumnBounds | undefined {
    return this.given.get(column);
  }

  /** With `replaces`, the earlier ones give way. */
  set(column: ModelColumn, bounds: ColumnBounds, line: number, replaces = false): void {
    const before = this.given.get(column) ?? {};
    for (const side of ["lower", "upper"] as const) {
      const value = bounds[side];
      if (value === undefined) continue;
      // A side that was opened, as by FR, may be closed again.
      const wasOpen = before[side] === (side === "lower" ? "-inf" : "inf");
      if (!replaces && !wasOpen && (before[side] ?? value) !== value)
        throw this.source.fault(
          line,
          `the column ${quote(column.name)} has two ${side} bounds, ${before[side]} and ${value}: keep one`,
        );
      before[side] = column[side] = value;
    }
    this.given.set(column, before);
  }
}
