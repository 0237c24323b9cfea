import { RequestError } from "../../contract/errors.ts";
import { countBelow } from "../../core/arithmetic/int.ts";
import { holdsNumber } from "../table/annotations.ts";
import { NO_STORED_VALUE } from "../table/cells.ts";
import { cleanCell, type GridRow, MOST_COLUMNS, type Stored } from "../table/split.ts";
import { type Archive, damaged } from "./archive.ts";
import type { Styles } from "./styles.ts";

/** Rows are padded up to their last cell, and a merged cell is copied down, so a small file could ask for any number. */
const MOST_CELLS = 5_000_000;
const EVERYWHERE = { line: Number.POSITIVE_INFINITY, column: MOST_COLUMNS };

/** What the sheets of a workbook share. */
export interface Book extends Styles {
  strings: readonly string[];
  /** It asks to be recalculated on loading, so the 0 that is stored for a formula is only a placeholder. */
  isUncalculated: boolean;
}

type SheetRow = GridRow & { stored: Stored[] };

interface SheetCell {
  type: string;
  style: string | undefined;
  hasFormula: boolean;
  hasValue: boolean;
}

/** Collects the text of a string's runs, without the phonetic guides of East Asian text. */
export class StringReader {
  private collected = "";
  private inText = false;
  private inGuide = false;

  get hasText(): boolean {
    return this.collected !== "";
  }

  open(name: string): void {
    this.inText = name === "t" || name === "v";
    this.inGuide ||= name === "rPh";
  }

  text(text: string): void {
    if (this.inText && !this.inGuide) this.collected += text;
  }

  close(name: string): void {
    this.inText = false;
    this.inGuide &&= name !== "rPh";
  }

  take(): string {
    const text = this.collected.replace(/_x([\dA-F]{4})_/g, (_, code) =>
      String.fromCharCode(Number.parseInt(code, 16)),
    );
    this.collected = "";
    return cleanCell(text);
  }
}

/** A reference such as AB12, with the column counted from 0. */
function placeOf(reference: string | undefined): { column: number; line: number } | undefined {
  const [, letters, digits] = /^([A-Z]{1,3})(\d{1,7})$/.exec(reference ?? "") ?? [];
  if (letters === undefined) return undefined;
  return {
    column: [...letters].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0) - 1,
    line: Number(digits),
  };
}

/** The first `most` rows that are not empty, with each number as it is stored, to the 15 digits that a spreadsheet keeps. */
export function readSheet(archive: Archive, path: string, book: Book, most: number): GridRow[] {
  const rows: SheetRow[] = [];
  const reader = new StringReader();
  const merged: string[] = [];
  const conditional = new Set<string>();
  let ranges = "";
  let line = 0;
  let column = -1;
  let cells = 0;
  let cell: SheetCell = { type: "n", style: undefined, hasFormula: false, hasValue: false };
  const spend = (count: number): void => {
    cells += count;
    if (cells > MOST_CELLS)
      throw new RequestError("limit-exceeded", [{ line, detail: `the sheet has more than ${MOST_CELLS} cells` }]);
  };
  const put = (row: SheetRow, at: number, text: string, stored: Stored): void => {
    spend(Math.max(1, at + 1 - row.cells.length));
    while (row.cells.length < at) row.cells.push("");
    row.cells[at] = text;
    row.stored[at] = stored;
  };

  const finishCell = (): void => {
    const value = reader.take();
    const isPlaceholder = book.isUncalculated
      ? Number(value) === 0 && cell.type !== "s"
      : value === "" && !(cell.hasValue && cell.type === "str");
    const [text, stored] = cell.hasFormula && isPlaceholder ? [NO_STORED_VALUE, false] : contentOf(cell, value, book);
    if (text === "" || (rows.length >= most && rows.at(-1)?.line !== line)) return;
    if (column >= MOST_COLUMNS)
      throw new RequestError("limit-exceeded", [{ line, detail: `the sheet has more than ${MOST_COLUMNS} columns` }]);
    if ((rows.at(-1)?.line ?? 0) > line) throw damaged("its rows are out of order");
    if (rows.at(-1)?.line !== line) rows.push({ line, cells: [], stored: [] });
    put(rows[rows.length - 1], column, text, stored);
  };
  archive.visit(path, {
    open(name, attribute) {
      if (name !== "v" || !(cell.type === "inlineStr" && reader.hasText)) reader.open(name);
      if (name === "row") {
        line = Number(attribute("r")) || line + 1;
        column = -1;
      } else if (name === "c") {
        column = placeOf(attribute("r"))?.column ?? column + 1;
        cell = { type: attribute("t") ?? "n", style: attribute("s"), hasFormula: false, hasValue: false };
        reader.take();
      } else if (name === "f") cell.hasFormula = true;
      else if (name === "v") cell.hasValue = true;
      // An inline string may repeat itself as a value.
      else if (name === "is") reader.take();
      else if (name === "mergeCell") merged.push(attribute("ref") ?? "");
      else if (name === "conditionalFormatting") ranges = attribute("sqref") ?? "";
      else if (name === "cfRule" && book.changesMeaning(attribute("dxfId"))) conditional.add(ranges);
    },
    text: (text) => reader.text(text),
    close: (name) => (name === "c" ? finishCell() : reader.close(name)),
  });

  const lines = rows.map((row) => row.line);
  for (const range of [...conditional].flatMap((each) => each.split(" "))) {
    const [first = { line: 1, column: 0 }, last = range.includes(":") ? EVERYWHERE : first] = range
      .split(":")
      .map(placeOf);
    for (let at = countBelow(lines, first.line); lines[at] <= last.line; at++) {
      const { stored } = rows[at];
      spend(stored.length);
      for (let k = first.column; k <= Math.min(last.column, stored.length - 1); k++)
        stored[k] &&= { noTime: "a conditional format that may give it another unit" };
    }
  }
  // A cell that spans several tasks, such as their processor or deadline, is stored only in the first.
  for (const [first, last] of merged.map((range) => range.split(":").map(placeOf))) {
    const top = first && countBelow(lines, first.line);
    if (!first || !last || top === undefined || lines[top] !== first.line || !rows[top].cells[first.column]) continue;
    for (let below = top + 1; lines[below] <= last.line; below++) {
      spend(rows[below].cells.length);
      if (rows[below].cells.some(holdsNumber))
        put(rows[below], first.column, rows[top].cells[first.column], rows[top].stored[first.column]);
    }
  }
  return rows;
}

const SECONDS_IN_A_DAY = 86_400;

function contentOf({ type, style }: SheetCell, value: string, { strings, meaningOf }: Book): [text: string, Stored] {
  if (value === "") return ["", false];
  if (type === "b" && /^(0|1|false|true)$/i.test(value)) return [/^(0|false)$/i.test(value) ? "FALSE" : "TRUE", false];
  if (type === "d") return [value, { noTime: "the type of a date" }];
  if (type === "n") {
    if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(value) || !Number.isFinite(Number(value))) return [value, true];
    const meaning = meaningOf(style);
    const digits = (number: number, count: number): string => String(Number(number.toPrecision(count)));
    // A fraction of a day has lost its last digits.
    if (meaning && "isDuration" in meaning) return [`${digits(Number(value) * SECONDS_IN_A_DAY, 13)} s`, true];
    const number = digits(Number(value), 15);
    return meaning && "unit" in meaning ? [`${number} ${meaning.unit}`, true] : [number, meaning ?? true];
  }
  if (!["s", "str", "inlineStr", "e"].includes(type))
    throw damaged("a cell has a type or a value that no workbook has");
  const text = type === "s" ? strings[Number(value)] : value;
  if (text === undefined) throw damaged("a cell refers to a text that it does not have");
  return [text, false];
}
