import { abs, add, ceilDiv, floorDiv, gcd, type Int, max, mod, mul, neg, sub } from "../arithmetic/int.ts";
import { BIGINT_ROW_WORK, type Budget, INT_ROW_WORK } from "../budget.ts";
import { type Box, isOpen, type Row } from "../lp/rows.ts";

/** Rows can push an open variable's bound up without end, so bounds past this are not taken. */
const LARGEST_BOUND = 1n << 4200n;

type Effect = "empty" | "narrowed" | "none";

/**
 * Bound tightening (Savelsbergh 1994): narrows the box in place to what the rows allow, and is false if nothing is left.
 * It may stop short of a fixed point, since bounds can creep by one a pass. The box may be open.
 */
export function propagate(rows: () => Iterable<Row>, box: Box, passes: number, budget: Budget): boolean {
  for (let narrowed = true, pass = 0; narrowed && pass < passes; pass++) {
    narrowed = false;
    for (const row of rows()) {
      if (isOpen(row.lower) && isOpen(row.upper)) continue;
      const { columns } = row.terms;
      const huge =
        columns.length > 0 && (typeof box.lower[columns[0]] === "bigint" || typeof box.upper[columns[0]] === "bigint");
      budget.spend((huge ? 4 * BIGINT_ROW_WORK : INT_ROW_WORK) * (columns.length + 1));
      const byBounds = narrowByBounds(row, box);
      if (byBounds === "empty") return false;
      const byDivisors = isOpen(row.lower) || isOpen(row.upper) ? "none" : narrowByDivisors(row, box);
      if (byDivisors === "empty") return false;
      narrowed ||= byBounds === "narrowed" || byDivisors === "narrowed";
    }
  }
  return true;
}

/** Each term must fit in what the row leaves when all other terms are as helpful as they can be. */
function narrowByBounds({ terms: { columns, coefficients }, lower, upper }: Row, box: Box): Effect {
  let least: Int = 0;
  let most: Int = 0;
  let widest: Int = 0;
  let openBelow = 0;
  let openAbove = 0;
  for (let j = 0; j < columns.length; j++) {
    const c = coefficients[j];
    const low = c > 0 ? box.lower[columns[j]] : box.upper[columns[j]];
    const high = c > 0 ? box.upper[columns[j]] : box.lower[columns[j]];
    const down = isOpen(low) ? 0 : mul(c, low);
    const up = low === high ? down : isOpen(high) ? 0 : mul(c, high);
    if (isOpen(low)) openBelow++;
    if (isOpen(high)) openAbove++;
    least = add(least, down);
    most = add(most, up);
    if (low !== high) widest = max(widest, sub(up, down));
  }
  if ((openBelow === 0 && least > upper) || (openAbove === 0 && most < lower)) return "empty";
  const allClosed = openBelow + openAbove === 0;
  const pressesDown = !isOpen(upper) && !(allClosed && add(least, widest) <= upper);
  const pressesUp = !isOpen(lower) && !(allClosed && sub(most, widest) >= lower);
  if (!pressesDown && !pressesUp) return "none";

  let narrowed = false;
  for (let j = 0; j < columns.length; j++) {
    const column = columns[j];
    const c = coefficients[j];
    const low = c > 0 ? box.lower[column] : box.upper[column];
    const high = c > 0 ? box.upper[column] : box.lower[column];
    if (low === high) continue;
    if (pressesDown && openBelow === (isOpen(low) ? 1 : 0)) {
      const others = isOpen(low) ? least : sub(least, mul(c, low));
      narrowed = keepAtMost(box, column, c, sub(upper, others)) || narrowed;
    }
    if (pressesUp && openAbove === (isOpen(high) ? 1 : 0)) {
      const others = isOpen(high) ? most : sub(most, mul(c, high));
      narrowed = keepAtMost(box, column, neg(c), sub(others, lower)) || narrowed;
    }
    if (box.lower[column] > box.upper[column]) return "empty";
  }
  return narrowed ? "narrowed" : "none";
}

/** Imposes c·x ≤ room on one variable, and says whether that changed the box. */
function keepAtMost(box: Box, column: number, c: Int, room: Int): boolean {
  const bound = c > 0 ? floorDiv(room, c) : ceilDiv(neg(room), neg(c));
  if (c > 0 ? bound >= box.upper[column] : bound <= box.lower[column]) return false;
  if (typeof bound === "bigint" && abs(bound) > LARGEST_BOUND) return false;
  (c > 0 ? box.upper : box.lower)[column] = bound;
  return true;
}

/** The free terms only reach multiples of their gcd. In an equation with two of them, each has one residue class. */
function narrowByDivisors({ terms: { columns, coefficients }, lower, upper }: Row, box: Box): Effect {
  let fixed: Int = 0;
  let divisor: Int = 0;
  let free = 0;
  let first = 0;
  let last = 0;
  for (let j = 0; j < columns.length; j++) {
    if (box.lower[columns[j]] === box.upper[columns[j]]) {
      fixed = add(fixed, mul(coefficients[j], box.lower[columns[j]]));
      continue;
    }
    if (free++ === 0) first = j;
    last = j;
    if (divisor !== 1) divisor = gcd(coefficients[j], divisor);
    if (lower !== upper && divisor <= sub(upper, lower)) return "none";
  }
  if (free === 0) return "none";
  const quotient = ceilDiv(sub(lower, fixed), divisor);
  if (quotient > floorDiv(sub(upper, fixed), divisor)) return "empty";
  if (free !== 2 || lower !== upper) return "none";

  const modulus = floorDiv(abs(coefficients[last]), divisor);
  if (modulus === 1) return "none";
  const residue = mul(quotient, inverse(floorDiv(coefficients[first], divisor), modulus));
  const column = columns[first];
  const low = box.lower[column];
  const high = box.upper[column];
  if (!isOpen(low)) box.lower[column] = add(low, mod(sub(residue, low), modulus));
  if (!isOpen(high)) box.upper[column] = sub(high, mod(sub(high, residue), modulus));
  if (box.lower[column] > box.upper[column]) return "empty";
  return box.lower[column] === low && box.upper[column] === high ? "none" : "narrowed";
}

/** a⁻¹ modulo m, for coprime a and m, by the extended Euclidean algorithm. */
function inverse(a: Int, m: Int): Int {
  let remainder = m;
  let nextRemainder = mod(a, m);
  let factor: Int = 0;
  let nextFactor: Int = 1;
  while (nextRemainder !== 0) {
    const quotient = floorDiv(remainder, nextRemainder);
    [remainder, nextRemainder] = [nextRemainder, sub(remainder, mul(quotient, nextRemainder))];
    [factor, nextFactor] = [nextFactor, sub(factor, mul(quotient, nextFactor))];
  }
  return factor;
}
