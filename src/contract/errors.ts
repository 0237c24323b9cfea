import type { Static } from "typebox";
import * as Type from "typebox";
import { oneOfWords, open } from "./common.ts";
import { diagnosticKeys, pickDiagnosticContext } from "./diagnostics.ts";
import { describeFault } from "./wording.ts";

/** Every error code, with its HTTP status and its title. */
export const ERRORS = {
  "invalid-json": [400, "The body is not valid JSON"],
  "invalid-table": [400, "The task table cannot be read"],
  "invalid-dbc": [400, "The DBC file cannot be read"],
  "invalid-program": [400, "The files of the program cannot be read or solved"],
  "invalid-request": [400, "The request is not valid"],
  "limit-exceeded": [400, "The request is past a limit"],
  unauthorized: [401, "The API key is missing or wrong"],
  "not-found": [404, "There is nothing here"],
  "method-not-allowed": [405, "The route does not take this method"],
  "request-timeout": [408, "The request did not arrive in time"],
  "job-not-ended": [409, "The job has not ended"],
  "results-lost": [410, "The job's results are lost"],
  "body-too-large": [413, "The body is too large"],
  "unsupported-media-type": [415, "The content type is not supported"],
  "method-not-applicable": [422, "The method does not apply"],
  "idempotency-key-reused": [422, "The Idempotency-Key belongs to another body"],
  "headers-too-large": [431, "The headers are too large"],
  "internal-error": [500, "The service failed"],
  "worker-failed": [500, "The solver stopped without an answer"],
  overloaded: [503, "The service is full"],
  "not-started": [503, "The request was not started"],
  unavailable: [503, "The service is not available"],
} as const;

export type ErrorCode = keyof typeof ERRORS;

const Fault = open(
  {
    pointer: Type.Optional(Type.String({ description: "A JSON Pointer into the request." })),
    file: Type.Optional(
      Type.String({ description: "Which file of an integer program it is in, if there are several." }),
    ),
    ...diagnosticKeys,
    detail: Type.String({ description: "What is wrong there." }),
  },
  { title: "Fault", description: "One place in the request, and what is wrong with it." },
);
export type Fault = Static<typeof Fault>;

/** An error lists no more faults than this. */
export const MOST_FAULTS = 10;

export const Problem = open(
  {
    title: Type.String({ description: "The kind of error, in words." }),
    status: Type.Integer({ description: "The HTTP status that this error has as an answer of its own." }),
    code: oneOfWords(Object.keys(ERRORS) as [ErrorCode], "The kind of error, for programs."),
    detail: Type.String({ description: "The first fault, with its place." }),
    ...diagnosticKeys,
    errors: Type.Array(Fault, { description: "The first ten faults, each with its place." }),
  },
  {
    title: "Problem",
    description: "An error, after RFC 9457. tasks, line, column and option are those of its first fault.",
  },
);
export type Problem = Static<typeof Problem>;

/** A request that cannot be answered. Its keys are those of the service's problem+json. */
export class RequestError extends Error {
  override readonly name = "RequestError";
  readonly code: ErrorCode;
  readonly errors: Fault[];
  declare readonly tasks?: string[];
  declare readonly line?: number;
  declare readonly column?: number;
  declare readonly option?: string;

  constructor(code: ErrorCode, errors: Fault[]) {
    super(describeFault(errors[0]));
    this.code = code;
    this.errors = errors;
    Object.assign(this, pickDiagnosticContext(errors[0]));
  }
}

/** An error with a single fault, at a JSON Pointer or, with "", in the request as a whole. `option` resolves it. */
export function refusal(code: ErrorCode, pointer: string, detail: string, option?: string): RequestError {
  return new RequestError(code, [{ pointer, ...(option && { option }), detail }]);
}

export function toProblem({ code, message, errors }: RequestError): Problem {
  const [status, title] = ERRORS[code];
  return { title, status, code, detail: message, ...pickDiagnosticContext(errors[0]), errors };
}
