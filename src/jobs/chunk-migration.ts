// Converts a stored chunk to the current format. In format 1, a request may have the option `details`.

import { visit } from "jsonc-parser";
import { type Chunk, FORMAT } from "./redis-records.ts";

const PROBLEMS_WITH_DETAILS = new Set(["rtc", "system", "placement"]);

/** A property of the top-level object, with character offsets into the request text. */
interface Property {
  /** With escape sequences decoded. */
  key: string;
  keyStart: number;
  keyEnd: number;
  /** Absent if the value is an object or an array. */
  literal?: { value: unknown; end: number };
  followingCommaOffset?: number;
}

/** @throws {Error} if `chunk.format` is above FORMAT, so that the chunk is requeued for a newer release. */
export function migrateChunk(chunk: Chunk): Chunk {
  if (chunk.format === FORMAT) return chunk;
  if (chunk.format !== 1) throw new Error(`chunk format ${chunk.format} requires a newer release`);
  return { ...chunk, format: FORMAT, requests: chunk.requests.map((text) => migrateRequest(chunk.problem, text)) };
}

/**
 * Removes a top-level boolean `details` and one adjacent comma from a format-1 request, or renames `details: true` to
 * `margins: true` for placement. It edits the text, because parsing and serializing would round long numbers.
 *
 * A request is returned unchanged, and so fails validation, if the edit could hide an error: invalid JSON, a repeated
 * or non-boolean `details`, or a placement that also has `margins`.
 */
export function migrateRequest(problem: string, text: string): string {
  const mayContainKey = text.includes('"details"') || text.includes("\\u");
  if (!PROBLEMS_WITH_DETAILS.has(problem) || !mayContainKey) return text;
  const properties = parseTopLevelProperties(text);
  const matches = properties.filter(({ key }) => key === "details");
  if (matches.length !== 1) return text;
  const [details] = matches;
  const { keyStart, keyEnd, literal } = details;
  if (typeof literal?.value !== "boolean") return text;

  if (problem === "placement") {
    if (properties.some(({ key }) => key === "margins")) return text;
    if (literal.value) return `${text.slice(0, keyStart)}"margins"${text.slice(keyEnd)}`;
  }
  const [before, after] = [text.slice(0, keyStart), text.slice(literal.end)];
  if (details.followingCommaOffset !== undefined)
    return before + removeCharacter(after, details.followingCommaOffset - literal.end);
  const precedingCommaOffset = properties.at(-2)?.followingCommaOffset;
  return (precedingCommaOffset === undefined ? before : removeCharacter(before, precedingCommaOffset)) + after;
}

function removeCharacter(text: string, offset: number): string {
  return text.slice(0, offset) + text.slice(offset + 1);
}

/** Returns an empty array if `text` is not a valid JSON object. */
function parseTopLevelProperties(text: string): Property[] {
  const properties: Property[] = [];
  let depth = 0;
  let isValid = true;
  const getCurrentProperty = (): Property | undefined => (depth === 1 ? properties.at(-1) : undefined);
  visit(
    text,
    {
      onObjectBegin: () => void depth++,
      onArrayBegin: () => void depth++,
      onObjectEnd: () => void depth--,
      onArrayEnd: () => void depth--,
      onObjectProperty: (key, offset, length) => {
        if (depth === 1) properties.push({ key, keyStart: offset, keyEnd: offset + length });
      },
      onLiteralValue: (value: unknown, offset, length) => {
        const property = getCurrentProperty();
        if (property) property.literal = { value, end: offset + length };
      },
      onSeparator: (separator, offset) => {
        const property = getCurrentProperty();
        if (property && separator === ",") property.followingCommaOffset = offset;
      },
      onError: () => {
        isValid = false;
      },
    },
    { disallowComments: true },
  );
  return isValid ? properties : [];
}
