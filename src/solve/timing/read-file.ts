// A file as the request that it amounts to, for the library.

import { refusal } from "../../contract/errors.ts";
import type { Limits } from "../../contract/limits.ts";
import { optionReader, type SpelledOptions } from "../../contract/options.ts";
import type { RtcRequest } from "../../contract/rtc.ts";
import type { ColumnRead } from "../../contract/tables.ts";
import { isObject } from "../../contract/validate.ts";
import type { Warning } from "../../contract/warnings.ts";
import { decodeJson } from "../../formats/json.ts";
import { prepareFor } from "../prepared.ts";
import type { Descriptor } from "../problem.ts";

/** The options of a route, as a request or a query string has them. */
export type FileOptions = Record<string, string | number | boolean | readonly string[] | RtcRequest["supply"]>;

export interface FileReading<Request> {
  /** Plain JSON, with the options in it. It gives the verdict and the times that the route gives for the file. */
  request: Request;
  /** What was assumed in reading it. None is unresolved, and a solve of the request does not repeat them. */
  warnings: (Omit<Warning, "code"> & { code: string })[];
  unit?: string;
  columns?: ColumnRead[];
}

export function readFile<Request>(
  problem: Descriptor,
  content: unknown,
  options: unknown,
  limits: Limits,
): FileReading<Request> {
  if (typeof content !== "string" && !(content instanceof Uint8Array))
    throw refusal("invalid-request", "", "give the file as its text, or as its bytes in a Uint8Array");
  if (!isObject(options)) throw refusal("invalid-request", "", "give the options as an object");
  const bytes = typeof content === "string" ? Buffer.from(content) : content;
  if (bytes.length > limits.maxBodyBytes)
    throw refusal("body-too-large", "", `the file has more than ${limits.maxBodyBytes} bytes`);
  const format = problem.formats.find((each) => each.claims("", bytes));
  const body = format ? { format: format.name, bytes } : decodeJson(bytes);
  const { request, notes } = prepareFor(
    problem,
    { body, options: optionReader(problem.options)(spelled(options)) },
    limits,
  ).asRequest();
  return { request: JSON.parse(JSON.stringify(request)), ...notes };
}

/** As a query string has them. */
function spelled(options: Record<string, unknown>): SpelledOptions {
  const spell = (key: string, value: unknown): unknown => {
    if (key === "supply" && isObject(value)) return `${value.budget}/${value.period}`;
    return typeof value === "number" ? String(value) : value;
  };
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([key, value]) => [key, spell(key, value)])) as SpelledOptions;
}
