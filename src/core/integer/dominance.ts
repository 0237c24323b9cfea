import { abs, add, ceilDiv, type Int, max, min, mul, sub, sumOf } from "../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../budget.ts";
import { type Bound, type Box, isOpen, type Row, UNBOUNDED } from "../lp/rows.ts";

/**
 * Dual fixing (Savelsbergh 1994), widened to bounds: narrows the box in place so that it still holds an optimum. A
 * variable whose cost does not reward a step up needs to go no higher than where it satisfies, alone, every row that such
 * a step helps. Likewise downward. This closes open bounds and idle ones such as 10¹², and fixes what helps nothing.
 */
export function dualFixing(rows: Iterable<Row>, costs: readonly Int[], box: Box, budget: Budget): void {
  const highest = costs.map((cost): Bound => (cost >= 0 ? -UNBOUNDED : UNBOUNDED));
  const lowest = costs.map((cost): Bound => (cost <= 0 ? UNBOUNDED : -UNBOUNDED));
  for (const { terms, lower, upper } of rows) {
    const { columns, coefficients } = terms;
    budget.spend(INT_ROW_WORK * (columns.length + 1));
    // Each side is read as sign·terms ≥ sign·side.
    for (const sign of [1, -1]) {
      const side = sign > 0 ? lower : upper;
      if (isOpen(side)) continue;
      const worstOf = (k: number): Bound => (coefficients[k] > 0 === sign > 0 ? box.lower : box.upper)[columns[k]];
      const open = columns.filter((_, k) => isOpen(worstOf(k))).length;
      const worstValue = sumOf(coefficients, (c, k) => (isOpen(worstOf(k)) ? 0 : mul(c, worstOf(k))));
      const lack = mul(sign, sub(side, worstValue));
      for (const [k, column] of columns.entries()) {
        const worst = worstOf(k);
        const up = coefficients[k] > 0 === sign > 0;
        const steps = open > Number(isOpen(worst)) ? undefined : ceilDiv(lack, abs(coefficients[k]));
        const from = isOpen(worst) ? 0 : worst;
        if (up) highest[column] = max(highest[column], steps === undefined ? UNBOUNDED : add(from, steps));
        else lowest[column] = min(lowest[column], steps === undefined ? -UNBOUNDED : sub(from, steps));
      }
    }
  }
  for (let j = 0; j < costs.length; j++) {
    // A variable that nothing holds back may have to stay open: only the whole program tells if it is unbounded.
    const top = max(highest[j], box.lower[j]);
    if (!isOpen(top)) box.upper[j] = min(box.upper[j], top);
    const bottom = min(lowest[j], box.upper[j]);
    if (!isOpen(bottom)) box.lower[j] = max(box.lower[j], bottom);
  }
}
