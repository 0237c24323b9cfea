import { add, floorDiv, type Int, max, min, mul, sub } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import { ExactSimplex, variable } from "../lp/exact-simplex.ts";
import { type Bound, isOpen, type Row, sparse, UNBOUNDED, valueAt } from "../lp/rows.ts";
import { findLatticePoint } from "./lattice-point.ts";
import { accept, BeyondSolver, cutoffOf, type Goal, type IntegerProgram, isMet, raiseLowerBound } from "./program.ts";
import type { Search } from "./race.ts";

/** The exact LP and the reduction are too slow for more. */
export function fitsLattice(rows: number, variables: number): boolean {
  return variables <= 32 && rows <= 100;
}

/** Meets the goal by `findLatticePoint` under one cutoff after another. The box may be open, but the objective not. */
export function* latticeSearch({ rows, box, costs }: IntegerProgram, goal: Goal, budget: Budget): Search {
  const objective = sparse(costs);
  const bounds = costs.map(
    (_, column): Row => ({ terms: variable(column), lower: box.lower[column], upper: box.upper[column] }),
  );
  const all = [...rows, ...bounds].filter(({ lower, upper }) => !isOpen(lower) || !isOpen(upper));
  function* reaches(cutoff: Bound): Search<boolean> {
    const x = yield* findLatticePoint(
      isOpen(cutoff) ? all : [...all, { terms: objective, lower: -UNBOUNDED, upper: cutoff }],
      costs.length,
      budget,
    );
    if (x) accept(goal.progress, { x, value: valueAt(objective, x) });
    return x !== undefined;
  }

  if (goal.progress.best === undefined && !(yield* reaches(cutoffOf(goal)))) return;
  if (isMet(goal)) return;
  const simplex = new ExactSimplex(rows, box, [objective], budget);
  let lower = simplex.feasible ? simplex.extreme(0, -1) : UNBOUNDED;
  if (lower === -UNBOUNDED) throw new BeyondSolver("the objective has no finite bound");
  // The optimum mostly lies near the bound, so the cutoff rises from there before it bisects.
  for (let gap: Int = 0; !isMet(goal) && lower <= cutoffOf(goal); ) {
    raiseLowerBound(goal, lower);
    lower = max(lower, goal.progress.lower);
    const cutoff = add(lower, min(gap, floorDiv(sub(cutoffOf(goal), lower), 2)));
    if (yield* reaches(cutoff)) continue;
    lower = add(cutoff, 1);
    gap = add(mul(gap, 8), 7);
  }
}
