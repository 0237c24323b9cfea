import { max, toInt } from "../arithmetic/int.ts";
import { Cone } from "../integer/cone.ts";
import type { Interference } from "./interference.ts";
import type { ResponseTimeSolver } from "./solver.ts";

/**
 * R(γ) as the job counts x with pᵢxᵢ ≥ t + ηᵢ and the least t = γ + Σ cᵢxᵢ. Needs γ ≥ 1 and U < 1. Its time
 * grows exponentially with the number of tasks, and hardly at all with 1/(1 − U). It narrows the bracket as it goes, so
 * it can be stopped and called again.
 */
export function responseTimeOnLattice(hp: Interference): ResponseTimeSolver {
  const { tasks } = hp;
  const wcets = tasks.map(({ wcet }) => BigInt(wcet));
  const rows = tasks.map(({ period }, i) => wcets.map((wcet, j) => (i === j ? BigInt(period) : 0n) - wcet));
  const cone = new Cone(rows, wcets, hp.budget);
  return (gamma, bracket, trace) => {
    trace.start("lattice");
    const own = BigInt(gamma);
    const sides = tasks.map(({ jitter }) => own + BigInt(jitter));
    cone.minimize(sides, BigInt(bracket.lower) - own, BigInt(bracket.upper) - own - 1n, {
      found: (_, cost) => {
        bracket.upper = toInt(own + cost);
      },
      searched: (limit, found, nodes) => {
        trace.record(toInt(own + limit), undefined, found);
        trace.steps += nodes;
        if (!found) bracket.lower = max(bracket.lower, toInt(own + limit + 1n));
      },
    });
    return bracket.upper;
  };
}
