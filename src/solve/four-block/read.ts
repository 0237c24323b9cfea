import type { Exact } from "../../contract/common.ts";
import { refusal } from "../../contract/errors.ts";
import { type Brick, FourBlockRequest } from "../../contract/four-block.ts";
import type { Limits } from "../../contract/limits.ts";
import { validator } from "../../contract/validate.ts";
import { ceilDiv, floorDiv, type Int, neg } from "../../core/arithmetic/int.ts";
import type { FourBlockProgram, PlacedBrick } from "../../core/four-block/program.ts";
import { type Bound, type Box, type Row, sparse, type Terms, UNBOUNDED } from "../../core/lp/rows.ts";
import { allScaled, powerOfTen, toScaled } from "../../formats/decimal.ts";
import { NumberCheck } from "../numbers.ts";
import { type Input, readSharedOptions } from "../solver.ts";
import { checkShape, type RequestBlock, type Shape } from "./shape.ts";
import { findSharedRows } from "./shared-rows.ts";

/** A checked request as a minimization, with its rows and its objective scaled to integers. */
interface ScaledInput extends Input, Required<Pick<FourBlockRequest, "method" | "oracle" | "maximize">> {
  program: FourBlockProgram;
  objectivePlaces: number;
  rowPlaces: number;
}

export interface WholeInput extends ScaledInput {
  isContinuous?: undefined;
}

/** Some variable is continuous. The bounds of those are scaled too, and are not rounded. */
export interface MixedInput extends ScaledInput {
  isContinuous: boolean[];
  boundPlaces: number;
}

export type FourBlockInput = WholeInput | MixedInput;

type RowSense = NonNullable<Brick["sense"]>[number];

const validate = validator(FourBlockRequest);

interface Checked {
  request: FourBlockRequest;
  shape: Shape;
  places: Record<"rowPlaces" | "objectivePlaces" | "boundPlaces", number>;
  options: Input;
  repeated: ReadonlySet<unknown>;
  isMixed: boolean;
}

/** The checks whose cost the size of the body bounds. Filling in the defaults can cost far more. */
export function checkFourBlock(body: unknown, limits: Limits): Checked {
  const { repeated, once } = findSharedRows(body);
  const withoutRepeats = validate(once);
  const request = body as FourBlockRequest;
  const shape = checkShape(request, repeated, limits);
  const parts = [shape.firstStage, ...shape.bricks];
  const variables = parts.reduce((sum, { size }) => sum + size, 0);
  const places = checkNumbers(withoutRepeats, variables, limits);
  const isMixed = parts.some(({ continuous }) => continuous?.includes(true));
  if (isMixed) checkSuitsContinuous(request);
  return { request, shape, places, options: readSharedOptions(request, limits), repeated, isMixed };
}

function checkSuitsContinuous({ method = "auto", oracle = "auto" }: FourBlockRequest): void {
  const refuse = (key: "method" | "oracle", value: string, instead: string): never => {
    const detail = `${value} needs integers, and this program has continuous variables: take auto or ${instead}`;
    throw refusal("method-not-applicable", `/${key}`, detail, key);
  };
  if (method !== "auto" && method !== "direct") refuse("method", method, "direct");
  if (oracle !== "auto" && oracle !== "highs") refuse("oracle", oracle, "highs");
}

export function readFourBlock(body: unknown, limits: Limits): FourBlockInput {
  const { request, shape, places, options, repeated, isMixed } = checkFourBlock(body, limits);
  const { coupling, method = "auto", oracle = "auto", maximize = false } = request;
  const { firstStage, bricks } = shape;
  const { rowPlaces, objectivePlaces, boundPlaces } = places;
  const parts = [firstStage, ...bricks];

  const box: Box = { lower: [], upper: [] };
  const objective: Terms = { columns: [], coefficients: [] };
  const couplingRows = (coupling?.rhs ?? []).map((rhs, r): Row => {
    const value = toScaled(rhs, rowPlaces);
    const sense = coupling?.sense?.[r] ?? "ge";
    return { terms: { columns: [], coefficients: [] }, lower: lowerSide(value, sense), upper: upperSide(value, sense) };
  });
  // What bricks share is converted once.
  const defaults = Object.values(request.brickDefaults ?? {});
  const shared = new Set([...defaults, ...defaults.flat().filter(Array.isArray), ...repeated]);
  const scaledRhs = memoized((row: readonly Exact[]) => allScaled(row, rowPlaces), shared);
  const scaledCosts = memoized((row: readonly Exact[]) => sparse(allScaled(row, objectivePlaces)), shared);
  const sparseRow = memoized((row: readonly Exact[]) => sparse(allScaled(row, rowPlaces)), shared);
  const sparseMatrix = memoized((matrix: readonly Exact[][]) => matrix.map(sparseRow), shared);
  const noTerms = sparse([]);

  const [, ...blocks] = parts.map((part): PlacedBrick => {
    const offset = box.lower.length;
    appendBounds(box, part, boundPlaces);
    append(objective, scaledCosts(part.objective ?? []), offset);
    for (const [r, row] of ((part === firstStage ? coupling?.D : part.C) ?? []).entries()) {
      append(couplingRows[r].terms, sparseRow(row), offset);
    }
    const rhs = scaledRhs(part.rhs ?? []);
    return {
      offset,
      size: part.size,
      own: sparseMatrix(part.A ?? []),
      first: part.B ? sparseMatrix(part.B) : rhs.map(() => noTerms),
      lower: rhs.map((value, r) => lowerSide(value, part.sense?.[r] ?? "eq")),
      upper: rhs.map((value, r) => upperSide(value, part.sense?.[r] ?? "eq")),
    };
  });
  if (maximize) objective.coefficients = objective.coefficients.map(neg);
  const program = { firstStageSize: firstStage.size, box, objective, bricks: blocks, coupling: couplingRows };
  const input = { ...options, program, method, oracle, maximize, objectivePlaces, rowPlaces };
  if (!isMixed) return input;
  const isContinuous = parts.flatMap(({ continuous, size }) =>
    Array.from({ length: size }, (_, j) => continuous?.[j] === true),
  );
  return { ...input, isContinuous, boundPlaces };
}

function lowerSide(rhs: Int, sense: RowSense): Bound {
  return sense === "le" ? -UNBOUNDED : rhs;
}

function upperSide(rhs: Int, sense: RowSense): Bound {
  return sense === "ge" ? UNBOUNDED : rhs;
}

function append(terms: Terms, { columns, coefficients }: Terms, offset: number): void {
  for (let k = 0; k < columns.length; k++) {
    terms.columns.push(offset + columns[k]);
    terms.coefficients.push(coefficients[k]);
  }
}

/** `convert`, remembered for the arrays that are shared. */
function memoized<From, To>(convert: (from: From) => To, shared: ReadonlySet<unknown>): (from: From) => To {
  const known = new Map<From, To>();
  return (from) => {
    const to = known.get(from) ?? convert(from);
    if (shared.has(from)) known.set(from, to);
    return to;
  };
}

/** The bounds of an integer variable are rounded inward. That may leave no value, which is infeasible and no error. */
function appendBounds(
  box: Box,
  { lower, upper, continuous, size, label, pointerTo }: RequestBlock,
  places: number,
): void {
  const scale = (bound: Exact): Bound =>
    bound === "inf" ? UNBOUNDED : bound === "-inf" ? -UNBOUNDED : toScaled(bound, places);
  for (let j = 0; j < size; j++) {
    const low = lower?.[j] ?? 0;
    const high = upper?.[j] ?? "inf";
    const from = scale(low);
    const to = scale(high);
    if (from > to || from === UNBOUNDED || to === -UNBOUNDED) {
      const detail = `variable ${j} of ${label} has the lower bound ${low} and the upper bound ${high}, which leave no value`;
      throw refusal("invalid-request", `${pointerTo(lower && to !== -UNBOUNDED ? "lower" : "upper")}/${j}`, detail);
    }
    const unit = continuous?.[j] ? 1 : powerOfTen(places);
    box.lower.push(from === -UNBOUNDED ? from : ceilDiv(from, unit));
    box.upper.push(to === UNBOUNDED ? to : floorDiv(to, unit));
  }
}

function checkNumbers(
  { firstStage = {}, brickDefaults = {}, bricks, coupling }: FourBlockRequest,
  variables: number,
  limits: Limits,
): Checked["places"] {
  const checks = [new NumberCheck(limits), new NumberCheck(limits), new NumberCheck(limits)];
  const [rows, costs, bounds] = checks;
  const takeMatrix = (matrix: readonly Exact[][] | undefined, pointer: string): void => {
    for (const [r, row] of matrix?.entries() ?? []) rows.takeAll(row, "any", `${pointer}/${r}`);
  };
  const takePart = (part: Brick, pointer: string): void => {
    for (const key of ["A", "B", "C"] as const) takeMatrix(part[key], `${pointer}/${key}`);
    rows.takeAll(part.rhs ?? [], "any", `${pointer}/rhs`);
    costs.takeAll(part.objective ?? [], "any", `${pointer}/objective`);
    for (const key of ["lower", "upper"] as const) {
      const finite = part[key]?.map((bound) => (bound === "inf" || bound === "-inf" ? 0 : bound));
      bounds.takeAll(finite ?? [], "any", `${pointer}/${key}`);
    }
  };
  takePart(firstStage, "/firstStage");
  takePart(brickDefaults, "/brickDefaults");
  for (const [index, brick] of bricks.entries()) takePart(brick, `/bricks/${index}`);
  takeMatrix(coupling?.D, "/coupling/D");
  rows.takeAll(coupling?.rhs ?? [], "any", "/coupling/rhs");
  const [rowPlaces, objectivePlaces, boundPlaces] = checks.map((check) => check.finish());

  const longest = Math.max(...checks.map((check) => check.longest + check.places));
  if (variables * longest > limits.maxResultBytes) {
    const detail = `${variables} variables of up to ${longest} digits could exceed the ${limits.maxResultBytes} bytes of a result`;
    throw refusal("limit-exceeded", "/bricks", detail);
  }
  return { rowPlaces, objectivePlaces, boundPlaces };
}
