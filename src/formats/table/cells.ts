import { type RateOption, rateOptionFor } from "./rates.ts";
import { hertzOf, type Unit, unitOf } from "./units.ts";

export type DecimalMark = "." | ",";

/** A number as a cell spells it, before the table has settled its decimal mark. */
export interface Quantity {
  /** Its value with each mark as the decimal one, as a decimal string. "1,500" has two; "1,5" has one. */
  readings: Partial<Record<DecimalMark, string>>;
  /** The power of ten of its scientific notation. */
  exponent: number;
  unit: Unit | undefined;
  /** For a rate: its unit, as a power of ten of a hertz. */
  hertz?: number;
  /** For a count of cycles or ticks: the option that converts it. */
  rate?: RateOption;
}

const LONGEST_CELL = 1000;

export function isNotGiven(cell: string): boolean {
  return /^(|[-−]1([.,]0+)?|none|null|nan|n\/?a|[-–—])$/i.test(cell);
}

/** What a workbook's cell holds if it has a formula but no stored value. */
export const NO_STORED_VALUE = "#NO VALUE!";

/** A spreadsheet's error, in any language: #REF!, #NAME?, #N/A, #NV. */
export function isErrorCell(cell: string): boolean {
  return /^#([\p{Lu}¡¿][\p{Lu}/0._ ]*[!?]|N\/[ABD]|NV|Н\/Д)$/u.test(cell);
}

/** What is left of a label without its case, its punctuation and the form of its characters. */
export function foldedLabel(label: string): string {
  return label
    .normalize("NFKC")
    .toLowerCase()
    .replace(/(?<=\d)[.,]0+$|(?<!\d)[.,]|[.,](?!\d)|[\s_'"-]/g, "");
}

export function isComment(cell: string): boolean {
  // "#3" and "#3 motor" are tasks' names.
  return /^(#|\/\/)/.test(cell) && !/^#\d+( [a-z]\S*)?$/i.test(cell) && !isErrorCell(cell);
}

function reading(mantissa: string, mark: DecimalMark): string | undefined {
  const [whole, fraction = "", ...more] = mantissa.split(mark);
  // Groups of three, by the other mark or by a sign that is never decimal; or India's groups of two.
  const grouped = /^[1-9]\d{0,2}([.,'’_ ])\d{3}(\1\d{3})*$|^[1-9]\d?(,\d{2})+,\d{3}$/.test(whole);
  if (more.length > 0 || !/^\d*$/.test(fraction) || !(grouped || /^\d*$/.test(whole)) || whole + fraction === "")
    return undefined;
  return (whole.replace(/\D/g, "") || "0") + (fraction && `.${fraction}`);
}

/** Undefined for anything but one number with, at most, a unit. */
export function readQuantity(cell: string): Quantity | undefined {
  if (/^\d+$/.test(cell)) return { readings: { ".": cell, ",": cell }, exponent: 0, unit: undefined };
  if (cell.length > LONGEST_CELL) return undefined;
  const plain = cell
    .replace(/^="(.*)"$|^'(.*)$/, "$1$2")
    .replace(/[０-９．，]/g, (wide) => wide.normalize("NFKC"))
    .replace(/\s/g, " ")
    .replaceAll("−", "-");
  const match = /^([+-]?)([\d.,'’_ ]*[\d.,])(?:e([+-]?\d+))? *(\p{L}*)$/iu.exec(plain);
  if (match === null) return undefined;
  const [, sign, mantissa, power, suffix] = match;
  const unit = unitOf(suffix);
  const hertz = hertzOf(suffix);
  const rate = rateOptionFor(suffix);
  const readings: Quantity["readings"] = {};
  for (const mark of [".", ","] as const) {
    // Nobody groups thousands in scientific notation.
    const value = power && mantissa.includes(mark === "." ? "," : ".") ? undefined : reading(mantissa, mark);
    if (value !== undefined) readings[mark] = sign + value;
  }
  if (Object.keys(readings).length === 0 || (suffix && (unit ?? hertz ?? rate) === undefined)) return undefined;
  return { readings, exponent: Math.max(-1e9, Math.min(1e9, Number(power ?? 0))), unit, hertz, rate };
}

/** Returns the trimmed names of a cell that lists several. */
export function splitNames(cell: string): string[] {
  return cell.split(/[,;|&]/).flatMap((name) => name.trim() || []);
}
