import { add, floorDiv, type Int, max, min, mul, sub } from "../../core/arithmetic/int.ts";
import type { Trace } from "../../core/trace.ts";

/** The offsets in [from, to) share one finish time, which is at most `bound`. */
export interface Step {
  from: Int;
  to: Int;
  bound: Int;
}

/** When a job ends, as a function of its offset in the busy window. It never falls. */
export interface Staircase {
  stepAt(offset: Int): Step;
  /** Needed where `bound` is not the finish time itself. */
  finishAt?(offset: Int): Int;
}

/** The largest finish − offset so far, and its offset if a search has found it. */
export interface Maximum {
  value: Int;
  offset: Int | undefined;
}

/**
 * Raises `maximum` to the largest finish − offset over the offsets from `first` to `last`, or with `any` to the first that
 * beats it. A finish time bounds all before it, so it rules out a stretch of offsets to its left, as in QPA (Zhang and
 * Burns 2009). Halving the rest, left half first, keeps a long run of ever better steps from being walked one by one.
 */
export function maximizeOverOffsets(
  stairs: Staircase,
  first: Int,
  last: Int,
  maximum: Maximum,
  trace: Trace,
  any = false,
): void {
  if (first > last) return;
  const open = [last, first].map((offset) => ({ ...stairs.stepAt(offset), tried: false }));
  let left = first;
  for (let step = open.at(-1); step !== undefined; step = open.at(-1)) {
    const from = max(step.from, left);
    if (!step.tried && from < step.to) {
      if (sub(step.bound, from) > maximum.value) step.bound = stairs.finishAt?.(from) ?? step.bound;
      const better = sub(step.bound, from) > maximum.value;
      trace.record(from, step.bound, better);
      if (better) {
        maximum.value = sub(step.bound, from);
        maximum.offset = from;
      }
      if (better && any) return;
      step.tried = true;
    }
    const lastUseful = sub(min(from, sub(step.bound, maximum.value)), 1);
    if (lastUseful >= left) open.push({ ...stairs.stepAt(roundMiddle(left, lastUseful)), tried: false });
    else left = max(left, open.pop()?.to ?? left);
  }
}

/** A point near the middle that is a multiple of a power of two, so that other searches ask for the same ones. */
function roundMiddle(left: Int, right: Int): Int {
  const width = sub(right, left);
  const grain = typeof width === "number" && width >= 4 ? 2 ** (Math.floor(Math.log2(width)) - 2) : 1;
  return mul(floorDiv(add(left, right), mul(2, grain)), grain);
}
