import { add, type Int, neg } from "../../arithmetic/int.ts";
import type { Budget } from "../../budget.ts";
import { finish, type Search } from "../../integer/race.ts";
import { type Bound, type Box, isOpen, mostOver, type Row, satisfies, sparse, valueAt } from "../../lp/rows.ts";
import { listPoints, searchBrick } from "./brick-search.ts";
import { type BrickSolver, RangeCache, widenedRows } from "./brick-solver.ts";
import { bestCombination, type Choice, undominated } from "./combination.ts";
import { type BrickPart, partsOf } from "./parts.ts";
import type { LinkedBrick, Subproblem } from "./program.ts";

/** A part with more points than this is searched rather than listed. */
const MOST_POINTS = 5000;
/** What a search of the whole may spend on ruling out a box that the parts alone could not. */
const BRIEF_SEARCH_WORK = 100_000;

/**
 * Solves the brick that bricks with common rows were merged into. Searched as one, independent parts would
 * multiply each other's failures. So a box is bounded part by part, and at a point of the first stage each part's
 * points are listed and the best combination is chosen. Where that is too much, it is one brick after all.
 */
export class LinkedSolver {
  /** What it could gain if it had no rows. */
  readonly mostGain: Int;
  private readonly brick: Subproblem;
  private readonly linkCount: number;
  private readonly parts: BrickPart[];
  private readonly solver: BrickSolver;
  private readonly budget: Budget;
  private readonly lists = new RangeCache<Choice[]>();
  private listable: boolean;

  constructor({ brick, linkCount }: LinkedBrick, solver: BrickSolver, budget: Budget) {
    this.brick = brick;
    this.linkCount = linkCount;
    this.solver = solver;
    this.budget = budget;
    this.mostGain = mostOver(sparse(brick.gain), brick.box);
    const parts = partsOf(brick, linkCount);
    this.parts = parts.length > 1 ? parts : [];
    this.listable = parts.length > 1;
  }

  /** A bound on the gain within the box that leaves out the linking rows; undefined if a part has no point. */
  bound(box: Box): Int | undefined {
    return this.parts.length > 0 ? this.sumOfBest(box, (part) => part.brick) : this.mostGain;
  }

  /** False only if no point of the box gains `enough`. `cap` is the upper side of the last row, if a query sets it. */
  mayReach(box: Box, cap: Bound | undefined, enough: Int): boolean {
    const rows = widenedRows(this.brick, box, cap);
    if (!this.partsAllow(box, rows, enough)) return false;
    if (this.brick.gain.length === 0) return rows.every((row) => satisfies(row, []));
    const reaches = (): boolean =>
      finish(searchBrick(this.brick, rows, this.budget, { enough, anyPointWillDo: true })) !== undefined;
    return this.listable ? this.budget.attempt(reaches, BRIEF_SEARCH_WORK) !== false : reaches();
  }

  /** At a point of the first stage: a point that gains `enough`, and the best one unless any will do. */
  *solve(
    point: Box,
    cap: Bound | undefined,
    enough: Int,
    anyPointWillDo: boolean,
  ): Search<{ x: Int[]; gain: Int } | undefined> {
    const rows = widenedRows(this.brick, point, cap);
    if (!this.partsAllow(point, rows, enough)) return undefined;
    const links = rows.slice(-this.linkCount);
    const lists = this.listable ? this.choicesAt(point, links) : undefined;
    const best = lists ? yield* bestCombination(lists, links, enough, this.budget) : "too-many";
    if (best === "too-many") {
      this.listable = false;
      return yield* searchBrick(this.brick, rows, this.budget, { enough, anyPointWillDo });
    }
    const x = this.brick.gain.map((): Int => 0);
    for (let choice = best, i = this.parts.length - 1; choice && i >= 0; choice = choice.before, i--) {
      for (const [j, column] of this.parts[i].columns.entries()) x[column] = choice.x[j];
    }
    return best && { x, gain: best.gain };
  }

  /** Whether the gain, and each linking row, is within reach when every part does its utmost for it. */
  private partsAllow(box: Box, rows: readonly Row[], enough: Int): boolean {
    const reaches = (most: Int | undefined, least: Int): boolean => most !== undefined && most >= least;
    if (!reaches(this.bound(box), enough)) return false;
    if (this.parts.length === 0) return true;
    return rows.slice(-this.linkCount).every(({ lower, upper }, r) => {
      const raising = (part: BrickPart): Subproblem => part.raising[r];
      const lowering = (part: BrickPart): Subproblem => part.lowering[r];
      if (!isOpen(lower) && !reaches(this.sumOfBest(box, raising), lower)) return false;
      return isOpen(upper) || reaches(this.sumOfBest(box, lowering), neg(upper));
    });
  }

  private sumOfBest(box: Box, brickOf: (part: BrickPart) => Subproblem): Int | undefined {
    let sum: Int = 0;
    for (const part of this.parts) {
      const best = this.solver.best(brickOf(part), box);
      if (best === undefined) return undefined;
      sum = add(sum, best.gain);
    }
    return sum;
  }

  private choicesAt(point: Box, links: readonly Row[]): Choice[][] | undefined {
    const lists: Choice[][] = [];
    for (const { brick, links: shares } of this.parts) {
      const rows = widenedRows(brick, point);
      const gain = sparse(brick.gain);
      const list = this.lists.get(brick, rows, () => {
        const points = listPoints(brick, rows, MOST_POINTS, this.budget);
        const choices = points?.map((x) => ({
          x,
          gain: valueAt(gain, x),
          activities: shares.map((share) => valueAt(share, x)),
        }));
        return choices && undominated(choices, links);
      });
      if (list === undefined) return undefined;
      lists.push(list);
    }
    return lists;
  }
}
