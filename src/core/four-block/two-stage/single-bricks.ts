import { add, ceilDiv, floorDiv, type Int, max, min, mul, neg, sub } from "../../arithmetic/int.ts";
import { type Bound, type Box, isOpen, leastOver, mostOver } from "../../lp/rows.ts";
import type { Subproblem } from "./program.ts";

/** Bricks of one variable over a box of the first stage. Solving one is as quick as checking it, so no point is kept. */
export interface Singles {
  total: Int;
  /** The bricks that may gain less in a smaller box, and what the others gain. */
  unsettled: readonly Subproblem[];
  settled: Int;
}

/** Undefined if a brick has no point. */
export function singlesWithin(outer: Omit<Singles, "total">, box: Box): Singles | undefined {
  const unsettled: Subproblem[] = [];
  let { settled } = outer;
  let unsettledGain: Int = 0;
  for (const brick of outer.unsettled) {
    const best = bestOfSingle(brick, box);
    if (best === undefined) return undefined;
    const gain = mul(mul(brick.gain[0], best.x), brick.copies);
    if (best.fitsEverywhere) settled = add(settled, gain);
    else {
      unsettledGain = add(unsettledGain, gain);
      unsettled.push(brick);
    }
  }
  return { total: add(settled, unsettledGain), unsettled, settled };
}

/** With one variable the rows are just bounds on it. */
export function bestOfSingle(brick: Subproblem, box: Box): { x: Int; fitsEverywhere: boolean } | undefined {
  // The values that fit somewhere in the box, and those that fit all over it.
  let low: Bound = brick.box.lower[0];
  let high: Bound = brick.box.upper[0];
  let safeLow = low;
  let safeHigh = high;
  let idleRowsHold = true;
  for (let r = 0; r < brick.own.length; r++) {
    const c = brick.own[r].coefficients[0] ?? 0;
    const least = leastOver(brick.first[r], box);
    const most = mostOver(brick.first[r], box);
    const lower = brick.lower[r];
    const upper = brick.upper[r];
    if (c === 0) {
      if (most < lower || least > upper) return undefined;
      idleRowsHold &&= least >= lower && most <= upper;
      continue;
    }
    const size = c > 0 ? c : neg(c);
    if (!isOpen(c > 0 ? lower : upper)) {
      low = max(low, ceilDiv(c > 0 ? sub(lower, most) : sub(least, upper), size));
      safeLow = max(safeLow, ceilDiv(c > 0 ? sub(lower, least) : sub(most, upper), size));
    }
    if (!isOpen(c > 0 ? upper : lower)) {
      high = min(high, floorDiv(c > 0 ? sub(upper, least) : sub(most, lower), size));
      safeHigh = min(safeHigh, floorDiv(c > 0 ? sub(upper, most) : sub(least, lower), size));
    }
  }
  if (low > high) return undefined;
  const x = brick.gain[0] > 0 ? high : brick.gain[0] < 0 ? low : max(low, min(high, 0));
  return { x, fitsEverywhere: idleRowsHold && safeLow <= x && x <= safeHigh };
}
