import { bigFloorDiv, type Int, neg, toInt } from "../arithmetic/int.ts";
import { BIGINT_ROW_WORK, type Budget } from "../budget.ts";
import { type Bound, type Box, isOpen, type Row, type Terms, UNBOUNDED } from "./rows.ts";

/**
 * The linear relaxation of a small program, exactly: a dense simplex in integers over one denominator (Bareiss 1968),
 * with a rule that cannot cycle (Bland 1977). The box may be open.
 * A line [a₁ … aₙ, b] of the tableau stands for (b − a·y)/denominator, with y ≥ 0.
 */
export class ExactSimplex {
  readonly feasible: boolean;
  /** Each must be at least 0. */
  private readonly constraints: bigint[][] = [];
  /** The linear forms to be asked about, carried through every pivot. */
  private readonly forms: bigint[][];
  /** The numbers of the variables in the lines and in the columns, for Bland's rule. */
  private readonly basic: number[];
  private readonly nonBasic: number[];
  private denominator = 1n;
  private readonly budget: Budget;

  constructor(rows: Iterable<Row>, box: Box, forms: readonly Terms[], budget: Budget) {
    this.budget = budget;
    // x = y⁺ − y⁻, and its bounds are rows like any other.
    const width = 2 * box.lower.length;
    const lineOf = ({ columns, coefficients }: Terms, sign: bigint, constant: Int): bigint[] => {
      const line = new Array<bigint>(width + 1).fill(0n);
      for (const [j, column] of columns.entries()) {
        line[2 * column] = -sign * BigInt(coefficients[j]);
        line[2 * column + 1] = sign * BigInt(coefficients[j]);
      }
      line[width] = BigInt(constant);
      return line;
    };
    const bounds = box.lower.map(
      (lower, column): Row => ({ terms: variable(column), lower, upper: box.upper[column] }),
    );
    for (const { terms, lower, upper } of [...rows, ...bounds]) {
      if (!isOpen(lower)) this.constraints.push(lineOf(terms, 1n, neg(lower)));
      if (!isOpen(upper)) this.constraints.push(lineOf(terms, -1n, upper));
    }
    this.forms = forms.map((terms) => lineOf(terms, 1n, 0));
    this.nonBasic = Array.from({ length: width }, (_, column) => column);
    this.basic = this.constraints.map((_, row) => width + row);
    this.feasible = this.findVertex();
  }

  /** The most (`sign` 1) or the least (−1) that a form can be, rounded inward. The relaxation must be feasible. */
  extreme(form: number, sign: 1 | -1): Bound {
    const line = this.forms[form];
    const direction = BigInt(sign);
    const last = this.nonBasic.length;
    for (;;) {
      const column = firstByBland(this.nonBasic, (j) => direction * line[j] < 0n);
      if (column === undefined) return toInt(direction * bigFloorDiv(direction * line[last], this.denominator));
      const limiting = this.constraints.filter((other) => other[column] > 0n);
      if (limiting.length === 0) return sign * UNBOUNDED;
      const tighter = (a: bigint[], b: bigint[]): boolean => a[last] * b[column] < b[last] * a[column];
      const tightest = limiting.reduce((best, other) => (tighter(other, best) ? other : best));
      const row = firstByBland(
        this.basic,
        (i) => this.constraints[i][column] > 0n && !tighter(tightest, this.constraints[i]),
      );
      this.pivot(row as number, column);
    }
  }

  /** The dual simplex with no objective: a broken constraint that no variable can raise proves infeasibility. */
  private findVertex(): boolean {
    for (;;) {
      const row = firstByBland(this.basic, (i) => this.constraints[i][this.nonBasic.length] < 0n);
      if (row === undefined) return true;
      const column = firstByBland(this.nonBasic, (j) => this.constraints[row][j] < 0n);
      if (column === undefined) return false;
      this.pivot(row, column);
    }
  }

  /** Every entry stays a subdeterminant of the first tableau, so the division leaves no remainder. */
  private pivot(row: number, column: number): void {
    const { constraints, forms, denominator } = this;
    const pivotLine = constraints[row];
    this.budget.spend(BIGINT_ROW_WORK * (constraints.length + forms.length) * pivotLine.length);
    const sign = pivotLine[column] < 0n ? -1n : 1n;
    const pivot = sign * pivotLine[column];
    for (const line of [...constraints, ...forms]) {
      if (line === pivotLine) continue;
      const factor = sign * line[column];
      for (let j = 0; j < line.length; j++) line[j] = (line[j] * pivot - factor * pivotLine[j]) / denominator;
      line[column] = -factor;
    }
    for (let j = 0; j < pivotLine.length; j++) pivotLine[j] *= sign;
    pivotLine[column] = sign * denominator;
    this.denominator = pivot;
    [this.basic[row], this.nonBasic[column]] = [this.nonBasic[column], this.basic[row]];
  }
}

export function variable(column: number): Terms {
  return { columns: [column], coefficients: [1] };
}

/** Of the positions that qualify, the one whose variable has the lowest number. */
function firstByBland(variables: readonly number[], qualifies: (position: number) => boolean): number | undefined {
  let first: number | undefined;
  for (const [position, number] of variables.entries()) {
    if ((first === undefined || number < variables[first]) && qualifies(position)) first = position;
  }
  return first;
}
