// The words of a file in the LP format of CPLEX, before it is known which of them are headings.

import { quote } from "../../contract/wording.ts";
import { linesOf, type Source } from "./source.ts";

export interface Token {
  kind: "section" | "label" | "name" | "number" | "sign" | "comparison";
  text: string;
  line: number;
  /** For the first token of a line: the blanks before it, and the section that it opens if it is no variable. */
  indent?: number;
  mayOpen?: string;
}

const TOKEN =
  /\s*(?:((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)|(->|<->|[[*^])|(<=|=<|>=|=>|==?|<|>)|([+-])|([^\s+\-<>=:*^]+)(\s*:(?!:))?)/iy;

const SECTIONS: [section: string, spellings: string][] = [
  ["maximize", "maximi[sz]e|maximum|max"],
  ["minimize", "minimi[sz]e|minimum|min"],
  ["constraints", "subject\\s+to|such\\s+that|s\\.t\\.|st\\.?|lazy\\s+constraints"],
  ["bounds", "bounds?"],
  ["general", "generals?(?!\\s+constraints)|gen|integers?|int"],
  ["binary", "binary|binaries|bin"],
  ["semi-continuous", "semi-?continuous|semi-?integers?|semis?|sec|sin"],
  ["SOS", "sos[12]?"],
  ["special", "user\\s+cuts|general\\s+constraints|pwlobj|pwl"],
  ["end", "end"],
];
export const HEADING = new RegExp(
  `^\\s*(?:${SECTIONS.map(([, spellings]) => `(${spellings})`).join("|")})(?=\\s|$)`,
  "i",
);

/** The section that a text may open with its first words, and their length. */
function headingOf(text: string): { section: string; length: number } | undefined {
  const match = HEADING.exec(text);
  return match ? { section: SECTIONS[match.slice(1).findIndex(Boolean)][0], length: match[0].length } : undefined;
}

export function* spelledTokens(uncommented: string, source: Source): Generator<Token, undefined> {
  let lastHeading: string | undefined;
  for (const [line, whole] of linesOf(uncommented)) {
    const text = whole.trimEnd();
    if (text === "") continue;
    const heading = headingOf(text);
    const words = text.slice(0, heading?.length ?? 0).trim();
    // No name has a blank or a hyphen.
    const isSureHeading = heading !== undefined && /[\s-]/.test(words);
    const opening = { indent: text.search(/\S/), mayOpen: heading?.section };
    if (isSureHeading) yield { kind: "section", text: heading.section, line, ...opening };
    for (let at = isSureHeading ? heading.length : 0; at < text.length; ) {
      TOKEN.lastIndex = at;
      const token = nextToken(text, line, lastHeading, source);
      if (at === 0) Object.assign(token, opening);
      at = TOKEN.lastIndex;
      yield token;
    }
    lastHeading = heading?.section ?? lastHeading;
  }
}

function nextToken(text: string, line: number, lastHeading: string | undefined, source: Source): Token {
  const from = TOKEN.lastIndex;
  const [match, number, foreign, comparison, sign, name, colon] = TOKEN.exec(text) ?? [];
  if (foreign) {
    const kind = foreign.endsWith(">") ? "an indicator constraint" : "a quadratic term";
    throw source.fault(line, `${quote(foreign)} belongs to ${kind}, which cannot be solved here`);
  }
  if (!match) {
    const isSos = lastHeading === "SOS";
    throw source.fault(
      line,
      isSos ? "an SOS section cannot be solved here" : `${quote(text.slice(from).trim())} cannot be read`,
    );
  }
  const kind = number ? "number" : comparison ? "comparison" : sign ? "sign" : colon ? "label" : "name";
  return { kind, text: number ?? comparison ?? sign ?? name, line };
}
