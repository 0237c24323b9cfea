// What people write around a value: a qualifier before it, as in "~300 us", and a gloss after it, as in "1 (highest)".

import { type Quantity, readQuantity } from "./cells.ts";
import { unitOf } from "./units.ts";
import { PLAIN_GLOSS, QUALIFIERS, UNIT_LIKE } from "./value-words.ts";
import { OTHER_UNITS } from "./vocabulary.ts";

export type Qualifier = keyof typeof QUALIFIERS;

export interface Annotated {
  qualifier: Qualifier | undefined;
  value: string;
}

export function isUnitWord(word: string): boolean {
  return unitOf(word) !== undefined || OTHER_UNITS.includes(word) || UNIT_LIKE.test(word);
}

function withoutQualifier(text: string): Annotated {
  const [qualifier, pattern] = Object.entries(QUALIFIERS).find(([, each]) => each.test(text)) ?? [];
  return { qualifier: qualifier as Qualifier | undefined, value: pattern ? text.replace(pattern, "") : text };
}

/**
 * A gloss is dropped only if it is no unit and no second number. Otherwise it stays, and the cell is no number. One that
 * is not known makes the value approximate.
 */
export function withoutAnnotations(cell: string): Annotated {
  if (/^[\d.]*$/.test(cell) || cell.length > 200) return { qualifier: undefined, value: cell };
  const [, glossed, gloss] = (cell.endsWith(")") && /^(.*\S)\s*\(([\p{L}\s.,'-]+)\)$/u.exec(cell)) || [];
  const words = gloss?.toLowerCase().match(/\p{L}+/gu) ?? [];
  if (gloss === undefined || words.some(isUnitWord)) return withoutQualifier(cell);
  const { qualifier: before, value } = withoutQualifier(glossed);
  const said = withoutQualifier(gloss.trim()).qualifier;
  const after = said ?? (words.every((word) => PLAIN_GLOSS.includes(word)) ? undefined : "about");
  return before && after && before !== after
    ? { qualifier: undefined, value: cell }
    : { qualifier: before ?? after, value };
}

/** The number of a cell that has at most a unit and annotations beside it. */
export function quantityIn(cell: string): Quantity | undefined {
  return /\d/.test(cell) ? readQuantity(withoutAnnotations(cell).value) : undefined;
}

export function holdsNumber(cell: string): boolean {
  return quantityIn(cell) !== undefined;
}
