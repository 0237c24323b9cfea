import { type Int, mul, neg, sumOf } from "../../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../budget.ts";
import { pointNear } from "../../integer/ejection-chains.ts";
import { type Goal, type IntegerProgram, MOST_CELLS } from "../../integer/program.ts";
import { propagate } from "../../integer/propagation.ts";
import { finish, type Search } from "../../integer/race.ts";
import { solveBlock } from "../../integer/solve.ts";
import {
  type Bound,
  copyBox,
  halves,
  isOpen,
  type Row,
  satisfies,
  sparse,
  UNBOUNDED,
  valueAt,
  widestTerm,
} from "../../lp/rows.ts";
import type { BrickSolution, Subproblem } from "./program.ts";

/** The brick's greatest gain under `rows`, if that is `enough`; or the first point that gains that, if it will do. */
export function* searchBrick(
  brick: Subproblem,
  rows: readonly Row[],
  budget: Budget,
  wanted?: { enough: Bound; anyPointWillDo: boolean },
): Search<BrickSolution | undefined> {
  const upper = wanted === undefined || isOpen(wanted.enough) ? UNBOUNDED : neg(wanted.enough);
  const goal: Goal = {
    progress: { best: undefined, lower: -UNBOUNDED, upper },
    anyPointWillDo: wanted?.anyPointWillDo ?? false,
  };
  yield* solveBlock(asProgram(brick, rows), goal, budget);
  return goal.progress.best && solutionOf(brick, goal.progress.best.x);
}

/** A point that need not be the best, by small moves from the LP's point, or else from the first that a search finds. */
export function goodPoint(
  brick: Subproblem,
  rows: readonly Row[],
  lpPoint: Float64Array | undefined,
  work: number,
  budget: Budget,
): BrickSolution | undefined {
  const near = (guess: ArrayLike<Int> | undefined): Int[] | undefined =>
    guess && pointNear(asProgram(brick, rows), guess, work, budget)?.x;
  const rounded = near(lpPoint);
  if (rounded) return solutionOf(brick, rounded);
  const first = finish(searchBrick(brick, rows, budget, { enough: -UNBOUNDED, anyPointWillDo: true }));
  return first && solutionOf(brick, near(first.x) ?? first.x);
}

function asProgram({ box, gain }: Subproblem, rows: readonly Row[]): IntegerProgram {
  return { rows, box, costs: gain.map(neg) };
}

/** Every point of the brick under `rows`; undefined once that has taken more boxes than `most` points would. */
export function listPoints(brick: Subproblem, rows: readonly Row[], most: number, budget: Budget): Int[][] | undefined {
  const everyColumn = sparse(brick.gain.map(() => 1));
  const points: Int[][] = [];
  const open = [copyBox(brick.box)];
  for (let boxes = 0, next = open.pop(); next; next = open.pop()) {
    const box = next;
    if (++boxes > 2 * most || boxes * brick.gain.length > MOST_CELLS) return undefined;
    budget.spend(INT_ROW_WORK * (12 + brick.gain.length));
    if (!propagate(() => rows, box, 2, budget)) continue;
    const column = widestTerm(everyColumn, box);
    if (column !== undefined) open.push(...halves(box, column));
    else if (rows.every((row) => satisfies(row, box.lower))) points.push(box.lower);
  }
  return points;
}

export function solutionOf(brick: Subproblem, x: Int[]): BrickSolution {
  const gain = sumOf(x, (value, column) => mul(brick.gain[column], value));
  return { brick, x, gain, activities: brick.own.map((terms) => valueAt(terms, x)) };
}
