import type { Static, TObject, TSchema } from "typebox";
import * as Type from "typebox";
import { closed, meaning, oneOfWords, open } from "./common.ts";
import { Problem } from "./errors.ts";

/** What is checked of a batch as a whole. Each request is checked alone, so that a bad one spoils no other. */
export const BatchEnvelope = Type.Object({ requests: Type.Array(Type.Unknown()) }, { additionalProperties: false });

export function batchRequest(name: string, request: TSchema): TObject {
  return closed(
    {
      requests: Type.Array(request, {
        description: "Each is what the single route takes as JSON, with its own options and time limit.",
      }),
    },
    { title: `${name}BatchRequest`, description: "Many requests at once." },
  );
}

const pageKeys = {
  total: Type.Optional(Type.Integer({ description: "Of a job's page: the number of its requests." })),
  next: Type.Optional(
    Type.Integer({ description: "Of a job's page: the offset of the following page, if it has one." }),
  ),
};

export function batchResults(name: string, response: TSchema): TObject {
  const entry = open(
    {
      index: Type.Integer({ description: "The request's position, counted from 0." }),
      result: Type.Optional(meaning(response, "The answer, unless the request failed.")),
      error: Type.Optional(meaning(Problem, "Why it failed.")),
    },
    { title: `${name}BatchEntry`, description: "The result of one request, or its error." },
  );
  return open(
    { results: Type.Array(entry, { description: "In the order of the requests." }), ...pageKeys },
    { title: `${name}BatchResults`, description: "The results of a batch, or a page of a job's." },
  );
}

export const Job = open(
  {
    id: Type.String({ description: "A UUID, by which its routes know it." }),
    state: oneOfWords(["queued", "running", "completed", "cancelled"], "How far the job has come."),
    total: Type.Integer({ description: "How many requests it has." }),
    done: Type.Integer({ description: "How many of them have a result or an error." }),
    failed: Type.Integer({ description: "How many of those have an error." }),
    durable: Type.Boolean({
      description: "True only if the job is in a Redis that reports an append-only file and the policy noeviction.",
    }),
    createdAt: Type.Optional(
      Type.String({
        format: "date-time",
        description: "When it was accepted. Absent if release 1.1.0 or earlier stored it.",
      }),
    ),
    endedAt: Type.Optional(Type.String({ format: "date-time", description: "When it was completed or cancelled." })),
  },
  { title: "Job", description: "Requests that are solved in the background." },
);
export type Job = Static<typeof Job>;

export const DEFAULT_PAGE = 1000;

export const JobQuery = Type.Object({}, { additionalProperties: false });

const MOST_WAIT_MS = 30_000;

export const WaitQuery = Type.Object(
  {
    waitMs: Type.Optional(
      Type.Integer({
        minimum: 0,
        maximum: MOST_WAIT_MS,
        description: "Answers when the job has ended, or after so many milliseconds. Default 0.",
      }),
    ),
  },
  { additionalProperties: false },
);

export const PageQuery = Type.Object(
  {
    offset: Type.Optional(Type.Integer({ minimum: 0, maximum: 1e9, description: "The first index. Default 0." })),
    limit: Type.Optional(
      Type.Integer({ minimum: 1, maximum: 100_000, description: `How many indexes. Default ${DEFAULT_PAGE}.` }),
    ),
  },
  { additionalProperties: false },
);
