import * as Type from "typebox";
import { refusal } from "../../contract/errors.ts";
import { dbcOptions, resourceProcessorKeys, systemTableOptions } from "../../contract/system.ts";
import { withoutGaps } from "../../contract/validate.ts";
import { readDbc } from "../../formats/dbc/frames.ts";
import { parseDecimal } from "../../formats/decimal.ts";
import { isDbc, kindOfBytes } from "../../formats/file-kind.ts";
import { readSystemTable } from "../../formats/table/system-table.ts";
import { UNIT_EXPONENTS, unitOf } from "../../formats/table/units.ts";
import { readTableFile } from "../../formats/table-file.ts";
import { decodeText, headOf } from "../../formats/text.ts";
import { plainBytes, plainHead } from "../../formats/upload.ts";
import type { Format, Options } from "../problem.ts";
import { unspelled } from "../timing/options.ts";
import { checkUnit, readingOf, tableFormats } from "../timing/tables.ts";

/** Returns an option that is a time in ms, or has a unit of its own, as a number of ms. */
function toMilliseconds(options: Options, key: string): string | undefined {
  const text = options[key] as string | undefined;
  const [, number, suffix] = /^(.*?) ?(\p{L}+)$/u.exec(text ?? "") ?? [];
  if (suffix === undefined) return text;
  const unit = unitOf(suffix);
  if (unit === undefined) throw refusal("invalid-request", `/${key}`, `a DBC file has no ${suffix}`);
  const { sign, digits, exponent } = parseDecimal(number);
  return `${sign}${digits || 0}e${exponent + UNIT_EXPONENTS[unit] - UNIT_EXPONENTS.ms}`;
}

export const DBC: Format = {
  name: "dbc",
  noun: "a DBC file",
  mediaTypes: ["application/x-dbc"],
  schema: Type.String({
    description: "A DBC file, with the options in the query string.",
    example: 'BO_ 256 Demand: 4 Pedal\nBA_ "Baudrate" 500000;\nBA_ "GenMsgCycleTime" BO_ 256 10;\n',
  }),
  optionKeys: Object.keys(dbcOptions),
  claims: (fileName, bytes) => isDbc(headOf(plainHead(bytes)), fileName),
  read({ bytes: sent, charset = "windows-1252" }, options, limits) {
    const bytes = plainBytes(sent, limits.maxBodyBytes);
    const binary = kindOfBytes(bytes);
    if (binary) throw refusal("invalid-dbc", "", `this is ${binary}; we take a DBC file as plain text`);
    checkUnit(options, "ms");
    const [offsetStep, queuingJitter] = ["offsetStep", "queuingJitter"].map((key) => toMilliseconds(options, key));
    const { text } = decodeText(bytes, charset);
    const { request, warnings, hints, locate } = readDbc(text, { ...options, queuingJitter }, limits.maxItems);
    return { request, notes: { unit: "ms", warnings }, hints, options: withoutGaps({ offsetStep }), locate };
  },
};

export const SYSTEM_TABLES = tableFormats(
  (file, options, limits) => {
    const table = readTableFile(file, options, limits, (layouts, faults) =>
      readSystemTable(layouts, options, limits.maxItems, faults),
    );
    const { tasks, timeOptions } = table;
    const shared = Object.fromEntries(
      Object.entries(unspelled({ ...options, ...timeOptions })).filter(([key]) => key in resourceProcessorKeys),
    );
    const resources = table.resources.map((resource) => ({ ...resource, ...shared }));
    return readingOf({ resources, tasks }, table, options);
  },
  systemTableOptions,
  "name,processor,wcet,period,after\nsample,pedal,1,10,\nfilter,wheel,2,,sample\n",
);
