import type { FastifyRequest } from "fastify";
import { type RequestError, refusal } from "../contract/errors.ts";
import type { Ticket } from "../pool/admission.ts";
import type { Settings } from "../settings.ts";

/** Shorter bodies weigh too little to be worth the call that discards them. */
const DISCARD_FROM_BYTES = 2 ** 18;

export function tooLarge(mostBytes: number): RequestError {
  return refusal("body-too-large", "", `the limit is ${mostBytes} bytes`);
}

export function readBody(
  { raw, server }: FastifyRequest,
  ticket: Ticket,
  { limits, stallMs }: Settings,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    const fail = (error: unknown): void => {
      // The rest flows on unread, so that the caller gets to see the answer.
      raw.off("data", take);
      chunks.length = 0;
      reject(error);
    };
    server.connections.watchUpload(raw, () =>
      fail(refusal("request-timeout", "", `nothing of the body has arrived for ${stallMs} ms`)),
    );
    const take = (chunk: Buffer): void => {
      try {
        length += chunk.length;
        if (length > limits.maxBodyBytes) throw tooLarge(limits.maxBodyBytes);
        ticket.arrived(length);
        chunks.push(chunk);
      } catch (error) {
        fail(error);
      }
    };
    raw.on("data", take);
    raw.on("end", () => resolve(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks.splice(0))));
    raw.on("error", () => fail(refusal("invalid-request", "", "the connection broke before the body was complete")));
  });
}

/**
 * Empties a large body. Having waited for its answer, it is old to V8, and only a full collection would free it. Under
 * a stream of batches those took an eighth of the processor. Handed to a new owner, it goes with the next small one.
 */
export function discardBody({ length, buffer }: Buffer): void {
  if (length >= DISCARD_FROM_BYTES && length === buffer.byteLength && buffer instanceof ArrayBuffer)
    structuredClone(buffer, { transfer: [buffer] });
}
