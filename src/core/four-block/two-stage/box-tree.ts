import { abs, add, type Int, min, mul, sub, sumOf } from "../../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../budget.ts";
import { MOST_CELLS } from "../../integer/program.ts";
import {
  type Bound,
  type Box,
  bestEnd,
  copyBox,
  halves,
  isOpen,
  mostOver,
  sparse,
  type Terms,
  UNBOUNDED,
  widestTerm,
} from "../../lp/rows.ts";
import type { BrickSolver } from "./brick-solver.ts";
import type { BrickSolution, Subproblem, TwoStageProgram } from "./program.ts";
import { type Maxima, pointsHeldBy, SmallBricks } from "./small-bricks.ts";

/** A box of the first stage. Leaving aside the linked brick, no point in it gains more than `small` + `rest`. */
export interface BoxNode {
  box: Box;
  depth: number;
  /** The sum of the small bricks' maxima, which at a point is exact. */
  small: Int;
  /** What that sum is made of, while there is room for it. */
  maxima: Maxima | undefined;
  /** For the constant, the first stage and the large bricks. */
  rest: Bound;
  cutsSeen: number;
  /** For a point: its LPs have been solved, and then its large bricks. */
  relaxed: boolean;
  large: BrickSolution[] | undefined;
  /** The halves that could reach the target. Kept for later queries, while there is room. */
  children: BoxNode[] | undefined;
}

export function boundOf({ small, rest }: BoxNode): Bound {
  return isOpen(rest) ? rest : add(small, rest);
}

function cellsOf(nodes: readonly BoxNode[]): number {
  return nodes.reduce((cells, { box }) => cells + 16 + 2 * box.lower.length, 0);
}

/** The boxes of a first stage with the small bricks' maxima. They do not depend on the query, so each is evaluated once. */
export class BoxTree {
  readonly root: BoxNode | undefined;
  readonly small: SmallBricks;
  /** The first stage's gain, and what can be gained beside it and the small bricks. */
  private readonly firstGain: Terms;
  private readonly mostBeside: Int;
  /** How strongly each first-stage variable moves the rows. */
  private readonly influence: Terms;
  private readonly budget: Budget;
  private keptCells = 0;
  private heldPoints = 0;
  private shelved: BoxNode[] = [];

  constructor(program: TwoStageProgram, large: ReadonlySet<Subproblem>, solver: BrickSolver, budget: Budget) {
    const { bricks, linked, gain, constant } = program;
    this.small = new SmallBricks(
      bricks.filter((brick) => !large.has(brick)),
      solver,
      budget,
    );
    this.budget = budget;
    this.firstGain = sparse(gain);
    this.mostBeside = add(
      constant,
      sumOf([...large], (brick) => mul(brick.copies, mostOver(sparse(brick.gain), brick.box))),
    );
    const influence = gain.map((): Int => 0);
    for (const brick of linked ? [...bricks, linked.brick] : bricks) {
      for (const { columns, coefficients } of brick.first) {
        budget.spend(INT_ROW_WORK * (columns.length + 1));
        for (const [j, column] of columns.entries()) influence[column] = add(influence[column], abs(coefficients[j]));
      }
    }
    this.influence = sparse(influence);

    const box = copyBox(program.box);
    for (const column of gain.keys())
      if (influence[column] === 0) box.lower[column] = box.upper[column] = bestEnd(box, column, gain[column]);
    const maxima = this.small.maximaOver(box);
    this.root = maxima && this.nodeOf(box, maxima, undefined);
  }

  /** The variable to split a box at; undefined for a point. */
  columnOf({ box }: BoxNode): number | undefined {
    return widestTerm(this.influence, box);
  }

  /** The halves whose bound is `needed` or more. With `keep`, a later query gets the same ones. */
  childrenOf(node: BoxNode, column: number, needed: Int, keep: boolean): BoxNode[] {
    if (node.children) return node.children;
    const outer = node.maxima ?? this.small.maximaOver(node.box);
    const children = halves(copyBox(node.box), column).flatMap((box) => {
      this.budget.spend(INT_ROW_WORK * (box.lower.length + 8));
      const maxima = outer && this.small.maximaWithin(outer, box, sub(needed, this.restOver(box, node)));
      return maxima ? this.nodeOf(box, maxima, node) : [];
    });
    this.release(node);
    if (keep && this.keptCells < MOST_CELLS) {
      node.children = children;
      this.keptCells += cellsOf(children);
    }
    return children;
  }

  /** Frees a node's maxima. They can be worked out again, at the cost of all bricks. */
  release(node: BoxNode): void {
    this.heldPoints -= node.maxima ? pointsHeldBy(node.maxima) : 0;
    node.maxima = undefined;
  }

  /** For a node that may be needed again. Long lists go first, since they cost little more to work out than to read. */
  releaseIfCrowded(node: BoxNode): void {
    const isLong = node.maxima && 8 * pointsHeldBy(node.maxima) > this.small.size;
    if (this.heldPoints > MOST_CELLS / (isLong ? 8 : 2)) this.release(node);
  }

  startQuery(): void {
    this.shelved = [];
  }

  /** For a node that this query's cap rules out, and a higher cap may not. */
  shelve(node: BoxNode): void {
    this.releaseIfCrowded(node);
    if (node.maxima || node.children) this.shelved.push(node);
  }

  /** Once a query has found a point, no cap will be higher. */
  dropShelved(): void {
    for (let node = this.shelved.pop(); node; node = this.shelved.pop()) {
      this.release(node);
      this.shelved.push(...(node.children ?? []));
      this.keptCells -= cellsOf(node.children ?? []);
      node.children = undefined;
    }
  }

  private restOver(box: Box, parent: BoxNode | undefined): Bound {
    return min(add(this.mostBeside, mostOver(this.firstGain, box)), parent?.rest ?? UNBOUNDED);
  }

  private nodeOf(box: Box, maxima: Maxima, parent: BoxNode | undefined): BoxNode {
    this.heldPoints += pointsHeldBy(maxima);
    const depth = (parent?.depth ?? 0) + 1;
    const rest = this.restOver(box, parent);
    return {
      box,
      depth,
      small: maxima.total,
      maxima,
      rest,
      cutsSeen: 0,
      relaxed: false,
      large: undefined,
      children: undefined,
    };
  }
}
