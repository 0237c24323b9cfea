import type { Budget } from "../budget.ts";
import { Basis } from "./basis.ts";
import type { Box, Row, Terms } from "./rows.ts";
import { type ScaledMatrix, scaledMatrix } from "./scaled-matrix.ts";

const FEASIBLE = 1e-8;
const SMALLEST_PIVOT = 1e-9;
const FLAT = 1e-12;
const PIVOTS_PER_INVERSE = 300;

/** What the LP believes. Nothing here is trusted. */
export interface Guess {
  /** With "infeasible", the multipliers are a ray along which the bound rises by about 1. */
  end: "optimal" | "infeasible" | "stopped";
  values: Float64Array;
  multipliers: Float64Array;
}

/**
 * min c·x subject to A·x − s = 0 with x and s in finite boxes, in doubles: the dual simplex with steepest-edge pricing and
 * the bound-flipping ratio test (Koberstein 2005). With every variable boxed, any basis is dual feasible once each
 * variable is at its better end. So there is no first phase, and each solve starts from the last.
 */
export class DualSimplex {
  private readonly width: number;
  private readonly height: number;
  private readonly matrix: ScaledMatrix;
  private readonly basis: Basis;
  private readonly costScale: number;
  private readonly budget: Budget;
  // For the variables and then the slacks, all scaled.
  private readonly costs: Float64Array;
  private readonly reduced: Float64Array;
  private readonly x: Float64Array;
  private readonly low: Float64Array;
  private readonly high: Float64Array;
  private readonly pivotRow: Float64Array;
  private readonly candidates: Int32Array;
  private readonly moved: Float64Array;
  private readonly guess: Guess;
  private pivots = 0;

  constructor(rows: readonly Terms[], costs: readonly number[], budget: Budget) {
    this.width = costs.length;
    this.height = rows.length;
    this.budget = budget;
    const all = (): Float64Array => new Float64Array(costs.length + rows.length);
    this.matrix = scaledMatrix(rows, costs.length);
    budget.spend(40 * this.matrix.byRow.values.length + rows.length ** 2);
    this.basis = new Basis(rows.length, this.matrix.byColumn);
    const scaled = costs.map((cost, j) => cost * this.matrix.columnScales[j]);
    this.costScale = scaled.reduce((most, cost) => Math.max(most, Math.abs(cost)), 0) || 1;
    this.costs = all();
    this.costs.set(scaled.map((cost) => cost / this.costScale));
    this.reduced = this.costs.slice();
    this.x = all();
    this.low = all();
    this.high = all();
    this.pivotRow = all();
    this.candidates = new Int32Array(this.x.length);
    this.moved = new Float64Array(rows.length);
    this.guess = { end: "stopped", values: new Float64Array(costs.length), multipliers: new Float64Array(rows.length) };
  }

  /** Takes only the sides of the rows. It stops once the objective passes `cutoff`. The result holds until the next solve. */
  solve(rows: readonly Row[], box: Box, cutoff: number): Guess {
    const { guess, x, reduced, width, height } = this;
    const { rowScales, columnScales } = this.matrix;
    this.setBounds(rows, box);
    this.placeVariables();
    guess.end = "stopped";
    for (let left = 100 + 10 * height + width; left > 0 && !this.isPast(cutoff); left--) {
      const row = this.leavingRow();
      if (row < 0) guess.end = "optimal";
      if (row < 0 || !this.pivotOn(row)) break;
      if (++this.pivots % PIVOTS_PER_INVERSE === 0) this.refresh();
    }
    for (let j = 0; j < width; j++) guess.values[j] = x[j] * columnScales[j];
    // `pivotOn` may have found a ray instead.
    if ((guess as Guess).end === "infeasible") return guess;
    for (let i = 0; i < height; i++) guess.multipliers[i] = reduced[width + i] * rowScales[i] * this.costScale;
    return guess;
  }

  /** An open side of a row is closed well outside of what the box can reach. */
  private setBounds(rows: readonly Row[], box: Box): void {
    const { low, high, width } = this;
    const { rowScales, columnScales, byRow } = this.matrix;
    const { starts, indexes, values } = byRow;
    for (let j = 0; j < width; j++) {
      low[j] = Number(box.lower[j]) / columnScales[j];
      high[j] = Number(box.upper[j]) / columnScales[j];
    }
    for (let i = 0; i < rows.length; i++) {
      let reach = 1;
      for (let k = starts[i]; k < starts[i + 1] - 1; k++)
        reach += Math.abs(values[k]) * Math.max(-low[indexes[k]], high[indexes[k]]);
      const lower = Number(rows[i].lower) * rowScales[i];
      const upper = Number(rows[i].upper) * rowScales[i];
      low[width + i] = Math.max(lower, Math.min(upper, -2 * reach));
      high[width + i] = Math.min(upper, Math.max(lower, 2 * reach));
    }
    this.budget.spend(values.length + width);
  }

  /** Puts each variable outside of the basis at its better end, and those inside where the rows then want them. */
  private placeVariables(): void {
    const { x, low, high, reduced, basis } = this;
    for (let j = 0; j < x.length; j++) {
      const staysHigh = reduced[j] < -FLAT || (reduced[j] <= FLAT && x[j] >= high[j]);
      x[j] = 0;
      if (basis.rowOf[j] < 0) this.move(j, staysHigh ? high[j] : low[j]);
    }
    this.followMoves();
  }

  private move(variable: number, to: number): void {
    const { starts, indexes, values } = this.matrix.byColumn;
    const distance = to - this.x[variable];
    this.x[variable] = to;
    if (distance === 0) return;
    for (let k = starts[variable]; k < starts[variable + 1]; k++) this.moved[indexes[k]] += values[k] * distance;
  }

  private followMoves(): void {
    const { x, moved, height } = this;
    const { inverse, variables } = this.basis;
    let work = x.length;
    for (let i = 0; i < height; i++) {
      if (moved[i] === 0) continue;
      for (let row = 0; row < height; row++) x[variables[row]] -= inverse[row * height + i] * moved[i];
      moved[i] = 0;
      work += height / 2;
    }
    this.budget.spend(work);
  }

  private isPast(cutoff: number): boolean {
    if (cutoff === Number.POSITIVE_INFINITY) return false;
    let objective = 0;
    for (let j = 0; j < this.width; j++) objective += this.costs[j] * this.x[j];
    return objective * this.costScale > cutoff;
  }

  /** The row whose variable is furthest out of its box, along the steepest edge; −1 if none is. */
  private leavingRow(): number {
    const { x, low, high } = this;
    const { variables, weights } = this.basis;
    let leaving = -1;
    let steepest = 0;
    for (let row = 0; row < variables.length; row++) {
      const j = variables[row];
      const excess = Math.max(low[j] - x[j], x[j] - high[j]);
      if (!(excess > FEASIBLE + 1e-14 * Math.abs(x[j]) && excess * excess > steepest * weights[row])) continue;
      leaving = row;
      steepest = (excess * excess) / weights[row];
    }
    return leaving;
  }

  /** Sets `pivotRow` to Σ weights[i]·(row i of the matrix). */
  private combineRows(weights: Float64Array): void {
    const { pivotRow } = this;
    const { starts, indexes, values } = this.matrix.byRow;
    let work = 2 * pivotRow.length;
    pivotRow.fill(0);
    for (let i = 0; i < weights.length; i++) {
      if (Math.abs(weights[i]) < 1e-14) continue;
      for (let k = starts[i]; k < starts[i + 1]; k++) pivotRow[indexes[k]] += weights[i] * values[k];
      work += (starts[i + 1] - starts[i]) / 2;
    }
    this.budget.spend(work);
  }

  /** False if no variable can repair the row, which the guess then shows. */
  private pivotOn(row: number): boolean {
    const { x, low, high, reduced, pivotRow, basis, height } = this;
    const leaving = basis.variables[row];
    const sign = x[leaving] > high[leaving] ? 1 : -1;
    const target = sign > 0 ? high[leaving] : low[leaving];
    const weights = basis.inverse.subarray(row * height, (row + 1) * height);
    this.combineRows(weights);
    const entering = this.enteringVariable(sign, sign * (x[leaving] - target));
    this.followMoves();
    if (entering < 0) {
      const excess = Math.max(FEASIBLE, sign * (x[leaving] - target));
      for (let i = 0; i < height; i++)
        this.guess.multipliers[i] = (sign * weights[i] * this.matrix.rowScales[i]) / excess;
      this.guess.end = "infeasible";
      return false;
    }

    const dualStep = reduced[entering] / pivotRow[entering];
    for (let j = 0; j < reduced.length; j++) reduced[j] -= dualStep * pivotRow[j];
    reduced[entering] = 0;
    basis.express(entering);
    const step = (x[leaving] - target) / basis.column[row];
    for (let i = 0; i < height; i++) x[basis.variables[i]] -= step * basis.column[i];
    x[entering] += step;
    x[leaving] = target;
    this.budget.spend(basis.exchange(row, entering) / 2);
    return true;
  }

  /** The ratio test. A variable whose whole range does not repair the row flips to its other end, and the next is tried. */
  private enteringVariable(sign: number, excess: number): number {
    const { x, low, high, reduced, pivotRow, candidates } = this;
    const { rowOf } = this.basis;
    let count = 0;
    for (let j = 0; j < x.length; j++) {
      const pull = sign * pivotRow[j];
      if (rowOf[j] < 0 && (pull > SMALLEST_PIVOT ? x[j] < high[j] : pull < -SMALLEST_PIVOT && x[j] > low[j]))
        candidates[count++] = j;
    }
    for (let left = excess; count > 0; ) {
      let best = 0;
      let least = Number.POSITIVE_INFINITY;
      for (let k = 0; k < count; k++) {
        // The tolerance lets the larger pivot win a near tie.
        const ratio = (Math.abs(reduced[candidates[k]]) + FLAT) / Math.abs(pivotRow[candidates[k]]);
        if (!(ratio < least)) continue;
        best = k;
        least = ratio;
      }
      this.budget.spend(count);
      const j = candidates[best];
      left -= Math.abs(pivotRow[j]) * (high[j] - low[j]);
      if (!(left > FEASIBLE)) return j;
      this.move(j, x[j] < high[j] ? high[j] : low[j]);
      candidates[best] = candidates[--count];
    }
    return -1;
  }

  /** Rids the inverse, the reduced costs and the values of the errors that pivots have left in them. */
  private refresh(): void {
    const { basis, costs, height } = this;
    this.budget.spend(height ** 3 / 8);
    basis.rebuild();
    const prices = new Float64Array(height);
    for (const [row, variable] of basis.variables.entries()) {
      for (let i = 0; costs[variable] !== 0 && i < height; i++)
        prices[i] += costs[variable] * basis.inverse[row * height + i];
    }
    this.combineRows(prices);
    for (let j = 0; j < costs.length; j++) this.reduced[j] = basis.rowOf[j] < 0 ? costs[j] - this.pivotRow[j] : 0;
    this.placeVariables();
  }
}
