import { printParseErrorCode, visit } from "jsonc-parser";
import { type Fault, RequestError, refusal } from "../contract/errors.ts";
import type { Limits } from "../contract/limits.ts";
import { isObject, type SchemaNode } from "../contract/validate.ts";
import { pointerSegment, quote } from "../contract/wording.ts";
import { kindOfText } from "./file-kind.ts";
import { scanJson } from "./json-scan.ts";
import { decodeUnicode } from "./text.ts";

/** Far above the five levels of a 4-block program. */
const DEEPEST = 32;

/** The text of a JSON body in any Unicode encoding. */
export function decodeJson(bytes: Uint8Array): string {
  const text = decodeUnicode(bytes);
  if (text !== undefined) return text;
  const at = new TextDecoder().decode(bytes).split("\ufffd")[0];
  throw new RequestError("invalid-json", [{ ...placeOf(at, at.length), detail: "this is not UTF-8 or UTF-16 text" }]);
}

/**
 * `JSON.parse`, without its two silent changes: a number that a double would round comes back as a string of its
 * digits, and a repeated key is refused. One cheap scan tells whether either can have happened.
 * Where `schema` wants text, such a number stays a number, so that validation refuses it.
 */
export function parseJson(text: string, limits: Limits, schema: SchemaNode = {}): unknown {
  const scan = scanJson(text, limits, DEEPEST);
  const value = parseSyntax(text);
  if (countKeys(value) !== scan.keys) throw new RequestError("invalid-request", [findRepeatedKey(text)]);
  if (scan.longNumbers.length === 0) return value;

  let quoted = "";
  let copied = 0;
  for (const { start, end } of scan.longNumbers) {
    quoted += `${text.slice(copied, start)}"${text.slice(start, end)}"`;
    copied = end;
  }
  return withTextAsGiven(JSON.parse(quoted + text.slice(copied)), value, schema);
}

/** Puts back into `quoted` what `given` has wherever the schema wants text. The two have the same shape. */
function withTextAsGiven(quoted: unknown, given: unknown, { type, items, properties }: SchemaNode): unknown {
  if (type === "string") return given;
  if (items && Array.isArray(quoted) && Array.isArray(given)) {
    for (let i = 0; i < quoted.length; i++) quoted[i] = withTextAsGiven(quoted[i], given[i], items);
  } else if (properties && isObject(quoted) && isObject(given)) {
    for (const key in properties)
      if (key in quoted) quoted[key] = withTextAsGiven(quoted[key], given[key], properties[key]);
  }
  return quoted;
}

/** `JSON.parse`, with an error that names the place. The text must have passed `scanJson`, which bounds its depth. */
export function parseSyntax(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    if (text.trim() === "") throw refusal("invalid-json", "", "the body is empty");
    const kind = kindOfText(text);
    if (kind && kind !== "JSON") throw refusal("invalid-json", "", `this is ${kind}, and not JSON`);
    throw new RequestError("invalid-json", [findSyntaxError(text)]);
  }
}

function countKeys(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  let count = 0;
  if (Array.isArray(value)) for (const item of value) count += countKeys(item);
  else for (const key in value) count += 1 + countKeys((value as Record<string, unknown>)[key]);
  return count;
}

function placeOf(text: string, offset: number): Fault {
  let line = 1;
  let lineStart = 0;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) {
    line++;
    lineStart = at + 1;
  }
  return { pointer: "", line, column: offset - lineStart + 1, detail: "" };
}

/** Runs a visit until `stop` is called, since the visitor has no way to end early. */
function firstFault(search: (stop: (fault: Fault) => never) => void): Fault {
  try {
    search((fault) => {
      throw new RequestError("invalid-json", [fault]);
    });
  } catch (error) {
    if (error instanceof RequestError) return error.errors[0];
    throw error;
  }
  return { pointer: "", detail: "this is not valid JSON" };
}

function findSyntaxError(text: string): Fault {
  return firstFault((stop) =>
    visit(
      text,
      {
        onError: (code, offset, length) => {
          const cause = printParseErrorCode(code)
            .replace(/(?<=[a-z])(?=[A-Z])/g, " ")
            .toLowerCase();
          const found = length > 0 ? quote(text.slice(offset, offset + length)) : "the end of the text";
          stop({ ...placeOf(text, offset), detail: `${cause} at ${found}` });
        },
      },
      { disallowComments: true },
    ),
  );
}

function findRepeatedKey(text: string): Fault {
  const open: Set<string>[] = [];
  return firstFault((stop) =>
    visit(text, {
      onObjectBegin: () => void open.push(new Set()),
      onObjectEnd: () => void open.pop(),
      onObjectProperty: (key, _offset, _length, _line, _column, path) => {
        const seen = open[open.length - 1];
        const pointer = (): string => [...path(), key].map(pointerSegment).join("");
        if (seen.has(key)) stop({ pointer: pointer(), detail: `the key ${quote(key)} is repeated` });
        seen.add(key);
      },
    }),
  );
}
