import * as Type from "typebox";
import { refusal } from "../../contract/errors.ts";
import { isJson, isZip } from "../../formats/file-kind.ts";
import type { TableNotes } from "../../formats/table/task-table.ts";
import { headOf } from "../../formats/text.ts";
import type { Format, Options, Reading } from "../problem.ts";

/** The two formats of a task table, for a problem that makes its request with `read`. Either takes the other's files. */
export function tableFormats(read: Format["read"], options: object, example: string): Format[] {
  const optionKeys = Object.keys(options);
  return [
    {
      name: "table",
      noun: "a task table",
      mediaTypes: ["text/csv", "text/tab-separated-values", "text/markdown"],
      schema: Type.String({ description: "A task table, with the options in the query string.", example }),
      optionKeys,
      claims(fileName, bytes) {
        if (/\.(json|csv|tsv)$/i.test(fileName)) return !/json$/i.test(fileName);
        return !isZip(bytes) && !isJson(headOf(bytes));
      },
      read,
    },
    {
      name: "workbook",
      noun: "a workbook",
      mediaTypes: ["application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"],
      schema: Type.String({ format: "binary", description: "An .xlsx workbook with a task table." }),
      optionKeys,
      claims: (_fileName, bytes) => isZip(bytes),
      read,
    },
  ];
}

/** @throws {RequestError} if the option `unit` would give the numbers of a file in `fileUnit` another meaning. */
export function checkUnit({ unit }: Options, fileUnit: string | undefined): void {
  if (unit !== undefined && fileUnit !== undefined && unit !== fileUnit)
    throw refusal("invalid-request", "/unit", `the file's times are in ${fileUnit}, not in ${unit}`, "unit");
}

export function readingOf(request: object, table: TableNotes, options: Options): Reading {
  const { unit, columns, warnings, hints, timeOptions, locate } = table;
  checkUnit(options, unit);
  const notes = { ...(unit && { unit }), columns, warnings };
  return { request: unit ? { unit, ...request } : request, notes, hints, options: timeOptions, locate };
}
