import type { Int } from "../arithmetic/int.ts";
import type { Bracket } from "../dualization.ts";
import type { Trace } from "../trace.ts";

/** R(γ), or the bracket's upper end if R(γ) is not below it. Prepared once, and called for each job. */
export type ResponseTimeSolver = (gamma: Int, bracket: Bracket, trace: Trace) => Int;
