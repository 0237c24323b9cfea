// One cell of a time, as far as it can be read without the rest of its table.

import { quote } from "../../contract/wording.ts";
import { withoutAnnotations } from "./annotations.ts";
import { isNotGiven, type Quantity, readQuantity } from "./cells.ts";
import type { Column, Columns } from "./columns.ts";
import { cellError, cellOf, type Faults, type Place } from "./fault.ts";
import { rateOptionFor } from "./rates.ts";
import type { GridRow } from "./split.ts";
import { hertzOf, unitOf } from "./units.ts";

/** Its value is known once all times of the table are, since they settle the unit and the decimal mark together. */
export interface Time {
  value: string;
  /** If it was converted: the cycles or ticks that it stands for. */
  count?: string;
  /** It was rounded, or is only a bound or an estimate. */
  isInexact?: boolean;
}

/** For a cell that is at fault. */
export const STAND_IN: Time = { value: "1" };

export interface TimeCell extends Quantity, Time {
  column: Column;
  place: Place;
  text: string;
  isApproximate: boolean;
}

export function lessIsWorse(
  column: Column,
  { period, interarrival, rate, deadline, minDistance, bcet }: Columns,
): boolean {
  return [period, interarrival, rate, deadline, minDistance, bcet].includes(column);
}

export function readTimeCell(row: GridRow, column: Column, text: string, columns: Columns, faults: Faults): TimeCell {
  const { period, interarrival, rate, unit: rowUnits } = columns;
  const unitColumn = { index: column.unitIndex ?? rowUnits?.index ?? -1 };
  const unitText = cellOf(row, unitColumn);
  const rowUnit = unitOf(unitText);
  if (!rowUnit && !isNotGiven(unitText))
    throw cellError(row, unitColumn, `${quote(unitText)} is not one of the units ns, us, ms and s`);

  const stored = row.stored?.[column.index];
  if (typeof stored === "object")
    throw cellError(
      row,
      column,
      `this cell in the column ${quote(column.text)} has ${stored.noTime}: format it as a number, and enter its time`,
    );
  const { qualifier, value } = withoutAnnotations(text);
  const quantity = readQuantity(value);
  const hertz = quantity?.hertz ?? (quantity?.unit ? undefined : hertzOf(column.otherUnit));
  const where = `${quote(text)} in the column ${quote(column.text)}`;
  if (!quantity || (hertz !== undefined && ![period, interarrival, rate].includes(column))) {
    throw cellError(row, column, `${where} is not a number, or a number with ns, us, ms or s`);
  }
  if (column === rate && hertz === undefined && !(quantity.unit ?? column.unit)) {
    throw cellError(row, column, `${where} has no unit: add Hz or kHz to the header, or ms if it is a period`);
  }
  // A bound will do on the side that is the worse one. More is worse for a rate.
  const safe =
    column === columns.offset ? undefined : hertz === undefined && lessIsWorse(column, columns) ? "atLeast" : "atMost";
  const isApproximate = qualifier === "about" && safe !== undefined;
  if (qualifier && qualifier !== safe && !isApproximate)
    throw cellError(
      row,
      column,
      `${where} does not bound the worst case: give the ${safe === "atLeast" ? "least" : safe ? "greatest" : "exact"} value`,
    );
  const counts = quantity.rate ?? rateOptionFor(column.otherUnit);
  const clashes = column.otherUnit
    ? (quantity.unit ?? rowUnit ?? counts !== rateOptionFor(column.otherUnit))
    : !quantity.unit && rowUnit && column.unit && rowUnit !== column.unit;
  if (clashes && hertz === undefined) {
    const detail = `this row and the header ${quote(column.text)} name different units`;
    faults.add(cellError(row, column, detail), `unit ${column.index}`);
  }

  const readings = stored ? { ".": quantity.readings["."], ",": quantity.readings["."] } : quantity.readings;
  const unit = hertz === undefined && !counts ? (quantity.unit ?? column.unit ?? rowUnit) : undefined;
  return {
    readings,
    exponent: quantity.exponent,
    unit,
    hertz,
    rate: hertz === undefined ? counts : undefined,
    column,
    place: { line: row.line, column: column.index + 1 },
    text,
    value: STAND_IN.value,
    isApproximate,
    isInexact: qualifier !== undefined,
  };
}
