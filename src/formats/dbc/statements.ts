// A DBC file as statements of tokens, in one pass.

import { RequestError } from "../../contract/errors.ts";

export interface Statement {
  line: number;
  /** A quoted string keeps its opening quote, which tells it from a word. */
  tokens: string[];
}

export function dbcError(line: number, detail: string, option?: string): RequestError {
  return new RequestError("invalid-dbc", [{ line, ...(option && { option }), detail }]);
}

/** No statement that is read has more. */
const MOST_TOKENS = 10_000;
const KEYWORD = /^([A-Z][A-Z_]*_|VERSION|FILTER)$/;

/** A statement ends at a semicolon, or where a line starts with a keyword. Many files leave semicolons out. */
export function* statementsOf(file: string): Generator<Statement> {
  const text = file.replace(/\r\r\n|\r\n?/g, "\n");
  const token = /\n|\/\/[^\n]*|[";:,]|[^\s";:,]+/g;
  let line = 1;
  let startsLine = true;
  let current: Statement = { line, tokens: [] };
  for (let match = token.exec(text); match !== null; match = token.exec(text)) {
    let [word] = match;
    if (word === "\n") {
      line++;
      startsLine = true;
    }
    if (word === "\n" || word.startsWith("//")) continue;
    if (word === ";" || (startsLine && KEYWORD.test(word) && !continuesAttribute(current, word))) {
      if (current.tokens.length > 0) yield current;
      current = { line, tokens: [] };
    }
    if (current.tokens.length === 0) current.line = line;
    startsLine = false;
    if (word === '"') {
      token.lastIndex = endOfString(text, match.index, line) + 1;
      word = text.slice(match.index, token.lastIndex - 1);
      const first = line;
      for (let at = word.indexOf("\n"); at >= 0; at = word.indexOf("\n", at + 1)) line++;
      // With a stray quote, what stands between two strings is taken for one, and it ends where the next one starts.
      if (line > first && /[^\s;,]/.test(text[token.lastIndex] ?? "")) {
        throw dbcError(first, `a string opens here and runs into line ${line}: is there a stray quote?`);
      }
    }
    if (word !== ";" && current.tokens.length < MOST_TOKENS) current.tokens.push(word);
  }
  if (current.tokens.length > 0) yield current;
}

/** BO_ after `BA_ "name"` says whose attribute it is, even on a line of its own. */
function continuesAttribute({ tokens }: Statement, word: string): boolean {
  return tokens.length === 2 && tokens[0] === "BA_" && (word === "BO_" || word === "SG_");
}

/** A backslash protects a quote, unless the statement ends right there, as after a Windows path. */
function endOfString(text: string, start: number, line: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    if (text[at - 1] !== "\\" || /^" ?; ?(\n|$)/.test(text.slice(at, at + 5))) return at;
  }
  throw dbcError(line, "a string opens here and is never closed");
}
