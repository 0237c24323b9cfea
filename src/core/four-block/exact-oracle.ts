import { min, neg } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import { branchAndBound } from "../integer/branch-and-bound.ts";
import { fitsLattice, latticeSearch } from "../integer/lattice-search.ts";
import {
  accept,
  BeyondSolver,
  cutoffOf,
  type Goal,
  isMet,
  type Progress,
  raiseLowerBound,
  type Solution,
} from "../integer/program.ts";
import { finish, race, type Search } from "../integer/race.ts";
import { Relaxation } from "../lp/relaxation.ts";
import { type Bound, type Box, isFiniteBox, isOpen, mostOver, sparse, UNBOUNDED, valueAt } from "../lp/rows.ts";
import { growingBoxes, narrow, relaxedMinimum } from "./bounds.ts";
import { asOneBlock, type FourBlockProgram, recessionCone, rowCount } from "./program.ts";
import type { Oracle } from "./search.ts";
import { bricksTouchedBy, directForm, type Form, TwoStageReduction } from "./to-two-stage.ts";
import { BoxSearch } from "./two-stage/box-search.ts";
import type { TwoStagePoint } from "./two-stage/program.ts";
import { WithoutSlacks } from "./two-stage/slacks.ts";

/** Most rays, and most first points, are plain to see. The proofs are left to the search proper. */
const BRIEF_SEARCH_WORK = 2_000_000;
/** Up to here a program with independent bricks is also searched as one block, in case its first stage is the hard part. */
const MOST_ROWS_AS_ONE = 300;
/** For each variable, and in all. What the bricks settle within this never pays for an LP of the whole. */
const HEAD_START = 100_000;
const LONGEST_HEAD_START = 200_000_000;

interface BrickwiseSearch {
  search: BoxSearch;
  solutionOf(point: TwoStagePoint): Solution;
}

/** The exact oracle. It searches a program brick by brick, and one that is small enough also as a single block. */
export class ExactOracle implements Oracle {
  private readonly program: FourBlockProgram;
  private readonly box: Box;
  private readonly form: Form;
  private readonly budget: Budget;
  /** The search that all probes of the dual form share, once their ceiling bounds every variable. */
  private shared: BrickwiseSearch | undefined;

  constructor(program: FourBlockProgram, box: Box, form: Form, budget: Budget) {
    this.program = program;
    this.box = box;
    this.form = form;
    this.budget = budget;
  }

  pointWithin(k: Bound, ceiling: Bound): Solution | undefined {
    const progress: Progress = { best: undefined, lower: -UNBOUNDED, upper: k };
    this.meet({ progress, anyPointWillDo: true }, ceiling);
    return progress.best;
  }

  minimize(progress: Progress): void {
    // Any point at all, so that a time limit has one to return even while merged bricks are being optimized.
    const found =
      progress.best || this.form.folded.length === 0
        ? undefined
        : this.searchBriefly({ ...this.program, objective: sparse([]) }, this.box, UNBOUNDED);
    if (found === "none") return;
    if (found) accept(progress, { x: found.x, value: valueAt(this.program.objective, found.x) });
    this.meet({ progress, anyPointWillDo: false }, progress.upper);
  }

  hasImprovingRay(): boolean | undefined {
    const relaxed = relaxedMinimum(this.program, this.box, this.budget);
    if (relaxed !== undefined) return isOpen(relaxed);
    const cone = recessionCone(this.program);
    const ray = this.searchBriefly(cone, cone.box, -1);
    return ray && ray !== "none";
  }

  private meet(goal: Goal, ceiling: Bound): void {
    const { program, box, budget } = this;
    const rows = rowCount(program);
    const variables = box.lower.length;
    const hasBricks = program.bricks.filter(({ size }) => size > 0).length > 1;
    const merged = bricksTouchedBy(program, this.form.folded).length;
    // Merged bricks have no LP of their own, so they are searched as one for as long as an LP holds them.
    const asOne = !hasBricks || (Relaxation.fits(rows, variables) && (rows <= MOST_ROWS_AS_ONE || merged > 1));
    // Without a first stage to branch on, bricks that many rows merge would only be the one block again.
    const isFixed = box.lower.slice(0, program.firstStageSize).every((lower, j) => lower === box.upper[j]);
    const isMerged = asOne && isFixed && merged === program.bricks.length;
    const searches = [
      ...(hasBricks && !(isMerged && this.form.folded.length > 2) ? [this.byBricks(goal, ceiling)] : []),
      ...(asOne
        ? [this.inBoxes(goal, (finite, part) => branchAndBound(asOneBlock(program, finite), part, budget))]
        : []),
      ...(fitsLattice(rows, variables) ? [latticeSearch(asOneBlock(program, box), goal, budget)] : []),
    ];
    const headStart = Math.min(LONGEST_HEAD_START, HEAD_START * (fitsLattice(rows, variables) ? 5 : variables));
    finish(race(searches, headStart, budget));
  }

  /** Searches finite boxes of growing size, of which only the last proves anything. */
  private *inBoxes(goal: Goal, search: (box: Box, goal: Goal) => Search): Search {
    for (const { box, complete } of growingBoxes(this.program, this.box, () => cutoffOf(goal), this.budget)) {
      yield* search(box, { ...goal, partial: !complete });
      if (isMet(goal)) return;
      yield;
    }
  }

  private *byBricks(goal: Goal, ceiling: Bound): Search {
    if (this.shared === undefined && this.form.target !== undefined) {
      const box = isFiniteBox(this.box) ? this.box : narrow(this.program, this.box, ceiling, this.budget);
      if (box && isFiniteBox(box)) this.shared = this.prepare(box);
    }
    if (this.shared) yield* this.ask(this.shared, goal, this.box);
    else yield* this.inBoxes(goal, (box, part) => this.ask(this.prepare(box), part, box));
  }

  private *ask({ search, solutionOf }: BrickwiseSearch, goal: Goal, box: Box): Search {
    const { target } = this.form;
    const dearest = target === undefined ? mostOver(this.program.objective, box) : UNBOUNDED;
    const steps = search.search({
      cap: target === undefined ? undefined : cutoffOf(goal),
      anyPointWillDo: goal.anyPointWillDo,
      target: () => target ?? neg(min(cutoffOf(goal), dearest)),
      found: (point) => accept(goal.progress, solutionOf(point)),
      bounded: (gain) => target === undefined && raiseLowerBound(goal, neg(gain)),
    });
    while (!isMet(goal) && !steps.next().done) yield;
  }

  /** A short search of a related program: a point, "none" if there is none, or undefined if that could not be told. */
  private searchBriefly(program: FourBlockProgram, box: Box, k: Bound): Solution | "none" | undefined {
    const oracle = new ExactOracle(program, box, directForm(program), this.budget);
    try {
      return this.budget.attempt(() => oracle.pointWithin(k, k) ?? "none", BRIEF_SEARCH_WORK + this.budget.spent);
    } catch (error) {
      if (error instanceof BeyondSolver) return undefined;
      throw error;
    }
  }

  private prepare(box: Box): BrickwiseSearch {
    const { program, form, budget } = this;
    const reduction = new TwoStageReduction(program, form, box, budget);
    const slim = new WithoutSlacks(reduction.program, budget);
    return {
      search: new BoxSearch(slim.program, budget),
      solutionOf: (point) => {
        const x = reduction.expand(slim.restore(point));
        return { x, value: valueAt(program.objective, x) };
      },
    };
  }
}
