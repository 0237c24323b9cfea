import type { Int } from "../../arithmetic/int.ts";
import type { Bound, Box, Terms } from "../../lp/rows.ts";

/** The rows lower[r] ≤ first[r]·x₀ + own[r]·x ≤ upper[r] of one brick. */
export interface BrickRows {
  own: readonly Terms[];
  first: readonly Terms[];
  lower: readonly Bound[];
  upper: readonly Bound[];
}

/** A brick as the 2-stage solver has it: with its own box, and with a gain to maximize in the place of a cost. */
export interface Subproblem extends BrickRows {
  box: Box;
  gain: readonly Int[];
  /** How many identical bricks this one stands for. */
  copies: number;
}

/**
 * Bricks merged into one by the rows that they share, which are its last `linkCount`. A query may set the upper
 * side of the very last: the paper's w·x + y = k.
 */
export interface LinkedBrick {
  brick: Subproblem;
  linkCount: number;
}

/** Maximize the gain of the first stage and of all bricks. All boxes are finite. */
export interface TwoStageProgram {
  box: Box;
  gain: readonly Int[];
  /** What every point gains besides. */
  constant: Int;
  bricks: readonly Subproblem[];
  linked: LinkedBrick | undefined;
}

export interface BrickSolution {
  brick: Subproblem;
  x: Int[];
  gain: Int;
  /** own[r]·x for each row. */
  activities: Int[];
}

export interface TwoStagePoint {
  firstStage: readonly Int[];
  bricks: readonly { brick: Subproblem; x: readonly Int[] }[];
}

/** Gives equal matrices one number. A matrix that bricks share is spelled out only once. */
export function matrixInterner(): (matrix: readonly Terms[]) => number {
  const byIdentity = new Map<readonly Terms[], number>();
  const byContent = new Map<string, number>();
  return (matrix) => {
    const known = byIdentity.get(matrix);
    if (known !== undefined) return known;
    const content = matrix.map(({ columns, coefficients }) => `${columns}:${coefficients}`).join(";");
    const id = byContent.get(content) ?? byContent.size;
    byContent.set(content, id);
    byIdentity.set(matrix, id);
    return id;
  };
}
