// Which words of an LP file are headings. A variable may have the name of a section, and its place then tells.

import { quote } from "../../contract/wording.ts";
import { LP_COMMENT } from "../file-kind.ts";
import { HEADING, spelledTokens, type Token } from "./lp-tokens.ts";
import type { Source } from "./source.ts";

const LISTS = ["general", "binary"];
/** A statement of these may start with a sign. */
const TAKE_SIGNS = ["maximize", "minimize", "constraints", "bounds"];

/** The tokens of a file, with its headings settled. A list of them would take fifty times its size. */
export function tokensOf(source: Source): Iterator<Token, undefined> {
  const text = source.text.replace(LP_COMMENT, (comment) => ` ${comment.replace(/[^\n]+/g, "")}`);
  return settleHeadings(() => spelledTokens(text, source), source);
}

/** Turns each name that `mayOpen` a section into that heading, unless it is a variable there. It reads the tokens twice. */
function* settleHeadings(tokens: () => Iterable<Token>, source: Source): Generator<Token, undefined> {
  const mentions = mentionsOf(tokens(), (name) => HEADING.test(name));
  // Those of all names take much memory, and few files need them.
  let allMentions: Map<string, number> | undefined;
  const countOf = (name: string): number => {
    if (HEADING.test(name)) return mentions.get(name) ?? 0;
    allMentions ??= mentionsOf(tokens(), () => true);
    return allMentions.get(name) ?? 0;
  };
  let list: { heading: Token; entryIndent: number | undefined } | undefined;

  for (const place of inContext(tokens())) {
    const { before, token, after } = place;
    const { kind, text, line, indent, mayOpen } = token;
    if (kind === "name" && mayOpen && (!before || !isCertain(place))) {
      const reading = !before || !mentions.has(text) ? "heading" : readingOf(token, after, list);
      if (reading === "either")
        throw source.fault(
          line,
          `${quote(text)} could be a heading or a variable: indent it if it is the variable, or else rename that`,
        );
      if (reading === "heading") Object.assign(token, { kind: "section", text: mayOpen });
    }
    if (token.kind === "section") list = { heading: token, entryIndent: undefined };
    else if (list) {
      // Taken for a variable, an unknown heading would put all that follows it into the list above.
      const isOutdented = indent === list.heading.indent && (list.entryIndent ?? indent) !== indent;
      const standsOut = LISTS.includes(list.heading.text) && (isOutdented || HEADING.test(text));
      if (standsOut && countOf(text) <= Number(isCertain(place)))
        throw source.fault(line, `${quote(text)} is no variable of the program, and no heading that can stand here`);
      list.entryIndent ??= indent;
    }
    yield token;
  }
}

interface TokenInContext {
  before: Token | undefined;
  token: Token;
  after: Token | undefined;
}

function* inContext(tokens: Iterable<Token>): Generator<TokenInContext> {
  let before: Token | undefined;
  let token: Token | undefined;
  for (const after of tokens) {
    if (token) yield { before, token, after };
    before = token;
    token = after;
  }
  if (token) yield { before, token, after: undefined };
}

/** How often each of the names that `counts` is certainly a variable. */
function mentionsOf(tokens: Iterable<Token>, counts: (name: string) => boolean): Map<string, number> {
  const mentions = new Map<string, number>();
  for (const place of inContext(tokens)) {
    const { text } = place.token;
    if (isCertain(place) && counts(text)) mentions.set(text, (mentions.get(text) ?? 0) + 1);
  }
  return mentions;
}

function isCertain({ before, token, after }: TokenInContext): boolean {
  return token.kind === "name" && (!token.mayOpen || isTied(token, before, after));
}

/** Whether what stands beside it leaves it no way to be a heading. */
function isTied({ mayOpen = "", line }: Token, before: Token | undefined, after: Token | undefined): boolean {
  if (before?.kind === "sign" || before?.kind === "comparison") return true;
  if (after?.kind === "sign") return !TAKE_SIGNS.includes(mayOpen);
  return after?.kind === "comparison" || (after?.line === line && /^free$/i.test(after.text));
}

/** For a word that is a variable elsewhere. Files indent their statements further than their headings, or not at all. */
function readingOf(
  { mayOpen = "", indent = 0, line }: Token,
  after: Token | undefined,
  list: { heading: Token; entryIndent: number | undefined } | undefined,
): "heading" | "name" | "either" {
  if (list === undefined || after === undefined) return "heading";
  const { heading, entryIndent } = list;
  const isInList = !TAKE_SIGNS.includes(heading.text);
  const startsObjective = entryIndent === undefined && heading.text.endsWith("imize");
  if (!isInList && !startsObjective && after.kind !== "sign") return "heading";
  if (indent > (heading.indent ?? 0) || mayOpen === "end" || mayOpen.endsWith("imize")) return "name";
  if (entryIndent !== undefined && entryIndent > indent) return "heading";
  if (isInList) return entryIndent === undefined || mayOpen === "constraints" ? "name" : "either";
  return after.kind === "sign" && after.line === line ? "either" : "heading";
}
