import { createHash, subtle } from "node:crypto";
import type { FastifyRequest } from "fastify";
import type { Claim } from "../jobs/store.ts";

/** What the request's `Idempotency-Key` claims, if it has one. Each problem has keys of its own. */
export async function claimOf({ headers }: FastifyRequest, problem: string, body: Buffer): Promise<Claim | undefined> {
  const key = unquoted(String(headers["idempotency-key"] ?? ""));
  if (key === "") return undefined;
  return {
    key: createHash("sha256").update(`${problem} ${key}`).digest("hex"),
    // Off the main thread, since a body may be large.
    digest: Buffer.from(await subtle.digest("SHA-256", body as Uint8Array<ArrayBuffer>)).toString("hex"),
  };
}

/** A String of RFC 8941, or the text as it is. */
function unquoted(text: string): string {
  return /^"(.*)"$/.exec(text)?.[1].replace(/\\(["\\])/g, "$1") ?? text;
}
