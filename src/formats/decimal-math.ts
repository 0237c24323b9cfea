// Exact sums and products of decimals, for the few places where a file makes us compute before the request is scaled.

import type { Exact } from "../contract/common.ts";
import { approximateRatio } from "../core/arithmetic/int.ts";
import { normalized, parseDecimal } from "./decimal.ts";

function split(value: Exact): [mantissa: bigint, exponent: number] {
  const { sign, digits, exponent } = parseDecimal(value);
  return [BigInt(sign + (digits || "0")), exponent];
}

/** Both as integers at one scale, and its exponent. */
function aligned(a: Exact, b: Exact): [bigint, bigint, number] {
  const [first, firstExponent] = split(a);
  const [second, secondExponent] = split(b);
  const exponent = Math.min(firstExponent, secondExponent);
  return [first * 10n ** BigInt(firstExponent - exponent), second * 10n ** BigInt(secondExponent - exponent), exponent];
}

export function plus(a: Exact, b: Exact): Exact {
  if (a === 0 || b === 0) return a === 0 ? b : a;
  if (Number.isSafeInteger(a) && Number.isSafeInteger(b) && Number.isSafeInteger(Number(a) + Number(b)))
    return Number(a) + Number(b);
  const [first, second, exponent] = aligned(a, b);
  return normalized(`${first + second}e${exponent}`);
}

export function times(a: Exact, b: Exact): Exact {
  if (a === 0 || b === 1) return a;
  const [first, firstExponent] = split(a);
  const [second, secondExponent] = split(b);
  return normalized(`${first * second}e${firstExponent + secondExponent}`);
}

export function isNegative(value: Exact): boolean {
  return String(value).startsWith("-");
}

export function negated(value: Exact): Exact {
  return typeof value === "number" ? 0 - value : isNegative(value) ? value.slice(1) : `-${value}`;
}

export function isMultipleOf(value: Exact, unit: Exact): boolean {
  if (Number.isInteger(value) && Number.isInteger(unit)) return Number(value) % Number(unit) === 0;
  const [first, second] = aligned(value, unit);
  return first % second === 0n;
}

/** a/b as a double, for a, b ≥ 0, even where a and b are past the range of one. */
export function ratioOf(a: Exact, b: Exact): number {
  const [first, second] = aligned(a, b);
  return approximateRatio(first, second);
}
