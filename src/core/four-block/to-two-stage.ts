import { type Int, neg } from "../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../budget.ts";
import { BeyondSolver, MOST_CELLS } from "../integer/program.ts";
import { type Box, isOpen, type Row, type Terms, UNBOUNDED } from "../lp/rows.ts";
import type { FourBlockProgram, PlacedBrick } from "./program.ts";
import { matrixInterner, type Subproblem, type TwoStagePoint, type TwoStageProgram } from "./two-stage/program.ts";

/** What a 2-stage program maximizes, and the rows across bricks that it has to fold into one brick. */
export interface Form {
  gain: Terms;
  /** What the gain has to reach. Undefined in the direct form, where it is the negated objective. */
  target: Int | undefined;
  folded: readonly Row[];
}

const NO_TERMS: Terms = { columns: [], coefficients: [] };

function negated({ columns, coefficients }: Terms): Terms {
  return { columns, coefficients: coefficients.map(neg) };
}

/**
 * The dual of the paper's section 5: maximize one coupling inequality's left side under "objective ≤ k". That row comes
 * last among the folded ones, as an inequality, which stands for the paper's equation with the slack y.
 */
export function dualForm({ coupling, objective }: FourBlockProgram): Form {
  const cap = { terms: objective, lower: -UNBOUNDED, upper: UNBOUNDED };
  const [row, ...others] = coupling;
  if (row === undefined) return { gain: NO_TERMS, target: 0, folded: [cap] };
  if (isOpen(row.lower)) return { gain: negated(row.terms), target: neg(row.upper), folded: [...others, cap] };
  return { gain: row.terms, target: row.lower, folded: [...(isOpen(row.upper) ? others : coupling), cap] };
}

export function directForm({ coupling, objective }: FourBlockProgram): Form {
  return { gain: negated(objective), target: undefined, folded: coupling };
}

/** The bricks that the rows touch. They have to become one. */
export function bricksTouchedBy({ bricks, box }: FourBlockProgram, rows: readonly Row[]): PlacedBrick[] {
  const touched = new Uint8Array(box.lower.length);
  for (const { terms } of rows) for (const column of terms.columns) touched[column] = 1;
  return bricks.filter(({ offset, size }) => touched.subarray(offset, offset + size).includes(1));
}

/** A 4-block program within a finite box as a 2-stage program, with identical bricks counted as one. */
export class TwoStageReduction {
  readonly program: TwoStageProgram;
  private readonly size: number;
  /** The blocks that each brick stands for: one after another if it is merged, and all alike if it has copies. */
  private readonly blocksOf = new Map<Subproblem, PlacedBrick[]>();
  private readonly merged: Subproblem | undefined;

  constructor(source: FourBlockProgram, form: Form, box: Box, budget: Budget) {
    this.size = box.lower.length;
    const gain = new Array<Int>(this.size).fill(0);
    for (const [j, column] of form.gain.columns.entries()) gain[column] = form.gain.coefficients[j];
    const touched = bricksTouchedBy(source, form.folded);
    const isTouched = new Set(touched);
    const bricks = this.distinctBricks(
      source.bricks.filter((block) => !isTouched.has(block)),
      box,
      gain,
      budget,
    );

    this.merged = form.folded.length > 0 ? merge(source, touched, form.folded, box, gain) : undefined;
    if (this.merged) this.blocksOf.set(this.merged, touched);
    // Without a cap, rows that touch a single brick leave it an ordinary one.
    const ordinary = form.target === undefined && touched.length <= 1;
    if (this.merged && ordinary) bricks.push(this.merged);
    this.program = {
      box: sliceBox(box, 0, source.firstStageSize),
      gain: gain.slice(0, source.firstStageSize),
      constant: 0,
      bricks,
      linked: this.merged && !ordinary ? { brick: this.merged, linkCount: form.folded.length } : undefined,
    };
  }

  /** The point in the numbering of the 4-block program. */
  expand({ firstStage, bricks }: TwoStagePoint): Int[] {
    const x = new Array<Int>(this.size).fill(0);
    for (const [column, value] of firstStage.entries()) x[column] = value;
    for (const solution of bricks) {
      let from = 0;
      for (const { offset, size } of this.blocksOf.get(solution.brick) ?? []) {
        for (let j = 0; j < size; j++) x[offset + j] = solution.x[from + j];
        if (solution.brick === this.merged) from += size;
      }
    }
    return x;
  }

  private distinctBricks(blocks: readonly PlacedBrick[], box: Box, gain: readonly Int[], budget: Budget): Subproblem[] {
    const matrixId = matrixInterner();
    const byContent = new Map<string, Subproblem>();
    for (const block of blocks) {
      const { own, first, lower, upper, offset, size } = block;
      budget.spend(4 * INT_ROW_WORK * (size + own.length + 4));
      const ownBox = sliceBox(box, offset, size);
      const ownGain = gain.slice(offset, offset + size);
      const key = [matrixId(own), matrixId(first), lower, upper, ownBox.lower, ownBox.upper, ownGain].join("|");
      const brick = byContent.get(key) ?? { own, first, lower, upper, box: ownBox, gain: ownGain, copies: 0 };
      if (brick.copies++ === 0) {
        byContent.set(key, brick);
        this.blocksOf.set(brick, [block]);
      } else this.blocksOf.get(brick)?.push(block);
    }
    return [...byContent.values()];
  }
}

function sliceBox({ lower, upper }: Box, offset: number, size: number): Box {
  return { lower: lower.slice(offset, offset + size), upper: upper.slice(offset, offset + size) };
}

function merge(
  source: FourBlockProgram,
  blocks: readonly PlacedBrick[],
  rows: readonly Row[],
  box: Box,
  gain: readonly Int[],
): Subproblem {
  const cells = blocks.reduce((sum, { size, own }) => sum + (size + 8) * (own.length + rows.length), 0);
  if (cells > MOST_CELLS) throw new BeyondSolver("the bricks that share a row are too large to search as one");
  const columns = blocks.flatMap(({ offset, size }) => Array.from({ length: size }, (_, j) => offset + j));
  const localColumn = new Map(columns.map((column, local) => [column, local]));
  const toLocal = (terms: Terms, offset: number): Terms => ({
    columns: terms.columns.map((column) => localColumn.get(offset + column) as number),
    coefficients: terms.coefficients,
  });
  const part = ({ terms }: Row, firstStage: boolean): Terms => {
    const keep = (_: unknown, j: number): boolean => terms.columns[j] < source.firstStageSize === firstStage;
    return { columns: terms.columns.filter(keep), coefficients: terms.coefficients.filter(keep) };
  };
  return {
    own: [
      ...blocks.flatMap(({ own, offset }) => own.map((terms) => toLocal(terms, offset))),
      ...rows.map((row) => toLocal(part(row, false), 0)),
    ],
    first: [...blocks.flatMap((block) => block.first), ...rows.map((row) => part(row, true))],
    lower: [...blocks.flatMap((block) => block.lower), ...rows.map((row) => row.lower)],
    upper: [...blocks.flatMap((block) => block.upper), ...rows.map((row) => row.upper)],
    box: { lower: columns.map((column) => box.lower[column]), upper: columns.map((column) => box.upper[column]) },
    gain: columns.map((column) => gain[column]),
    copies: 1,
  };
}
