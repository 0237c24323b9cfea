import { stringify } from "csv-stringify/sync";
import type { RtcResponse } from "../contract/rtc.ts";
import { listBlockers } from "./blockers.ts";

const COLUMNS =
  "name rank status verdict responseTime firstJobResponseTime latency slack lower upper method steps " +
  "delayMargin wcetMargin unit scalingFactor warnings blocking blockedBy offset exact";

/** An apostrophe keeps a spreadsheet from running text as a formula, also where it splits at semicolons or tabs. */
function asText(text: string): string {
  return text.replace(/(^|[;\t\r\n])(?=[\s"]{0,300}[=+\-@＝＋－＠])|^(?=[\t\r])/g, "$1'");
}

/** One row for each task. What concerns the whole set stands in the first row, or without tasks in one of its own. */
export function resultCsv({ tasks, verdict, unit, scalingFactor, warnings }: RtcResponse): string {
  const ofSet = { scalingFactor, warnings: asText(warnings.map(({ detail }) => detail).join(" ")) };
  const rows = tasks.map(({ name, bounds, reduction, margins, blockedBy, ...result }, index) => ({
    ...{ ...result, ...bounds, ...reduction, name: asText(name), unit },
    ...{ delayMargin: margins?.delay, wcetMargin: margins?.wcet },
    blockedBy: blockedBy && asText(listBlockers(blockedBy)),
    ...(index === 0 && ofSet),
  }));
  // Excel takes a file for UTF-8 only by its byte-order mark, which plain ASCII can do without.
  const bom = /\P{ASCII}/u.test(ofSet.warnings + rows.map(({ name, blockedBy = "" }) => name + blockedBy).join(""));
  return stringify(rows.length > 0 ? rows : [{ verdict, unit, ...ofSet }], {
    header: true,
    columns: COLUMNS.split(" "),
    cast: { boolean: String },
    quoted_match: /[;\t\r\n]/,
    record_delimiter: "windows",
    bom,
  });
}
