import { abs, add, type Int, mul, sub } from "../../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../budget.ts";
import { type Terms, valueAt } from "../../lp/rows.ts";
import type { Subproblem, TwoStagePoint, TwoStageProgram } from "./program.ts";

/** A variable that stands in one equation alone, with the coefficient `sign` = ±1. */
interface Slack {
  row: number;
  column: number;
  sign: Int;
}

/** A brick's matrix without its slacks. Bricks with the same matrix and the same equations share it. */
interface Structure {
  slacks: Slack[];
  /** The other columns, in their new order. */
  kept: number[];
  own: readonly Terms[];
}

/**
 * The same program with each slack written as what its equation leaves. The equation becomes a range, and the
 * slack's gain moves to the other variables, the first stage's included. Programs in the paper's form are full of
 * slacks, and over a box each of them would count as free, which makes the bound far too weak. The boxes must
 * be finite.
 */
export class WithoutSlacks {
  readonly program: TwoStageProgram;
  private readonly originals = new Map<Subproblem, { brick: Subproblem; structure: Structure }>();
  private readonly structures = new Map<readonly Terms[], Map<string, Structure>>();

  constructor(source: TwoStageProgram, budget: Budget) {
    const program = { ...source, gain: [...source.gain] };
    const reduce = (brick: Subproblem): Subproblem => {
      budget.spend(4 * INT_ROW_WORK * (brick.gain.length + brick.own.length));
      return this.reduce(brick, program);
    };
    program.bricks = source.bricks.map(reduce);
    program.linked = source.linked && { ...source.linked, brick: reduce(source.linked.brick) };
    this.program = program;
  }

  /** The point with its slacks, in the bricks of the source. */
  restore({ firstStage, bricks }: TwoStagePoint): TwoStagePoint {
    const restored = bricks.map((reduced) => {
      const original = this.originals.get(reduced.brick);
      if (original === undefined) return reduced;
      const { brick, structure } = original;
      const x = brick.gain.map((): Int => 0);
      for (const [j, column] of structure.kept.entries()) x[column] = reduced.x[j];
      for (const { row, column, sign } of structure.slacks) {
        const others = add(valueAt(brick.first[row], firstStage), valueAt(structure.own[row], reduced.x));
        x[column] = mul(sign, sub(brick.lower[row], others));
      }
      return { brick, x };
    });
    return { firstStage, bricks: restored };
  }

  private reduce(brick: Subproblem, program: { gain: Int[]; constant: Int }): Subproblem {
    const structure = this.structureOf(brick);
    const { slacks, kept, own } = structure;
    if (slacks.length === 0) return brick;
    const gain = kept.map((column) => brick.gain[column]);
    const lower = [...brick.lower];
    const upper = [...brick.upper];
    for (const { row, column, sign } of slacks) {
      const rhs = brick.lower[row];
      const ends = [brick.box.lower[column], brick.box.upper[column]].map((end) => sub(rhs, mul(sign, end)));
      [lower[row], upper[row]] = sign > 0 ? ends.reverse() : ends;
      const price = mul(sign, brick.gain[column]);
      subtract(gain, own[row], price);
      subtract(program.gain, brick.first[row], mul(price, brick.copies));
      program.constant = add(program.constant, mul(mul(price, brick.copies), rhs));
    }
    const box = {
      lower: kept.map((column) => brick.box.lower[column]),
      upper: kept.map((column) => brick.box.upper[column]),
    };
    const reduced = { own, first: brick.first, lower, upper, box, gain, copies: brick.copies };
    this.originals.set(reduced, { brick, structure });
    return reduced;
  }

  private structureOf({ own, lower, upper, gain }: Subproblem): Structure {
    const isEquation = lower.map((side, row) => side === upper[row]);
    if (!isEquation.includes(true)) return { slacks: [], kept: [], own };
    const byEquations = this.structures.get(own) ?? new Map<string, Structure>();
    const key = isEquation.map(Number).join("");
    const structure = byEquations.get(key) ?? findSlacks(own, isEquation, gain.length);
    this.structures.set(own, byEquations.set(key, structure));
    return structure;
  }
}

function subtract(gain: Int[], { columns, coefficients }: Terms, factor: Int): void {
  for (const [j, column] of columns.entries()) gain[column] = sub(gain[column], mul(factor, coefficients[j]));
}

function findSlacks(own: readonly Terms[], isEquation: readonly boolean[], size: number): Structure {
  const rowsWith = new Array<number>(size).fill(0);
  for (const { columns } of own) for (const column of columns) rowsWith[column]++;
  const slacks = own.flatMap(({ columns, coefficients }, row) => {
    const j = isEquation[row]
      ? columns.findLastIndex((column, at) => rowsWith[column] === 1 && abs(coefficients[at]) === 1)
      : -1;
    return j < 0 ? [] : { row, column: columns[j], sign: coefficients[j] };
  });
  if (slacks.length === 0) return { slacks, kept: [], own };

  const position = rowsWith.map((_, column) => column);
  for (const { column } of slacks) position[column] = -1;
  const kept = position.filter((column) => column >= 0);
  for (const [j, column] of kept.entries()) position[column] = j;
  const without = ({ columns, coefficients }: Terms): Terms => ({
    columns: columns.map((column) => position[column]).filter((column) => column >= 0),
    coefficients: coefficients.filter((_, j) => position[columns[j]] >= 0),
  });
  return { slacks, kept, own: own.map(without) };
}
