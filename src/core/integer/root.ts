import { abs, add, floorDiv, type Int, max, min, mul, sub } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import { Relaxation, type Relaxed } from "../lp/relaxation.ts";
import { type Bound, type Box, copyBox, isOpen, leastOver, sparse, UNBOUNDED } from "../lp/rows.ts";
import { coverCuts } from "./covers.ts";
import { originalObjective, type Presolved, presolve, presolvedObjective } from "./presolve.ts";

/** Past this, doubles begin to lose the last units of a cost. */
const LARGE_COST = 2 ** 36;
const CUT_ROUNDS = 20;

/** A presolved program with its relaxation, which is absent if the program is too large for one. */
export interface Root {
  program: Presolved;
  relaxation?: Relaxation;
  relaxed?: Relaxed;
  /** In the terms of the original. */
  lower: Bound;
}

/** Undefined if no point is within the cutoff. */
export function rootOf(given: Presolved, cutoff: Bound, budget: Budget): Root | undefined {
  const program = presolve(given, cutoff, budget);
  if (program === undefined) return undefined;
  const { rows, costs, box } = program;
  if (!Relaxation.fits(rows.length, costs.length))
    return { program, lower: originalObjective(program, leastOver(sparse(costs), box)) };
  const relaxation = new Relaxation(rows, costs, box, budget);
  const relaxed = relaxation.solve(rows, box, presolvedObjective(program, cutoff));
  const lower = originalObjective(program, relaxed.lower);
  if (lower > cutoff || lower === UNBOUNDED) return undefined;
  const repriced =
    largestCost(costs) > LARGE_COST ? withoutEquationPrices(program, relaxed, relaxation.scale) : program;
  return mul(largestCost(repriced.costs), 256) < largestCost(costs)
    ? rootOf(repriced, cutoff, budget)
    : { program, relaxation, relaxed, lower };
}

/** The root with cuts added, round by round. Only those that hold up its bound are kept. */
export function rootWithCuts(root: Root, budget: Budget): Root | undefined {
  const { program } = root;
  const { rows: own, costs, box } = program;
  let rows = own;
  let relaxed = own.length > 1 ? root.relaxation?.solve(own, box, UNBOUNDED) : undefined;
  for (let round = 0; relaxed?.point && round < CUT_ROUNDS; round++) {
    const { multipliers, point } = relaxed;
    const cuts = coverCuts(own, box, point, budget);
    if (cuts.length === 0 || !Relaxation.fits(rows.length + cuts.length, costs.length)) break;
    rows = [...rows.filter((_, i) => i < own.length || multipliers[i] !== 0), ...cuts];
    relaxed = new Relaxation(rows, costs, box, budget).solve(rows, box, UNBOUNDED);
  }
  return rows === own ? root : rootOf({ ...program, rows }, UNBOUNDED, budget);
}

/** The root for a lower cutoff, without what its reduced costs then rule out. */
export function rootWithin({ program, relaxation, relaxed }: Root, cutoff: Int, budget: Budget): Root | undefined {
  if (!relaxation || !relaxed) return rootOf(program, cutoff, budget);
  const room = sub(mul(presolvedObjective(program, cutoff), relaxation.scale), relaxed.value);
  if (room < 0) return undefined;
  const box = copyBox(program.box);
  fixByReducedCosts(box, relaxed.reduced, room);
  // A row is tight if one unit of slack in it costs more than there is room for.
  const rows = program.rows.map((row, i) => {
    const side = relaxed.multipliers[i] > 0 ? row.lower : row.upper;
    return abs(relaxed.multipliers[i]) > room && !isOpen(side) ? { terms: row.terms, lower: side, upper: side } : row;
  });
  return rootOf({ ...program, rows, box }, cutoff, budget);
}

/** Reduced-cost fixing: keeps each variable so near its best end that it adds at most `room` to a `provenBound`. */
export function fixByReducedCosts({ lower, upper }: Box, reduced: readonly Int[], room: Int): void {
  for (let j = 0; j < reduced.length; j++) {
    if (reduced[j] === 0 || lower[j] === upper[j]) continue;
    const steps = floorDiv(room, abs(reduced[j]));
    if (reduced[j] > 0) upper[j] = min(upper[j], add(lower[j], steps));
    else lower[j] = max(lower[j], sub(upper[j], steps));
  }
}

function largestCost(costs: readonly Int[]): Int {
  return costs.reduce<Int>((most, cost) => max(most, abs(cost)), 0);
}

/** Subtracting multiples of equations changes no point's objective, and may leave costs that doubles can hold. */
function withoutEquationPrices(program: Presolved, { multipliers }: Relaxed, scale: Int): Presolved {
  const costs = [...program.costs];
  let constant: Int = 0;
  for (const [i, { terms, lower, upper }] of program.rows.entries()) {
    if (lower !== upper) continue;
    const price = floorDiv(multipliers[i], scale);
    constant = add(constant, mul(price, lower));
    for (const [k, column] of terms.columns.entries())
      costs[column] = sub(costs[column], mul(price, terms.coefficients[k]));
  }
  return { ...program, costs, offset: originalObjective(program, constant) };
}
