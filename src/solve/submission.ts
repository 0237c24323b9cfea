// A request for any of the problems, by its name.

import type { Limits } from "../contract/limits.ts";
import { parseJson } from "../formats/json.ts";
import { type Prepared, PreparedRequest, prepareFor, type Submission } from "./prepared.ts";
import { problemNamed } from "./problems.ts";

export type { Prepared, Submission };

export function sizeOf({ body }: Submission): number {
  return typeof body === "string" ? body.length : body.bytes.length;
}

export function prepare(submission: Submission, limits: Limits): Prepared {
  return prepareFor(problemNamed(submission.problem), submission, limits);
}

/** For JSON that is parsed already, as `parseJson` would have. */
export function prepareParsed(problem: string, request: unknown, limits: Limits): Prepared {
  return new PreparedRequest(problemNamed(problem), request, limits);
}

/** Throws what `prepare` would for bad input, at a cost that the length of the body bounds. */
export function check(submission: Submission, limits: Limits): void {
  const problem = problemNamed(submission.problem);
  if (problem.check === undefined) prepare(submission, limits);
  else if (typeof submission.body === "string")
    problem.check(parseJson(submission.body, limits, problem.request), limits);
}
