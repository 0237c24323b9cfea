import { type Bounds, DEFAULT_TIME_LIMIT_MS, type Exact, type Probe, type Reduction } from "../contract/common.ts";
import { refusal } from "../contract/errors.ts";
import type { Limits } from "../contract/limits.ts";
import type { Warning } from "../contract/warnings.ts";
import type { Int } from "../core/arithmetic/int.ts";
import type { Trace } from "../core/trace.ts";

/** What every problem's checked request has. */
export interface Input {
  timeLimitMs: number;
  /** How many entries `explain` may produce; 0 when it is off. */
  explainRoom: number;
}

/** Probes kept for one search. Iteration near saturation takes millions. */
export const MOST_PROBES = 1000;

export function readSharedOptions(request: { timeLimitMs?: number; explain?: boolean }, limits: Limits): Input {
  const { timeLimitMs = Math.min(DEFAULT_TIME_LIMIT_MS, limits.maxTimeLimitMs), explain } = request;
  if (timeLimitMs > limits.maxTimeLimitMs) {
    const inJob =
      limits.maxJobTimeLimitMs > limits.maxTimeLimitMs ? ` here, and ${limits.maxJobTimeLimitMs} in a job` : "";
    throw refusal("limit-exceeded", "/timeLimitMs", `the limit is ${limits.maxTimeLimitMs}${inJob}`, "timeLimitMs");
  }
  return { timeLimitMs, explainRoom: explain ? limits.maxExplainEntries : 0 };
}

/** Turns a number of the core back into the caller's unit. */
export type Unscale = (value: Int) => Exact;

export function reportBounds(lower: Int | undefined, upper: Int | undefined, unscale: Unscale): Bounds {
  if (lower === undefined) return upper === undefined ? {} : { upper: unscale(upper) };
  return upper === undefined ? { lower: unscale(lower) } : { lower: unscale(lower), upper: unscale(upper) };
}

/** How the search for an optimum stands, for someone who waits. */
export function describeBounds({ lower = "?", upper = "?" }: Bounds): string {
  return `the optimum lies between ${lower} and ${upper}`;
}

export function reportReduction({ method, oracle, steps }: Trace, to: Reduction["to"]): Reduction {
  return oracle === undefined ? { method, to, steps } : { method, to, oracle, steps };
}

export function reportProbes(trace: Trace, unscaleK: Unscale, unscaleValue: Unscale): Probe[] {
  return (trace.probes ?? []).map(({ k, value, feasible }) =>
    value === undefined ? { k: unscaleK(k), feasible } : { k: unscaleK(k), value: unscaleValue(value), feasible },
  );
}

export function explanationCut(): Warning {
  return { code: "explanation-cut", detail: "The explanation reached its cap and holds only its first entries." };
}

/** Four significant digits of the distance from 0 or from 1, so that 0.99999 is never shown as 1. */
export function readable(ratio: number): number {
  if (ratio < 0.1 || ratio > 1e6) return Number(Math.min(ratio, 1e308).toPrecision(4));
  const decimals = Math.min(14, Math.max(4, 3 - Math.floor(Math.log10(Math.abs(1 - ratio)))));
  const scale = 10 ** decimals;
  return Math.round(ratio * scale) / scale;
}
