import type { Int } from "../arithmetic/int.ts";
import type { IntegerProgram, Progress } from "../integer/program.ts";
import { type Bound, type Box, isOpen, type Row, satisfies, type Terms, UNBOUNDED } from "../lp/rows.ts";
import type { BrickRows } from "./two-stage/program.ts";

export interface PlacedBrick extends BrickRows {
  /** Its variables are those from `offset` on. Its own terms count from there, so bricks can share them. */
  offset: number;
  size: number;
}

/** Minimize the objective. Variables are numbered through: the first stage, then each brick. */
export interface FourBlockProgram {
  firstStageSize: number;
  box: Box;
  objective: Terms;
  bricks: readonly PlacedBrick[];
  coupling: readonly Row[];
}

export type FinalStatus = "optimal" | "infeasible" | "unbounded";

/** How a solve ended. With an optimum, the bounds are those that the search started from. */
export interface FourBlockResult extends Progress {
  status: FinalStatus | "time-limit";
}

/** Every row over the variables as numbered through, and with a finite `cap` the row "objective ≤ cap". */
export function* rowsOf({ bricks, coupling, objective }: FourBlockProgram, cap: Bound = UNBOUNDED): Generator<Row> {
  if (!isOpen(cap)) yield { terms: objective, lower: -UNBOUNDED, upper: cap };
  for (const { own, first, lower, upper, offset } of bricks) {
    for (let r = 0; r < own.length; r++) {
      const columns = first[r].columns.slice();
      const coefficients = first[r].coefficients.slice();
      for (let j = 0; j < own[r].columns.length; j++) {
        columns.push(offset + own[r].columns[j]);
        coefficients.push(own[r].coefficients[j]);
      }
      yield { terms: { columns, coefficients }, lower: lower[r], upper: upper[r] };
    }
  }
  yield* coupling;
}

export function denseCosts({ objective, box }: FourBlockProgram): Int[] {
  const costs = box.lower.map((): Int => 0);
  for (const [k, column] of objective.columns.entries()) costs[column] = objective.coefficients[k];
  return costs;
}

export function rowCount({ bricks, coupling }: FourBlockProgram): number {
  return bricks.reduce((rows, brick) => rows + brick.own.length, coupling.length);
}

/** Its variables, rows and coefficients other than 0, with those of a shared matrix counted for each brick. */
export function entryCount({ bricks, coupling, box }: FourBlockProgram): number {
  const entriesOf = (rows: readonly Terms[]): number => rows.reduce((sum, { columns }) => sum + columns.length, 0);
  const across = box.lower.length + coupling.length + entriesOf(coupling.map(({ terms }) => terms));
  return bricks.reduce((sum, { own, first }) => sum + own.length + entriesOf(own) + entriesOf(first), across);
}

/** The program within a box, without its blocks. */
export function asOneBlock(program: FourBlockProgram, box: Box): IntegerProgram {
  return { rows: [...rowsOf(program)], box, costs: denseCosts(program) };
}

export function isFeasible(program: FourBlockProgram, x: readonly Int[]): boolean {
  const { lower, upper } = program.box;
  if (x.some((value, column) => value < lower[column] || value > upper[column])) return false;
  for (const row of rowsOf(program)) if (!satisfies(row, x)) return false;
  return true;
}

/** The directions in which a feasible point can move without end. One with a negative objective proves unboundedness. */
export function recessionCone(program: FourBlockProgram): FourBlockProgram {
  const toZero = (bound: Bound): Bound => (isOpen(bound) ? bound : 0);
  const homogeneous = ({ lower, upper }: Pick<BrickRows, "lower" | "upper">): Box => ({
    lower: lower.map(toZero),
    upper: upper.map(toZero),
  });
  return {
    ...program,
    box: homogeneous(program.box),
    bricks: program.bricks.map((brick) => ({ ...brick, ...homogeneous(brick) })),
    coupling: program.coupling.map(({ terms, lower, upper }) => ({
      terms,
      lower: toZero(lower),
      upper: toZero(upper),
    })),
  };
}
