import type { CompressedMatrix } from "./scaled-matrix.ts";

const SMALLEST_PIVOT = 1e-9;
const NEGLIGIBLE = 1e-13;

/** A basis of [A, −I], with its inverse as a dense matrix. */
export class Basis {
  /** The variable of each row, and each variable's row or −1. */
  readonly variables: Int32Array;
  readonly rowOf: Int32Array;
  readonly inverse: Float64Array;
  /** The squared length of each row of the inverse, for the steepest edge. */
  readonly weights: Float64Array;
  /** The last column that was asked for, in terms of the basis. */
  readonly column: Float64Array;
  private readonly size: number;
  private readonly byColumn: CompressedMatrix;

  constructor(size: number, byColumn: CompressedMatrix) {
    this.size = size;
    this.byColumn = byColumn;
    this.variables = new Int32Array(size);
    this.rowOf = new Int32Array(byColumn.starts.length - 1);
    this.inverse = new Float64Array(size * size);
    this.weights = new Float64Array(size);
    this.column = new Float64Array(size);
    this.reset();
  }

  /** Back to the slacks. */
  reset(): void {
    const { size } = this;
    this.rowOf.fill(-1);
    this.inverse.fill(0);
    this.weights.fill(1);
    for (let row = 0; row < size; row++) {
      this.variables[row] = this.rowOf.length - size + row;
      this.rowOf[this.variables[row]] = row;
      this.inverse[row * size + row] = -1;
    }
  }

  /** The same basis with a fresh inverse. A column that has become dependent gives way to a slack. */
  rebuild(): void {
    const wanted = new Set(this.variables);
    this.reset();
    for (const variable of wanted) {
      if (this.rowOf[variable] >= 0) continue;
      this.express(variable);
      let best = -1;
      let pivot = SMALLEST_PIVOT;
      for (let row = 0; row < this.size; row++) {
        if (!wanted.has(this.variables[row]) && Math.abs(this.column[row]) > pivot) {
          best = row;
          pivot = Math.abs(this.column[row]);
        }
      }
      if (best >= 0) this.exchange(best, variable);
    }
  }

  /** Sets `column` to that of a variable. */
  express(variable: number): void {
    const { size, inverse, column } = this;
    const { starts, indexes, values } = this.byColumn;
    for (let row = 0; row < size; row++) {
      let sum = 0;
      for (let k = starts[variable]; k < starts[variable + 1]; k++) sum += inverse[row * size + indexes[k]] * values[k];
      column[row] = sum;
    }
  }

  /** Makes the variable that was last expressed that of the row. Returns the work done. */
  exchange(pivotRow: number, variable: number): number {
    const { size, inverse, column, weights } = this;
    const pivot = column[pivotRow];
    const from = pivotRow * size;
    let work = size;
    for (let k = 0; k < size; k++) inverse[from + k] /= pivot;
    weights[pivotRow] /= pivot * pivot;
    for (let row = 0; row < size; row++) {
      const factor = column[row];
      if (row === pivotRow || Math.abs(factor) < NEGLIGIBLE) continue;
      let weight = 0;
      for (let k = 0, at = row * size; k < size; k++, at++) {
        inverse[at] -= factor * inverse[from + k];
        weight += inverse[at] * inverse[at];
      }
      weights[row] = weight;
      work += size;
    }
    this.rowOf[this.variables[pivotRow]] = -1;
    this.variables[pivotRow] = variable;
    this.rowOf[variable] = pivotRow;
    return work;
  }
}
