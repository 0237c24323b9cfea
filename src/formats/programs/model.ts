// A linear program as its file has it: with names, and with every number as it is spelled.

import type { Exact } from "../../contract/common.ts";
import { isNegative, negated, plus } from "../decimal-math.ts";
import { isInfinite, type Source } from "./source.ts";

export type Sense = "eq" | "ge" | "le";

export interface ModelColumn {
  name: string;
  /** Its place in the model, by which rows refer to it. */
  index: number;
  line: number;
  isInteger: boolean;
  cost: Exact;
  lower: Exact;
  upper: Exact;
}

export interface Constraint {
  name: string;
  line: number;
  entries: Map<number, Exact>;
  sense: Sense;
  rhs: Exact;
  /** As in the RANGES of an MPS file. */
  range?: Exact;
}

export class Model {
  maximize = false;
  constant: Exact = 0;
  readonly source: Source;
  readonly columns: ModelColumn[] = [];
  readonly rows: Constraint[] = [];
  readonly columnNamed = new Map<string, ModelColumn>();
  readonly rowNamed = new Map<string, Constraint>();
  /** The objective's name, and the rows that have no side and so constrain nothing. */
  objective: string | undefined;
  readonly freeRows = new Set<string>();
  /** The names that an MPS file gives to its vectors, by section. */
  readonly vectors = new Map<string, string>();
  private coefficients = 0;

  constructor(source: Source) {
    this.source = source;
  }

  /** The column of that name, which is added if it is new. */
  column(name: string, line: number): ModelColumn {
    const known = this.columnNamed.get(name);
    if (known) return known;
    const { maxVariables } = this.source.limits;
    if (this.columns.length === maxVariables)
      throw this.source.fault(line, `the program has more than ${maxVariables} variables`, "limit-exceeded");
    const column = { name, index: this.columns.length, line, isInteger: false, cost: 0, lower: 0, upper: "inf" };
    this.columns.push(column);
    this.columnNamed.set(name, column);
    return column;
  }

  /** Those other than 0, as they are read. How many zeros the blocks spell out is known only at the end. */
  countCoefficients(count: number, line: number): void {
    const { maxCoefficients } = this.source.limits;
    this.coefficients += count;
    if (this.coefficients > maxCoefficients)
      throw this.source.fault(line, `the program has more than ${maxCoefficients} coefficients`, "limit-exceeded");
  }

  addRow(row: Constraint): void {
    this.rows.push(row);
    this.rowNamed.set(row.name, row);
  }
}

/** The one or two comparisons that a row stands for; none if its side is infinite. */
export function sidesOf({ sense, rhs, range }: Constraint): { sense: Sense; rhs: Exact }[] {
  if (isInfinite(rhs)) return [];
  if (range === undefined) return [{ sense, rhs }];
  const upward = sense === "ge" || (sense === "eq" && !isNegative(range));
  const near = { sense: upward ? "ge" : "le", rhs } as const;
  if (isInfinite(range)) return [near];
  const far = plus(rhs, upward === isNegative(range) ? negated(range) : range);
  return range === 0 ? [{ sense: "eq", rhs }] : [near, { sense: upward ? "le" : "ge", rhs: far }];
}

/** Whether an infinite side leaves the row free, rather than impossible. */
export function isOpenSide(sense: Sense, rhs: Exact): boolean {
  return (sense === "le" && rhs === "inf") || (sense === "ge" && rhs === "-inf");
}

/** Some columns, with the rows that only they and the first stage appear in. */
export interface ModelBlock {
  columns: readonly ModelColumn[];
  rows: readonly Constraint[];
  scenario?: { name: string; probability: Exact };
}

export interface Blocks {
  firstStage: readonly ModelColumn[];
  bricks: readonly ModelBlock[];
  coupling: readonly Constraint[];
}
