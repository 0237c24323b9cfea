import { type Budget, INT_ROW_WORK } from "../budget.ts";
import { bitLength, type Int, lcm, mod } from "./int.ts";

/** Two items of which neither period divides the other; undefined when the periods are harmonic. */
export function findNonHarmonicPair<T>(items: readonly T[], periodOf: (item: T) => Int): [T, T] | undefined {
  // Each distinct harmonic period at least doubles the last, so this stays short.
  const distinct = new Map<Int, T>();
  for (const item of items) {
    const period = periodOf(item);
    if (distinct.has(period)) continue;
    for (const [other, otherItem] of distinct) {
      if ((period > other ? mod(period, other) : mod(other, period)) !== 0) return [otherItem, item];
    }
    distinct.set(period, item);
  }
  return undefined;
}

/** The lcm of the periods, or undefined as soon as it exceeds `cap`: in full it can have 10⁵ digits and more. */
export function lcmUpTo(periods: readonly Int[], cap: Int | undefined, budget: Budget): Int | undefined {
  let multiple: Int = 1;
  for (const period of periods) {
    budget.spend(INT_ROW_WORK + (typeof multiple === "bigint" ? bitLength(multiple) : 0));
    multiple = lcm(multiple, period);
    if (cap !== undefined && multiple > cap) return undefined;
  }
  return multiple;
}
