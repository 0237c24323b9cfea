// The options that are times. With a table they may carry a unit, as in 2us or 3ms/5ms.

import { refusal } from "../../contract/errors.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import { quote } from "../../contract/wording.ts";
import { lengthOf, parseDecimal } from "../decimal.ts";
import type { ReadingOptions } from "./open-table.ts";
import { type Rounding, rateOptionFor } from "./rates.ts";
import { LONGEST_COUNT, type TableTimes } from "./times.ts";
import { unitOf } from "./units.ts";

/** For each such option, the safe way to round each of its times. */
const TIME_OPTIONS = { contextSwitch: ["up"], supply: ["down", "up"], offsetStep: ["up"] } satisfies Record<
  string,
  Rounding[]
>;

export type TimeOptions = Partial<Record<keyof typeof TIME_OPTIONS, string>>;

/** Those that are given, as bare numbers in the unit of the settled times. */
export function readTimeOptions(options: ReadingOptions, times: TableTimes, warnings: RaisedWarning[]): TimeOptions {
  const read: TimeOptions = {};
  let bareOption: string | undefined;
  for (const key of Object.keys(TIME_OPTIONS) as (keyof TimeOptions)[]) {
    const parts = options[key]?.split("/").map((part) => /^(.*?) ?(\p{L}*)$/u.exec(part) as RegExpExecArray);
    if (parts === undefined) continue;
    // 3/5ms has one unit for both.
    const shared = parts.find(([, , unit]) => unit)?.[2];
    if (shared === undefined) bareOption ??= key;
    read[key] = parts
      .map(([, number, unit], i) =>
        shared === undefined ? number : inTableUnit(key, number, unit || shared, TIME_OPTIONS[key][i], times),
      )
      .join("/");
  }
  if (bareOption && times.isMixed) {
    const detail = `The table mixes units, and the times in the options are taken to be in ${times.unit}. Write each with its own unit: ns, us, ms or s.`;
    warnings.push({ code: "option-unit-assumed", detail, option: bareOption });
  }
  return read;
}

function inTableUnit(key: string, number: string, unit: string, rounding: Rounding, times: TableTimes): string {
  const refuse = (detail: string, option = key): never => {
    throw refusal("invalid-request", `/${key}`, detail, option);
  };
  const rate = rateOptionFor(unit);
  if (rate && rate === times.counts) return number;
  if (times.counts) refuse(`a time in ${unit} beside the table's needs the option "${times.counts}"`, times.counts);
  if (times.unit === undefined)
    refuse(`the table names no unit, so ${unit} cannot be converted: add one to its headers, or give a bare number`);
  if (rate === undefined) return times.converted(number, 0, unitOf(unit));
  if (times.rates[rate] === undefined) refuse(`a time in ${unit} needs the option "${rate}"`, rate);
  const count = parseDecimal(number);
  if (lengthOf(count) > LONGEST_COUNT) refuse(`${quote(number)} has too many digits`);
  return times.counted(count, rate, rounding, key).value;
}
