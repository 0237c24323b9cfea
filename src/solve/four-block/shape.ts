import { refusal } from "../../contract/errors.ts";
import type { Brick, FourBlockRequest } from "../../contract/four-block.ts";
import type { Limits } from "../../contract/limits.ts";
import { withoutGaps } from "../../contract/validate.ts";
import { countOf } from "../../contract/wording.ts";
import { checkCount } from "../numbers.ts";
import { SizeCount } from "./size-count.ts";

/** The first stage, or a brick with its defaults filled in. */
export interface RequestBlock extends Brick {
  /** "brick 3" or "the first stage". */
  label: string;
  /** Where in the request a key's value stands. */
  pointerTo: (key: keyof Brick) => string;
  size: number;
  rows: number;
}

export interface Shape {
  firstStage: RequestBlock;
  bricks: RequestBlock[];
}

/** A size, and the block that states it. */
interface Size {
  count: number;
  source: string;
}

/** One block's claim about a size. */
interface SizeClaim {
  count: number | undefined;
  block: string;
  unit: "row" | "column" | "entry";
  pointer: () => string;
}

function describe({ count = 0, block, unit }: SizeClaim): string {
  return `${block} has ${countOf(count, unit, unit === "entry" ? "entries" : undefined)}`;
}

/** The size that the first claim states, if all others agree with it. */
function agree(claims: readonly SizeClaim[], known?: Size): Size | undefined {
  let size = known;
  for (const claim of claims) {
    if (claim.count === undefined) continue;
    size ??= { count: claim.count, source: describe(claim) };
    if (claim.count !== size.count)
      throw refusal("invalid-request", claim.pointer(), `${describe(claim)}, but ${size.source}`);
  }
  return size;
}

function lengthClaim(brick: Omit<RequestBlock, "size" | "rows">, key: keyof Brick): SizeClaim {
  const { label, pointerTo } = brick;
  const unit = key === "A" || key === "B" || key === "C" ? "row" : "entry";
  return { count: brick[key]?.length, block: `${key} of ${label}`, unit, pointer: () => pointerTo(key) };
}

/** The number of columns, for a matrix whose rows are all alike. */
function widthClaim(matrix: readonly unknown[][] | undefined, block: string, pointer: () => string): SizeClaim {
  const count = matrix?.[0]?.length;
  const ragged = matrix?.findIndex((row) => row.length !== count) ?? -1;
  if (matrix && ragged >= 0) {
    const detail = `${block} is ragged: row ${ragged} has ${countOf(matrix[ragged].length, "column")}, but row 0 has ${count}`;
    throw refusal("invalid-request", `${pointer()}/${ragged}`, detail);
  }
  return { count, block, unit: "column", pointer };
}

/** Fills in the defaults and checks that all blocks fit. Any block may state a size; the rest must agree with it. */
export function checkShape(request: FourBlockRequest, repeated: ReadonlySet<unknown>, limits: Limits): Shape {
  const { firstStage = {}, brickDefaults = {}, coupling } = request;
  checkCount(request.bricks.length, "bricks", "/bricks", limits);
  const first = { ...firstStage, label: "the first stage", pointerTo: (key: string) => `/firstStage/${key}` };
  const variableKeys = ["objective", "lower", "upper", "continuous"] as const;
  let firstSize = agree([
    ...variableKeys.map((key) => lengthClaim(first, key)),
    widthClaim(coupling?.D, "D of the coupling", () => "/coupling/D"),
  ]);
  const couplingRows = agree([
    { count: coupling?.rhs.length, block: "rhs of the coupling", unit: "entry", pointer: () => "/coupling/rhs" },
    { count: coupling?.sense?.length, block: "sense of the coupling", unit: "entry", pointer: () => "/coupling/sense" },
    { count: coupling?.D?.length, block: "D of the coupling", unit: "row", pointer: () => "/coupling/D" },
  ]) ?? { count: 0, source: "there is no coupling" };

  const count = new SizeCount(brickDefaults, repeated, limits);
  const bricks = request.bricks.map((own, index): RequestBlock => {
    const pointerTo = (key: keyof Brick): string =>
      own[key] === undefined && brickDefaults[key] !== undefined ? `/brickDefaults/${key}` : `/bricks/${index}/${key}`;
    const brick = { ...brickDefaults, ...withoutGaps(own), label: `brick ${index}`, pointerTo };
    const width = (key: "A" | "B" | "C"): SizeClaim =>
      widthClaim(brick[key], `${key} of ${brick.label}`, () => pointerTo(key));
    const size = agree([width("A"), width("C"), ...variableKeys.map((key) => lengthClaim(brick, key))])?.count ?? 0;
    const rows = agree((["A", "B", "rhs", "sense"] as const).map((key) => lengthClaim(brick, key)))?.count ?? 0;
    agree([lengthClaim(brick, "C")], couplingRows);
    firstSize = agree([width("B")], firstSize);
    const missing = rows > 0 && (["A", "rhs"] as const).find((key) => brick[key] === undefined);
    if (missing)
      throw refusal(
        "invalid-request",
        pointerTo(missing),
        `${brick.label} has ${countOf(rows, "row")} but no ${missing}`,
      );
    count.addBrick(brick, size, rows);
    return { ...brick, size, rows };
  });
  const size = firstSize?.count ?? 0;
  count.addFirstStage(size, couplingRows.count);
  return { firstStage: { ...first, size, rows: 0 }, bricks };
}
