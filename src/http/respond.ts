import { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { RequestError, refusal } from "../contract/errors.ts";
import { quote } from "../contract/wording.ts";
import type { Holding } from "../pool/byte-budget.ts";
import { errorReply, noRoomForAnswer, type Reply } from "../pool/protocol.ts";

export const JSON_TYPE = "application/json; charset=utf-8";

/** How long a refused upload may go on arriving. */
const LINGER_MS = 5000;
/** Longer answers are written in slices, since only a write that has ended shows that the caller still reads. */
const SLICE_BYTES = 2 ** 18;

/** Sends a body that is serialized already: of the given type, or as a problem. */
export function send(reply: FastifyReply, { status, body }: Reply, type = JSON_TYPE): FastifyReply {
  const { raw } = reply.request;
  if (status === 503) reply.header("retry-after", "1");
  if (status === 401) reply.header("www-authenticate", "Bearer");
  reply.code(status).type(status < 400 ? type : "application/problem+json; charset=utf-8");
  if (status === 408) return reply.header("connection", "close").send(body);
  if (raw.complete && body.length <= SLICE_BYTES) return reply.send(body);
  return reply.header("content-length", body.length).send(streamOf(raw.complete ? [body] : thenLinger(body, raw)));
}

function streamOf(pieces: Iterable<Buffer> | AsyncIterable<Buffer>): Readable {
  async function* slices(): AsyncGenerator<Buffer> {
    for await (const piece of pieces)
      for (let at = 0; at < piece.length; at += SLICE_BYTES) yield piece.subarray(at, at + SLICE_BYTES);
  }
  return Readable.from(slices(), { highWaterMark: 1 });
}

/** The answer goes out at once, but the connection stays until the upload is over: a caller that is cut off while it writes never reads it. */
async function* thenLinger(body: Buffer, upload: Readable): AsyncGenerator<Buffer> {
  yield body;
  await finished(upload.resume(), { signal: AbortSignal.timeout(LINGER_MS) }).catch(() => undefined);
}

export function sendPieces(reply: FastifyReply, pieces: AsyncIterable<Buffer>): FastifyReply {
  return reply.type(JSON_TYPE).send(streamOf(pieces));
}

/**
 * Sends pieces that are fetched as the caller reads, and counts the one in hand as its answer. A failure before the
 * first is an ordinary error. A later one breaks the connection, so that no caller takes a part for the whole.
 */
export async function sendFetched(
  reply: FastifyReply,
  pieces: AsyncGenerator<Buffer>,
  answer: Holding,
): Promise<FastifyReply> {
  // A piece keeps all of its buffer alive, and so do the entries that it was made from.
  const bytesOf = (piece: Buffer): number => 2 * piece.length;
  let next = await pieces.next();
  if (!next.done && !answer.growTo(bytesOf(next.value))) throw noRoomForAnswer();
  async function* all(): AsyncGenerator<Buffer> {
    try {
      for (; !next.done; next = await pieces.next()) {
        answer.set(bytesOf(next.value));
        yield next.value;
      }
    } catch (error) {
      // For the log: the caller has had its status.
      if (error instanceof RequestError) reply.raw.statusCode = errorReply(error).status;
      throw error;
    }
  }
  return sendPieces(reply, all());
}

/** Every failure becomes a problem+json. The causes of our own stay in the log. */
export function sendError(error: FastifyError | RequestError, request: FastifyRequest, reply: FastifyReply): void {
  if (error instanceof RequestError) return void send(reply, errorReply(error));
  if (error.statusCode === 415) return void send(reply, errorReply(unsupportedType(request)));
  if (error.statusCode !== undefined && error.statusCode < 500) {
    return void send(
      reply,
      errorReply(refusal(error.statusCode === 404 ? "not-found" : "invalid-request", "", error.message)),
    );
  }
  // A caller that left before a streamed answer is no fault of ours, and has its own line in the log.
  if (error.code !== "ERR_STREAM_PREMATURE_CLOSE" || !request.raw.socket.destroyed)
    request.log.error({ err: error }, "a request failed");
  send(
    reply,
    errorReply(refusal("internal-error", "", `the service's log has the cause, under request ${request.id}`)),
  );
}

export function unsupportedType({ headers, routeOptions }: FastifyRequest): RequestError {
  const others = (routeOptions.config.formats ?? []).map(
    ({ mediaTypes, noun }) => `, or "Content-Type: ${mediaTypes[0]}" for ${noun}`,
  );
  const type = headers["content-type"];
  const sent = type === undefined ? "there is no content type" : `the content type ${quote(type)} is not supported`;
  return refusal(
    "unsupported-media-type",
    "",
    `${sent}: send the header "Content-Type: application/json"${others.join("")}`,
  );
}
