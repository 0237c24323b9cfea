// The description of each route, for the OpenAPI document. Bodies are validated where they are parsed, in the worker.

import type { FastifySchema } from "fastify";
import type { TSchema } from "typebox";
import * as Type from "typebox";
import { batchRequest, batchResults, Job, PageQuery, WaitQuery } from "../contract/batch.ts";
import { ERRORS, type ErrorCode, Problem } from "../contract/errors.ts";
import { allOptions } from "../contract/options.ts";
import type { Descriptor } from "../solve/problem.ts";

const JSON_TYPE = "application/json";
const BODY_ERRORS = [400, 401, 408, 413, 415, 500, 503];
const JOB_ERRORS = [400, 401, 404, 500, 503];

const JobId = Type.Object({ id: Type.String({ description: "The id that the job's submission returned." }) });
const SubmitHeaders = Type.Object({
  "Idempotency-Key": Type.Optional(
    Type.String({
      description:
        "Makes it safe to send the job again. The same key and body give the first job, for as long as that is kept and not lost. With another body it is a 422.",
    }),
  ),
});
const nextPage = Type.String({ description: 'The following page, with rel="next", if the job has one.' });

export function answer(description: string, types: Record<string, TSchema>, headers?: Record<string, TSchema>): object {
  const content = Object.fromEntries(Object.entries(types).map(([type, schema]) => [type, { schema }]));
  return { description, content, ...(headers && { headers }) };
}

/** Each is a status with all its codes, or the one code that an operation has for its status. */
export function errorAnswers(kinds: readonly (number | ErrorCode)[]): Record<number, object> {
  const retry = { "Retry-After": Type.Integer({ description: "Seconds to wait before trying again." }) };
  const entries = kinds.map((kind) => {
    const meant = Object.entries(ERRORS).filter(([code, [own]]) => own === kind || code === kind);
    const [[, [status]]] = meant;
    const description = meant.map(([code, [, title]]) => `${title} (${code}).`).join(" ");
    return [status, answer(description, { "application/problem+json": Problem }, status === 503 ? retry : undefined)];
  });
  return Object.fromEntries(entries);
}

export type Operations = Record<"solve" | "batch" | "submit" | "get" | "results" | "cancel" | "free", FastifySchema> & {
  /** In the order of the problem's pictures. */
  pictures: FastifySchema[];
};

export function operationsOf(problem: Descriptor): Operations {
  const {
    title: name,
    summary,
    description,
    request,
    response,
    example,
    options,
    formats,
    outputs,
    pictures,
  } = problem;
  const operation = (operationId: string, title: string, description: string, rest: FastifySchema): FastifySchema => ({
    ...{ operationId, summary: title, description, tags: [name], security: [{ apiKey: [] }, {}] },
    ...rest,
  });
  const files = formats.map(({ mediaTypes, schema }) => [mediaTypes[0], { schema }] as const);
  // swagger-codegen makes one Python method for each type, and the last hides the others. That must not be a form's.
  const body = {
    content: {
      ...Object.fromEntries(files.filter(([type]) => type.startsWith("multipart/"))),
      [JSON_TYPE]: { schema: Type.With(request, { example }) },
      ...Object.fromEntries(files),
    },
  };
  const many = Type.With(batchRequest(name, request), { example: { requests: [example] } });
  const results = { [JSON_TYPE]: batchResults(name, response) };
  const route = `/${problem.name}`;
  const job = { [JSON_TYPE]: Job };

  return {
    solve: operation(`solve${name}`, summary, description, {
      body,
      ...(formats.length > 0 && { querystring: options }),
      response: {
        200: answer("The answer, with its bounds and the reduction used.", {
          [JSON_TYPE]: response,
          ...Object.fromEntries(outputs.map(({ mediaType, description }) => [mediaType, Type.String({ description })])),
        }),
        ...errorAnswers([...BODY_ERRORS, "method-not-applicable"]),
      },
    }),
    pictures: pictures.map((picture) =>
      operation(picture.operationId, picture.summary, `${picture.description} It takes the same bodies as ${route}.`, {
        body,
        querystring: allOptions(picture.options, options),
        response: {
          200: answer(`The ${picture.name}, as an SVG.`, { "image/svg+xml": Type.String() }),
          ...errorAnswers([...BODY_ERRORS, "method-not-applicable"]),
        },
      }),
    ),
    batch: operation(
      `solve${name}Batch`,
      "Many requests in one call",
      `Solves independent requests of ${route} on all threads, and answers them in their order. A bad one gets an error in its place, and spoils no other. The whole call may take a minute, unless the service is set otherwise.`,
      {
        body: many,
        response: { 200: answer("A result or an error for each request.", results), ...errorAnswers(BODY_ERRORS) },
      },
    ),
    submit: operation(
      `submit${name}Job`,
      "Many requests, or long ones, in the background",
      `Stores requests of ${route} and answers at once. Each may have a time limit of up to an hour. Wait for the job at its Location, and then read its results.`,
      {
        body: many,
        headers: SubmitHeaders,
        response: {
          202: answer("The job is stored, or was already under this Idempotency-Key.", job, {
            Location: Type.String({ description: "The job's path." }),
          }),
          ...errorAnswers([...BODY_ERRORS, "idempotency-key-reused"]),
        },
      },
    ),
    get: operation(
      `get${name}Job`,
      "A job's progress",
      `Says how far a job of ${route} has come. With waitMs it waits for the job's end. A job expires a day after that, unless the service is set otherwise.`,
      {
        params: JobId,
        querystring: WaitQuery,
        response: { 200: answer("The job as it is now.", job), ...errorAnswers([...JOB_ERRORS, 410]) },
      },
    ),
    results: operation(
      `get${name}JobResults`,
      "A page of a job's results",
      `Gives the answers of ${route} that have finished in a range of indexes, also while the job runs. A job has 1,000 on a page by default: follow the Link header or next until there is none. A result that an earlier release stored is returned unchanged, in the schema of that release.`,
      {
        params: JobId,
        querystring: PageQuery,
        response: {
          200: answer("The finished results of that range.", results, { Link: nextPage }),
          ...errorAnswers([...JOB_ERRORS, 410]),
        },
      },
    ),
    cancel: operation(
      `cancel${name}Job`,
      "Cancel a job",
      `Stops the work on a job of ${route}. The results that have finished are kept, and a completed job stays completed.`,
      {
        params: JobId,
        response: { 200: answer("The job, which has now ended.", job), ...errorAnswers([...JOB_ERRORS, 410]) },
      },
    ),
    free: operation(
      `free${name}Job`,
      "Free an ended job",
      `Removes a job of ${route} with its results and its Idempotency-Key. A lost job can be freed too. It is a 404 from then on.`,
      {
        params: JobId,
        response: { 200: answer("The job as it ended.", job), ...errorAnswers([...JOB_ERRORS, 409]) },
      },
    ),
  };
}
