import { add, type Int, mul, sub, sumOf } from "../../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../budget.ts";
import type { Box } from "../../lp/rows.ts";
import { type BrickSolver, fitOf } from "./brick-solver.ts";
import type { BrickSolution, Subproblem } from "./program.ts";
import { type Singles, singlesWithin } from "./single-bricks.ts";

/** What the small bricks gain at most over one box of the first stage, where they are independent. */
export interface Maxima {
  total: Int;
  /** The points that a smaller box may rule out. The others are feasible all over this one, and are not looked at again. */
  unsettled: BrickSolution[];
  singles: Singles;
}

/** The bricks that are solved in integers for every box. */
export class SmallBricks {
  /** How much room the maxima of all of them take, in points. */
  readonly size: number;
  private readonly singles: Subproblem[];
  private readonly others: Subproblem[];
  private readonly solver: BrickSolver;
  private readonly budget: Budget;

  constructor(bricks: readonly Subproblem[], solver: BrickSolver, budget: Budget) {
    this.singles = bricks.filter(({ gain }) => gain.length === 1);
    this.others = bricks.filter(({ gain }) => gain.length !== 1);
    this.size = pointsHeldBy({ unsettled: this.others, singles: { unsettled: this.singles } });
    this.solver = solver;
    this.budget = budget;
  }

  /** Undefined if a brick has no point. */
  maximaOver(box: Box): Maxima | undefined {
    const singles = this.singlesWithin({ unsettled: this.singles, settled: 0 }, box);
    const unsettled = singles && this.bestOf(this.others, box);
    return (
      unsettled && {
        total: add(
          singles.total,
          sumOf(unsettled, ({ gain, brick }) => mul(gain, brick.copies)),
        ),
        unsettled,
        singles,
      }
    );
  }

  /** Solves again only the bricks whose point the smaller box rules out; undefined once the total falls below `needed`. */
  maximaWithin(outer: Maxima, box: Box, needed: Int): Maxima | undefined {
    const singles = this.singlesWithin(outer.singles, box);
    if (singles === undefined) return undefined;
    const unsettled: BrickSolution[] = [];
    let total = sub(outer.total, sub(outer.singles.total, singles.total));
    for (const previous of outer.unsettled) {
      if (total < needed) return undefined;
      this.budget.spend(2 * INT_ROW_WORK * (previous.activities.length + 1));
      let solution: BrickSolution | undefined = previous;
      let fit = fitOf(previous, box);
      if (fit === "nowhere") {
        solution = this.solver.best(previous.brick, box);
        if (solution === undefined) return undefined;
        total = sub(total, mul(sub(previous.gain, solution.gain), solution.brick.copies));
        fit = fitOf(solution, box);
      }
      if (fit !== "everywhere") unsettled.push(solution);
    }
    return total < needed ? undefined : { total, unsettled, singles };
  }

  /** The point of the first stage must be feasible. */
  solutionsAt(point: Box): BrickSolution[] {
    return this.bestOf([...this.singles, ...this.others], point) as BrickSolution[];
  }

  private bestOf(bricks: readonly Subproblem[], box: Box): BrickSolution[] | undefined {
    const solutions: BrickSolution[] = [];
    for (const brick of bricks) {
      const solution = this.solver.best(brick, box);
      if (solution === undefined) return undefined;
      solutions.push(solution);
    }
    return solutions;
  }

  private singlesWithin(outer: Omit<Singles, "total">, box: Box): Singles | undefined {
    this.budget.spend(3 * INT_ROW_WORK * outer.unsettled.length * (outer.unsettled[0]?.own.length ?? 0));
    return singlesWithin(outer, box);
  }
}

/** A reference to a brick takes about an eighth of the memory of a point. */
export function pointsHeldBy({
  unsettled,
  singles,
}: {
  unsettled: readonly unknown[];
  singles: Pick<Singles, "unsettled">;
}): number {
  return unsettled.length + singles.unsettled.length / 8;
}
