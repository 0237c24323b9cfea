import { add, commonDivisor, floorDiv, type Int, max, min, mul, neg, sub } from "../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../budget.ts";
import {
  type Bound,
  type Box,
  boundMinus,
  copyBox,
  isOpen,
  leastOver,
  mostOver,
  type Row,
  sparse,
  UNBOUNDED,
  valueAt,
  withoutDivisor,
} from "../lp/rows.ts";
import { dualFixing } from "./dominance.ts";
import type { IntegerProgram } from "./program.ts";
import { propagate } from "./propagation.ts";

const PASSES = 3;

/** A smaller program with the same optimum, if that is within the cutoff. An objective v of it is offset + unit·v. */
export interface Presolved extends IntegerProgram {
  offset: Int;
  unit: Int;
  /** A point of it as one of the original. */
  lift(x: readonly Int[]): Int[];
}

export function withoutPresolve({ rows, box, costs }: IntegerProgram): Presolved {
  return { rows, box, costs, offset: 0, unit: 1, lift: copyOf };
}

function copyOf(x: readonly Int[]): Int[] {
  return x.slice();
}

/** An objective of the original in the program's own terms, rounded down. */
export function presolvedObjective({ offset, unit }: Presolved, value: Bound): Bound {
  return isOpen(value) ? value : floorDiv(sub(value, offset), unit);
}

export function originalObjective({ offset, unit }: Presolved, value: Bound): Bound {
  return isOpen(value) ? value : add(offset, mul(unit, value));
}

/**
 * Drops fixed variables and redundant rows, tightens coefficients, and makes each variable start at 0 (Savelsbergh 1994).
 * Undefined if no point is left. The box must be finite.
 */
export function presolve(program: Presolved, cutoff: Bound, budget: Budget): Presolved | undefined {
  const box = copyBox(program.box);
  const objective = sparse(program.costs);
  const capped = [...program.rows, { terms: objective, lower: -UNBOUNDED, upper: presolvedObjective(program, cutoff) }];
  if (!propagate(() => capped, box, PASSES, budget)) return undefined;
  dualFixing(program.rows, program.costs, box, budget);
  if (!propagate(() => capped, box, PASSES, budget)) return undefined;

  const kept = program.costs.map((_, column) => column).filter((column) => box.lower[column] !== box.upper[column]);
  const placeOf = new Int32Array(program.costs.length).fill(-1);
  for (const [place, column] of kept.entries()) placeOf[column] = place;
  const smaller = {
    lower: kept.map((): Int => 0),
    upper: kept.map((column) => sub(box.upper[column], box.lower[column])),
  };
  const rows: Row[] = [];
  for (const { terms, lower, upper } of program.rows) {
    budget.spend(2 * INT_ROW_WORK * (terms.columns.length + 4));
    const base = valueAt(terms, box.lower);
    const isKept = (_: unknown, k: number): boolean => placeOf[terms.columns[k]] >= 0;
    const own = {
      columns: terms.columns.filter(isKept).map((column) => placeOf[column]),
      coefficients: terms.coefficients.filter(isKept),
    };
    const row = tightened({ terms: own, lower: boundMinus(lower, base), upper: boundMinus(upper, base) }, smaller);
    if (row.lower > row.upper) return undefined;
    if (!isOpen(row.lower) || !isOpen(row.upper)) rows.push(row);
  }

  const costs = kept.map((column) => program.costs[column]);
  const unit = commonDivisor(costs) || 1;
  return {
    rows,
    box: smaller,
    costs: costs.map((cost) => floorDiv(cost, unit)),
    offset: originalObjective(program, valueAt(objective, box.lower)),
    unit: mul(program.unit, unit),
    lift: (x) =>
      program.lift(box.lower.map((base, column) => (placeOf[column] < 0 ? base : add(base, x[placeOf[column]])))),
  };
}

/**
 * The row without the sides that the box cannot break. If one is left, each coefficient is clipped to the most that the
 * row can be broken by: one step of that variable repairs it either way. That weakens a big M to what is needed.
 */
function tightened(given: Row, box: Box): Row {
  const least = leastOver(given.terms, box);
  const most = mostOver(given.terms, box);
  if (least > given.upper || most < given.lower) return { terms: given.terms, lower: 1, upper: 0 };
  const lower = given.lower <= least ? -UNBOUNDED : given.lower;
  const upper = given.upper >= most ? UNBOUNDED : given.upper;
  if (isOpen(lower) === isOpen(upper)) return withoutDivisor({ terms: given.terms, lower, upper });
  const excess = isOpen(lower) ? sub(most, upper) : sub(lower, least);
  const terms = {
    columns: given.terms.columns,
    coefficients: given.terms.coefficients.map((c) => max(neg(excess), min(excess, c))),
  };
  return withoutDivisor(
    isOpen(lower)
      ? { terms, lower, upper: sub(mostOver(terms, box), excess) }
      : { terms, lower: add(leastOver(terms, box), excess), upper },
  );
}
