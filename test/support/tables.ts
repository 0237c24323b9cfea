import assert from "node:assert/strict";
import AdmZip from "adm-zip";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { prepare } from "../../src/solve/submission.ts";

export function solveTable(table, options, problem = "rtc") {
  const body = { format: "table", bytes: Buffer.from(table) };
  return prepare({ problem, body, options }, DEFAULT_LIMITS).answer(new Budget(10_000));
}

export function solveDbc(text, options) {
  const body = { format: "dbc", bytes: Buffer.from(text) };
  return prepare({ problem: "system", body, options }, DEFAULT_LIMITS).answer(new Budget(60_000));
}

/** Returns the options of a fixture's `query`, in which `accept` is a comma-separated list. */
export function parseQuery(query) {
  const { accept, ...options } = Object.fromEntries(new URLSearchParams(query));
  return accept ? { ...options, accept: accept.split(",") } : options;
}

export function getUnresolvedCodes({ warnings }) {
  return warnings.flatMap(({ code, unresolved }) => (unresolved ? code : []));
}

/** Asserts that `response` has exactly one unresolved warning, with the keys of `expected`, and the verdict "unknown". */
export function assertUnresolved(response, expected, message?) {
  const actual = response.warnings
    .filter(({ unresolved }) => unresolved)
    .map((warning) => Object.fromEntries(Object.keys(expected).map((key) => [key, warning[key]])));
  assert.deepEqual([response.verdict, actual], ["unknown", [expected]], message);
}

/** High, middle and low priority. Without a locking protocol, the middle task can prolong the blocking of the first. */
export const MUTEX_TABLE = "name,wcet,period,lock,critical section\nhigh,1,10,spi,0.5\nmid,2,20,,\nlow,4,40,spi,2\n";

/**
 * A workbook with these sheets of rows. A cell is a number, a text, or {xml} for all that follows its reference. The
 * number formats are its styles from 1 on, and the first is its conditional style too.
 */
export function workbookOf(sheets, afterRows = "", formats = []) {
  const zip = new AdmZip();
  const names = Object.keys(sheets);
  const cellOf = (cell) =>
    cell.xml ?? (typeof cell === "number" ? `><v>${cell}</v>` : ` t="inlineStr"><is><t>${cell}</t></is>`);
  const rowOf = (cells, i) =>
    `<row r="${i + 1}">${cells.map((cell, k) => (cell === "" ? "" : `<c r="${String.fromCharCode(65 + k)}${i + 1}"${cellOf(cell)}</c>`)).join("")}</row>`;
  const each = (spell) => names.map(spell).join("");
  zip.addFile(
    "xl/workbook.xml",
    `<workbook xmlns:r="r"><sheets>${each((name, i) => `<sheet name="${name}" r:id="s${i}"/>`)}</sheets></workbook>`,
  );
  zip.addFile(
    "xl/_rels/workbook.xml.rels",
    `<Relationships>${each((_, i) => `<Relationship Id="s${i}" Type="x/worksheet" Target="s${i}.xml"/>`)}<Relationship Id="f" Type="x/styles" Target="f.xml"/></Relationships>`,
  );
  const codes = formats.map(
    (code, i) => `<numFmt numFmtId="${200 + i}" formatCode='${code.replaceAll("<", "&lt;")}'/>`,
  );
  const styles = formats.map((_, i) => `<xf numFmtId="${200 + i}"/>`);
  zip.addFile(
    "xl/f.xml",
    `<styleSheet><numFmts>${codes.join("")}</numFmts><cellXfs><xf/>${styles.join("")}</cellXfs><dxfs><dxf>${codes[0] ?? ""}</dxf></dxfs></styleSheet>`,
  );
  for (const [i, name] of names.entries())
    zip.addFile(
      `xl/s${i}.xml`,
      `<worksheet><sheetData>${sheets[name].map(rowOf).join("")}</sheetData>${afterRows}</worksheet>`,
    );
  return zip.toBuffer();
}
