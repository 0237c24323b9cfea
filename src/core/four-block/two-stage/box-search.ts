import { add, type Int, max, min, mul, sub } from "../../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../budget.ts";
import { BeyondSolver, MOST_CELLS } from "../../integer/program.ts";
import { finish, interleaved, type Search } from "../../integer/race.ts";
import { Relaxation } from "../../lp/relaxation.ts";
import { type Bound, boundPlus, isOpen, UNBOUNDED } from "../../lp/rows.ts";
import { type BoxNode, BoxTree, boundOf } from "./box-tree.ts";
import { BrickSolver } from "./brick-solver.ts";
import { Cuts } from "./cuts.ts";
import { Heap } from "./heap.ts";
import { LinkedSolver } from "./linked-brick.ts";
import type { BrickSolution, Subproblem, TwoStagePoint, TwoStageProgram } from "./program.ts";

/** A brick with more variables is solved in integers too slowly to do that for every box. */
const SMALL_BRICK = 12;
/** Cuts leave the gap between a brick and its LP open, and only trying each point closes it. That takes narrow domains. */
const WIDEST_FOR_CUTS = 1000;
/** Best first finds no point until late. After this much work, and each time that it has grown by half, one is looked for. */
const WORK_BEFORE_A_POINT = 25_000_000;

export interface Query {
  /** The upper side of the linked brick's last row, if the query sets it. Its tree is then kept for the next. */
  cap: Bound | undefined;
  /** The first point that reaches the target will do. */
  anyPointWillDo: boolean;
  /** What a point must gain. It never falls, also not from one query to the next. */
  target(): Int;
  found(point: TwoStagePoint): void;
  /** No point that is yet to be found gains more. */
  bounded(gain: Int): void;
}

/**
 * The exact 2-stage solver, which branches on boxes of the first stage (after Carøe and Schultz 1999). Over a box, each
 * small brick counts with its integer maximum, and the large ones are bounded by cuts. With cuts the best box goes first.
 * Without them the search is depth first, which keeps few of the small bricks' points in memory. All boxes must be finite.
 */
export class BoxSearch {
  private readonly program: TwoStageProgram;
  private readonly budget: Budget;
  private readonly tree: BoxTree;
  private readonly cuts: Cuts | undefined;
  private readonly linked: LinkedSolver | undefined;
  private readonly mostLinkedGain: Int;

  constructor(program: TwoStageProgram, budget: Budget) {
    const { bricks, linked, box } = program;
    const solver = new BrickSolver(budget);
    const isNarrow = box.lower.every((lower, j) => sub(box.upper[j], lower) <= WIDEST_FOR_CUTS);
    const isLarge = ({ gain, own }: Subproblem): boolean =>
      isNarrow && gain.length > SMALL_BRICK && Relaxation.fits(own.length, gain.length + box.lower.length);
    const large = bricks.filter(isLarge);
    this.program = program;
    this.budget = budget;
    this.cuts = large.length > 0 ? new Cuts(program, large, budget) : undefined;
    // Ties send the search to the lowest corner, whose cuts bound little elsewhere. So seed one at the highest.
    this.cuts?.relaxAt({ lower: box.upper, upper: box.upper });
    this.linked = linked && new LinkedSolver(linked, solver, budget);
    this.mostLinkedGain = this.linked?.mostGain ?? 0;
    this.tree = new BoxTree(program, new Set(large), solver, budget);
  }

  *search(query: Query): Search {
    const { tree, cuts, linked, budget } = this;
    const { cap, anyPointWillDo } = query;
    const prospect = (node: BoxNode): Bound => boundPlus(boundOf(node), linked?.bound(node.box) ?? 0);
    const heap = new Heap<BoxNode>(
      (a, b) => boundOf(a) > boundOf(b) || (boundOf(a) === boundOf(b) && a.depth > b.depth),
    );
    const open: Pick<Heap<BoxNode>, "push" | "pop"> = cuts ? heap : heap.items;
    tree.startQuery();
    if (tree.root) open.push(tree.root);
    let steps = 0;
    let nextTry = budget.spent + WORK_BEFORE_A_POINT;
    let bestRelaxed: BoxNode | undefined;
    const tryPointIfDue = (): void => {
      if (bestRelaxed === undefined || anyPointWillDo || budget.spent <= nextTry) return;
      if (!this.tryHeuristicPoint(bestRelaxed, query)) bestRelaxed = undefined;
      nextTry = 1.5 * budget.spent;
    };

    for (let node = open.pop(); node; node = open.pop()) {
      yield;
      budget.spend(4 * INT_ROW_WORK);
      if (cuts || steps++ % 256 === 0) this.report(query, node, cuts ? [] : heap.items);
      const needed = sub(query.target(), this.mostLinkedGain);
      const column = tree.columnOf(node);
      if (boundOf(node) < needed) tree.release(node);
      else if (this.tighten(node, column === undefined)) {
        open.push(node);
        if (node.relaxed && !(bestRelaxed && boundOf(bestRelaxed) >= boundOf(node))) bestRelaxed = node;
      } else if (column === undefined) {
        // Solving its large bricks may take longer than there is time for.
        if (cuts) bestRelaxed = node;
        const solving = this.solvePoint(node, query);
        if ((yield* cuts ? interleaved(solving, tryPointIfDue) : solving) && anyPointWillDo) return;
        tree.release(node);
      } else if (linked && !linked.mayReach(node.box, cap, sub(query.target(), boundOf(node)))) {
        if (cap === undefined) tree.release(node);
        else tree.shelve(node);
      } else {
        const children = tree.childrenOf(node, column, needed, cap !== undefined);
        const ordered =
          children.length === 2 && prospect(children[0]) >= prospect(children[1]) ? children.toReversed() : children;
        for (const child of ordered) open.push(child);
        for (const child of cuts ? ordered : ordered.slice(0, -1)) tree.releaseIfCrowded(child);
        if (heap.items.length * (node.box.lower.length + 16) > 4 * MOST_CELLS)
          throw new BeyondSolver("the first stage is too large to search");
      }
      tryPointIfDue();
    }
  }

  /**
   * Tries a point of the first stage with good points of its bricks, for about half of the work so far. True if that paid
   * so well that more effort may pay again: it gained a tenth of what is still open at this point.
   */
  private tryHeuristicPoint(node: BoxNode, query: Query): boolean {
    const { budget } = this;
    const before = query.target();
    const most = boundPlus(boundOf(node), this.mostLinkedGain);
    if (most >= before) budget.attempt(() => finish(this.solvePoint(node, query, budget.spent / 2)), 2 * budget.spent);
    return query.target() > before && mul(10, sub(query.target(), before)) > sub(most, query.target());
  }

  private report(query: Query, node: BoxNode, others: readonly BoxNode[]): void {
    const most = others.reduce((bound, each) => max(bound, boundOf(each)), boundOf(node));
    if (!isOpen(most)) query.bounded(add(most, this.mostLinkedGain));
  }

  /** Applies the cuts that the node has not seen, or else a point's own LPs. True if it has to take its place anew. */
  private tighten(node: BoxNode, isPoint: boolean): boolean {
    const { cuts } = this;
    if (cuts === undefined || node.relaxed) return false;
    const before = node.rest;
    node.rest = min(before, boundPlus(cuts.mostGain(node.box, node.cutsSeen), this.program.constant));
    node.cutsSeen = cuts.count;
    if (node.rest < before || !isPoint) return node.rest < before;
    const gains = cuts.relaxAt(node.box);
    node.rest = gains ? min(before, add(this.program.constant, cuts.gainAt(node.box, gains))) : -UNBOUNDED;
    node.relaxed = true;
    return true;
  }

  /** Whether the point reaches the target. With an `effort`, good points of the large bricks are taken, and nothing is learnt. */
  private *solvePoint(node: BoxNode, query: Query, effort?: number): Search<boolean> {
    const isExact = effort === undefined;
    const { cuts, linked, program } = this;
    const base = add(node.small, program.constant);
    let large: BrickSolution[] | undefined = node.large;
    if (cuts && !large) {
      if (linked && !linked.mayReach(node.box, query.cap, sub(query.target(), boundOf(node)))) return false;
      large = yield* cuts.solveAt(node.box, sub(sub(query.target(), this.mostLinkedGain), base), effort);
    }
    const gains = large?.map(({ gain }) => gain);
    const gained = cuts ? gains && add(base, cuts.gainAt(node.box, gains)) : boundOf(node);
    if (cuts && isExact)
      Object.assign(node, {
        large: query.cap === undefined ? undefined : large,
        rest: gained === undefined ? -UNBOUNDED : sub(gained, node.small),
      });
    if (gained === undefined) return false;

    const own =
      linked &&
      (yield* linked.solve(node.box, query.cap, sub(query.target(), gained), query.anyPointWillDo || !isExact));
    if (linked && !own) return false;
    const merged = own && program.linked ? [{ brick: program.linked.brick, x: own.x }] : [];
    this.tree.dropShelved();
    query.found({
      firstStage: node.box.lower,
      bricks: [...merged, ...(large ?? []), ...this.tree.small.solutionsAt(node.box)],
    });
    return true;
  }
}
