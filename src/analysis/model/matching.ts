import { add, type Int, min, sub } from "../../core/arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../core/budget.ts";

/**
 * The heaviest matching of rows with columns, by the Hungarian method (Kuhn 1955) in O(rows²·columns). Each row maps its columns
 * to positive weights. Gives the column of each row, or undefined for one that stays alone.
 */
export function heaviestMatching<Column>(
  rows: readonly ReadonlyMap<Column, Int>[],
  budget: Budget,
): (Column | undefined)[] {
  const real = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  // Spare columns of weight 0 let every row be assigned. The last one is where each augmenting path starts.
  const start = Math.max(real.length, rows.length);
  const rowOf = new Array<number>(start + 1).fill(-1);
  const rowPrices = new Array<Int>(rows.length).fill(0);
  const columnPrices = new Array<Int>(start + 1).fill(0);

  for (let row = 0; row < rows.length; row++) {
    const slack = new Array<Int | undefined>(start).fill(undefined);
    const cameFrom = new Array<number>(start).fill(start);
    const reached = new Set<number>();
    let column = start;
    for (rowOf[start] = row; rowOf[column] >= 0; ) {
      budget.spend(4 * INT_ROW_WORK * start);
      reached.add(column);
      const current = rowOf[column];
      let nearest = -1;
      let step: Int = 0;
      for (let other = 0; other < start; other++) {
        if (reached.has(other)) continue;
        const reduced = sub(add(rowPrices[current], columnPrices[other]), rows[current].get(real[other]) ?? 0);
        const least = min(reduced, slack[other] ?? reduced);
        if (least !== slack[other]) {
          slack[other] = least;
          cameFrom[other] = column;
        }
        if (nearest < 0 || least < step) {
          nearest = other;
          step = least;
        }
      }
      for (const each of reached) {
        rowPrices[rowOf[each]] = sub(rowPrices[rowOf[each]], step);
        columnPrices[each] = add(columnPrices[each], step);
      }
      for (let other = 0; other < start; other++) if (!reached.has(other)) slack[other] = sub(slack[other] ?? 0, step);
      column = nearest;
    }
    for (; column !== start; column = cameFrom[column]) rowOf[column] = rowOf[cameFrom[column]];
  }

  const matched = new Array<Column | undefined>(rows.length).fill(undefined);
  for (const [index, column] of real.entries()) if (rows[rowOf[index]]?.has(column)) matched[rowOf[index]] = column;
  return matched;
}
