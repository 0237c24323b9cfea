import { type Int, neg } from "../../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../budget.ts";
import { MOST_CELLS } from "../../integer/program.ts";
import { Relaxation, type Relaxed } from "../../lp/relaxation.ts";
import { type Box, type Row, type Terms, UNBOUNDED } from "../../lp/rows.ts";
import { matrixInterner, type Subproblem } from "./program.ts";

/** A brick's matrix with the first stage as further columns. Each solve fixes those, and its proof holds for all values. */
interface Lp {
  terms: Terms[];
  relaxation: Relaxation;
}

/**
 * The LPs of large bricks. Those that differ only in their sides and bounds share one, and each starts from the basis of
 * the last. Once the memory for them is used up, a further LP is set up anew for each solve.
 */
export class BrickLps {
  private readonly ofBrick = new Map<Subproblem, Lp>();
  private readonly byContent = new Map<string, Lp>();
  private readonly matrixId = matrixInterner();
  private readonly firstStage: Box;
  private readonly budget: Budget;
  private cells = 0;

  constructor(firstStage: Box, budget: Budget) {
    this.firstStage = firstStage;
    this.budget = budget;
  }

  /** The result's proof is in units of 1/`scale`. */
  solveAt(brick: Subproblem, point: Box): { relaxed: Relaxed; scale: Int } {
    const { terms, relaxation } = this.ofBrick.get(brick) ?? this.lpOf(brick);
    const relaxed = relaxation.solve(rowsWithTerms(brick, terms), joined(brick.box, point), UNBOUNDED);
    return { relaxed, scale: relaxation.scale };
  }

  private lpOf(brick: Subproblem): Lp {
    this.budget.spend(INT_ROW_WORK * (brick.gain.length + brick.own.length));
    const key = `${this.matrixId(brick.own)} ${this.matrixId(brick.first)} ${brick.gain}`;
    const known = this.byContent.get(key);
    const lp = known ?? this.setUp(brick);
    if (known === undefined) {
      if (this.cells > 10 * MOST_CELLS) return lp;
      const entries = lp.terms.reduce((sum, { columns }) => sum + columns.length, 0);
      this.cells += brick.own.length ** 2 + 16 * (brick.gain.length + brick.own.length) + 5 * entries;
      this.byContent.set(key, lp);
    }
    this.ofBrick.set(brick, lp);
    return lp;
  }

  private setUp(brick: Subproblem): Lp {
    const { firstStage } = this;
    const terms = brick.own.map((own, r) => ({
      columns: [...own.columns, ...brick.first[r].columns.map((column) => brick.gain.length + column)],
      coefficients: [...own.coefficients, ...brick.first[r].coefficients],
    }));
    const costs = [...brick.gain.map(neg), ...firstStage.lower.map(() => 0)];
    const relaxation = new Relaxation(rowsWithTerms(brick, terms), costs, joined(brick.box, firstStage), this.budget);
    return { terms, relaxation };
  }
}

function rowsWithTerms({ lower, upper }: Subproblem, terms: readonly Terms[]): Row[] {
  return terms.map((each, r) => ({ terms: each, lower: lower[r], upper: upper[r] }));
}

function joined(own: Box, first: Box): Box {
  return { lower: own.lower.concat(first.lower), upper: own.upper.concat(first.upper) };
}
