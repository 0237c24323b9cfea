import { add, floorDiv, type Int } from "./arithmetic/int.ts";
import type { Trace } from "./trace.ts";

/** Proven bounds on an optimum. A search narrows them in place, so they stay valid if it is cut short. */
export interface Bracket {
  lower: Int;
  upper: Int;
}

/** The answer to "is the optimum at most k?". */
export interface Decision {
  feasible: boolean;
  /** What the dual problem gave, where it has a finite value. */
  value: Int | undefined;
  /** The objective of a solution met on the way: at most k, and often well below it. */
  witness?: Int;
}

/**
 * The paper's dualization technique (section 2.1). min{f(x) : g(x) ≥ b} is at most k exactly when
 * max{g(x) : f(x) ≤ k} ≥ b, so bisect on k and let `decide` solve that dual. Every reduction runs through here.
 */
export function dualize(bracket: Bracket, trace: Trace, decide: (k: Int) => Decision): Int {
  while (bracket.lower < bracket.upper) {
    const k = floorDiv(add(bracket.lower, bracket.upper), 2);
    const { feasible, value, witness } = decide(k);
    trace.record(k, value, feasible);
    if (feasible) bracket.upper = witness ?? k;
    else bracket.lower = add(k, 1);
  }
  return bracket.upper;
}
