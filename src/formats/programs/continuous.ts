import type { Exact } from "../../contract/common.ts";
import type { Warning } from "../../contract/warnings.ts";
import { listNames } from "../../contract/wording.ts";
import { isMultipleOf, isNegative, negated } from "../decimal-math.ts";
import { type Blocks, type Constraint, type Model, type ModelColumn, sidesOf } from "./model.ts";
import { isInfinite } from "./source.ts";

/** The indexes of the columns that stay continuous: all that are, unless some optimum provably has them all whole. */
export function continuousColumns({ columns }: Model, blocks: Blocks): { kept: Set<number>; warnings: Warning[] } {
  const continuous = columns.filter(({ isInteger }) => !isInteger);
  if (continuous.length === 0 || !areProvablyWhole(blocks))
    return { kept: new Set(continuous.map(({ index }) => index)), warnings: [] };
  const detail = `These continuous columns are taken as integers, which provably keeps the optimum: ${listNames(continuous.map(({ name }) => name))}.`;
  return { kept: new Set(), warnings: [{ code: "continuous-as-integer", detail }] };
}

/**
 * With the integer columns fixed, that holds if all sides and bounds are whole and the continuous columns' matrix is
 * totally unimodular (Schrijver 1986). It is that if, apart from rows that only bound one column, it is the matrix of a
 * network: each column leaves one row and enters one, up to the rows' signs.
 */
function areProvablyWhole({ firstStage, bricks, coupling }: Blocks): boolean {
  const parts = new Set([firstStage, ...bricks.map((brick) => brick.columns)]);
  const continuous = [...parts].flatMap((part) => part.filter(({ isInteger }) => !isInteger));
  if (!continuous.every(hasWholeBounds)) return false;
  // A column that every scenario fixes is a constant.
  const loose = new Set(continuous.flatMap(({ lower, upper, index }) => (lower === upper ? [] : index)));
  const shared = new Set(firstStage.map(({ index }) => index));
  const network = new Network();
  const known = new Map<Constraint["entries"], Coefficient[] | "uneven">();
  let last: { row: Constraint; scenario: number } | undefined;

  const fits = (row: Constraint, scenario: number): boolean => {
    const own = known.get(row.entries) ?? looseEntries(row, loose);
    known.set(row.entries, own);
    const sides = sidesOf(row);
    if (own.length === 0 || sides.length === 0) return true;
    if (own === "uneven" || !sides.every(({ rhs }) => isMultipleOf(rhs, own[0][1]))) return false;
    // The two sides of an LP file's row are one row of the matrix.
    if (own.length === 1 || (last?.row.entries === row.entries && last.scenario === scenario)) return true;
    last = { row, scenario };
    const node = network.addRow();
    return own.every(([index, value]) =>
      network.connect(`${shared.has(index) ? "" : scenario} ${index}`, node, isNegative(value)),
    );
  };
  return (
    bricks.every(({ rows, scenario }, index) => rows.every((row) => fits(row, scenario ? index : 0))) &&
    coupling.every((row) => fits(row, 0))
  );
}

type Coefficient = [column: number, value: Exact];

function hasWholeBounds({ lower, upper }: ModelColumn): boolean {
  return [lower, upper].every((bound) => isInfinite(bound) || isMultipleOf(bound, 1));
}

/** A row's entries of loose columns. It is uneven unless those have one size, which divides all of its coefficients. */
function looseEntries({ entries }: Constraint, loose: ReadonlySet<number>): Coefficient[] | "uneven" {
  const own = [...entries].filter(([index, value]) => value !== 0 && loose.has(index));
  if (own.length === 0) return own;
  const [[, unit]] = own;
  const isEven =
    own.every(([, value]) => value === unit || value === negated(unit)) &&
    [...entries.values()].every((value) => isMultipleOf(value, unit));
  return isEven ? own : "uneven";
}

/** Rows in groups that columns connect, each with whether it must be negated against its group's leader. */
class Network {
  private readonly leaders: number[] = [];
  private readonly flipped: boolean[] = [];
  private readonly ends = new Map<string, { row: number; isNegative: boolean } | "full">();

  addRow(): number {
    this.flipped.push(false);
    return this.leaders.push(this.leaders.length) - 1;
  }

  /** False if the column has two rows already, or if no signs make its two entries opposite. */
  connect(column: string, row: number, isNegative: boolean): boolean {
    const other = this.ends.get(column);
    this.ends.set(column, other ? "full" : { row, isNegative });
    if (other === undefined || other === "full") return other === undefined;
    const a = this.find(other.row);
    const b = this.find(row);
    const mustFlip = (a.flipped !== b.flipped) !== (other.isNegative === isNegative);
    if (a.leader === b.leader) return !mustFlip;
    this.leaders[a.leader] = b.leader;
    this.flipped[a.leader] = mustFlip;
    return true;
  }

  private find(row: number): { leader: number; flipped: boolean } {
    const { leaders, flipped } = this;
    let at = row;
    let total = false;
    for (; leaders[at] !== at; at = leaders[at]) {
      flipped[at] = flipped[at] !== flipped[leaders[at]];
      leaders[at] = leaders[leaders[at]];
      total = total !== flipped[at];
    }
    return { leader: at, flipped: total };
  }
}
