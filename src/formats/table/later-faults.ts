// Faults that the request's own checks would report one run at a time. They are listed here with a table's others.

import type { RequestError } from "../../contract/errors.ts";
import { isZero } from "../decimal.ts";
import { isNegative } from "../decimal-math.ts";
import { cellError } from "./fault.ts";
import type { OpenTable, RowTask } from "./open-table.ts";

export function noteLaterFaults(table: OpenTable, tasks: readonly RowTask[]): void {
  const { faults } = table.grid;
  const kinds = [wrongSigns, repeatedName, unexplainedPriority].map((find) => find(table, tasks));
  if (faults.any || kinds.filter((found) => found.length > 0).length > 1)
    for (const fault of kinds.flat()) faults.add(fault);
}

function wrongSigns({ rows, columns }: OpenTable, tasks: readonly RowTask[]): RequestError[] {
  return (["wcet", "period", "deadline", "jitter", "blocking"] as const).flatMap((key) => {
    const mayBeZero = key !== "wcet" && key !== "period";
    const isWrong = ({ [key]: time }: RowTask): boolean =>
      time !== undefined && (isZero(time) ? !mayBeZero : isNegative(time));
    const row = rows[tasks.findIndex(isWrong)];
    return row
      ? cellError(row, columns[key], `${key}: must ${mayBeZero ? "not be negative" : "be greater than 0"}`)
      : [];
  });
}

function repeatedName({ rows, columns }: OpenTable, tasks: readonly RowTask[]): RequestError[] {
  const names = new Set<string>();
  for (const [index, { name }] of tasks.entries()) {
    if (name === undefined) continue;
    if (names.has(name))
      return [cellError(rows[index], columns.name, "name: names must be unique, and this one is taken")];
    names.add(name);
  }
  return [];
}

function unexplainedPriority({ rows, columns, options }: OpenTable, tasks: readonly RowTask[]): RequestError[] {
  const { scheduler = "fixed-priority", priorities, interruptPriorities } = options;
  const lacksRule = ({ priority, interrupt }: RowTask): boolean =>
    priority !== undefined && !(priorities ?? (interrupt && interruptPriorities));
  const row = scheduler === "fixed-priority" && rows[tasks.findIndex(lacksRule)];
  const detail = 'priority: say which way it counts, by setting "priorities" to low-number-first or high-number-first';
  return row ? [cellError(row, columns.priority, detail, "priorities")] : [];
}
