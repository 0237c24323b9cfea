// How a request that solves gets in: its key, its content type, its place in the queue, and its body.

import { createHash, timingSafeEqual } from "node:crypto";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import * as Type from "typebox";
import { refusal } from "../contract/errors.ts";
import { optionReader, type SpelledOptions } from "../contract/options.ts";
import { Holding } from "../pool/byte-budget.ts";
import { Caller } from "../pool/caller.ts";
import type { Service } from "../service.ts";
import type { Format } from "../solve/problem.ts";
import type { Submission } from "../solve/submission.ts";
import { discardBody, readBody, tooLarge } from "./body.ts";
import { whenOver } from "./request-log.ts";
import { unsupportedType } from "./respond.ts";

declare module "fastify" {
  interface FastifyContextConfig {
    /** What the route reads besides JSON. */
    formats?: readonly Format[];
  }
}

const JSON_TYPE = /^\s*application\/([\w.-]+\+)?json\s*(;|$)/i;

export type Request = FastifyRequest<{ Querystring: SpelledOptions; Params: { id: string } }>;

/** Refuses any query: an option that is ignored could change an answer unseen. */
export const readNoQuery = optionReader(Type.Object({}));

export interface Received {
  /** Valid only until the work is done. */
  bytes: Buffer;
  /** The same bytes, if they are not JSON but one of the route's formats. */
  file: Exclude<Submission["body"], string> | undefined;
  /** Stopped when the connection closes before the answer. */
  caller: Caller;
  /** Its part of the budget for answers, until the answer is out. */
  answer: Holding;
}

/** Makes every route of `scope` ask for the API key, if one is set. */
export function requireApiKey(scope: FastifyInstance, apiKey: string | undefined): void {
  if (apiKey === undefined) return;
  // Digests have one length, so the comparison gives away nothing about the key's.
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  const expected = digest(apiKey);
  scope.addHook("onRequest", (request, _reply, done) => {
    const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? "")?.[1] ?? "";
    if (timingSafeEqual(digest(token), expected)) done();
    else done(refusal("unauthorized", "", 'send the header "Authorization: Bearer <API key>"'));
  });
}

/** A part of the budget for answers, which is given back when the answer is out or the caller is gone. */
export function holdAnswer(request: FastifyRequest, reply: FastifyReply, { answers }: Service): Holding {
  const answer = new Holding(answers);
  whenOver(request, reply, () => answer.release());
  return answer;
}

/**
 * Admits the request, reads its body and runs `work` on it. Its place in the queue is free again when that is done,
 * however long the caller takes to read the answer.
 */
export async function admitted<T>(
  request: FastifyRequest,
  reply: FastifyReply,
  service: Service,
  work: (received: Received) => Promise<T>,
): Promise<T> {
  const { admission, pool, settings } = service;
  const { "content-type": type = "", "content-encoding": encoding = "identity" } = request.headers;
  const mediaType = type.split(";", 1)[0].trim().toLowerCase();
  const format = request.routeOptions.config.formats?.find(({ mediaTypes }) => mediaTypes.includes(mediaType));
  if (!format && !JSON_TYPE.test(type)) throw unsupportedType(request);
  if (encoding !== "identity")
    throw refusal("unsupported-media-type", "", 'send the body uncompressed, without "Content-Encoding"');
  const announced = Number(request.headers["content-length"] ?? 0);
  if (announced > settings.limits.maxBodyBytes) throw tooLarge(settings.limits.maxBodyBytes);

  const caller = new Caller();
  const ticket = admission.admit(announced);
  const answer = new Holding(service.answers);
  let working = true;
  whenOver(request, reply, () => {
    answer.release();
    if (working) pool.stop(caller);
  });
  let bytes: Buffer | undefined;
  try {
    bytes = await readBody(request, ticket, settings);
    const file = format && { format: format.name, bytes, charset: /charset="?([\w-]+)/i.exec(type)?.[1] };
    ticket.enter();
    return await work({ bytes, file, caller, answer });
  } finally {
    working = false;
    ticket.release();
    if (bytes) discardBody(bytes);
  }
}
