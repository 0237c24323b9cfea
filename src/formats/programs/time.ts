import { quote } from "../../contract/wording.ts";
import { type Card, readCards } from "./cards.ts";
import type { Model, ModelBlock } from "./model.ts";
import type { Source } from "./source.ts";

export interface Stages {
  first: ModelBlock;
  second: ModelBlock;
}

/** The time file of an SMPS triple. It gives each period's first column and row, or the period of every one. */
export function readTime(model: Model, source: Source): Stages {
  const stages = readCards(source, ["TIME", "NAME", "PERIODS", "ROWS", "COLUMNS"], (cards) =>
    stagesOf(model, source, cards),
  );
  const late = new Set(stages.second.columns.map(({ index }) => index));
  for (const { name, line, entries } of stages.first.rows) {
    const [column] = [...entries].find(([index, value]) => value !== 0 && late.has(index)) ?? [];
    if (column === undefined) continue;
    throw model.source.fault(
      line,
      `the first-stage row ${quote(name)} has the second-stage column ${quote(model.columns[column].name)}`,
    );
  }
  return stages;
}

function stagesOf(model: Model, source: Source, cards: Iterable<Card>): Stages {
  const periods: string[] = [];
  const listed = { ROWS: new Map<string, boolean>(), COLUMNS: new Map<string, boolean>() };
  let start: { column: number; row: number } | undefined;
  const check = (kind: "row" | "column", name: string, line: number): void => {
    if (kind === "row" ? model.rowNamed.has(name) || model.freeRows.has(name) : model.columnNamed.has(name)) return;
    throw source.fault(line, `the core file has no ${kind} named ${quote(name)}`);
  };
  for (const { section, isHeader, fields, line } of cards) {
    const period = fields[fields.length - 1];
    if (isHeader) continue;
    if (section === "ROWS" || section === "COLUMNS") {
      check(section === "ROWS" ? "row" : "column", fields[0], line);
      if (fields.length !== 2 || !periods.includes(period))
        throw source.fault(line, `no period is named ${quote(period)}`);
      const isLate = period === periods[1];
      if ((listed[section].get(fields[0]) ?? isLate) !== isLate)
        throw source.fault(line, `${quote(fields[0])} is listed in both periods: keep one`);
      listed[section].set(fields[0], isLate);
      continue;
    }
    if (section !== "PERIODS" || (fields.length !== 1 && fields.length !== 3))
      throw source.fault(line, `a line under PERIODS has a column, a row and a period, not ${quote(fields.join(" "))}`);
    if (periods.push(period) > 2)
      throw source.fault(line, `${quote(period)} is a third stage, and only two stages can be solved here`);
    if (fields.length === 1) continue;
    check("column", fields[0], line);
    check("row", fields[1], line);
    const row = model.rows.findIndex(({ name }) => name === fields[1]);
    if (periods.length === 2) start = { column: model.columns.findIndex(({ name }) => name === fields[0]), row };
    if (start && row < 0) throw source.fault(line, `the second stage cannot start at the free row ${quote(fields[1])}`);
  }
  if (periods.length < 2) throw source.fault(source.lastLine, "there must be two periods");

  const isLate = (section: keyof typeof listed, name: string, index: number): boolean => {
    const late = start ? index >= (section === "ROWS" ? start.row : start.column) : listed[section].get(name);
    if (late === undefined) throw source.fault(source.lastLine, `${section} gives no period for ${quote(name)}`);
    if ((listed[section].get(name) ?? late) !== late)
      throw source.fault(source.lastLine, `${section} and PERIODS put ${quote(name)} in different periods`);
    return late;
  };
  const [first, second] = [false, true].map((late) => ({
    columns: model.columns.filter(({ name }, index) => isLate("COLUMNS", name, index) === late),
    rows: model.rows.filter(({ name }, index) => isLate("ROWS", name, index) === late),
  }));
  return { first, second };
}
