import { type Budget, INT_ROW_WORK } from "../../budget.ts";
import { MOST_CELLS } from "../../integer/program.ts";
import { finish } from "../../integer/race.ts";
import { type Bound, type Box, boundMinus, isOpen, leastOver, mostOver, type Row } from "../../lp/rows.ts";
import { searchBrick, solutionOf } from "./brick-search.ts";
import type { BrickSolution, Subproblem } from "./program.ts";
import { bestOfSingle } from "./single-bricks.ts";

/** How a brick's point stands with a box of the first stage: feasible nowhere in it, perhaps somewhere, or all over. */
export type Fit = "nowhere" | "somewhere" | "everywhere";

export function fitOf({ brick, activities }: BrickSolution, box: Box): Fit {
  let fit: Fit = "everywhere";
  for (let r = 0; r < activities.length; r++) {
    const least = leastOver(brick.first[r], box);
    const most = mostOver(brick.first[r], box);
    const lower = boundMinus(brick.lower[r], activities[r]);
    const upper = boundMinus(brick.upper[r], activities[r]);
    if (most < lower || least > upper) return "nowhere";
    if (least < lower || most > upper) fit = "somewhere";
  }
  return fit;
}

/** The brick's rows, widened to what the box allows. At a single point they are exact. */
export function widenedRows({ own, first, lower, upper }: Subproblem, box: Box, cap?: Bound): Row[] {
  return own.map((terms, r) => ({
    terms,
    lower: boundMinus(lower[r], mostOver(first[r], box)),
    upper: boundMinus(cap !== undefined && r === own.length - 1 ? cap : upper[r], leastOver(first[r], box)),
  }));
}

/** The sides of one or two rows are mostly small enough to be the digits of one number, which is quicker than text. */
function keyOf(rows: readonly Row[]): number | string {
  const digit = (side: Bound): number =>
    isOpen(side) ? 0 : side > -4000 && side < 4000 ? Number(side) + 4000 : Number.NaN;
  const key = rows.reduce((sum, { lower, upper }) => (sum * 8000 + digit(lower)) * 8000 + digit(upper), 0);
  return rows.length <= 2 && !Number.isNaN(key) ? key : rows.map(({ lower, upper }) => `${lower}:${upper}`).join();
}

/** Answers by brick and row ranges. It is emptied when it is full. */
export class RangeCache<Answer> {
  private readonly answers = new Map<Subproblem, Map<number | string, Answer | undefined>>();
  private cells = 0;

  get(brick: Subproblem, rows: readonly Row[], compute: () => Answer | undefined): Answer | undefined {
    const key = keyOf(rows);
    const known = this.answers.get(brick);
    if (known?.has(key)) return known.get(key);
    const answer = compute();
    if (this.cells > MOST_CELLS) {
      this.answers.clear();
      this.cells = 0;
    }
    this.cells += (8 + brick.gain.length) * (Array.isArray(answer) ? answer.length : 1) + 4 * rows.length;
    this.answers.set(brick, (this.answers.get(brick) ?? new Map()).set(key, answer));
    return answer;
  }
}

/** Solves bricks over boxes of the first stage. */
export class BrickSolver {
  private readonly cache = new RangeCache<BrickSolution>();
  private readonly budget: Budget;

  constructor(budget: Budget) {
    this.budget = budget;
  }

  /** The greatest gain that the brick can have anywhere in the box. */
  best(brick: Subproblem, box: Box): BrickSolution | undefined {
    const isSingle = brick.gain.length === 1;
    this.budget.spend((isSingle ? 6 : 40) * INT_ROW_WORK * (brick.own.length + 1));
    if (isSingle) {
      const best = bestOfSingle(brick, box);
      return best && solutionOf(brick, [best.x]);
    }
    const rows = widenedRows(brick, box);
    return this.cache.get(brick, rows, () => finish(searchBrick(brick, rows, this.budget)));
  }
}
