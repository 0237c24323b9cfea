import type { Terms } from "./rows.ts";

/** Lines of a sparse matrix: those from `starts[i]` up to `starts[i + 1]` are the entries of line i. */
export interface CompressedMatrix {
  starts: Int32Array;
  indexes: Int32Array;
  values: Float64Array;
}

/** [A, −I] in doubles, by rows and by columns. Entry (i, j) of A is multiplied by rowScales[i]·columnScales[j]. */
export interface ScaledMatrix {
  byRow: CompressedMatrix;
  byColumn: CompressedMatrix;
  rowScales: Float64Array;
  columnScales: Float64Array;
}

const PASSES = 2;

/** Geometric scaling: brings the entries near 1, by powers of two so that nothing is rounded. */
export function scaledMatrix(rows: readonly Terms[], width: number): ScaledMatrix {
  const byRow = compressRows(rows, 1);
  const { starts, indexes, values } = byRow;
  for (let i = 0; i < rows.length; i++) indexes[starts[i + 1] - 1] = width + i;
  const rowScales = new Float64Array(rows.length).fill(1);
  const columnScales = new Float64Array(width).fill(1);
  const transposed = transpose(byRow, width + rows.length);
  for (let pass = 0; pass < PASSES; pass++) {
    balance(byRow, rowScales, columnScales);
    balance(transposed, columnScales, rowScales);
  }
  balance(byRow, rowScales, columnScales);
  for (let i = 0; i < rows.length; i++) {
    for (let k = starts[i]; k < starts[i + 1] - 1; k++) values[k] *= rowScales[i] * columnScales[indexes[k]];
    values[starts[i + 1] - 1] = -1;
  }
  return { byRow, byColumn: transpose(byRow, width + rows.length), rowScales, columnScales };
}

/** The rows in doubles, each with `spare` empty entries at its end. */
export function compressRows(rows: readonly Terms[], spare = 0): CompressedMatrix {
  const size = rows.reduce((sum, { columns }) => sum + columns.length + spare, 0);
  const starts = new Int32Array(rows.length + 1);
  const indexes = new Int32Array(size);
  const values = new Float64Array(size);
  for (const [i, { columns, coefficients }] of rows.entries()) {
    indexes.set(columns, starts[i]);
    for (let k = 0; k < columns.length; k++) values[starts[i] + k] = Number(coefficients[k]);
    starts[i + 1] = starts[i] + columns.length + spare;
  }
  return { starts, indexes, values };
}

/** Sets each line's scale so that its largest and its smallest entry lie equally far from 1. */
function balance({ starts, indexes, values }: CompressedMatrix, scales: Float64Array, across: Float64Array): void {
  for (let line = 0; line < scales.length; line++) {
    let least = Number.POSITIVE_INFINITY;
    let most = 0;
    for (let k = starts[line]; k < starts[line + 1]; k++) {
      if (values[k] === 0) continue;
      const size = Math.abs(values[k]) * across[indexes[k]];
      least = Math.min(least, size);
      most = Math.max(most, size);
    }
    if (most > 0) scales[line] = 2 ** -Math.round((Math.log2(least) + Math.log2(most)) / 2);
  }
}

export function transpose({ starts, indexes, values }: CompressedMatrix, lines: number): CompressedMatrix {
  const turned = {
    starts: new Int32Array(lines + 1),
    indexes: new Int32Array(values.length),
    values: new Float64Array(values.length),
  };
  for (const index of indexes) turned.starts[index + 1]++;
  for (let line = 0; line < lines; line++) turned.starts[line + 1] += turned.starts[line];
  const next = turned.starts.slice();
  for (let line = 0; line + 1 < starts.length; line++) {
    for (let k = starts[line]; k < starts[line + 1]; k++) {
      turned.indexes[next[indexes[k]]] = line;
      turned.values[next[indexes[k]]++] = values[k];
    }
  }
  return turned;
}
