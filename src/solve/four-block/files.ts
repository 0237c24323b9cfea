import * as Type from "typebox";
import { RequestError } from "../../contract/errors.ts";
import type { FourBlockResponse } from "../../contract/four-block.ts";
import type { Warning } from "../../contract/warnings.ts";
import { quote } from "../../contract/wording.ts";
import { readProgram } from "../../formats/programs/read.ts";
import { decodeText, headOf } from "../../formats/text.ts";
import { inflated, uploadedFiles } from "../../formats/upload.ts";
import type { Format } from "../problem.ts";

/** The endings of the core, the time and the stoch file. */
const SMPS_ENDINGS = [
  ["cor", "core", "mps"],
  ["tim", "time"],
  ["sto", "stoch", "stoc"],
];

/** The core of an SMPS triple is a valid MPS file, so only its name tells that the scenarios are missing. */
function loneCoreWarning(files: readonly { name?: string }[]): Warning[] {
  const name = files.find((file) => /\.core?(\.gz)?$/i.test(file.name ?? ""))?.name;
  if (name === undefined || files.length === SMPS_ENDINGS.length) return [];
  const detail = `${quote(name)} looks like the core of a stochastic program, and is solved without any scenario. Send its time and stoch files with it.`;
  return [{ code: "core-alone", detail }];
}

export const PROGRAM_FILES: Format = {
  name: "program",
  noun: "an SMPS, MPS, LP or .dec file",
  mediaTypes: ["multipart/form-data"],
  schema: Type.Object(
    {
      file: Type.Array(Type.String({ format: "binary" }), {
        description: "An SMPS triple, or an MPS or LP file with or without a .dec. Each may be compressed with gzip.",
      }),
    },
    { description: "The files of a program, with the options in the query string." },
  ),
  optionKeys: [],
  claims: (fileName, bytes) => !/\.json$/i.test(fileName) && !/^\s*([{[]|$)/.test(headOf(bytes)),
  companionsOf(fileName) {
    const [, stem, ending = ""] = /^(.*)\.(\w+)$/s.exec(fileName.replace(/\.gz$/i, "")) ?? [];
    const own = SMPS_ENDINGS.find((endings) => endings.includes(ending.toLowerCase()));
    if (own === undefined || ending.toLowerCase() === "mps") return [];
    const spellings = (each: string): string[] =>
      [each, each.toUpperCase()].flatMap((cased) => [`${stem}.${cased}`, `${stem}.${cased}.gz`]);
    return SMPS_ENDINGS.filter((endings) => endings !== own).map((endings) => endings.flatMap(spellings));
  },
  read({ bytes, parts = uploadedFiles(bytes) }, _options, limits) {
    const files = inflated(parts, limits.maxBodyBytes).map(({ name, bytes }) => ({
      name,
      text: decodeText(bytes, "latin1").text,
    }));
    const { request, constant, warnings, restate } = readProgram(files, limits);
    return {
      request,
      notes: { warnings: [...loneCoreWarning(files), ...warnings] },
      leftOut: constant === 0 ? undefined : `the objective's constant, ${constant}`,
      restate: (answer) => restate(answer as FourBlockResponse),
      // The request is ours, so a pointer into its blocks would tell the caller nothing.
      locate: ({ code, errors }) =>
        new RequestError(
          code,
          errors.map((fault) =>
            /^\/(brick|first|coupling)/.test(fault.pointer ?? "") ? { detail: fault.detail } : fault,
          ),
        ),
    };
  },
};
