// A request's expanded size is the length of the body that would spell it in full. Its memory is estimated from that.

import { DEFAULT_LIMITS, type Limits } from "../contract/limits.ts";
import { sizeOf } from "../solve/submission.ts";
import type { Work } from "./protocol.ts";

/** Up to this size, a solve fits in what is set aside for its thread. */
export const UNRESERVED_BYTES = 2 ** 18;
/** The resident peak of the costliest kind of request, a 4-block program of short rows, for each byte of its body. */
const MEMORY_PER_BYTE = 60;
/** Past this size, the default limits on containers and variables bind before the length does. */
const LARGEST_BYTES = 21 * 2 ** 20;

/** The expanded size of each thing that a limit counts. A task with its explanation takes 7.5 kB. */
const BYTES_EACH = { maxBodyBytes: 1, maxCoefficients: 1, maxVariables: 4, maxItems: 125 };
const SIZE_LIMITS = Object.keys(BYTES_EACH) as (keyof typeof BYTES_EACH)[];

export function expandedBytesOf(work: Work): number {
  // Taking a batch apart only parses it.
  return Math.max(UNRESERVED_BYTES, work.output === "requests" ? sizeOf(work) / 3 : sizeOf(work));
}

function largestUnder({ maxBodyBytes }: Limits): number {
  return Math.max(LARGEST_BYTES, maxBodyBytes * (LARGEST_BYTES / DEFAULT_LIMITS.maxBodyBytes));
}

export function memoryFor(expandedBytes: number, limits: Limits): number {
  return expandedBytes <= UNRESERVED_BYTES
    ? 0
    : Math.ceil(MEMORY_PER_BYTE * Math.min(expandedBytes, largestUnder(limits)));
}

/**
 * The limits that keep a request within its expanded size. Defaults, tables and compression let a short body say much: such
 * a request runs into these before it has taken the memory, and is sent again with a larger estimate.
 */
export function limitsAt(expandedBytes: number, limits: Limits): Limits {
  if (!cutsLimits(expandedBytes, limits)) return limits;
  const cut = { ...limits };
  for (const key of SIZE_LIMITS) cut[key] = Math.min(limits[key], Math.ceil(expandedBytes / BYTES_EACH[key]));
  return cut;
}

/** Not once the request has all the memory that any can reserve. */
export function cutsLimits(expandedBytes: number, limits: Limits): boolean {
  return (
    expandedBytes < largestUnder(limits) && SIZE_LIMITS.some((key) => expandedBytes < BYTES_EACH[key] * limits[key])
  );
}
