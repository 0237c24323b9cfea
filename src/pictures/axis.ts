import { add, approximateRatio, ceilDiv, type Int, mul, sub } from "../core/arithmetic/int.ts";
import { lengthOf, parseDecimal, powerOfTen, spell } from "../formats/decimal.ts";

const LEAST_TICK_DISTANCE = 60;
const MOST_TICKS = 9;

/** A time in the caller's unit: in full up to `most` digits, and past that in scientific notation, marked if rounded. */
export function timeLabel(ticks: Int, places: number, most: number): string {
  const decimal = parseDecimal(`${ticks}e-${places}`);
  if (lengthOf(decimal) <= most) return spell(decimal);
  const { sign, digits, exponent } = decimal;
  const fraction = digits.length > 1 ? `.${digits.slice(1, 6)}` : "";
  return `${digits.length > 6 ? "≈" : ""}${sign}${digits[0]}${fraction}e${exponent + digits.length - 1}`;
}

/** Maps the times from `first` to `last` onto the positions from `left` to `right`. */
export class Axis {
  readonly first: Int;
  readonly last: Int;
  readonly left: number;
  readonly right: number;

  constructor(first: Int, last: Int, left: number, right: number) {
    this.first = first;
    this.last = last;
    this.left = left;
    this.right = right;
  }

  shows(t: Int): boolean {
    return this.first <= t && t <= this.last;
  }

  /** A time out of view is put at the edge. */
  x(t: Int): number {
    if (!this.shows(t)) return t < this.first ? this.left : this.right;
    return this.left + (this.right - this.left) * approximateRatio(sub(t, this.first), sub(this.last, this.first));
  }

  /** Round distances from `origin`: multiples of 1, 2 or 5 times a power of ten. */
  ticks(origin: Int): Int[] {
    const count = Math.min(MOST_TICKS, Math.floor((this.right - this.left) / LEAST_TICK_DISTANCE));
    const least = ceilDiv(sub(this.last, this.first), count);
    const power = powerOfTen(String(least).length - 1);
    const step = [1, 2, 5].map((factor) => mul(factor, power)).find((size) => size >= least) ?? mul(10, power);
    const ticks: Int[] = [];
    for (let at = mul(ceilDiv(sub(this.first, origin), step), step); add(origin, at) <= this.last; at = add(at, step))
      ticks.push(at);
    return ticks;
  }
}
