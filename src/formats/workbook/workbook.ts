// The sheets of an .xlsx workbook. Readers that exist turn a number with a date's format into a date, and a formula
// without a stored value into an empty cell, which would drop a jitter unseen.

import { posix } from "node:path";
import { refusal } from "../../contract/errors.ts";
import type { GridRow } from "../table/split.ts";
import { Archive } from "./archive.ts";
import { type Book, readSheet, StringReader } from "./sheet.ts";
import { readStyles } from "./styles.ts";

export interface Sheet {
  name: string;
  hidden: boolean;
  /** The first rows that are not empty. */
  rows(most: number): GridRow[];
}

/** The parts that a part refers to, by their identifiers. */
function relationsOf(archive: Archive, part: string): Map<string | undefined, { type: string; path: string }> {
  const folder = posix.dirname(`/${part}`);
  const list = posix.join(folder, "_rels", `${posix.basename(part)}.rels`).slice(1);
  const parts = new Map<string | undefined, { type: string; path: string }>();
  if (part === "" && !archive.has(list)) return parts;
  archive.visit(list, {
    open(name, attribute) {
      const path = posix.resolve(folder, attribute("Target") ?? "").slice(1);
      if (name === "Relationship") parts.set(attribute("Id"), { type: posix.basename(attribute("Type") ?? ""), path });
    },
  });
  return parts;
}

export function readWorkbook(bytes: Uint8Array, mostBytes: number): Sheet[] {
  const archive = new Archive(bytes, mostBytes);
  const main = [...relationsOf(archive, "").values()].find(({ type }) => type === "officeDocument")?.path;
  const workbook = main ?? "xl/workbook.xml";
  if (!archive.has(workbook) || !/^(?!word\/|ppt\/).*\.xml$/i.test(workbook)) {
    const kind = archive.has("content.xml")
      ? "an OpenDocument file"
      : archive.has("xl/workbook.bin")
        ? "an .xlsb workbook"
        : "a zip archive";
    throw refusal("invalid-table", "", `this is ${kind}, and not an .xlsx workbook: save it as .xlsx or CSV`);
  }
  const parts = relationsOf(archive, workbook);
  const pathOf = (wanted: string): string | undefined => [...parts.values()].find(({ type }) => type === wanted)?.path;

  const strings: string[] = [];
  const shared = pathOf("sharedStrings");
  const reader = new StringReader();
  if (shared && archive.has(shared)) {
    archive.visit(shared, {
      open: (name) => reader.open(name),
      text: (text) => reader.text(text),
      close: (name) => (name === "si" ? void strings.push(reader.take()) : reader.close(name)),
    });
  }

  const sheets: Sheet[] = [];
  const book: Book = { strings, ...readStyles(archive, pathOf("styles")), isUncalculated: false };
  archive.visit(workbook, {
    open(name, attribute) {
      if (name === "calcPr") book.isUncalculated = /^(1|true)$/.test(attribute("fullCalcOnLoad") ?? "");
      const part = name === "sheet" ? parts.get(attribute("id")) : undefined;
      if (part?.type !== "worksheet") return;
      const hidden = /hidden/i.test(attribute("state") ?? "");
      sheets.push({
        name: attribute("name") ?? "",
        hidden,
        rows: (most) => readSheet(archive, part.path, book, most),
      });
    },
  });
  return sheets;
}
