// The cheapest integer point of a cone with as many sides as dimensions. Response times and Mixing Sets are such points.

import { bigFloorDiv, bitLength, type Int, max, min, toInt } from "../arithmetic/int.ts";
import { BIGINT_ROW_WORK, type Budget } from "../budget.ts";
import { pointAt } from "../lattice/equations.ts";
import { dot, type Inverse, invert } from "../lattice/inverse.ts";
import { reduceBasis, type Vector } from "../lattice/reduction.ts";
import type { Box } from "../lp/rows.ts";
import { type ConeTip, searchTip } from "./tip-search.ts";

/** More dimensions than this are out of reach, whatever the time limit. */
export const MOST_DIMENSIONS = 64;

/** What a search commonly costs, from measurements near a load of 1. */
export function typicalConeWork(dimensions: number): number {
  return 200_000 + 3000 * dimensions ** 3 + 10_000 * 1.55 ** dimensions;
}

export interface ConeWatcher {
  /** A point that is cheaper than all before it. */
  found(x: Int[], cost: bigint): void;
  /** A round has ended, after so many nodes. If it found nothing, then no point costs `limit` or less. */
  searched(limit: bigint, found: boolean, nodes: number): void;
}

interface ReducedCone extends Inverse {
  /** The rows, the costs and their inverse in the coordinates of the reduced basis. */
  rows: Vector[];
  costs: Vector;
  /** The costs are Σ prices[i]·rows[i] over the denominator. */
  prices: Vector;
}

/**
 * min costs·x subject to rows·x ≥ sides. The costs must be a sum of positive multiples of all rows, so that a limit on
 * them cuts a simplex off the cone. In a basis that is reduced for that shape, few nodes cover it (Lenstra 1983).
 */
export class Cone {
  private readonly rows: readonly Vector[];
  private readonly costs: Vector;
  private readonly budget: Budget;
  /** Kept half reduced if the budget ends, so that the next search goes on from there. */
  private lattice: Vector[] | undefined;
  private reduced: ReducedCone | undefined;

  constructor(rows: readonly Vector[], costs: Vector, budget: Budget) {
    this.rows = rows;
    this.costs = costs;
    this.budget = budget;
  }

  /** Finds the cheapest point that costs at most `most`, given that none costs less than `least`. */
  minimize(sides: Vector, least: bigint, most: bigint, watcher: ConeWatcher): void {
    this.reduced ??= this.reduce();
    const { rows, costs, prices, denominator } = this.reduced;
    const size = BigInt(rows.length);
    const basis = (this.lattice as Vector[]).map((vector) => vector.slice(rows.length + 1));
    const apex = bigFloorDiv(dot(prices, sides), denominator);
    const expected = gapForOnePoint(prices, denominator);
    let gap = BigInt(max(expected, least - apex + 1n));
    for (let limit = least - 1n, stride = 1n, before = 0; limit < most; ) {
      limit = apex + gap < most ? apex + gap : most;
      const room = limit * denominator - dot(prices, sides);
      const box = room < 0n ? undefined : this.boxOf(this.reduced, sides, room);
      let found = false;
      const take = (lambda: Int[], cost: bigint): void => {
        found = true;
        watcher.found(pointAt({ origin: costs.map(() => 0n), basis }, lambda), cost);
      };
      const tip: ConeTip | undefined = box && {
        ...{ rows, sides, costs, limit, box },
        ranges: [...prices.map((price) => room / price), room / denominator],
      };
      const nodes = tip ? searchTip(tip, take, this.budget) : 0;
      watcher.searched(limit, found, nodes);
      if (found) return;
      // Growing by 1/n multiplies the volume by e. Where the tree does not follow, the lattice is coarser than expected.
      stride = nodes > 1.5 * before && nodes > 4 * rows.length ? 1n : 2n * stride;
      gap += 1n + (gap * (stride < size ? stride : size)) / size;
      before = nodes;
    }
  }

  /** Reduces under the norm in which the simplex is regular: that of the priced slacks and of their sum. */
  private reduce(): ReducedCone {
    const { rows, costs, budget } = this;
    if (this.lattice === undefined) {
      const prices = pricesOf(costs, invert(rows, budget));
      const cheapest = BigInt(prices.reduce<Int>(min, prices[0]));
      const weights = prices.map((price) => (256n * price) / cheapest);
      this.lattice = costs.map((_, j) => {
        const slacks = rows.map((row, i) => weights[i] * row[j]);
        return [...slacks, slacks.reduce((sum, slack) => sum + slack), ...costs.map((_, i) => BigInt(i === j))];
      });
    }
    reduceBasis({ basis: this.lattice, measured: rows.length + 1 }, budget);
    const basis = this.lattice.map((vector) => vector.slice(rows.length + 1));
    const inBasis = (form: Vector): Vector => basis.map((vector) => dot(form, vector));
    const inverse = invert(rows.map(inBasis), budget);
    return { ...inverse, rows: rows.map(inBasis), costs: inBasis(costs), prices: pricesOf(inBasis(costs), inverse) };
  }

  /** The integer box around the apex and the vertices, at each of which one row has all the slack. */
  private boxOf({ numerators, denominator, prices }: ReducedCone, sides: Vector, room: bigint): Box | undefined {
    this.budget.spend(8 * BIGINT_ROW_WORK * sides.length ** 2);
    const box: Box = { lower: [], upper: [] };
    for (const row of numerators) {
      const apex = dot(row, sides);
      const ends = [
        [apex, denominator],
        ...prices.map((price, i) => [apex * price + row[i] * room, denominator * price]),
      ];
      const highest = (sign: bigint): bigint => BigInt(ends.map(([n, d]): Int => bigFloorDiv(sign * n, d)).reduce(max));
      box.lower.push(toInt(-highest(-1n)));
      box.upper.push(toInt(highest(1n)));
    }
    return box.lower.some((lower, j) => lower > box.upper[j]) ? undefined : box;
  }
}

function pricesOf(costs: Vector, { numerators }: Inverse): Vector {
  return costs.map((_, i) => numerators.reduce((sum, row, j) => sum + costs[j] * row[i], 0n));
}

/** How far above the apex the simplex has the volume of one point: (n!·det·Π prices)^(1/n), roughly. */
function gapForOnePoint(prices: Vector, determinant: bigint): bigint {
  const log2 = (value: bigint): number => {
    const dropped = Math.max(0, bitLength(value) - 50);
    return dropped + Math.log2(Number(value >> BigInt(dropped)));
  };
  const bits = prices.reduce(
    (sum, price, i) => sum + Math.log2(i + 1) + log2(price) - log2(determinant),
    log2(determinant),
  );
  const whole = Math.floor(bits / prices.length);
  const fraction = (bits / prices.length) % 1;
  return whole < 0 ? 1n : (BigInt(Math.round(2 ** (20 + fraction))) << BigInt(whole)) >> 20n;
}
