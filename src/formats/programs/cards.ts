// The lines of an MPS file, and of the time and stoch files that go with one.

import { RequestError } from "../../contract/errors.ts";
import { quote } from "../../contract/wording.ts";
import { isNumber, linesOf, type Source } from "./source.ts";

export interface Card {
  line: number;
  /** The section that it stands in, or opens. */
  section: string;
  isHeader: boolean;
  /** For a header, the words after the section's name. */
  fields: string[];
}

/** Where the six fields of the fixed format lie. */
const FIXED_FIELDS = [
  [1, 3],
  [4, 12],
  [14, 22],
  [24, 36],
  [39, 47],
  [49, 61],
];

const UNSOLVABLE: [sections: RegExp, kind: string][] = [
  [/^(SOS|SETS)$/, "special ordered sets (SOS)"],
  [/^(QUADOBJ|QMATRIX|QSECTION|QCMATRIX|CSECTION)$/, "quadratic terms"],
  [/^(INDICATORS|GENCONS|PWLOBJ)$/, "constraints that are not linear"],
  [/^(SIMPLE|ROBUST|PLINQUAD|CHANCE|ICC|NODES|DISTRIB)$/, "stochastic features beyond discrete scenarios"],
];

/**
 * Runs `read` on the cards up to ENDATA. Fields are parted by blanks. Only if that fails are they taken from the columns
 * of the fixed format, in which a name can hold blanks.
 */
export function readCards<Result>(
  source: Source,
  sections: readonly string[],
  read: (cards: Iterable<Card>) => Result,
): Result {
  try {
    return read(cardsOf(source, sections, (text) => text.trim().split(/\s+/)));
  } catch (freeFault) {
    try {
      source.warnings.length = 0;
      return read(cardsOf(source, sections, (text, line) => fixedFields(source, text, line)));
    } catch (fixedFault) {
      const lineOf = (fault: unknown): number => (fault instanceof RequestError ? (fault.errors[0].line ?? 0) : 0);
      throw lineOf(fixedFault) > lineOf(freeFault) && lineOf(freeFault) > 0 ? fixedFault : freeFault;
    }
  }
}

function fixedFields(source: Source, text: string, line: number): string[] {
  const between = FIXED_FIELDS.map(([, end], i) => text.slice(end, FIXED_FIELDS[i + 1]?.[0])).join("");
  if (/\S/.test(text[0] + between) || text.includes("\t"))
    throw source.fault(line, "the line does not keep to the fixed columns");
  return FIXED_FIELDS.map(([start, end]) => text.slice(start, end).trim()).filter(Boolean);
}

function* cardsOf(
  source: Source,
  sections: readonly string[],
  split: (text: string, line: number) => string[],
): Generator<Card> {
  let section: string | undefined;
  const lines = linesOf(source.text);
  for (const [line, text] of lines) {
    if (/^(\s*$|\*|\s+\*(\s|$))/.test(text)) continue;
    const [first, ...rest] = /^\S/.test(text) ? text.trim().split(/\s+/) : [""];
    const word = first.toUpperCase();
    const mayOpen = section === undefined || !isCard(word, rest, section);
    if (word === "ENDATA" && mayOpen) return checkNothingFollows(source, lines);
    const unsolvable = mayOpen && UNSOLVABLE.find(([names]) => names.test(word));
    if (unsolvable) throw source.fault(line, `the section ${word} holds ${unsolvable[1]}, which cannot be solved here`);
    if (sections.includes(word) && mayOpen) {
      section = word;
      yield { line, section, isHeader: true, fields: rest };
    } else if (section === undefined || (word !== "" && rest.length === 0 && !section.startsWith("OBJ"))) {
      throw source.fault(line, `${quote(text.trim())} is no section; those of this file are ${sections.join(", ")}`);
    } else yield { line, section, isHeader: false, fields: split(text, line) };
  }
  throw source.fault(source.lastLine, "the file ends without ENDATA, so it may have been cut short");
}

/** In the free format a card need not be indented, and a column or a vector may have the name of a section. */
function isCard(word: string, rest: readonly string[], section: string): boolean {
  if (word === "NAME" && section.startsWith("OBJ")) return false;
  if (word === "CSECTION" || /^(INDEP|BLOCKS|SCENARIOS)$/.test(word)) return isNumber(rest.at(-1) ?? "");
  return rest.length > 1 || (rest.length === 1 && (word === section || isNumber(rest[0])));
}

/** Some writers put a quadratic objective after the first ENDATA. */
function checkNothingFollows(source: Source, rest: Iterable<[number, string]>): void {
  for (const [line, text] of rest)
    if (/^\s*[\p{L}\d]/u.test(text)) throw source.fault(line, "there is more after ENDATA, which would go unread");
}
