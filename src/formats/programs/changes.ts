// What an outcome of a stoch file changes in the second stage.

import type { Exact } from "../../contract/common.ts";
import { quote } from "../../contract/wording.ts";
import { plus, times } from "../decimal-math.ts";
import { isOpenSide, type Model, type ModelBlock } from "./model.ts";
import { isInfinite, isNumber, type Source } from "./source.ts";
import type { Stages } from "./time.ts";

/** A new value for one number of the second stage. `at` is the place of its row or column there. */
export type Change = { at: number; value: Exact } & (
  | { field: "cost" | "lower" | "upper" | "rhs" | "range" }
  | { field: "entry"; column: number }
);

const BOUND_FIELDS: Record<string, ("lower" | "upper")[]> = { LO: ["lower"], UP: ["upper"], FX: ["lower", "upper"] };

export function keyOf(change: Change): string {
  return `${change.field} ${change.at} ${change.field === "entry" ? change.column : ""}`;
}

/** Reads the entries of a stoch file. A value replaces that of the core, or is added to it, or multiplies it. */
export class ChangeReader {
  mode = "REPLACE";
  private readonly model: Model;
  private readonly source: Source;
  private readonly places: Map<object, number>;

  constructor(model: Model, { second }: Stages, source: Source) {
    this.model = model;
    this.source = source;
    this.places = new Map(
      [second.columns, second.rows].flatMap((items) => items.map((item, at): [object, number] => [item, at])),
    );
  }

  /** Whether the fields begin with a type of bound, the name of the bounds and a column. */
  isBound(fields: readonly string[]): boolean {
    return (
      Object.hasOwn(BOUND_FIELDS, fields[0]) &&
      !this.model.rowNamed.has(fields[1]) &&
      this.model.columnNamed.has(fields[2])
    );
  }

  /** Whether the fields begin with a column, a row and a number, and could be a whole entry. */
  isEntry(fields: readonly string[]): boolean {
    const { columnNamed, rowNamed, freeRows } = this.model;
    const [column, row, value = ""] = fields;
    return (
      fields.length % 2 === 1 && columnNamed.has(column) && (rowNamed.has(row) || freeRows.has(row)) && isNumber(value)
    );
  }

  /** The fields are a bound and its value, or a column or vector with one or two pairs of a row and a value. */
  read(fields: readonly string[], line: number): Change[] {
    const column = this.model.columnNamed.get(fields[2]);
    if (column && fields.length === 4 && this.isBound(fields))
      return BOUND_FIELDS[fields[0]].flatMap((field) => this.change(column, { field }, column[field], fields[3], line));
    if (fields.length !== 3 && fields.length !== 5)
      throw this.source.fault(line, `an entry has a column, a row and a value, not ${quote(fields.join(" "))}`);
    return [1, 3].flatMap((i) => (i < fields.length ? this.entry(fields[0], fields[i], fields[i + 1], line) : []));
  }

  private entry(name: string, rowName: string, text: string, line: number): Change[] {
    const { model, source } = this;
    const column = model.columnNamed.get(name);
    const row = model.rowNamed.get(rowName);
    if (column && rowName === model.objective) return this.change(column, { field: "cost" }, column.cost, text, line);
    if (rowName === model.objective)
      throw source.fault(line, `no column is named ${quote(name)}, and the objective's constant cannot be random`);
    if (row === undefined) {
      if (model.freeRows.has(rowName)) return [];
      throw source.fault(line, `the core file has no row named ${quote(rowName)}`);
    }
    if (column)
      return this.change(row, { field: "entry", column: column.index }, row.entries.get(column.index) ?? 0, text, line);
    if (name === model.vectors.get("RANGES"))
      return this.change(row, { field: "range" }, row.range ?? "inf", text, line);
    if (name !== model.vectors.get("RHS") && !/^(rhs\d*|right)$/i.test(name))
      throw source.fault(line, `the core file has no column or right-hand side named ${quote(name)}`);
    const changes = this.change(row, { field: "rhs" }, row.rhs, text, line);
    if (changes.some(({ value }) => isInfinite(value) && (row.range !== undefined || !isOpenSide(row.sense, value))))
      throw source.fault(line, `no value can meet the infinite side of the row ${quote(rowName)}`);
    return changes;
  }

  private change(
    owner: { name: string },
    target: { field: Change["field"]; column?: number },
    core: Exact,
    text: string,
    line: number,
  ): Change[] {
    const { source, mode } = this;
    const isCoefficient = target.field === "cost" || target.field === "entry";
    const given = mode === "REPLACE" && !isCoefficient ? source.bound(text, line) : source.number(text, line);
    if (mode !== "REPLACE" && isInfinite(core))
      throw source.fault(line, `${mode} needs a finite value for ${quote(owner.name)} in the core file`);
    const value = mode === "ADD" ? plus(core, given) : mode === "MULTIPLY" ? times(core, given) : given;
    const at = this.places.get(owner);
    if (at !== undefined) return [{ ...target, at, value } as Change];
    if (value === core) return [];
    throw source.fault(line, `${quote(owner.name)} belongs to the first stage, which cannot be random`);
  }
}

/** The block with the changes made. What they leave alone stays the same object, and is stored once. */
export function changed(block: ModelBlock, changes: Iterable<Change>): ModelBlock {
  const columns = [...block.columns];
  const rows = [...block.rows];
  for (const change of changes) {
    const { at, field, value } = change;
    if (field === "cost" || field === "lower" || field === "upper") columns[at] = { ...columns[at], [field]: value };
    else if (change.field !== "entry") rows[at] = { ...rows[at], [field]: value };
    else {
      if (rows[at].entries === block.rows[at].entries) rows[at] = { ...rows[at], entries: new Map(rows[at].entries) };
      rows[at].entries.set(change.column, value);
    }
  }
  return { columns: columns.every((column, at) => column === block.columns[at]) ? block.columns : columns, rows };
}
