import { type Int, neg } from "../../arithmetic/int.ts";
import { leadersOf } from "../../connected.ts";
import { sparse, type Terms } from "../../lp/rows.ts";
import type { Subproblem } from "./program.ts";

/** Variables of a brick that only its linking rows tie to the others. */
export interface BrickPart {
  brick: Subproblem;
  /** Where its variables stand in the whole. */
  columns: number[];
  /** Its share of each linking row. */
  links: Terms[];
  /** For each linking row, the same brick with that share as its gain, and with its negative. */
  raising: Subproblem[];
  lowering: Subproblem[];
}

/** What the brick falls into without its last `linkCount` rows. */
export function partsOf(whole: Subproblem, linkCount: number): BrickPart[] {
  const ownRows = whole.own.length - linkCount;
  const leaders = leadersOf(
    whole.gain.length,
    whole.own.slice(0, ownRows).map(({ columns }) => columns),
  );

  const groups = new Map<number, { columns: number[]; rows: number[] }>();
  const groupOf = (column = 0): { columns: number[]; rows: number[] } => {
    const group = groups.get(leaders[column]) ?? { columns: [], rows: [] };
    groups.set(leaders[column], group);
    return group;
  };
  const local = leaders.map((_, column) => groupOf(column).columns.push(column) - 1);
  // A row without variables of the brick's goes with the first part.
  for (let r = 0; r < ownRows && leaders.length > 0; r++) groupOf(whole.own[r].columns[0]).rows.push(r);
  const denseLinks = whole.own.slice(ownRows).map(({ columns, coefficients }) => {
    const dense = whole.gain.map((): Int => 0);
    for (const [j, column] of columns.entries()) dense[column] = coefficients[j];
    return dense;
  });

  return [...groups.values()].map(({ columns, rows }) => {
    const ofColumns = (values: readonly Int[]): Int[] => columns.map((column) => values[column]);
    const brick: Subproblem = {
      own: rows.map((r) => ({ ...whole.own[r], columns: whole.own[r].columns.map((column) => local[column]) })),
      first: rows.map((r) => whole.first[r]),
      lower: rows.map((r) => whole.lower[r]),
      upper: rows.map((r) => whole.upper[r]),
      box: { lower: ofColumns(whole.box.lower), upper: ofColumns(whole.box.upper) },
      gain: ofColumns(whole.gain),
      copies: 1,
    };
    const shares = denseLinks.map(ofColumns);
    const raising = shares.map((gain) => ({ ...brick, gain }));
    return {
      brick,
      columns,
      links: shares.map(sparse),
      raising,
      lowering: shares.map((gain) => ({ ...brick, gain: gain.map(neg) })),
    };
  });
}
