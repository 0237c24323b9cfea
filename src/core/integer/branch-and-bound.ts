import { abs, add, floorDiv, max, min, mul, sub, sumOf } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import { mostOver, sparse } from "../lp/rows.ts";
import { pointNear } from "./ejection-chains.ts";
import { withoutPresolve } from "./presolve.ts";
import { accept, cutoffOf, type Goal, type IntegerProgram, isMet, raiseLowerBound } from "./program.ts";
import type { Search } from "./race.ts";
import { rootOf, rootWithCuts, rootWithin } from "./root.ts";
import { Tree } from "./tree.ts";

/** The first search gets this many nodes, and one for each variable, to find a good point. */
const DIVE_NODES = 30;
const SMALL_TREE = 100;
/** After a round with more nodes, strong branching pays. */
const LARGE_TREE = 200;
const WORK_BEFORE_POLISH = 10_000_000;

/**
 * Meets the goal on the proven bounds of an LP. The box must be finite. After one dive it searches under a cutoff that
 * rises from the bound, as iterative deepening does (Korf 1985): a low cutoff fixes most variables, and each round that
 * finds nothing proves a better bound.
 */
export function* branchAndBound(program: IntegerProgram, goal: Goal, budget: Budget): Search {
  const plain = rootOf(withoutPresolve(program), cutoffOf(goal), budget);
  if (plain === undefined) return;
  raiseLowerBound(goal, plain.lower);
  const dive = new Tree(plain.program, goal, { relaxation: plain.relaxation }, budget);
  if (yield* dive.search(DIVE_NODES + plain.program.costs.length)) return;
  const polish = polisher(program, goal, budget);
  const root = rootWithCuts(plain, budget);
  if (root === undefined) return;
  raiseLowerBound(goal, root.lower);

  const { costs, unit, box, offset } = root.program;
  const dearest = add(offset, mul(unit, mostOver(sparse(costs), box)));
  let gap = mul(unit, max(1, floorDiv(sumOf(costs, abs), 256 * costs.length)));
  for (let lower = root.lower, before = 0; !isMet(goal) && lower <= min(dearest, cutoffOf(goal)); ) {
    lower = max(lower, goal.progress.lower);
    const limit = min(cutoffOf(goal), add(lower, sub(gap, 1)));
    const fixed = rootWithin(root, limit, budget);
    const part = fixed && rootWithCuts(fixed, budget);
    const tree =
      part &&
      new Tree(
        part.program,
        goal,
        { relaxation: part.relaxation, limit, strongBranching: before > LARGE_TREE },
        budget,
      );
    // The rounds find no point before the optimum, so for the sake of a time limit the dive goes on beside them.
    while (tree && !(yield* tree.search(tree.nodes + 8 * DIVE_NODES))) {
      if (dive.grow(DIVE_NODES)) return;
      polish();
    }
    const nodes = tree?.nodes ?? 0;
    // With any point enough, the search may have ended before it had seen all.
    if (isMet(goal)) return;
    lower = add(limit, 1);
    raiseLowerBound(goal, lower);
    gap = mul(gap, gapGrowth(nodes, before));
    before = nodes;
    yield;
  }
}

/** By what factor the next round's cutoff lies further from the bound, from the nodes of this round and the last. */
function gapGrowth(nodes: number, before: number): number {
  // Too few to show a trend.
  if (nodes < SMALL_TREE) return 2;
  // A tree that leaps with its cutoff would overshoot.
  if (nodes > 3 * before) return 1;
  // One that hardly grew would be searched again and again.
  return nodes > 1.5 * before ? 2 : 8;
}

/** Improves the best point by small moves whenever the work has doubled, for a quarter of that work at most. */
function polisher(program: IntegerProgram, { progress }: Goal, budget: Budget): () => void {
  const start = budget.spent;
  let due = WORK_BEFORE_POLISH;
  return () => {
    const work = budget.spent - start;
    if (progress.best === undefined || work < due) return;
    due = 2 * work;
    const better = pointNear(program, progress.best.x, work / 4, budget);
    if (better) accept(progress, better);
  };
}
