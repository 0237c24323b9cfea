import { MOST_FAULTS, RequestError } from "../../contract/errors.ts";

/** A line of the file and a cell of that line, both counted from 1. */
export interface Place {
  line: number;
  column?: number;
}

/** `option` is the option that resolves the fault. */
export function tableError(place: Place | undefined, detail: string, option?: string): RequestError {
  return new RequestError("invalid-table", [{ ...(place ?? { pointer: "" }), ...(option && { option }), detail }]);
}

export function cellOf({ cells }: { cells: readonly string[] }, column: { index: number } | undefined): string {
  return (column && cells[column.index]) ?? "";
}

export function cellError(
  { line }: Place,
  column: { index: number } | undefined,
  detail: string,
  option?: string,
): RequestError {
  return tableError(locateCell({ line }, column), detail, option);
}

/** Returns the `line` and `column` of a cell, as errors and warnings have them. */
export function locateCell({ line }: Place, column: { index: number } | undefined): Place {
  return { line, ...(column && { column: column.index + 1 }) };
}

/** Past this many, reading on would only cost time. */
const MOST_NOTED = 1000;

/** All that is wrong with a table, so that one run can name it. Whoever notes a fault goes on with a stand-in. */
export class Faults {
  private readonly noted: { error: RequestError; turn: number }[] = [];
  private readonly keys = new Set<string>();
  private readonly counts = new Map<number | undefined, number>();
  private tries = 0;

  get any(): boolean {
    return this.noted.length > 0;
  }

  /** One cell has one fault, and so has whatever shares a `key`. */
  add(error: RequestError, key?: string): void {
    const [{ line, column, detail }] = error.errors;
    const place = column === undefined ? `${line} ${detail}` : `${line} ${column}`;
    const keys = key === undefined ? [place] : [place, key];
    const isNew = !keys.some((each) => this.keys.has(each));
    for (const each of keys) this.keys.add(each);
    if (isNew) {
      this.counts.set(column, (this.counts.get(column) ?? 0) + 1);
      this.noted.push({ error, turn: this.counts.get(column) as number });
    }
    if (++this.tries === MOST_NOTED) throw error;
  }

  /** Undefined if `read` is refused. */
  attempt<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof RequestError) || error.code === "limit-exceeded" || this.tries >= MOST_NOTED) throw error;
      this.add(error);
      return undefined;
    }
  }

  /** Runs a whole reading, and throws what it noted. One column's faults do not crowd out those of the others. */
  static collect<T>(read: (faults: Faults) => T): T {
    const faults = new Faults();
    try {
      const result = read(faults);
      if (!faults.any) return result;
    } catch (error) {
      if (!(error instanceof RequestError) || error.code === "limit-exceeded" || !faults.any) throw error;
      if (faults.tries < MOST_NOTED - 1) faults.add(error);
    }
    const { noted } = faults;
    const shown = new Set(noted.toSorted((a, b) => a.turn - b.turn).slice(0, MOST_FAULTS));
    const errors = noted.filter((each) => shown.has(each)).map(({ error }) => error.errors[0]);
    throw new RequestError(noted[0].error.code, errors);
  }
}

const MOST_LINES_NAMED = 20;

export function listLines(rows: readonly Place[]): string {
  const numbers = rows.slice(0, MOST_LINES_NAMED).map(({ line }) => line);
  return `${rows.length > 1 ? "lines" : "line"} ${numbers.join(", ")}${rows.length > MOST_LINES_NAMED ? ", …" : ""}`;
}
