// Whether each label in a column of processors is a processor of its own. If not, tasks that meet would be kept apart.

import type { RaisedWarning } from "../../contract/warnings.ts";
import { listNames, quote } from "../../contract/wording.ts";
import { foldedLabel } from "./cells.ts";
import type { Column } from "./columns.ts";
import { cellError, cellOf, locateCell } from "./fault.ts";
import type { GridRow } from "./split.ts";
import { ANY_PROCESSOR, PROCESSOR_NUMBER } from "./value-words.ts";

const LONGEST_LABEL = 200;

/** Without its gloss and its marks, as in "Core 0 (pinned)" or "0*". */
function bare(label: string): string {
  return foldedLabel(label.slice(0, LONGEST_LABEL).replace(/[([].*/, "")).replace(/[*#†?:]/g, "");
}

function numberOf(label: string): string | undefined {
  return PROCESSOR_NUMBER.exec(bare(label))?.[1];
}

function keyOf(label: string): string {
  return numberOf(label) ?? bare(label);
}

/** It is a word for "any", or a list or a range of numbers or of other labels. */
function standsForSeveral(whole: string, known: ReadonlySet<string>): boolean {
  const label = whole.slice(0, LONGEST_LABEL);
  if (ANY_PROCESSOR.test(label) || bare(label) === "") return true;
  const isKnown = (part: string): boolean => known.has(foldedLabel(part));
  const choices = label.split(/[,;|+&/\\]|\b(?:or|and)\b/).filter((part) => part.trim());
  if (choices.length > 1 && choices.some(isKnown)) return true;
  const parts = label.split(/[,;|+&/\\~→–—-]|\.\.+|\b(?:to|or|and)\b|(?<=\d) /).flatMap((part) => part.trim() || []);
  if (parts.length < 2) return false;
  // "CPU1-Core0" and "P1-0" name a core of a chip.
  const kinds = new Set(parts.flatMap((part) => bare(part).replace(/\d+$/, "") || []));
  const numbers = parts.map((part) => Number(numberOf(part)));
  const isSeries = /\d-/.test(label) ? numbers[0] < numbers[1] : !numbers.some(Number.isNaN);
  return parts.every(isKnown) || (isSeries && kinds.size <= 1);
}

/** With `wanted`, only that processor is analysed, and a list of others does not matter. */
export function checkOneProcessorEach(
  rows: readonly GridRow[],
  column: Column,
  labels: readonly string[],
  warnings: RaisedWarning[],
  wanted?: string,
): void {
  if (labels.length < 2 && wanted !== undefined) return;
  const known = new Set(labels.map(foldedLabel));
  const hasNumbers = labels.some((label) => numberOf(label) !== undefined);
  const allAreHexadecimal = labels.every((label) => /^0x/i.test(label));
  const firstWith = new Map(labels.toReversed().map((label) => [keyOf(label), label]));
  const assumed = new Set<string>();
  const doubtAbout = (label: string): string | undefined => {
    if (standsForSeveral(label, known) || (isMask(label) && !allAreHexadecimal))
      return isListWithout(label, wanted, known) ? undefined : "may stand for several";
    if (isMask(label) || /[,;|]/.test(label) || (hasNumbers && !isNumbered(label))) assumed.add(label);
    const other = firstWith.get(keyOf(label)) as string;
    if (other === label || (wanted !== undefined && keyOf(label) !== keyOf(wanted))) return undefined;
    // "Core 0 (A53)" and "Core 0 (R5)" may well be two, and so may "MCU" and "MCU (safety)".
    const glossed = [label, other].filter((each) => /[([]/.test(each)).length;
    if (glossed < (numberOf(label) ? 2 : 1) || foldedLabel(label) === foldedLabel(other))
      return `may or may not be ${quote(other)}`;
    assumed.add(label);
    return undefined;
  };
  const doubts = new Map(labels.map((label) => [label, doubtAbout(label)]));
  const row = rows.find((each) => doubts.get(cellOf(each, column)));
  if (row) {
    const cell = cellOf(row, column);
    throw cellError(
      row,
      column,
      `${quote(cell)} ${doubts.get(cell)}: a task must stay on one processor, spelled one way`,
    );
  }
  if (assumed.size === 0) return;
  const detail = `Each of these is taken to be one processor, and none of the others: ${listNames([...assumed])}. If that is right, set "accept" to processors-assumed.`;
  warnings.push({
    code: "processors-assumed",
    detail,
    ...locateCell(rows.find((each) => assumed.has(cellOf(each, column))) ?? rows[0], column),
  });
}

/** As "0", "Core 1" or "DSP2". */
function isNumbered(label: string): boolean {
  return numberOf(label) !== undefined || /^\p{L}[\p{L} _-]*\d+$/u.test(label);
}

/** An affinity mask with several bits. Among its like it may be an address too. */
function isMask(label: string): boolean {
  return /^0(x[\da-f]{1,16}|b[01]{1,64})$/i.test(label) && /1.*1/.test(BigInt(label).toString(2));
}

function isListWithout(label: string, wanted: string | undefined, known: ReadonlySet<string>): boolean {
  const parts = label.split(/[,;/|+&]/);
  const isOther = (part: string, chosen: string): boolean =>
    keyOf(part) !== keyOf(chosen) &&
    (known.has(foldedLabel(part)) || (/^\D*\d+\s*$/.test(part) && numberOf(part) !== undefined)) &&
    !standsForSeveral(part, known);
  return wanted !== undefined && parts.length > 1 && parts.every((part) => isOther(part, wanted));
}
