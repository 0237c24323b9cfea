// The locks of a row: a list such as "spi:0.2 uart:1", or names beside a column of critical sections.

import type { RaisedWarning } from "../../contract/warnings.ts";
import { listNames, quote } from "../../contract/wording.ts";
import { foldedLabel, isNotGiven } from "./cells.ts";
import type { Columns } from "./columns.ts";
import { cellError, cellOf, locateCell } from "./fault.ts";
import { hasPhrase, wordsOf } from "./header-words.ts";
import { rateOptionFor } from "./rates.ts";
import type { GridRow } from "./split.ts";
import { NO } from "./value-words.ts";

export interface LockText {
  lock: string;
  /** Its length, where the list of locks has it. */
  length?: string;
}

/** The parts of a cell that lists times. A unit stays with its number, and a comma between digits is left to the number. */
export function splitTimes(cell: string, commasPart: boolean): string[] {
  const bare = cell.replace(/^[[({](.*)[\])}]$/, "$1");
  return bare
    .split(commasPart || bare !== cell ? /[,;|/]|(?<!\de)\+|\s(?=[\d.])/i : /[;|/]|,\s|(?<!\de)\+|\s(?=[\d.])/i)
    .map((part) => part.trim())
    .filter(Boolean);
}

export function locksOf(row: GridRow, { lock: column, criticalSection }: Columns): LockText[] {
  const cell = cellOf(row, column).normalize();
  const hasLength = /[1-9]/.test(cellOf(row, criticalSection)) && !isNotGiven(cellOf(row, criticalSection));
  if (
    isNotGiven(cell) ||
    /^(\[\]|\{\})$/.test(cell) ||
    (!hasLength && NO.includes(cell.toLowerCase()) && !/^[nf]$/i.test(cell))
  )
    return [];
  const list = cell.replace(/^[[{]|[\]}]$|["']/g, "");
  if (!/[:=]\s*[\d.]/.test(list))
    return list.split(/[,;|+&/]/).flatMap((name) => (name.trim() ? { lock: name.trim() } : []));

  // Each entry ends where the next name, with its colon, starts.
  return list
    .replace(/\s*[:=]\s*/g, ":")
    .split(/[\s,;|](?=[^\s,;|:]+:)/)
    .map((entry) => {
      const [lock, length, ...more] = entry.replace(/^[\s,;|]+/, "").split(":");
      if (lock && length && more.length === 0) return { lock, length: length.trim().replace(/[,;|]$/, "") };
      throw cellError(row, column, `${quote(cell)} is not a list of locks such as "spi:0.2 uart:1"`);
    });
}

/**
 * Whether the table suggests that its locks follow no protocol: a header or a lock's name says semaphore, or the header
 * has a note that is not known, as in "Mutex (no inheritance)".
 */
export function suggestsSemaphores(rows: readonly GridRow[], { lock, criticalSection }: Columns): boolean {
  const note = lock?.otherUnit;
  if (note !== undefined && rateOptionFor(note) === undefined && !/^(names?|id)$/.test(note)) return true;
  const texts = new Set([lock?.text, criticalSection?.text, ...(lock ? rows.map((row) => cellOf(row, lock)) : [])]);
  return [...texts].some((text) => text && /sem/i.test(text) && hasPhrase(wordsOf(text), ["semaphor*", "sem", "sems"]));
}

/** Two spellings of one lock would hide that it is shared. */
export function checkLockNames(rows: readonly GridRow[], columns: Columns, warnings: RaisedWarning[]): void {
  const spellings = new Map<string, string>();
  const uses = rows.flatMap((row) => locksOf(row, columns).map(({ lock }) => ({ row, lock })));
  for (const { lock } of uses) if (!spellings.has(foldedLabel(lock))) spellings.set(foldedLabel(lock), lock);
  for (const { row, lock } of uses) {
    const other = [lock, ...lock.split(/[\s/]+/)]
      .map((part) => spellings.get(foldedLabel(part)))
      .find((name) => name && name !== lock);
    if (other) {
      throw cellError(
        row,
        columns.lock,
        `${quote(lock)} may or may not be the lock ${quote(other)}: spell one lock one way, and part several with semicolons`,
      );
    }
  }
  const spaced = [...spellings.values()].filter((name) => /\s/.test(name));
  if (spaced.length > 1) {
    warnings.push({
      code: "locks-assumed",
      detail: `Each of these is read as one lock of its own: ${listNames(spaced)}. Part several locks with semicolons, and write the name of one lock without spaces.`,
      ...locateCell((uses.find(({ lock }) => lock === spaced[0]) ?? uses[0]).row, columns.lock),
    });
  }
}

/** Waiting for a lock that another processor holds is not analysed. */
export function checkLocksAreLocal(own: readonly GridRow[], all: readonly GridRow[], columns: Columns): void {
  if (!columns.lock || own.length === all.length) return;
  const chosen = new Set(own);
  const local = new Set(own.flatMap((row) => locksOf(row, columns).map(({ lock }) => foldedLabel(lock))));
  for (const row of all.filter((each) => !chosen.has(each))) {
    const shared = locksOf(row, columns).find(({ lock }) => local.has(foldedLabel(lock)));
    if (shared)
      throw cellError(
        row,
        columns.lock,
        `the lock ${quote(shared.lock)} is used on two processors, and blocking across processors is not analysed`,
      );
  }
}
