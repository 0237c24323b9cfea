// Decimals exist only at the edge. A request is scaled by a power of ten once, and the core sees integers.

import type { Exact } from "../contract/common.ts";
import { type Int, mul, toInt } from "../core/arithmetic/int.ts";

/** sign · digits · 10^exponent, where the digits have no zero at either end. Zero has no digits. */
export interface Decimal {
  sign: "" | "-";
  digits: string;
  exponent: number;
}

/** Reads a number, or text that fits `DECIMAL_PATTERN`, as it is spelled. Nothing is expanded, whatever the exponent. */
export function parseDecimal(value: Exact): Decimal {
  const [mantissa, power = "0"] = String(value).split(/e/i);
  const [whole, fraction = ""] = mantissa.replace(/^[+-]/, "").split(".");
  const all = whole + fraction;
  let start = 0;
  let end = all.length;
  while (start < end && all[start] === "0") start++;
  while (start < end && all[end - 1] === "0") end--;
  if (start === end) return { sign: "", digits: "", exponent: 0 };
  const exponent = Number(power) - fraction.length + (all.length - end);
  return { sign: mantissa.startsWith("-") ? "-" : "", digits: all.slice(start, end), exponent };
}

/** How many digits it has when written without an exponent. */
export function lengthOf({ digits, exponent }: Decimal): number {
  return exponent >= 0 ? digits.length + exponent : Math.max(digits.length, -exponent);
}

const powersOfTen: Int[] = [1];

export function powerOfTen(exponent: number): Int {
  while (powersOfTen.length <= exponent) powersOfTen.push(mul(powersOfTen[powersOfTen.length - 1], 10));
  return powersOfTen[exponent];
}

/** value · 10^places, which must be an integer. */
export function toScaled(value: Exact, places: number): Int {
  if (typeof value === "number" && Number.isSafeInteger(value)) {
    return places === 0 ? value : mul(value, powerOfTen(places));
  }
  const { sign, digits, exponent } = parseDecimal(value);
  const mantissa = digits.length <= 15 ? Number(sign + digits) : toInt(BigInt(sign + digits));
  return mul(mantissa, powerOfTen(exponent + places));
}

/** `toScaled` for each value. A vector that needs no change is not copied. */
export function allScaled(values: readonly Exact[], places: number): readonly Int[] {
  if (places === 0 && values.every(Number.isSafeInteger)) return values as readonly number[];
  return values.map((value) => toScaled(value, places));
}

/** scaled · 10^−places: a number where JSON readers keep it as it is, and a string otherwise. */
export function fromScaled(scaled: Int, places: number): Exact {
  if (places === 0) return fromWhole(scaled);
  // One division of two exact doubles is correctly rounded, which is what reading the decimal would give.
  if (typeof scaled === "number" && Math.abs(scaled) < 1e15 && places <= 15)
    return scaled / Number(powerOfTen(places)) + 0;
  return normalized(`${scaled}e-${places}`);
}

/** `fromScaled` for one number of places. */
export function unscaler(places: number): (scaled: Int) => Exact {
  return places === 0 ? fromWhole : (scaled) => fromScaled(scaled, places);
}

function fromWhole(whole: Int): Exact {
  // Adding 0 turns −0 into 0.
  return typeof whole === "number" ? whole + 0 : String(whole);
}

/** Each value in one form, so that `===` compares them: a number where JSON readers keep it, and otherwise plain digits. */
export function normalized(value: Exact): Exact {
  const decimal = parseDecimal(value);
  const text = spell(decimal);
  const fits = decimal.exponent >= 0 ? Number.isSafeInteger(Number(text)) : decimal.digits.length <= 15;
  return fits && decimal.exponent > -300 ? Number(text) : text;
}

/** Without an exponent. */
export function spell({ sign, digits, exponent }: Decimal): string {
  if (exponent >= 0) return sign + (digits || "0") + "0".repeat(exponent);
  const padded = digits.padStart(1 - exponent, "0");
  return `${sign}${padded.slice(0, exponent)}.${padded.slice(exponent)}`;
}

/** a < b for b > 0, exactly and without expanding an exponent. */
export function isLess(a: Exact, b: Exact): boolean {
  const first = parseDecimal(a);
  const second = parseDecimal(b);
  const sizeOf = ({ sign, digits, exponent }: Decimal): number =>
    sign || !digits ? Number.NEGATIVE_INFINITY : digits.length + exponent;
  return sizeOf(first) === sizeOf(second) ? first.digits < second.digits : sizeOf(first) < sizeOf(second);
}

/** Exactly, where `Number` would take 1e-400 for zero. */
export function isZero(value: Exact): boolean {
  return parseDecimal(value).digits === "";
}

export function isSame(a: Exact, b: Exact): boolean {
  const first = parseDecimal(a);
  const second = parseDecimal(b);
  return first.sign === second.sign && first.digits === second.digits && first.exponent === second.exponent;
}
