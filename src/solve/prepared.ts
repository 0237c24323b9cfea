// From a body and its options to a checked request of one problem.

import { RequestError, refusal } from "../contract/errors.ts";
import { addFaultContext } from "../contract/fault-context.ts";
import type { Limits } from "../contract/limits.ts";
import { isObject } from "../contract/validate.ts";
import type { Budget } from "../core/budget.ts";
import { parseJson } from "../formats/json.ts";
import type { Answer, Descriptor, Format, Notes, Options, Reading, UploadedFile } from "./problem.ts";
import type { Input } from "./solver.ts";

/** A request as it arrives from a connection, a job or a file: not yet parsed. */
export interface Submission {
  problem: string;
  /** JSON, or a file in one of the problem's formats. */
  body: string | (UploadedFile & { format: string });
  /** From the query string or the command line. They take the place of the same keys in the request. */
  options?: Options;
}

/** A checked request, ready to be solved. */
export interface Prepared {
  input: Input;
  /** The JSON request that it amounts to, what its file adds to an answer, and what it has no place for. */
  asRequest(): { request: unknown; notes: Notes; leftOut: string | undefined };
  answer(budget: Budget): Answer | Promise<Answer>;
  /** The SVG of one of the problem's pictures. */
  draw(picture: string, budget: Budget): string;
}

export function prepareFor(problem: Descriptor, submission: Omit<Submission, "problem">, limits: Limits): Prepared {
  const { body, options } = submission;
  const file = typeof body === "string" ? undefined : readFile(problem, body, options ?? {}, limits);
  return new PreparedRequest(problem, requestOf(problem, submission, file, limits), limits, file, options);
}

export class PreparedRequest implements Prepared {
  readonly input: Input;
  private readonly problem: Descriptor;
  private readonly request: unknown;
  private readonly file: Reading | undefined;
  private readonly drawings: ((budget: Budget) => string)[];

  constructor(problem: Descriptor, request: unknown, limits: Limits, file?: Reading, options: Options = {}) {
    this.problem = problem;
    this.request = request;
    this.file = file;
    this.input = readInput(problem, request, file, limits);
    const notes = file?.notes ?? { warnings: [] };
    this.drawings = problem.pictures.map((picture) => picture.prepare(this.input, options, notes));
  }

  asRequest(): ReturnType<Prepared["asRequest"]> {
    const { problem, input, request, file } = this;
    const notes = file?.notes ?? { warnings: [] };
    const warnings = problem.fileWarnings?.(input, notes.warnings) ?? notes.warnings;
    return { request, notes: { ...notes, warnings }, leftOut: file?.leftOut };
  }

  draw(name: string, budget: Budget): string {
    return this.drawings[this.problem.pictures.findIndex((picture) => picture.name === name)](budget);
  }

  answer(budget: Budget): Answer | Promise<Answer> {
    const { problem, input, file } = this;
    return whenReady(problem.answer(input, budget), (plain) => {
      const annotated = file && {
        ...(file.restate?.(plain) ?? plain),
        ...file.notes,
        warnings: [...file.notes.warnings, ...plain.warnings, ...(problem.advise?.(input, plain, budget) ?? [])],
      };
      return problem.conclude?.(annotated ?? plain, input) ?? annotated ?? plain;
    });
  }
}

/** Only /4block answers with a promise, and the others are spared one. */
function whenReady(answer: Answer | Promise<Answer>, next: (answer: Answer) => Answer): Answer | Promise<Answer> {
  return answer instanceof Promise ? answer.then(next) : next(answer);
}

function readFile(
  problem: Descriptor,
  body: Exclude<Submission["body"], string>,
  options: Options,
  limits: Limits,
): Reading {
  const format = problem.formats.find(({ name }) => name === body.format) as Format;
  checkOptionsFit(problem, format, options);
  try {
    return format.read(body, options, limits);
  } catch (error) {
    throw addFaultContext(error, undefined, problem.options);
  }
}

function requestOf(
  problem: Descriptor,
  { body, options }: Omit<Submission, "problem">,
  file: Reading | undefined,
  limits: Limits,
): unknown {
  if (!file && options) checkOptionsFit(problem, undefined, options);
  const request = typeof body === "string" ? parseJson(body, limits, problem.request) : file?.request;
  return options && isObject(request) ? withOptions(problem, request, { ...options, ...file?.options }) : request;
}

function readInput(problem: Descriptor, request: unknown, file: Reading | undefined, limits: Limits): Input {
  try {
    return problem.read(request, limits, file?.hints);
  } catch (error) {
    throw file && error instanceof RequestError ? file.locate(error) : error;
  }
}

/** An option that went unread could change an answer unseen. */
function checkOptionsFit({ formats }: Descriptor, format: Format | undefined, options: Options): void {
  for (const { noun, optionKeys } of formats) {
    const misplaced = optionKeys.find((key) => options[key] !== undefined && !format?.optionKeys.includes(key));
    if (misplaced === undefined) continue;
    throw refusal(
      "invalid-request",
      `/${misplaced}`,
      `this option is for ${noun}, and the request is ${format?.noun ?? "JSON"}`,
      misplaced,
    );
  }
}

/** The options of formats and pictures are no part of the request. */
function withOptions(problem: Descriptor, request: Record<string, unknown>, options: Options): unknown {
  const isForeign = (key: string): boolean =>
    problem.formats.some(({ optionKeys }) => optionKeys.includes(key)) ||
    problem.pictures.some((picture) => key in picture.options.properties);
  const own = Object.fromEntries(Object.entries(options).filter(([key]) => !isForeign(key)));
  return problem.withOptions?.(request, own) ?? { ...request, ...own };
}
