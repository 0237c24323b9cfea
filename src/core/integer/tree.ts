import { approximateRatio, type Int, max, min, mul, neg, sub } from "../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../budget.ts";
import { nearestInt, type Relaxation, type Relaxed } from "../lp/relaxation.ts";
import {
  type Bound,
  type Box,
  bestEnd,
  copyBox,
  halves,
  isOpen,
  type Row,
  satisfies,
  sparse,
  UNBOUNDED,
  valueAt,
  widestTerm,
} from "../lp/rows.ts";
import { Branching, type BranchNode, splitLast } from "./branching.ts";
import { originalObjective, type Presolved, presolvedObjective } from "./presolve.ts";
import { accept, BeyondSolver, cutoffOf, type Goal, isMet, MOST_CELLS } from "./program.ts";
import { propagate } from "./propagation.ts";
import type { Search } from "./race.ts";
import { fixByReducedCosts } from "./root.ts";

/** What a node costs beside its variables and rows, counted in rows. */
const NODE_ROWS = 12;

export interface TreeOptions {
  /** Without one, each box is tried at its best corner and halved. */
  relaxation?: Relaxation;
  /** Leaves out the points that cost more, in the terms of the original. */
  limit?: Bound;
  /** The variables are the coordinates of a reduced basis. */
  lastFirst?: boolean;
  /** The tree is likely to be large, so that trying out branches pays. */
  strongBranching?: boolean;
}

/**
 * Branch and bound, depth first (Dakin 1965). A box is dropped only on a proof in integers, and a point is taken only
 * once it has been checked in them. The box must be finite.
 */
export class Tree {
  nodes = 0;
  private readonly program: Presolved;
  private readonly goal: Goal;
  private readonly options: TreeOptions;
  private readonly budget: Budget;
  /** The objective as a row, and all rows with that one. */
  private readonly improves: Row;
  private readonly all: Row[];
  private readonly open: BranchNode[];
  private branching: Branching | undefined;

  constructor(program: Presolved, goal: Goal, options: TreeOptions, budget: Budget) {
    this.program = program;
    this.goal = goal;
    this.options = options;
    this.budget = budget;
    this.improves = { terms: sparse(program.costs), lower: -UNBOUNDED, upper: UNBOUNDED };
    this.all = [...program.rows, this.improves];
    this.open = [{ box: copyBox(program.box), branch: undefined }];
  }

  /** Whether the search ends within so many nodes in all. */
  *search(mostNodes = UNBOUNDED): Search<boolean> {
    while (!this.grow(this.options.relaxation ? 1 : 64)) {
      if (this.nodes >= mostNodes) return false;
      yield;
    }
    return true;
  }

  /** Whether the search ends within so many more nodes. */
  grow(nodes: number): boolean {
    const { program, goal, options, budget, open, all } = this;
    // A second pass only pays where bounds have many rows to travel through, and no LP follows.
    const passes = all.length > 5 && !options.relaxation ? 3 : 1;
    const rows = (): Row[] => all;
    for (let left = nodes; open.length > 0 && !isMet(goal); left--) {
      if (left === 0) return false;
      const node = open.pop() as BranchNode;
      this.nodes++;
      budget.spend(INT_ROW_WORK * NODE_ROWS + 4 * program.costs.length);
      this.improves.upper = presolvedObjective(program, min(options.limit ?? UNBOUNDED, cutoffOf(goal)));
      if (!propagate(rows, node.box, passes, budget)) continue;
      if (!(options.relaxation && this.byRelaxation(node, options.relaxation))) this.byHalving(node.box);
      if (open.length * program.costs.length > 4 * MOST_CELLS)
        throw new BeyondSolver("a brick has too many variables to search");
    }
    return true;
  }

  /** False if the LP neither rules the box out nor shows where to split it. */
  private byRelaxation({ box, branch }: BranchNode, relaxation: Relaxation): boolean {
    const { improves, program } = this;
    this.branching ??= new Branching(program.costs.length);
    const relaxed = relaxation.solve(program.rows, box, improves.upper);
    const { lower, value, reduced, point } = relaxed;
    const estimate = (each: Relaxed): number =>
      Math.min(
        Number(improves.upper) + 1,
        each.lower === UNBOUNDED ? UNBOUNDED : approximateRatio(each.value, relaxation.scale),
      );
    const bound = estimate(relaxed);
    const trial = this.options.strongBranching
      ? (half: Box): number => estimate(relaxation.solve(program.rows, half, improves.upper))
      : undefined;
    if (branch) this.branching.learn(branch, bound);
    if (lower > improves.upper || lower === UNBOUNDED) return true;
    if (point) this.tryPoint(box.lower.map((least, j) => max(least, min(box.upper[j], nearestInt(point[j])))));
    if (lower > improves.upper) return true;
    if (!isOpen(improves.upper)) fixByReducedCosts(box, reduced, sub(mul(improves.upper, relaxation.scale), value));
    const children =
      point && (this.options.lastFirst ? splitLast(box, point) : this.branching.split(box, point, bound, trial));
    if (children) this.open.push(...children);
    return children !== undefined;
  }

  private byHalving(box: Box): void {
    const corner = this.program.costs.map((cost, column) => bestEnd(box, column, neg(cost)));
    const broken = this.tryPoint(corner);
    const column = broken && widestTerm(broken.terms, box);
    if (column === undefined) return;
    const [low, high] = halves(box, column);
    const lowFirst = corner[column] <= low.upper[column];
    this.open.push(
      { box: lowFirst ? high : low, branch: undefined },
      { box: lowFirst ? low : high, branch: undefined },
    );
  }

  /** Takes the point if it is feasible and better, and otherwise gives a row that it breaks. */
  private tryPoint(x: Int[]): Row | undefined {
    for (const row of this.all) if (!satisfies(row, x)) return row;
    const value = valueAt(this.improves.terms, x);
    accept(this.goal.progress, { x: this.program.lift(x), value: originalObjective(this.program, value) });
    this.improves.upper = sub(value, 1);
    return undefined;
  }
}
