import { add, floorDiv, type Int, max, mul, neg, sub, sumOf } from "../../arithmetic/int.ts";
import type { Budget } from "../../budget.ts";
import { MOST_CELLS } from "../../integer/program.ts";
import type { Search } from "../../integer/race.ts";
import type { Relaxed } from "../../lp/relaxation.ts";
import { type Bound, type Box, isOpen, sparse, UNBOUNDED, valueAt } from "../../lp/rows.ts";
import { BrickLps } from "./brick-lps.ts";
import { goodPoint, searchBrick } from "./brick-search.ts";
import { widenedRows } from "./brick-solver.ts";
import type { BrickSolution, Subproblem, TwoStageProgram } from "./program.ts";

/** constant + slopes·(z − the least z), in fractions of a unit. */
interface Cut {
  constant: Int;
  slopes: Int[];
  /** It must not be positive. Any other cut bounds the loss, which is the negated gain, from below. */
  rulesOut: boolean;
}

/**
 * Bounds what the first stage and the large bricks gain together. The LPs of all bricks at one point give one cut, which
 * holds over the whole first stage (Benders 1962). Only where the cuts allow it are the bricks solved in integers.
 */
export class Cuts {
  private readonly cuts: Cut[] = [];
  private readonly bricks: readonly Subproblem[];
  private readonly lps: BrickLps;
  private readonly program: TwoStageProgram;
  /** How many fractions make a unit: so many that rounding all cuts down to them costs next to nothing. */
  private readonly denominator: Int;
  private readonly budget: Budget;

  constructor(program: TwoStageProgram, bricks: readonly Subproblem[], budget: Budget) {
    const { lower, upper } = program.box;
    this.program = program;
    this.budget = budget;
    const copies = bricks.reduce((sum, brick) => sum + brick.copies, 0);
    const widths = sumOf(upper, (most, j) => sub(most, lower[j]));
    this.denominator = mul(64 * copies, add(1, widths));
    this.bricks = bricks;
    this.lps = new BrickLps(program.box, budget);
  }

  get count(): number {
    return this.cuts.length;
  }

  /** The most that the cuts from the `from`-th on allow to be gained in a box. */
  mostGain({ lower, upper }: Box, from: number): Bound {
    const origin = this.program.box.lower;
    const [lows, highs] = [lower, upper].map((ends) => ends.map((end, j) => sub(end, origin[j])));
    this.budget.spend(2 * (this.cuts.length - from + 8) * (lows.length + 1));
    let loss: Bound = -UNBOUNDED;
    for (let k = from; k < this.cuts.length; k++) {
      const { constant, slopes, rulesOut } = this.cuts[k];
      let least = constant;
      for (let j = 0; j < slopes.length; j++) least = add(least, mul(slopes[j], slopes[j] > 0 ? lows[j] : highs[j]));
      if (!rulesOut) loss = max(loss, least);
      else if (least > 0) return -UNBOUNDED;
    }
    return isOpen(loss) ? UNBOUNDED : floorDiv(neg(loss), this.denominator);
  }

  /** Adds the cut of a point, and gives the most that each brick can gain there; undefined if one has no point. */
  relaxAt(point: Box): Int[] | undefined {
    const { gain, box } = this.program;
    const total: Cut = {
      constant: mul(neg(this.denominator), valueAt(sparse(gain), box.lower)),
      slopes: gain.map((each) => mul(neg(this.denominator), each)),
      rulesOut: false,
    };
    const gains: Int[] = [];
    for (const brick of this.bricks) {
      const { relaxed, scale } = this.lps.solveAt(brick, point);
      const cut = this.cutOf(relaxed, scale, point.lower);
      if (cut.rulesOut) return void this.keep(cut);
      gains.push(neg(relaxed.lower));
      total.constant = add(total.constant, mul(brick.copies, cut.constant));
      for (const [j, slope] of cut.slopes.entries()) total.slopes[j] = add(total.slopes[j], mul(brick.copies, slope));
    }
    this.keep(total);
    return gains;
  }

  /** What the first stage gains at a point, with bricks that gain these. */
  gainAt(point: Box, gains: readonly Int[]): Int {
    return add(
      valueAt(sparse(this.program.gain), point.lower),
      sumOf(gains, (gain, i) => mul(gain, this.bricks[i].copies)),
    );
  }

  /** The bricks' best points, if `gainAt` them is `enough`; or the good points that so much `effort` finds. */
  *solveAt(point: Box, enough: Int, effort?: number): Search<BrickSolution[] | undefined> {
    const bounds = this.relaxAt(point);
    if (bounds === undefined) return undefined;
    let room = sub(this.gainAt(point, bounds), enough);
    const solutions: BrickSolution[] = [];
    for (const [i, brick] of this.bricks.entries()) {
      if (room < 0) return undefined;
      const own = widenedRows(brick, point);
      const least = sub(bounds[i], floorDiv(room, brick.copies));
      const solution = effort
        ? goodPoint(brick, own, this.lps.solveAt(brick, point).relaxed.point, effort / bounds.length, this.budget)
        : yield* searchBrick(brick, own, this.budget, { enough: least, anyPointWillDo: false });
      if (solution === undefined || solution.gain < least) return undefined;
      room = sub(room, mul(brick.copies, sub(bounds[i], solution.gain)));
      solutions.push(solution);
    }
    return solutions;
  }

  /** The first stage's reduced costs are the proof's slopes. Rounding them down is safe from the least z upward. */
  private cutOf({ value, reduced, lower }: Relaxed, scale: Int, z: readonly Int[]): Cut {
    const slopes = reduced.slice(reduced.length - z.length);
    const atOrigin = sub(
      value,
      sumOf(slopes, (slope, j) => mul(slope, sub(z[j], this.program.box.lower[j]))),
    );
    const rounded = (amount: Int): Int => floorDiv(mul(amount, this.denominator), scale);
    return { constant: rounded(atOrigin), slopes: slopes.map(rounded), rulesOut: lower === UNBOUNDED };
  }

  private keep(cut: Cut): void {
    if (this.cuts.length * (cut.slopes.length + 8) < MOST_CELLS) this.cuts.push(cut);
  }
}
