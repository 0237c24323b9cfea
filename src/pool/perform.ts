// One request in a worker, from its body to the text of its answer.

import { inspect } from "node:util";
import { RequestError, refusal, toProblem } from "../contract/errors.ts";
import type { Limits } from "../contract/limits.ts";
import type { Budget } from "../core/budget.ts";
import { splitBatch } from "../formats/batch.ts";
import type { Answer } from "../solve/problem.ts";
import { problemNamed } from "../solve/problems.ts";
import { check, type Prepared, prepare, prepareParsed } from "../solve/submission.ts";
import { cutsLimits, UNRESERVED_BYTES } from "./expanded-size.ts";
import type { Extras, Solves, Work } from "./protocol.ts";

/** A request that a slice has parsed already. */
export interface Parsed {
  problem: string;
  request: unknown;
}

export interface Performed {
  status: number;
  /** The body, in parts. */
  texts: string[];
  solves?: Solves[];
  extras?: Extras;
  stack?: string;
}

/** What the requests of one trip are solved under. */
export interface TripConditions {
  /** The service's own. */
  limits: Limits;
  expandedBytes: number;
  /** Those that keep a request within that size. */
  cutLimits: Limits;
  startSolving(timeLimitMs: number): Budget;
  startWriting(): void;
  /** Since the request was taken up. */
  seconds(): number;
}

/** Undefined if the request outgrows its expanded size. It is a promise only where the solver's answer is one. */
export function perform(work: Work | Parsed, conditions: TripConditions): Performed | Promise<Performed> | undefined {
  try {
    const performed = solve(work, conditions);
    return performed instanceof Promise ? performed.catch(failure) : performed;
  } catch (error) {
    return failure(error);
  }
}

function solve(work: Work | Parsed, conditions: TripConditions): Performed | Promise<Performed> | undefined {
  const { limits } = conditions;
  const wanted = "body" in work ? work.output : undefined;
  if ("body" in work && wanted === "requests")
    return { status: 200, texts: [], extras: { requests: splitBatch(String(work.body), limits) } };
  const problem = problemNamed(work.problem);
  const prepared = prepareWithin(work, conditions);
  if (prepared === undefined) return undefined;
  const budget = conditions.startSolving(prepared.input.timeLimitMs);
  const output = problem.outputs.find(({ name }) => name === wanted);
  if (wanted && !output) return { status: 200, texts: [prepared.draw(wanted, budget)] };
  const write = (response: Answer): Performed => {
    conditions.startWriting();
    const text = output ? output.write(response) : JSON.stringify(response);
    if (text.length > limits.maxResultBytes)
      throw refusal("limit-exceeded", "", `the result exceeds ${limits.maxResultBytes} bytes`);
    return {
      status: 200,
      texts: [text],
      solves: [{ method: problem.method(response), status: response.status, seconds: [conditions.seconds()] }],
    };
  };
  const response = prepared.answer(budget);
  return response instanceof Promise ? response.then(write) : write(response);
}

/** No refusal under lowered limits is final, so none that a caller sees names one. */
function prepareWithin(
  work: Work | Parsed,
  { limits, expandedBytes, cutLimits }: TripConditions,
): Prepared | undefined {
  const prepareUnder = (these: Limits): Prepared =>
    "body" in work ? prepare(work, these) : prepareParsed(work.problem, work.request, these);
  try {
    return prepareUnder(cutLimits);
  } catch (error) {
    if (!(error instanceof RequestError && cutsLimits(expandedBytes, limits))) throw error;
    // Any other fault is most likely found again at the same place, having taken no more memory.
    if (!["limit-exceeded", "body-too-large"].includes(error.code)) prepareUnder(limits);
    // A short text that is past the service's own limits is told so now. A file would have to be inflated for that.
    else if (expandedBytes === UNRESERVED_BYTES && "body" in work && typeof work.body === "string") check(work, limits);
    return undefined;
  }
}

function failure(error: unknown): Performed {
  const ours = !(error instanceof RequestError);
  const errorBody = toProblem(
    ours ? refusal("internal-error", "", "the solver failed on this request; the service's log has the cause") : error,
  );
  return { status: errorBody.status, texts: [JSON.stringify(errorBody)], stack: ours ? inspect(error) : undefined };
}
