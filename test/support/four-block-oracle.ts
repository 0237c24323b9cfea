// Independent of src/: small 4-block programs, and their optimum by trying every point.

import fc from "fast-check";
import { int } from "./property.ts";

const vector = (size, item = int(-3, 3)) => fc.array(item, { minLength: size, maxLength: size });
const senses = (size) => vector(size, fc.constantFrom("eq", "ge", "le", "ge", "le"));
const dot = (row, x) => (row ?? []).reduce((sum, c, j) => sum + c * x[j], 0);
const holds = (value, sense, rhs) => (sense === "eq" ? value === rhs : sense === "ge" ? value >= rhs : value <= rhs);

/** Variables with a point among them. Right-hand sides lie near that point, so that most programs are feasible. */
function variables(size, costs) {
  const parts = {
    objective: vector(size, costs),
    point: vector(size),
    below: vector(size, int(0, 2)),
    above: vector(size, int(0, 2)),
  };
  return fc.record(parts).map(({ objective, point, below, above }) => ({
    objective,
    lower: point.map((x, j) => x - below[j]),
    upper: point.map((x, j) => x + above[j]),
    point,
  }));
}

const offsets = (size) => vector(size, fc.constantFrom(0, 0, 0, 1, -1, 2, -2));

export const programs = fc.tuple(int(0, 2), fc.constantFrom(0, 1, 1, 1, 2)).chain(([s, q]) => {
  const brick = fc.tuple(int(0, 2), int(1, 2), fc.boolean()).chain(([t, r, priced]) =>
    fc.record({
      own: variables(t, priced ? int(-4, 4) : fc.constant(0)),
      A: vector(r, vector(t)),
      B: vector(r, vector(s)),
      C: vector(q, vector(t)),
      sense: senses(r),
      offset: offsets(r),
    }),
  );
  const parts = {
    first: variables(s, int(-4, 4)),
    bricks: fc.array(brick, { maxLength: 3 }),
    twin: fc.boolean(),
    D: vector(q, vector(s)),
    sense: senses(q),
    offset: offsets(q),
    maximize: fc.boolean(),
  };
  return fc
    .record(parts)
    .map(({ first: { point: x0, ...firstStage }, bricks: drawn, twin, D, sense, offset, maximize }) => {
      const all = twin && drawn.length === 2 ? [...drawn, drawn[0]] : drawn;
      const bricks = all.map(({ own: { point, ...own }, offset: slack, ...blocks }) => ({
        ...own,
        ...blocks,
        rhs: slack.map((extra, r) => dot(blocks.A[r], point) + dot(blocks.B[r], x0) + extra),
      }));
      const rhs = offset.map((extra, r) =>
        all.reduce((sum, { C, own }) => sum + dot(C[r], own.point), dot(D[r], x0) + extra),
      );
      return { firstStage, bricks, coupling: { D, sense, rhs }, maximize };
    });
});

const product = (lists) =>
  lists.reduce((all, list) => all.flatMap((head) => list.map((item) => [...head, item])), [[]]);
const pointsOf = ({ lower, upper }) =>
  product(lower.map((low, j) => Array.from({ length: upper[j] - low + 1 }, (_, step) => low + step)));
const fitsBrick = ({ A, B, sense, rhs }, x0, x) =>
  rhs.every((b, r) => holds(dot(A[r], x) + dot(B[r], x0), sense[r], b));
const within = ({ lower, upper }, x) =>
  x.every((value, j) => (lower[j] === "-inf" || lower[j] <= value) && (upper[j] === "inf" || value <= upper[j]));

/** The objective of a point, or undefined if it is not feasible. */
export function evaluate({ firstStage, bricks, coupling }, x0, xs) {
  const total = (first, ofBrick) => bricks.reduce((sum, brick, i) => sum + dot(ofBrick(brick), xs[i]), dot(first, x0));
  const feasible =
    within(firstStage, x0) &&
    bricks.every((brick, i) => within(brick, xs[i]) && fitsBrick(brick, x0, xs[i])) &&
    coupling.rhs.every((b, r) =>
      holds(
        total(coupling.D[r], ({ C }) => C[r]),
        coupling.sense[r],
        b,
      ),
    );
  return feasible ? total(firstStage.objective, ({ objective }) => objective) + 0 : undefined;
}

export function bruteForce(program) {
  let best: number | undefined;
  for (const x0 of pointsOf(program.firstStage)) {
    for (const xs of product(program.bricks.map((brick) => pointsOf(brick).filter((x) => fitsBrick(brick, x0, x))))) {
      const value = evaluate(program, x0, xs);
      if (value !== undefined && (best === undefined || (program.maximize ? value > best : value < best))) best = value;
    }
  }
  return best;
}
