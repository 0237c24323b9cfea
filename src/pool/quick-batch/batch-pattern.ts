// A batch of ordinary requests, taken apart by a regular expression. That runs as machine code, at five times the speed
// of `splitBatch`, which is its plain version. It refuses nothing: a batch that it does not match goes there.

import { isUtf8 } from "node:buffer";
import { setImmediate } from "node:timers/promises";
import type { Limits } from "../../contract/limits.ts";
import { LONGEST_SAFE_NUMBER, MOST_KEYS } from "../../formats/json-scan.ts";

/** As deep as a brick's rows lie in a request. The pattern doubles with each level. */
const LEVELS = 5;
/** No request may be longer. The matcher's stack grows with it, and a longer string costs fresh pages. */
const WINDOW_BYTES = 2 ** 16;

const SPACE = String.raw`[ \t\n\r]*`;
const UNESCAPED = String.raw`[^"\\\x00-\x1f]*`;
const STRING = String.raw`"${UNESCAPED}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${UNESCAPED})*"`;
const SCALAR = String.raw`-?(?:[1-9]\d*|0)(?:\.\d+)?(?:[eE][+-]?\d+)?|${STRING}|true|false|null`;

function valuePattern(levels: number): string {
  if (levels === 0) return `(?:${SCALAR})${SPACE}`;
  const inner = valuePattern(levels - 1);
  const object = String.raw`\{${SPACE}(?:${STRING}${SPACE}:${SPACE}${inner}(?:,${SPACE}(?=")|(?=\}))){0,${MOST_KEYS}}\}`;
  const array = String.raw`\[${SPACE}(?:${inner}(?:,${SPACE}(?=[^\s\]])|(?=\])))*\]`;
  return `(?:${SCALAR}|${object}|${array})${SPACE}`;
}

const OPENING = new RegExp(String.raw`^${SPACE}\{${SPACE}"requests"${SPACE}:${SPACE}\[`);
const REQUEST = new RegExp(String.raw`${SPACE}${valuePattern(LEVELS)}(?=[,\]])`, "y");
const CLOSING = new RegExp(String.raw`^\]${SPACE}\}${SPACE}$`);
const CONTAINER_OR_EXPONENT = /[[{]|\d[eE]/g;

/**
 * The offsets of the brackets and commas that delimit the requests in {"requests": […]}, if all of that is valid JSON
 * in UTF-8 and within the limits. The event loop gets a turn after each window, so no worker waits for it.
 */
export async function delimitRequests(
  body: Buffer,
  { maxItems, maxContainers }: Limits,
): Promise<number[] | undefined> {
  // An array, an object or a long number takes two bytes at least.
  const mayHaveTooMany = body.length > 2 * maxContainers;
  let containers = 0;
  const windowAt = (offset: number): string => {
    // In Latin-1, characters and bytes have the same offsets.
    const text = body.toString("latin1", offset, offset + WINDOW_BYTES);
    if (mayHaveTooMany) containers += mostContainersIn(text);
    return text;
  };
  let offset = 0;
  let window = windowAt(offset);
  let start = OPENING.exec(window)?.[0].length;
  if (start === undefined || !isUtf8(body)) return undefined;
  const delimiters = [start - 1];
  // In proportion to the bytes seen, so that a batch that will not pass is given up early.
  const mostSoFar = (): number => maxContainers * Math.min(1, (offset + WINDOW_BYTES) / body.length);
  while (delimiters.length <= maxItems && containers <= mostSoFar()) {
    REQUEST.lastIndex = start;
    if (REQUEST.test(window)) {
      const end = REQUEST.lastIndex;
      delimiters.push(offset + end);
      if (window[end] === "]") return CLOSING.test(body.toString("latin1", offset + end)) ? delimiters : undefined;
      start = end + 1;
    } else if (start > 0) {
      await setImmediate();
      offset += start;
      window = windowAt(offset);
      start = 0;
    } else break;
  }
  return undefined;
}

/** No fewer than its arrays, objects and long numbers. Such a number has an exponent, or more than 15 characters. */
function mostContainersIn(text: string): number {
  let count = text.length / (LONGEST_SAFE_NUMBER + 1);
  while (CONTAINER_OR_EXPONENT.test(text)) count++;
  return count;
}

export function requestAt(body: Buffer, delimiters: readonly number[], index: number): string {
  return body.toString("utf8", delimiters[index] + 1, delimiters[index + 1]);
}
