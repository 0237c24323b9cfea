// Times that a table gives as a rate, or as a count of cycles or ticks.

import { refusal } from "../../contract/errors.ts";
import { type Decimal, parseDecimal } from "../decimal.ts";

/** Seconds, as digits·10^exponent. */
export interface Seconds {
  digits: string;
  exponent: number;
  rounded: boolean;
}

export type Rounding = "up" | "down";

/** The option that says how many of a counted unit make a second. */
export type RateOption = "cycleRate" | "tickRate";
export type Rates = Partial<Record<RateOption, Decimal>>;

export const COUNTED: Record<RateOption, string> = { cycleRate: "cycles", tickRate: "ticks" };

export function rateOptionFor(unit = ""): RateOption | undefined {
  if (/^((cpu|core|clock) )?(cycles?|clocks)$/i.test(unit)) return "cycleRate";
  return /^((kernel|sys|system) )?ticks?$/i.test(unit) ? "tickRate" : undefined;
}

export function readRates(options: Partial<Record<RateOption, string>>): Rates {
  const rates: Rates = {};
  for (const option of Object.keys(COUNTED) as RateOption[]) {
    const [, number, prefix = ""] = /^(.+?) ?(?:([kMG])?Hz)?$/.exec(options[option] ?? "") ?? [];
    if (number === undefined) continue;
    const rate = parseDecimal(number);
    rate.exponent += 3 * ["", "k", "M", "G"].indexOf(prefix);
    if (!isWithin(rate, 12) || rate.digits.length > 20)
      throw refusal(
        "invalid-request",
        `/${option}`,
        "a rate must lie between 10⁻⁹ and 10¹² Hz, with at most 20 digits",
      );
    rates[option] = rate;
  }
  return rates;
}

function isWithin({ sign, digits, exponent }: Decimal, mostDigits: number): boolean {
  const magnitude = digits.length + exponent;
  return !sign && digits !== "" && magnitude <= mostDigits && magnitude >= -8;
}

/** 1/rate. Undefined for a rate that no task has. */
export function periodOfRate(rate: Decimal): Seconds | undefined {
  return isWithin(rate, 9) ? timeOfCount(parseDecimal(1), rate, "down") : undefined;
}

/** count/rate: exact if that is a finite decimal, and else rounded to 1 ns. Both must be short without their exponents. */
export function timeOfCount(count: Decimal, rate: Decimal, rounding: Rounding): Seconds {
  const divisor = BigInt(rate.digits);
  const dividend = BigInt(count.digits || "0");
  const exponent = count.exponent - rate.exponent;
  // A divisor of a power of ten divides that power with four zeros for each of its digits.
  const zeros = 4 * rate.digits.length;
  const widened = dividend * 10n ** BigInt(zeros);
  if (widened % divisor === 0n)
    return { digits: `${count.sign}${widened / divisor}`, exponent: exponent - zeros, rounded: false };
  const power = 10n ** BigInt(Math.abs(exponent + 9));
  const nanoseconds = exponent + 9 >= 0 ? (dividend * power) / divisor : dividend / (divisor * power);
  // A negative time is refused later, and must not become 0 before.
  const away = rounding === "up" || count.sign === "-";
  return { digits: `${count.sign}${nanoseconds + (away ? 1n : 0n)}`, exponent: -9, rounded: true };
}
