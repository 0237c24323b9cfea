// A header cell as words, and phrases to match those against.

import { unitOf } from "./units.ts";
import { CHINESE_FILLERS, FILLERS, MAXIMUM, OTHER_UNITS } from "./vocabulary.ts";

export const LONGEST_HEADER = 200;
/** What a wrong encoding leaves of "µs". It must not pass for seconds. */
const GARBLED_MICRO = /(?<=[\s([_/])(\?{1,2}|[^\p{ASCII}μ]\P{ASCII}{0,2})s(ec)?(?![\p{L}])/gu;

export function tokens(text: string): string[] {
  const plain = text
    .toLowerCase()
    .normalize("NFD")
    .replace(/(?<=[a-z])\p{M}+/gu, "")
    .normalize("NFC");
  // The d of "temps d'exécution" is no deadline.
  return (
    plain
      .replace(/\b[dl]['’](?=[a-z]{3})/g, "")
      .replace(CHINESE_FILLERS, " ")
      .match(/[\p{L}\p{N}%]+/gu) ?? []
  );
}

/** Capitals may mark words, as in "wcetMs", or mean nothing, as in "pERIOD". LaTeX is read by what it prints. */
export function spellings(text: string): string[] {
  const plain = text
    .slice(0, LONGEST_HEADER)
    .normalize("NFKC")
    .replace(/\\[()]|\\(text|math)[a-z]*/g, " ")
    .replace(GARBLED_MICRO, " garbled ");
  return [plain, plain.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").replace(/(\p{Lu}{2})(\p{Lu}\p{Ll})/gu, "$1 $2")];
}

/** All the words of a header, with and without the digits that number them. */
export function wordsOf(text: string): string[] {
  return spellings(text)
    .flatMap(tokens)
    .flatMap((word) => [word, word.replace(/(?<=\D)\d+$/, "")]);
}

/** The words that say what a column is about, in each way to read its capitals. */
export function topicsOf(text: string): string[][] {
  return spellings(text).map((spelling) =>
    tokens(spelling).filter((word) => !isUnit(word) && (!FILLERS.includes(word) || MAXIMUM.includes(word))),
  );
}

export function fitsPattern(word: string, part: string): boolean {
  return part.endsWith("*") ? word.startsWith(part.slice(0, -1)) : word === part;
}

/** A phrase is words joined by +, and * stands for any ending. */
export function hasPhrase(words: readonly string[], phrases: readonly string[]): boolean {
  return phrases.some((phrase) => phrase.split("+").every((part) => words.some((word) => fitsPattern(word, part))));
}

export function without(words: readonly string[], left: readonly string[]): string[] {
  return words.filter((word) => !left.includes(word));
}

export function isUnit(word: string): boolean {
  return unitOf(word) !== undefined || OTHER_UNITS.includes(word);
}
