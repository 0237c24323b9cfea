import { refusal } from "../contract/errors.ts";
import type { Limits } from "../contract/limits.ts";

/** A double keeps any decimal of this many characters, provided that it has no exponent. */
export const LONGEST_SAFE_NUMBER = 15;

/** Only a task's locks can be more than twenty, and an object with millions takes seconds to parse. */
export const MOST_KEYS = 1000;

const QUOTE = 0x22;
const PLUS = 0x2b;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const COLON = 0x3a;
const UPPER_E = 0x45;
const OPEN_ARRAY = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_ARRAY = 0x5d;
const LOWER_E = 0x65;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

export interface JsonScan {
  /** How many keys are spelled, repeats included. */
  keys: number;
  /** The number literals that a double might not keep. */
  longNumbers: { start: number; end: number }[];
  /** The offsets of the brackets and commas that delimit the values two levels down, such as a batch's requests. */
  itemDelimiters: number[];
}

/** One pass over the characters, which refuses what would be too deep or too large to parse. It checks no syntax. */
export function scanJson(text: string, limits: Limits, deepest: number): JsonScan {
  const scan: JsonScan = { keys: 0, longNumbers: [], itemDelimiters: [] };
  let depth = 0;
  let containers = 0;
  const keysAtDepth = [0];
  for (let at = 0; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char === QUOTE) {
      at = endOfString(text, at + 1);
    } else if (char === COLON) {
      scan.keys++;
      if (++keysAtDepth[Math.max(0, depth)] > MOST_KEYS)
        throw refusal("invalid-request", "", `an object has more than ${MOST_KEYS} keys at character ${at + 1}`);
    } else if (char === MINUS || (char >= ZERO && char <= NINE)) {
      const start = at;
      at = endOfDigits(text, at);
      const scientific = isExponent(text, at);
      const plain = at - start <= LONGEST_SAFE_NUMBER && !scientific;
      if (scientific) at = endOfDigits(text, at + 1);
      if (!plain && !survivesParsing(text.slice(start, at))) {
        if (++containers > limits.maxContainers) throw tooLarge(limits);
        scan.longNumbers.push({ start, end: at });
      }
      at--;
    } else if (char === OPEN_OBJECT || char === OPEN_ARRAY) {
      if (++depth > deepest)
        throw refusal("invalid-json", "", `nested more than ${deepest} deep at character ${at + 1}`);
      if (++containers > limits.maxContainers) throw tooLarge(limits);
      keysAtDepth[Math.max(0, depth)] = 0;
      if (depth === 2) scan.itemDelimiters.push(at);
    } else if (char === CLOSE_OBJECT || char === CLOSE_ARRAY) {
      if (depth-- === 2) scan.itemDelimiters.push(at);
    } else if (char === COMMA && depth === 2 && scan.itemDelimiters.length <= limits.maxItems) {
      scan.itemDelimiters.push(at);
    }
  }
  return scan;
}

function tooLarge({ maxContainers }: Limits): Error {
  return refusal("limit-exceeded", "", `the body has more than ${maxContainers} arrays, objects and long numbers`);
}

function endOfString(text: string, from: number): number {
  for (let at = from; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char === QUOTE) return at;
    if (char === BACKSLASH) at++;
  }
  return text.length;
}

function endOfDigits(text: string, from: number): number {
  let at = from;
  for (; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (!((char >= ZERO && char <= NINE) || char === POINT || char === MINUS || char === PLUS)) break;
  }
  return at;
}

function isExponent(text: string, at: number): boolean {
  return at < text.length && (text.charCodeAt(at) === LOWER_E || text.charCodeAt(at) === UPPER_E);
}

/** Numbers are read by their shortest spelling, so this holds if that spelling has the literal's value. */
function survivesParsing(literal: string): boolean {
  if (literal.length > 40) return false;
  const size = Math.abs(Number(literal));
  const short = literal.length <= LONGEST_SAFE_NUMBER && size > 1e-290 && size < 1e290;
  return short || String(Number(literal)) === literal;
}
