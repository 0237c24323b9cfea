// What passes between the pool and its workers. Requests go as text and answers return as bytes: objects of the
// same size cost the main thread eighty times as much. Errors are values, since a thrown one loses its class.

import { type RequestError, refusal, toProblem } from "../contract/errors.ts";
import type { Limits } from "../contract/limits.ts";
import type { Submission } from "../solve/submission.ts";
import type { Mode } from "./stages.ts";

export interface Work extends Submission {
  /** JSON, unless this names an output or a picture of the problem. With "requests", the body is a batch to take apart. */
  output?: string;
  /** The body holds a slice of a batch, one character for each byte: see `quick-batch/slices.ts`. */
  slice?: BatchSlice;
}

export interface BatchSlice {
  /** The index of its first request in the batch. */
  first: number;
  /** The offsets in the body that delimit its requests. */
  delimiters: number[];
}

export interface Extras {
  /** Of a batch that was to be taken apart. */
  requests?: string[];
  /** How many requests of a slice the body answers. The status is that of the first. */
  answered?: number;
  /** The bytes between those answers, which count against no limit. */
  framing?: number;
}

export interface Reply extends Extras {
  status: number;
  /** The response, or a problem+json, in UTF-8. */
  body: Buffer;
}

/** For the metrics: solves of one method and status. */
export interface Solves {
  method: string;
  status: string;
  seconds: number[];
}

/** A reply on its way back: its body is the next `length` of the report's bytes. `stack` is for faults of ours. */
export type Packed = [status: number, length: number, solves?: Solves[], extras?: Extras, stack?: string];

export interface Assignment {
  works: Work[];
  mode: Mode;
  /** The size that each of them may expand to: see `expanded-size.ts`. */
  expandedBytes: number;
}

export interface TripReport {
  /** For the first works, in order. */
  replies: Packed[];
  bytes: Uint8Array;
  /** Set if the next one was begun, and takes more time or more memory than it was given. */
  outgrew?: "time" | "memory";
  /** The worker holds memory that only its end gives back. */
  bloated?: boolean;
}

/** Memory that a running solver and the main thread both see. */
export interface WorkerSetup {
  limits: Limits;
  /** Set by the pool to end a search. */
  stopFlag: Int32Array;
  /** Set by the worker: the process's uptime, in seconds, past which it has overrun. */
  deadline: Float64Array;
  /** Set by the worker while it reads a request. */
  readingFlag: Int32Array;
  /** Set by the worker now and then during a solve, and cleared by the pool. */
  heapBytes: Float64Array;
}

export const NOT_STARTED = errorReply(
  refusal("not-started", "", "the batch's time ran out, or the service shut down, first: send it again, or use a job"),
);

export function noRoomForAnswer(): RequestError {
  return refusal("overloaded", "", "too many answers are waiting for their readers: try again shortly");
}

export function errorReply(error: RequestError): Reply {
  const problem = toProblem(error);
  return { status: problem.status, body: Buffer.from(JSON.stringify(problem)) };
}
