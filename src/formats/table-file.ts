// From the bytes of a text file or a workbook to what a reader of tables makes of them.

import { RequestError, refusal } from "../contract/errors.ts";
import type { Limits } from "../contract/limits.ts";
import type { TableOptions } from "../contract/tables.ts";
import type { RaisedWarning } from "../contract/warnings.ts";
import { listNames, quote } from "../contract/wording.ts";
import { isZip, kindOfBytes, kindOfText, whereItBelongs } from "./file-kind.ts";
import { layoutsOf } from "./table/document.ts";
import { Faults, tableError } from "./table/fault.ts";
import { findHeader } from "./table/header-row.ts";
import { HEAD_ROWS, type Layout, layoutOfRows } from "./table/layout.ts";
import { decodeAs, decodeText } from "./text.ts";
import { plainBytes } from "./upload.ts";
import { readWorkbook } from "./workbook/workbook.ts";

interface Table {
  warnings: RaisedWarning[];
  locate(error: RequestError): RequestError;
}

const WE_TAKE = "we take a task table as CSV, tab-separated or aligned text, Markdown or .xlsx, and a request as JSON";

export function readTableFile<Read extends Table>(
  { bytes: sent, charset }: { bytes: Uint8Array; charset?: string },
  options: TableOptions,
  limits: Limits,
  read: (layouts: Layout[], faults: Faults) => Read,
): Read {
  const bytes = plainBytes(sent, limits.maxBodyBytes);
  if (isZip(bytes)) return fromWorkbook(bytes, options, limits, read);
  const binary = kindOfBytes(bytes);
  if (binary) throw tableError(undefined, `this is ${binary}; ${WE_TAKE}`);
  if (options.sheet !== undefined)
    throw refusal("invalid-request", "/sheet", "this option is for a workbook, and the file is text");
  const { text, assumed } =
    options.encoding === undefined ? decodeText(bytes, charset) : decodeAs(bytes, options.encoding);
  if (text.includes("\u0000")) throw tableError(undefined, `this file is binary, and no text; ${WE_TAKE}`);
  try {
    const table = Faults.collect((faults) => read(layoutsOf(text, options.columns, limits.maxItems), faults));
    if (assumed) {
      table.warnings.push({
        code: "encoding-assumed",
        detail: `The file is not valid Unicode, and is read as ${assumed.description}. If its names are garbled, set the option "encoding".`,
        option: "encoding",
        assumedValue: assumed.encoding,
      });
    }
    return table;
  } catch (error) {
    const elsewhere = error instanceof RequestError ? whereItBelongs(text, "table") : undefined;
    if (elsewhere) throw tableError(undefined, `this is ${elsewhere}`);
    const kind = error instanceof RequestError && options.columns === undefined ? kindOfText(text) : undefined;
    if (kind === undefined) throw error;
    throw tableError(
      undefined,
      kind === "JSON"
        ? "this is JSON: send it as application/json, or name the file .json"
        : `this is ${kind}; ${WE_TAKE}`,
    );
  }
}

function fromWorkbook<Read extends Table>(
  bytes: Uint8Array,
  options: TableOptions,
  limits: Limits,
  read: (layouts: Layout[], faults: Faults) => Read,
): Read {
  if (options.encoding !== undefined)
    throw refusal("invalid-request", "/encoding", "this option is for text, and the file is a workbook");
  const sheets = readWorkbook(bytes, limits.maxBodyBytes);
  const namesOf = (some: readonly { name: string }[]): string =>
    listNames(
      some.map(({ name }) => name),
      20,
    );
  const wanted = sheets.filter(({ name, hidden }) =>
    options.sheet === undefined ? !hidden : name.toLowerCase() === options.sheet.toLowerCase(),
  );
  if (wanted.length === 0)
    throw refusal("invalid-request", "/sheet", `there is no such sheet; the workbook has ${namesOf(sheets)}`);

  // Only the rows of one sheet are kept, however many hold a table.
  let chosen: { name: string; layout: Layout } | undefined;
  const tables = wanted.filter(({ name, rows }) => {
    const layout = layoutOfRows(rows(chosen ? HEAD_ROWS : limits.maxItems + HEAD_ROWS + 1), "cells");
    const holdsTable =
      wanted.length === 1 ||
      (options.columns === undefined
        ? findHeader([layout])?.complete
        : layout.head.some(({ stored }) => stored?.some(Boolean)));
    if (holdsTable) chosen ??= { name, layout };
    return holdsTable;
  });
  if (chosen === undefined || tables.length > 1) {
    const found = chosen
      ? `several sheets hold a task table (${namesOf(tables)})`
      : `no sheet has a header with "wcet" and "period" (${namesOf(wanted)})`;
    throw tableError(undefined, `${found}: choose one with the option "sheet"`, "sheet");
  }

  const { name, layout } = chosen;
  const inSheet = ({ code, errors }: RequestError): RequestError =>
    new RequestError(
      code,
      errors.map((fault) => (fault.line ? { ...fault, detail: `${fault.detail} (sheet ${quote(name)})` } : fault)),
    );
  try {
    const table = Faults.collect((faults) => read([layout], faults));
    return { ...table, locate: (error: RequestError) => inSheet(table.locate(error)) };
  } catch (error) {
    throw error instanceof RequestError ? inSheet(error) : error;
  }
}
