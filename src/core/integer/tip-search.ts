import { add, bigFloorDiv, bitLength, floorDiv, type Int, max, min, sub, sumOf, toInt } from "../arithmetic/int.ts";
import { BIGINT_ROW_WORK, type Budget } from "../budget.ts";
import { dot } from "../lattice/inverse.ts";
import type { Vector } from "../lattice/reduction.ts";
import { nearestInt, Relaxation } from "../lp/relaxation.ts";
import { type Box, type Row, sparse, UNBOUNDED } from "../lp/rows.ts";

/** The tip of a `Cone`: the simplex rows·λ ≥ sides, costs·λ ≤ limit, within a box, in the coordinates of a reduced basis. */
export interface ConeTip {
  rows: readonly Vector[];
  sides: Vector;
  costs: Vector;
  limit: bigint;
  box: Box;
  /** About how far each row, and then the cost, varies over it. */
  ranges: Vector;
}

/** The LP sees a row to about this many bits more than the steps of the widest coordinate after the first need. */
const SPARE_BITS = 9;

/**
 * Reports ever cheaper points of the simplex, up to its cheapest, and returns the number of nodes. It fixes the last
 * coordinate first, outward from the LP's value (Schnorr and Euchner 1994), until a proof covers the rest of each side.
 * The LP has the rows rounded outward to short numbers, so that the proofs fit in doubles. Points are checked against the
 * rows themselves. The box must be finite.
 */
export function searchTip(tip: ConeTip, found: (lambda: Int[], cost: bigint) => void, budget: Budget): number {
  const { rows, sides, costs, ranges } = tip;
  const centre = tip.box.lower.map((lower, j) => BigInt(floorDiv(add(lower, tip.box.upper[j]), 2)));
  const [lower, upper] = [tip.box.lower, tip.box.upper].map((ends) => ends.map((end, j) => sub(end, toInt(centre[j]))));
  const box = { lower, upper };
  // Rounding each coefficient down changes a form by less than this, and the centre is rounded down too.
  const error = sumOf(upper, (most) => most);
  const widestBits = bitLength(upper.slice(1).reduce(max, 1));
  const bits = BigInt(SPARE_BITS + widestBits + bitLength(error));
  const rounded = (form: Vector, range: bigint): { coefficients: Int[]; at(value: bigint, sign: number): Int } => {
    const unit = (range >> bits) + 1n;
    return {
      coefficients: form.map((entry, j) => (upper[j] === 0 ? 0 : toInt(bigFloorDiv(entry, unit)))),
      at: (value, sign) =>
        (sign > 0 ? add : sub)(toInt(bigFloorDiv(value - dot(form, centre), unit)), unit > 1n ? error : 0),
    };
  };
  const short = rows.map((row, i): Row => {
    const { coefficients, at } = rounded(row, ranges[i]);
    return { terms: sparse(coefficients), lower: at(sides[i], -1), upper: UNBOUNDED };
  });
  const objective = rounded(costs, ranges[rows.length]);
  const relaxation = new Relaxation(short, objective.coefficients, box, budget, toInt(1n << BigInt(16 + widestBits)));
  let limit = tip.limit;
  let cutoff = objective.at(tip.limit, 1);
  let nodes = 1;

  // The first coordinate is the finest, and may have 10¹² values. With all others fixed, its best one is a division away.
  const solveFirst = (): void => {
    budget.spend((BIGINT_ROW_WORK / 2) * rows.length ** 2);
    const lambda = centre.map((base, j) => (j === 0 ? 0n : base + BigInt(lower[j])));
    let least = tip.box.lower[0];
    let most = tip.box.upper[0];
    for (const [i, row] of rows.entries()) {
      const spare = dot(row, lambda) - sides[i];
      if (row[0] > 0n) least = max(least, toInt(-bigFloorDiv(spare, row[0])));
      else if (row[0] < 0n) most = min(most, toInt(bigFloorDiv(spare, -row[0])));
      else if (spare < 0n) return;
    }
    lambda[0] = BigInt(costs[0] > 0n ? least : most);
    const cost = dot(costs, lambda);
    if (least > most || cost > limit) return;
    found(lambda.map(toInt), cost);
    limit = cost - 1n;
    cutoff = objective.at(limit, 1);
  };
  const visit = (j: number, guess = 0): void => {
    const least = lower[j];
    const most = upper[j];
    let up = max(least, min(most, nearestInt(guess)));
    for (let down = sub(up, 1); up <= most || down >= least; nodes++) {
      const goesUp = up <= most && (down < least || Number(up) - guess <= guess - Number(down));
      lower[j] = upper[j] = goesUp ? up : down;
      const relaxed = relaxation.solve(short, box, cutoff);
      const isOut = relaxed.lower > cutoff;
      if (goesUp) up = add(isOut && relaxed.reduced[j] >= 0 ? most : up, 1);
      else down = sub(isOut && relaxed.reduced[j] <= 0 ? least : down, 1);
      if (!isOut) descend(j - 1, relaxed.point);
    }
    lower[j] = least;
    upper[j] = most;
  };
  const descend = (j: number, point: Float64Array | undefined): void => (j === 0 ? solveFirst() : visit(j, point?.[j]));
  const root = relaxation.solve(short, box, cutoff);
  if (root.lower <= cutoff) descend(costs.length - 1, root.point);
  return nodes;
}
