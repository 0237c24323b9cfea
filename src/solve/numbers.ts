import type { Exact } from "../contract/common.ts";
import { type ErrorCode, type Fault, MOST_FAULTS, RequestError, refusal } from "../contract/errors.ts";
import type { Limits } from "../contract/limits.ts";
import { quote } from "../contract/wording.ts";
import { lengthOf, parseDecimal } from "../formats/decimal.ts";

export type Sign = "positive" | "non-negative" | "any";

/** Checks numbers that share a unit, and finds the power of ten that makes them all integers. */
export class NumberCheck {
  places = 0;
  /** The digits of the longest number that is no safe integer. */
  longest = 0;
  private readonly maxDigits: number;
  private readonly faults: Fault[] = [];
  private code: ErrorCode = "invalid-request";

  constructor(limits: Limits) {
    this.maxDigits = limits.maxDigits;
  }

  /** Whether it is whole, and within any limit but its sign. */
  isOrdinary(value: Exact): value is number {
    return Number.isSafeInteger(value) && this.maxDigits >= 16;
  }

  /** The pointer comes in parts, because joining them for every number would cost more than checking it. */
  take(value: Exact, sign: Sign, parent: string, index?: number, key?: string): void {
    if (this.isOrdinary(value) && (value > 0 || sign === "any" || (value === 0 && sign === "non-negative"))) return;
    const detail = this.faultOf(value, sign);
    if (detail === undefined) return;
    this.faults.push({ pointer: [parent, index, key].filter((part) => part !== undefined).join("/"), detail });
    if (this.faults.length === MOST_FAULTS) this.finish();
  }

  takeAll(values: readonly Exact[], sign: Sign, pointer: string): void {
    for (let index = 0; index < values.length; index++) this.take(values[index], sign, pointer, index);
  }

  /** The decimal places that the numbers need. Throws if any was at fault. */
  finish(): number {
    if (this.faults.length > 0) throw new RequestError(this.code, this.faults);
    return this.places;
  }

  private faultOf(value: Exact | undefined, sign: Sign): string | undefined {
    // Validation passes over the holes of a sparse array.
    if (value === undefined) return "is missing";
    const decimal = parseDecimal(value);
    if (lengthOf(decimal) > this.maxDigits) {
      if (this.faults.length === 0) this.code = "limit-exceeded";
      return `${quote(String(value))} has more than ${this.maxDigits} digits when written out`;
    }
    this.places = Math.max(this.places, -decimal.exponent);
    this.longest = Math.max(this.longest, lengthOf(decimal));
    if (sign === "positive" && (decimal.sign || !decimal.digits)) return `must be greater than 0, not ${value}`;
    if (sign === "non-negative" && decimal.sign) return `must not be negative, but is ${value}`;
    return undefined;
  }
}

export function checkCount(count: number, what: string, pointer: string, { maxItems }: Limits): void {
  if (count > maxItems)
    throw refusal("limit-exceeded", pointer, `there are ${count} ${what}; the limit is ${maxItems}`);
}
