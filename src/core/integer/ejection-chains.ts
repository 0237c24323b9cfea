import { type Int, max, min } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import { nearestInt } from "../lp/relaxation.ts";
import { satisfies, sparse, UNBOUNDED, valueAt } from "../lp/rows.ts";
import { type CompressedMatrix, compressRows, transpose } from "../lp/scaled-matrix.ts";
import type { IntegerProgram, Solution } from "./program.ts";

/** The most variables that one chain moves. Shorter chains are tried first. */
const CHAIN_LENGTHS = [3, 5, 7];
const WEIGHT_GROWTH = 1.2;

/**
 * A good point near `guess`, if small moves find one within `work`. The guess is rounded, made feasible, and improved by
 * ejection chains (Glover 1996). The search is in doubles, and its result is checked in integers. The box
 * may be open.
 */
export function pointNear(
  program: IntegerProgram,
  guess: ArrayLike<Int>,
  work: number,
  budget: Budget,
): Solution | undefined {
  const { rows, box, costs } = program;
  const withinBox = (values: ArrayLike<Int>): Int[] =>
    box.lower.map((least, j) => max(least, min(box.upper[j], nearestInt(Number(values[j])))));
  const chains = new EjectionChains(program, withinBox(guess), work, budget);
  if (!chains.makeFeasible()) return undefined;
  for (let level = 0; level < CHAIN_LENGTHS.length; ) level = chains.sweep(CHAIN_LENGTHS[level]) ? 0 : level + 1;
  const x = withinBox(chains.x);
  return rows.every((row) => satisfies(row, x)) ? { x, value: valueAt(sparse(costs), x) } : undefined;
}

/** A chain moves one variable in its cheaper direction, and then one for each row that is broken, until none is. */
class EjectionChains {
  readonly x: Float64Array;
  private readonly costs: Float64Array;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private readonly byRow: CompressedMatrix;
  private readonly byColumn: CompressedMatrix;
  /** How much it counts that a row is broken by 1: at first the inverse of its largest coefficient. */
  private readonly weights: number[];
  /** How far each row can fall and rise from where it stands. A broken row has a negative one. */
  private readonly roomBelow: Float64Array;
  private readonly roomAbove: Float64Array;
  /** The variables of the chain that is being tried. */
  private readonly chain: number[] = [];
  private readonly lastWork: number;
  private readonly budget: Budget;

  constructor({ rows, box, costs }: IntegerProgram, x: readonly Int[], work: number, budget: Budget) {
    this.x = Float64Array.from(x, Number);
    this.costs = Float64Array.from(costs, Number);
    this.lower = Float64Array.from(box.lower, Number);
    this.upper = Float64Array.from(box.upper, Number);
    this.byRow = compressRows(rows.map(({ terms }) => terms));
    this.byColumn = transpose(this.byRow, costs.length);
    this.weights = rows.map(
      ({ terms }) => 1 / terms.coefficients.reduce<number>((most, c) => Math.max(most, Math.abs(Number(c))), 1),
    );
    const values = rows.map(({ terms }) => Number(valueAt(terms, x)));
    this.roomBelow = Float64Array.from(rows, ({ lower }, i) => values[i] - Number(lower));
    this.roomAbove = Float64Array.from(rows, ({ upper }, i) => Number(upper) - values[i]);
    this.budget = budget;
    budget.spend(20 * (this.byRow.values.length + costs.length));
    this.lastWork = budget.spent + work;
  }

  /** Mends broken rows one by one, each by the move that leaves the least broken and then costs least. False if it is stuck. */
  makeFeasible(): boolean {
    const { starts, indexes } = this.byRow;
    for (let hasMoved = true; hasMoved && this.budget.spent <= this.lastWork; ) {
      const broken = [...this.roomBelow.keys()].filter((row) => this.isBroken(row));
      if (broken.length === 0) return true;
      this.budget.spend(starts.length);
      hasMoved = false;
      for (const row of broken) {
        // A row that breaks again and again comes to count more, which ends a cycle (Morris 1993).
        this.weights[row] *= WEIGHT_GROWTH;
        let best = { column: -1, step: 0, damage: UNBOUNDED, cost: UNBOUNDED };
        for (let k = starts[row]; k < starts[row + 1] && this.isBroken(row); k++) {
          const column = indexes[k];
          const step = this.mendingStep(row, k);
          if (step === 0) continue;
          const move = { column, step, damage: this.damageOf(column, step), cost: step * this.costs[column] };
          if ((move.damage - best.damage || move.cost - best.cost) < 0) best = move;
        }
        if (best.step !== 0) this.move(best.column, best.step);
        hasMoved ||= best.step !== 0;
      }
    }
    return false;
  }

  /** Tries chains from each variable, and keeps those that pay. Says whether one did. */
  sweep(length: number): boolean {
    const { x, costs, lower, upper } = this;
    let hasGained = false;
    for (let column = 0; column < x.length; column++) {
      const direction = -Math.sign(costs[column]);
      // The step doubles while it pays, so that a wide variable arrives soon.
      for (
        let step = 1;
        direction !== 0 && step <= (direction > 0 ? upper[column] - x[column] : x[column] - lower[column]);
        step *= 2
      ) {
        if (!this.extend(column, direction * step, 0, length)) break;
        hasGained = true;
      }
    }
    return hasGained;
  }

  /** Moves a variable, and at most `left` − 1 after it. True if that ends at a cheaper point, and else all is undone. */
  private extend(column: number, step: number, costBefore: number, left: number): boolean {
    if (this.budget.spent > this.lastWork) return false;
    const cost = costBefore + step * this.costs[column];
    this.move(column, step);
    this.chain.push(column);
    const row = this.brokenRow();
    // A chain must have gained at each link (Lin and Kernighan 1973). An equation's two moves make one link.
    const mayPay = cost < 0 || (row >= 0 && this.isEquation(row));
    const pays = mayPay && (row < 0 || (left > 1 && this.repair(row, cost, left - 1)));
    this.chain.pop();
    if (!pays) this.move(column, -step);
    return pays;
  }

  private repair(row: number, cost: number, left: number): boolean {
    const { starts, indexes } = this.byRow;
    this.budget.spend(2 * (starts[row + 1] - starts[row]));
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      const step = this.mendingStep(row, k);
      if (step !== 0 && !this.chain.includes(indexes[k]) && this.extend(indexes[k], step, cost, left)) return true;
    }
    return false;
  }

  /** The least step of the variable at an entry that mends its broken row, or as much of it as its bounds allow. */
  private mendingStep(row: number, entry: number): number {
    const column = this.byRow.indexes[entry];
    const wanted = (this.roomBelow[row] < 0 ? -this.roomBelow[row] : this.roomAbove[row]) / this.byRow.values[entry];
    return wanted > 0
      ? Math.min(Math.ceil(wanted), this.upper[column] - this.x[column])
      : Math.max(Math.floor(wanted), this.lower[column] - this.x[column]);
  }

  /** How much further a move takes the rows from their sides, by their weights. */
  private damageOf(column: number, step: number): number {
    const { starts, indexes, values } = this.byColumn;
    let damage = 0;
    for (let k = starts[column]; k < starts[column + 1]; k++) {
      const below = this.roomBelow[indexes[k]];
      const above = this.roomAbove[indexes[k]];
      const change = step * values[k];
      damage += (Math.min(0, below, above) - Math.min(0, below + change, above - change)) * this.weights[indexes[k]];
    }
    this.budget.spend(4 * (starts[column + 1] - starts[column]));
    return damage;
  }

  private move(column: number, step: number): void {
    const { starts, indexes, values } = this.byColumn;
    this.x[column] += step;
    for (let k = starts[column]; k < starts[column + 1]; k++) {
      this.roomBelow[indexes[k]] += step * values[k];
      this.roomAbove[indexes[k]] -= step * values[k];
    }
    this.budget.spend(8 + (starts[column + 1] - starts[column]) * this.chain.length);
  }

  /** One that the chain has broken, and an equation if there is one; −1 if there is none. */
  private brokenRow(): number {
    const { starts, indexes } = this.byColumn;
    let broken = -1;
    for (const column of this.chain) {
      for (let k = starts[column]; k < starts[column + 1]; k++) {
        const row = indexes[k];
        if (!this.isBroken(row)) continue;
        if (this.isEquation(row)) return row;
        broken = row;
      }
    }
    return broken;
  }

  private isBroken(row: number): boolean {
    return this.roomBelow[row] < 0 || this.roomAbove[row] < 0;
  }

  private isEquation(row: number): boolean {
    return this.roomBelow[row] === -this.roomAbove[row];
  }
}
