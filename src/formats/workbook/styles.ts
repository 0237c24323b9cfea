// What a number's format says that it is. Its digits are always the stored ones.

import { quote } from "../../contract/wording.ts";
import { numfmt } from "../libraries.ts";
import { readQuantity } from "../table/cells.ts";
import type { Archive } from "./archive.ts";

/** A number that is shown with a unit, a duration in days, or something that a column of times must not hold. */
export type FormatMeaning = { unit: string } | { isDuration: true } | { noTime: string } | undefined;

/** The formats that have only a number (ECMA-376, 18.8.30), each range with a code of its kind. */
const BUILT_IN: [first: number, last: number, code: string][] = [
  [0, 4, "0"],
  [5, 8, "$0"],
  [9, 10, "0%"],
  [11, 13, "0"],
  [18, 21, "h:mm"],
  [32, 33, "h:mm"],
  [14, 36, "yyyy"],
  [37, 44, "0"],
  [45, 47, "mm:ss"],
  [48, 49, "0"],
  [50, 58, "yyyy"],
];

export interface Styles {
  /** By the index that a cell gives. */
  meaningOf(style: string | undefined): FormatMeaning;
  /** Whether the style of a conditional format makes a number more than plain. */
  changesMeaning(style: string | undefined): boolean;
}

export function readStyles(archive: Archive, path: string | undefined): Styles {
  const codes = new Map<number, string>();
  const formats: number[] = [];
  const conditional: string[] = [];
  let within = "";
  if (path !== undefined && archive.has(path)) {
    archive.visit(path, {
      open(name, attribute) {
        if (["numFmts", "cellXfs", "cellStyleXfs", "dxfs"].includes(name)) within = name;
        const id = Number(attribute("numFmtId") ?? 0);
        if (name === "numFmt" && within === "numFmts") codes.set(id, attribute("formatCode") ?? "");
        if (name === "xf" && within === "cellXfs") formats.push(id);
        if (name === "dxf") conditional.push("");
        if (name === "numFmt" && within === "dxfs") conditional[conditional.length - 1] = attribute("formatCode") ?? "";
      },
    });
  }
  const known = new Map<number, FormatMeaning>();
  const meaningOfStyle = (style: string | undefined): FormatMeaning => {
    const id = formats[Number(style ?? 0)] ?? 0;
    if (!known.has(id))
      known.set(id, meaningOf(codes.get(id) ?? BUILT_IN.find(([first, last]) => first <= id && id <= last)?.[2]));
    return known.get(id);
  };
  return {
    meaningOf: meaningOfStyle,
    changesMeaning: (style) => meaningOf(conditional[Number(style)] ?? "") !== undefined,
  };
}

function meaningOf(code: string | undefined): FormatMeaning {
  if (code === undefined) return { noTime: "a format that is not known" };
  if (/^(General|[0#,]*0(\.[0#]+)?|)$/i.test(code)) return undefined;
  const unknown = { noTime: `the format ${quote(code)}, which is no plain number and no unit of time` };
  const { isValidFormat, getFormatInfo, getFormatDateInfo, format } = numfmt();
  if (code.length > 255 || !isValidFormat(code)) return unknown;
  const { type, isDate, isPercent, scale } = getFormatInfo(code);
  if (type === "time" || getFormatDateInfo(code).type === "time") return { isDuration: true };
  if (isDate) return { noTime: "the format of a date" };
  const words = [1e-6, 1, 1e12].map((sample) =>
    format(code, sample).replace(/E[+-]?\d+|\/(?=\d)|[\d\s.,'()?_+-]/gi, ""),
  );
  if (isPercent || words[1] === "%") return { noTime: "the format of a percentage (%)" };
  // A format may scale its number, or choose its unit by a condition.
  if (scale !== 1 || !showsStoredValue(code) || new Set(words).size > 1 || (words[1] !== "" && /\[[<>=]/.test(code)))
    return unknown;
  return words[1] === "" ? undefined : readQuantity(`1 ${words[1]}`) ? { unit: words[1] } : unknown;
}

/** Whether the digits that a format shows are the stored number. A literal point, comma or digit among them scales it. */
function showsStoredValue(code: string): boolean {
  return [2, 2000, 2_000_000].every((sample) => {
    const shown = /[.,]?\d([\d.,'\s]|E[+-]?(?=\d))*/i.exec(numfmt().format(code, sample))?.[0].trim() ?? "";
    return Number(/^[1-9]/.test(shown) ? shown.replace(/[,'\s](?=\d{3})/g, "") : shown) === sample;
  });
}
