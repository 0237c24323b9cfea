import type { Exact } from "../../contract/common.ts";
import { refusal } from "../../contract/errors.ts";
import type { Brick, FourBlockRequest } from "../../contract/four-block.ts";
import type { Limits } from "../../contract/limits.ts";
import { quote } from "../../contract/wording.ts";
import { isNegative, negated, plus, times } from "../decimal-math.ts";
import { type Blocks, type Constraint, type Model, type ModelColumn, sidesOf } from "./model.ts";
import { isInfinite } from "./source.ts";

/** The blocks as a request. What a brick has in common with the first is stored once, in `brickDefaults`. */
export function requestOf(model: Model, blocks: Blocks, continuous: ReadonlySet<number>): FourBlockRequest {
  const { firstStage } = blocks;
  const spread = (rows: readonly Constraint[]): ({ row: Constraint } & ReturnType<typeof sidesOf>[number])[] =>
    rows.flatMap((row) => sidesOf(row).map((side) => ({ row, ...side })));
  const coupling = spread(blocks.coupling);
  const denseOver = (columns: readonly ModelColumn[]): ((side: { row: Constraint }) => Exact[]) =>
    once(
      ({ row }) => columns.map(({ index }) => row.entries.get(index) ?? 0),
      ({ row }) => row.entries,
    );
  // All scenarios have the same columns, if with other costs or bounds.
  const denseFor = once(denseOver, (columns) => columns[0]?.index);
  const overFirstStage = denseOver(firstStage);
  const boundsOf = once(
    (columns: readonly ModelColumn[]) => ({
      ...checkedBounds(model, columns),
      ...(continuous.size > 0 && { continuous: columns.map(({ index }) => continuous.has(index)) }),
    }),
    (columns) => columns,
  );
  const costsAt = once(
    (probability: Exact) =>
      once(
        (columns: readonly ModelColumn[]) => columns.map(({ cost }) => times(cost, probability)),
        (columns) => columns,
      ),
    (probability) => probability,
  );

  let defaults: Brick | undefined;
  const bricks = blocks.bricks.map(({ columns, rows, scenario }): Brick => {
    const sides = spread(rows);
    const brick: Brick = {
      A: sides.map(denseFor(columns)),
      ...(firstStage.length > 0 && { B: sides.map(overFirstStage) }),
      ...(coupling.length > 0 && { C: coupling.map(denseFor(columns)) }),
      rhs: sides.map(({ rhs }) => rhs),
      sense: sides.map(({ sense }) => sense),
      objective: costsAt(scenario?.probability ?? 1)(columns),
      ...boundsOf(columns),
    };
    defaults ??= brick;
    const shared = defaults;
    return Object.fromEntries(
      Object.entries(brick).filter(([key, value]) => !isDeepEqual(value, shared[key as keyof Brick])),
    );
  });
  return {
    ...(model.maximize && { maximize: true }),
    firstStage: { objective: costsAt(1)(firstStage), ...boundsOf(firstStage) },
    ...(defaults && { brickDefaults: defaults }),
    bricks,
    ...(coupling.length > 0 && {
      coupling: {
        D: coupling.map(overFirstStage),
        rhs: coupling.map(({ rhs }) => rhs),
        sense: coupling.map(({ sense }) => sense),
      },
    }),
  };
}

function once<From, To>(make: (from: From) => To, keyOf: (from: From) => unknown): (from: From) => To {
  const made = new Map<unknown, To>();
  return (from) => {
    const to = made.get(keyOf(from)) ?? make(from);
    made.set(keyOf(from), to);
    return to;
  };
}

function isDeepEqual(a: unknown, b: unknown): boolean {
  return (
    a === b ||
    (Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((item, i) => isDeepEqual(item, b[i])))
  );
}

function checkedBounds({ source }: Model, columns: readonly ModelColumn[]): Pick<Brick, "lower" | "upper"> {
  for (const { name, line, lower, upper } of columns) {
    const isOpen = isInfinite(lower) || isInfinite(upper);
    if (isOpen ? lower === "inf" || upper === "-inf" : lower !== upper && isNegative(plus(upper, negated(lower))))
      throw source.fault(
        line,
        `the column ${quote(name)} has the lower bound ${lower} and the upper bound ${upper}, which leave no value`,
      );
  }
  return { lower: columns.map(({ lower }) => lower), upper: columns.map(({ upper }) => upper) };
}

/** A request spells out the zeros of its rows, so a short file can stand for a huge one. Scenarios share their rows. */
export function checkSize({ firstStage, bricks, coupling }: Blocks, { maxCoefficients, maxItems }: Limits): void {
  const spelled = new Set<unknown>();
  let size = coupling.length * firstStage.length;
  for (const { rows, columns } of bricks) {
    const before = spelled.size;
    for (const { entries } of rows) spelled.add(entries);
    size += (spelled.size - before) * (columns.length + firstStage.length) + rows.length;
    size += coupling.length * columns.length;
  }
  // The readers have counted their blocks, but SMPS adds a brick for the first stage's own rows.
  if (bricks.length > maxItems)
    throw refusal("limit-exceeded", "", `the program has ${bricks.length} blocks; the limit is ${maxItems}`);
  if (size > maxCoefficients)
    throw refusal(
      "limit-exceeded",
      "",
      `its blocks have ${size} coefficients, zeros included; the limit is ${maxCoefficients}`,
    );
}
