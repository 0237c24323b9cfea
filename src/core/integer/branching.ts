import { add, type Int, max, min, sub } from "../arithmetic/int.ts";
import { nearestInt } from "../lp/relaxation.ts";
import { type Box, copyBox } from "../lp/rows.ts";

const INTEGRAL = 1e-6;
/** After this many branchings a variable's record is trusted. */
const RELIABLE = 8;
const MOST_TRIALS = 12;

/** How a box came from its parent. */
export interface Branch {
  column: number;
  up: boolean;
  /** How far it moved the LP's value, and the parent's bound. */
  distance: number;
  bound: number;
}

export interface BranchNode {
  box: Box;
  branch: Branch | undefined;
}

/**
 * Reliability branching (Achterberg, Koch and Martin 2005). It chooses a variable by its pseudocosts, which are what
 * branching on it has done to the bound before. A bad choice costs only time.
 */
export class Branching {
  /** For each variable, down and then up. The last pair is for all of them. */
  private readonly gains: Float64Array;
  private readonly counts: Float64Array;

  constructor(size: number) {
    this.gains = new Float64Array(2 * size + 2);
    this.counts = new Float64Array(2 * size + 2);
  }

  learn({ column, up, distance, bound }: Branch, newBound: number): void {
    const gain = Math.max(0, newBound - bound) / distance;
    for (const at of Number.isFinite(gain) ? [2 * column + Number(up), this.gains.length - 2 + Number(up)] : []) {
      this.gains[at] += gain;
      this.counts[at]++;
    }
  }

  /**
   * The two halves at a fractional value of the LP's point, the one to try first last. Undefined if it has none. With
   * `boundOf`, the likeliest variables of which little is known yet are first tried out.
   */
  split(box: Box, point: Float64Array, bound: number, boundOf?: (box: Box) => number): BranchNode[] | undefined {
    const fractional: { column: number; value: number }[] = [];
    for (let column = 0; column < point.length; column++) {
      const value = point[column];
      if (Math.abs(value - Math.round(value)) > INTEGRAL && value > box.lower[column] && value < box.upper[column])
        fractional.push({ column, value });
    }
    if (fractional.length === 0) return undefined;
    // A step of a wide variable moves the others little, and they often follow once the narrow ones are fixed.
    const scoreOf = ({ column, value }: (typeof fractional)[number]): number =>
      (this.expected(2 * column) *
        (value - Math.floor(value)) *
        this.expected(2 * column + 1) *
        (Math.ceil(value) - value)) /
      (1 + Math.log2(Number(box.upper[column]) - Number(box.lower[column])));
    if (boundOf) {
      const unknown = fractional.filter(
        ({ column }) => this.counts[2 * column] + this.counts[2 * column + 1] < RELIABLE,
      );
      for (const { column, value } of unknown.sort((a, b) => scoreOf(b) - scoreOf(a)).slice(0, MOST_TRIALS))
        for (const half of halvesAt(box, column, value, bound)) this.learn(half.branch, boundOf(half.box));
    }
    const { column, value } = fractional.reduce((best, each) => (scoreOf(each) > scoreOf(best) ? each : best));
    return halvesAt(box, column, value, bound);
  }

  private expected(at: number): number {
    const known = this.counts[at] > 0 ? at : this.gains.length - 2 + (at % 2);
    return 1e-6 + (this.counts[known] > 0 ? this.gains[known] / this.counts[known] : 1);
  }
}

function halvesAt(box: Box, column: number, value: number, bound: number): { box: Box; branch: Branch }[] {
  const below = Math.floor(value);
  const down = { box: copyBox(box), branch: { column, up: false, distance: value - below, bound } };
  const up = { box: copyBox(box), branch: { column, up: true, distance: below + 1 - value, bound } };
  down.box.upper[column] = below;
  up.box.lower[column] = below + 1;
  return value - below < 0.5 ? [up, down] : [down, up];
}

/** For a reduced basis, whose last coordinates are the thinnest: fixes the last free one at the LP's value first. */
export function splitLast(box: Box, point: Float64Array): BranchNode[] | undefined {
  const column = box.lower.findLastIndex((lower, j) => lower !== box.upper[j]);
  if (column < 0) return undefined;
  const value = max(box.lower[column], min(box.upper[column], nearestInt(point[column])));
  const between = (lower: Int, upper: Int): BranchNode[] =>
    lower > upper
      ? []
      : [{ box: { lower: box.lower.with(column, lower), upper: box.upper.with(column, upper) }, branch: undefined }];
  const below = between(box.lower[column], sub(value, 1));
  const above = between(add(value, 1), box.upper[column]);
  return [...(point[column] < value ? [...above, ...below] : [...below, ...above]), ...between(value, value)];
}
