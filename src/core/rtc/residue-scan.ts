import { add, ceilDiv, type Int, max, min, mul, sub } from "../arithmetic/int.ts";
import type { Bracket } from "../dualization.ts";
import type { Trace } from "../trace.ts";
import type { Interference } from "./interference.ts";

/**
 * The paper's Theorem 12, for γ ≥ 1 and U < 1. Write R(γ) = ρ + λm for the lcm m. Each further m leaves
 * (1 − U)·m idle, so a residue ρ determines its least λ; try them all. Residues between two releases share
 * their workload and are tried as one, which makes the cost independent of the time unit.
 */
export function residueScan(hp: Interference, gamma: Int, bracket: Bracket, trace: Trace): Int {
  trace.start("residue-scan");
  const m = hp.hyperperiod() as Int;
  const idle = hp.idlePer(m);
  // No later residue can beat a solution that is below it, which ends the scan once λ = 0 has occurred.
  for (let first: Int = 0; first < min(m, bracket.upper); ) {
    const last = hp.nextRelease(first);
    const demand = add(gamma, hp.workload(first));
    const lambda = max(0, ceilDiv(sub(demand, last), idle));
    const rho = max(first, sub(demand, mul(lambda, idle)));
    const t = add(rho, mul(lambda, m));
    trace.record(rho, t, t <= bracket.upper);
    bracket.upper = min(bracket.upper, t);
    first = add(last, 1);
  }
  return bracket.upper;
}
