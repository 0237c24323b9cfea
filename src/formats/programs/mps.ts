import type { Exact } from "../../contract/common.ts";
import { listNames, quote } from "../../contract/wording.ts";
import { isNegative, negated } from "../decimal-math.ts";
import { type ColumnBounds, GivenBounds } from "./bounds.ts";
import { type Card, readCards } from "./cards.ts";
import { type Constraint, isOpenSide, Model, type ModelColumn, type Sense } from "./model.ts";
import { isInfinite, linesOf, type Source } from "./source.ts";

const SECTIONS = ["NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS"];
const SENSES: Record<string, Sense> = { E: "eq", G: "ge", L: "le" };

/** What each type of bound sets, given its value. */
const BOUNDS: Record<string, (value: () => Exact) => Partial<ModelColumn>> = {
  LO: (value) => ({ lower: value() }),
  UP: (value) => ({ upper: value() }),
  FX: (value) => ({ lower: value(), upper: value() }),
  LI: (value) => ({ lower: value(), isInteger: true }),
  UI: (value) => ({ upper: value(), isInteger: true }),
  FR: () => ({ lower: "-inf", upper: "inf" }),
  MI: () => ({ lower: "-inf" }),
  PL: () => ({ upper: "inf" }),
  BV: () => ({ lower: 0, upper: 1, isInteger: true }),
};

/** An MPS file in the free or the fixed format. */
export function readMps(source: Source): Model {
  return readCards(source, SECTIONS, (cards) => new MpsReader(source).read(cards));
}

class MpsReader {
  private readonly source: Source;
  private readonly model: Model;
  private inMarkers = false;
  /** What the file has given so far, where a second value would silently replace the first. */
  private readonly given = new Set<string>();
  private readonly bounds: GivenBounds;
  private readonly binaries = new Set<ModelColumn>();
  private sense: string | undefined;

  constructor(source: Source) {
    this.source = source;
    this.model = new Model(source);
    this.bounds = new GivenBounds(source);
  }

  read(cards: Iterable<Card>): Model {
    const commented = this.readSenseInComment();
    for (const card of cards) {
      const { section, isHeader, fields, line } = card;
      if (section.startsWith("OBJSENS") && fields.length > 0) this.readSense(card);
      else if (section === "OBJNAME" && fields.length > 0) this.readObjectiveName(card);
      else if (isHeader) continue;
      else if (section === "ROWS" || section === "LAZYCONS") this.readRow(card);
      else if (section === "COLUMNS") this.readColumn(card);
      else if (section === "RHS" || section === "RANGES") this.readSides(card);
      else if (section === "BOUNDS") this.readBound(card);
      else throw this.source.fault(line, `${quote(fields.join(" "))} stands before the section ROWS`);
    }
    const { objective, freeRows } = this.model;
    if (objective !== undefined && !freeRows.has(objective))
      throw this.source.fault(1, `OBJNAME names ${quote(objective)}, which is no row of the type N`);
    if (commented && this.model.maximize && this.isFirst("OBJSENSE")) {
      const detail = `The objective is maximized, as the comment in line ${commented} says. Other solvers may minimize it: add a section OBJSENSE.`;
      this.source.warnings.push({ code: "sense-assumed", detail });
    }
    this.applyDefaults();
    return this.model;
  }

  private readSense({ fields, line }: Card): void {
    if (fields.length > 1 || !/^(MAX|MIN)(IMI[ZS]E)?$/i.test(fields[0]))
      throw this.source.fault(line, `the sense must be MIN or MAX, not ${quote(fields.join(" "))}`);
    this.given.add("OBJSENSE");
    this.setSense(fields[0], line);
  }

  /** PuLP writes the sense as a comment. Gives its line. */
  private readSenseInComment(): number | undefined {
    let line: number | undefined;
    for (const [at, text] of linesOf(this.source.text)) {
      const sense = /^\* *(?:OBJ)?SENSE[ :]+(MAX|MIN)(?:IMI[ZS]E)?\s*$/i.exec(text)?.[1];
      if (sense === undefined) continue;
      line = at;
      this.setSense(sense, line);
    }
    return line;
  }

  private setSense(spelled: string, line: number): void {
    const sense = spelled.slice(0, 3).toUpperCase();
    if ((this.sense ?? sense) !== sense)
      throw this.source.fault(line, "the file gives both senses, MIN and MAX: keep one");
    this.sense = sense;
    this.model.maximize = sense === "MAX";
  }

  private readObjectiveName({ fields, line }: Card): void {
    const { model } = this;
    // By now a first row of the type N may have been given the costs.
    if (
      fields.length > 1 ||
      (model.columns.length > 0 || !this.isFirst("OBJNAME") ? model.objective : fields[0]) !== fields[0]
    )
      throw this.source.fault(line, "OBJNAME must name one row, before the section COLUMNS");
    model.objective = fields[0];
  }

  private readRow({ fields, line }: Card): void {
    const { model } = this;
    const type = fields[0].toUpperCase();
    const name = fields[1];
    if (name === undefined || !/^[NEGL]$/.test(type) || (fields.length > 2 && !fields[2].startsWith("$")))
      throw this.source.fault(line, `a row is N, E, G or L and then a name, not ${quote(fields.join(" "))}`);
    if (model.rowNamed.has(name) || model.freeRows.has(name))
      throw this.source.fault(line, `a row is already named ${quote(name)}`);
    if (type !== "N") model.addRow({ name, line, entries: new Map(), sense: SENSES[type], rhs: 0 });
    else {
      model.freeRows.add(name);
      model.objective ??= name;
    }
  }

  private readColumn({ fields, line }: Card): void {
    const { source, model } = this;
    if (
      fields.some((field) => /^'MARKER'$/i.test(field)) ||
      (fields[1] === "MARKER" && /^'?INT/.test(fields[2] ?? ""))
    ) {
      const kind = /^'?INT(ORG|END)'?$/i.exec(fields[fields.length - 1])?.[1];
      if (!kind)
        throw source.fault(
          line,
          `only the markers INTORG and INTEND can be solved here, and no SOS: ${quote(fields.join(" "))}`,
        );
      this.inMarkers = kind.toUpperCase() === "ORG";
      return;
    }
    const column = model.column(fields[0], line);
    column.isInteger ||= this.inMarkers;
    for (const [name, row, text] of this.pairs(fields.slice(1), line)) {
      const value = source.number(text, line);
      const isNew = row ? !row.entries.has(column.index) : this.isFirst(`cost ${column.index} ${name}`);
      if (!isNew)
        throw source.fault(line, `the column ${quote(column.name)} has a second value in the row ${quote(name)}`);
      if (row && value !== 0) model.countCoefficients(1, line);
      if (row) row.entries.set(column.index, value);
      else if (name === model.objective) column.cost = value;
    }
  }

  private readSides({ section, fields, line }: Card): void {
    const { source, model } = this;
    const comment = fields.findIndex((field, i) => i >= 2 && field.startsWith("$") && !model.rowNamed.has(field));
    const hasName = (comment < 0 ? fields.length : comment) % 2 === 1;
    if (hasName) this.checkVector(section, fields[0], line);
    for (const [name, row, text] of this.pairs(fields.slice(Number(hasName)), line)) {
      if (!this.isFirst(`${section} ${name}`))
        throw source.fault(line, `the row ${quote(name)} has a second value in ${section}`);
      const value = source.bound(text, line);
      if (row && section === "RANGES") row.range = value;
      else if (row) row.rhs = value;
      else if (section === "RHS" && name === model.objective) model.constant = negated(source.number(text, line));
      if (row && isInfinite(row.rhs) && (row.range !== undefined || !isOpenSide(row.sense, row.rhs)))
        throw source.fault(line, `no value can meet the infinite side of the row ${quote(name)}`);
    }
  }

  private readBound({ fields, line }: Card): void {
    const { source, model } = this;
    const type = fields[0].toUpperCase();
    const hasValue = BOUNDS[type]?.length !== 0;
    const hasName = fields.length > 3 || (!hasValue && fields.length === 3 && model.columnNamed.has(fields[2]));
    const [name = "", text, extra] = fields.slice(hasName ? 2 : 1);
    if (type === "SC" || type === "SI")
      throw source.fault(line, `${quote(name)} is semi-continuous, which cannot be solved here`);
    if (!Object.hasOwn(BOUNDS, type))
      throw source.fault(line, `${quote(fields[0])} is no type of bound; those are ${Object.keys(BOUNDS).join(", ")}`);
    const column = model.columnNamed.get(name);
    if (column === undefined) throw source.fault(line, `no column is named ${quote(name)}`);
    if (extra !== undefined && !extra.startsWith("$"))
      throw source.fault(line, `${quote(extra)} follows the bound of ${quote(name)}`);
    if (hasName) this.checkVector("BOUNDS", fields[1], line);
    const change = BOUNDS[type](() => source.bound(text, line));
    const before = this.bounds.of(column);
    const isFixedBit = ({ lower, upper }: ColumnBounds = {}): boolean =>
      lower === upper && (lower === 0 || lower === 1);
    column.isInteger ||= change.isInteger === true;
    // BV beside FX, in either order, is a fixed binary.
    if (type !== "BV" || !isFixedBit(before)) {
      const fixesBinary = type === "FX" && this.binaries.has(column) && !isFixedBit(before) && isFixedBit(change);
      this.bounds.set(column, change, line, fixesBinary);
    }
    if (type === "BV") this.binaries.add(column);
  }

  /** Each name with its row and its value. A free row has no `Constraint`. */
  private *pairs(
    fields: readonly string[],
    line: number,
  ): Generator<[string, Constraint | undefined, string | undefined]> {
    for (let i = 0; i < fields.length; i += 2) {
      const row = this.model.rowNamed.get(fields[i]);
      if (row || this.model.freeRows.has(fields[i])) yield [fields[i], row, fields[i + 1]];
      else if (fields[i].startsWith("$")) return;
      else throw this.source.fault(line, `no row is named ${quote(fields[i])}`);
    }
  }

  private isFirst(key: string): boolean {
    return this.given.size < this.given.add(key).size;
  }

  /** Solvers differ on whether a further vector adds to the first or is left out. */
  private checkVector(section: string, name: string, line: number): void {
    const first = this.model.vectors.get(section) ?? name;
    if (first !== name)
      throw this.source.fault(line, `${section} has a second vector, ${quote(name)} after ${quote(first)}; keep one`);
    this.model.vectors.set(section, name);
  }

  /** The two conventions that a reader cannot guess from the file. Both are CPLEX's. */
  private applyDefaults(): void {
    const assume = (columns: ModelColumn[], change: Partial<ModelColumn>, detail: string): void => {
      for (const column of columns) Object.assign(column, change);
      const names = listNames(columns.map(({ name }) => name));
      if (columns.length > 0) this.source.warnings.push({ code: "bounds-assumed", detail: `${detail}: ${names}.` });
    };
    const { columns } = this.model;
    assume(
      columns.filter((column) => column.isInteger && !this.bounds.of(column)),
      { upper: 1 },
      "An integer column without any bound is taken to be 0 or 1; give it the bound PL if it can be more",
    );
    assume(
      columns.filter((column) => isNegative(column.upper) && this.bounds.of(column)?.lower === undefined),
      { lower: "-inf" },
      "A column with a negative upper bound and no lower one is taken to be open below",
    );
  }
}
