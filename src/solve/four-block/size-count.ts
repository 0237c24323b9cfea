import type { Exact } from "../../contract/common.ts";
import { refusal } from "../../contract/errors.ts";
import type { Brick } from "../../contract/four-block.ts";
import type { Limits } from "../../contract/limits.ts";

/** What a brick keeps for a row even where it shares the coefficients, counted in coefficients. */
const ROW_WEIGHT = 4;

/** Counts what a program takes once it is read, and refuses it as soon as that is past a limit. */
export class SizeCount {
  private variables = 0;
  private coefficients = 0;
  private readonly defaults: Brick;
  private readonly repeated: ReadonlySet<unknown>;
  private readonly limits: Limits;
  private readonly seenMatrices = new Set<unknown>();
  /** For each shared row that has been counted, its coefficients other than 0. */
  private readonly nonzeros = new Map<unknown, number>();

  constructor(defaults: Brick, repeated: ReadonlySet<unknown>, limits: Limits) {
    this.defaults = defaults;
    this.repeated = repeated;
    this.limits = limits;
  }

  /** The matrices A and B of the defaults are kept once. A row that is shared in any other way is kept without its zeros. */
  addBrick({ A = [], B = [], C = [] }: Brick, size: number, rows: number): void {
    const { defaults, seenMatrices } = this;
    let stored = 0;
    for (const matrix of [A, B]) {
      const isDefault = matrix === defaults.A || matrix === defaults.B;
      if (!seenMatrices.has(matrix)) stored += this.entriesOf(matrix, false);
      if (isDefault) seenMatrices.add(matrix);
    }
    const spelledOut = rows * (size + (B[0]?.length ?? 0) + 1);
    this.add(size, Math.min(spelledOut, stored + ROW_WEIGHT * rows) + this.entriesOf(C, C === defaults.C));
  }

  addFirstStage(size: number, couplingRows: number): void {
    this.add(size, size * couplingRows);
  }

  private entriesOf(matrix: readonly Exact[][], isDefault: boolean): number {
    let entries = 0;
    for (const row of matrix) {
      const known = this.nonzeros.get(row);
      entries += Math.min(row.length, known === undefined ? row.length : known + 1);
      if (known === undefined && (isDefault || this.repeated.has(row)))
        this.nonzeros.set(row, row.filter((value) => value !== 0).length);
    }
    return entries;
  }

  private add(variables: number, coefficients: number): void {
    const { maxCoefficients, maxVariables } = this.limits;
    this.variables += variables;
    this.coefficients += coefficients;
    const excess =
      this.coefficients > maxCoefficients
        ? `${maxCoefficients} coefficients`
        : this.variables > maxVariables && `${maxVariables} variables`;
    if (excess)
      throw refusal("limit-exceeded", "/bricks", `with its defaults filled in, the program has more than ${excess}`);
  }
}
