import { abs, add, type Int, min, neg, sub, sumOf } from "../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../budget.ts";
import { type Box, isOpen, type Row, UNBOUNDED } from "../lp/rows.ts";

/** A cut that the LP's point breaks by less than this is not worth a row. */
const LEAST_VIOLATION = 0.02;

/** A binary variable as an item of a knapsack. With a negative coefficient, the item is packed when the variable is 0. */
interface KnapsackItem {
  column: number;
  isFlipped: boolean;
  weight: Int;
  packed: number;
}

/**
 * Lifted cover inequalities (Balas 1975) that the point breaks, from the rows over binary variables. The point only
 * guides the choice: each cut is worked out in integers, and holds for every point of its row.
 */
export function coverCuts(rows: readonly Row[], box: Box, point: Float64Array, budget: Budget): Row[] {
  return rows.flatMap(({ terms: { columns, coefficients }, lower, upper }) => {
    if (columns.some((j) => box.lower[j] !== 0 || box.upper[j] !== 1) || coefficients.every((c) => abs(c) === 1))
      return [];
    return [upper, isOpen(lower) ? lower : neg(lower)].flatMap((side, negated) => {
      if (isOpen(side)) return [];
      const items = columns.map((column, k): KnapsackItem => {
        const isFlipped = coefficients[k] < 0 === (negated === 0);
        return {
          column,
          isFlipped,
          weight: abs(coefficients[k]),
          packed: isFlipped ? 1 - point[column] : point[column],
        };
      });
      const flippedWeight = sumOf(items, ({ isFlipped, weight }) => (isFlipped ? weight : 0));
      return cutOf(items, add(side, flippedWeight), budget) ?? [];
    });
  });
}

function cutOf(items: readonly KnapsackItem[], capacity: Int, budget: Budget): Row | undefined {
  // A cover is a set of items that do not fit together. The most packed go in, and then those that it can spare go out.
  const byPacking = items.toSorted((a, b) => b.packed - a.packed || Number(b.weight) - Number(a.weight));
  const cover = new Set<KnapsackItem>();
  let excess = neg(capacity);
  for (const item of byPacking) {
    if (excess > 0) break;
    cover.add(item);
    excess = add(excess, item.weight);
  }
  if (capacity < 0 || excess <= 0) return undefined;
  for (const item of [...cover].reverse()) {
    if (item.weight >= excess) continue;
    cover.delete(item);
    excess = sub(excess, item.weight);
  }
  budget.spend(INT_ROW_WORK * items.length * (cover.size + 4));

  // lightest[v] is the least weight with which the items so far reach a left side of v or more.
  const most = cover.size - 1;
  const lightest = Array.from({ length: most + 1 }, (_, value): Int => (value === 0 ? 0 : add(capacity, 1)));
  const cut = { columns: [] as number[], coefficients: [] as Int[] };
  let side = most;
  let reached = 0;
  for (const item of [...cover, ...byPacking.filter((each) => !cover.has(each))]) {
    const room = sub(capacity, item.weight);
    const fitsBeside = (): number => lightest.findLastIndex((weight) => weight <= room);
    const lift = cover.has(item) ? 1 : most - Math.max(0, fitsBeside());
    if (lift === 0) continue;
    for (let value = most; value > 0; value--)
      lightest[value] = min(lightest[value], add(lightest[Math.max(0, value - lift)], item.weight));
    cut.columns.push(item.column);
    cut.coefficients.push(item.isFlipped ? -lift : lift);
    side -= item.isFlipped ? lift : 0;
    reached += lift * item.packed;
  }
  return reached > most + LEAST_VIOLATION ? { terms: cut, lower: -UNBOUNDED, upper: side } : undefined;
}
