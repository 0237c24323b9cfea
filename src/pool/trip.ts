// What becomes of the requests that travelled to a worker together: each is answered, or goes back to the queue.

import type { Logger } from "pino";
import { refusal } from "../contract/errors.ts";
import { withSourceLines } from "../source-lines.ts";
import { errorReply, type Reply, type Solves, type TripReport } from "./protocol.ts";
import type { Queued } from "./queue.ts";
import { isTrial, type Mode, TRIAL_SECONDS } from "./stages.ts";

/** How much larger a request is taken to be once it has outgrown its expanded size. */
const ESTIMATE_GROWTH = 3;

const OUT_OF_MEMORY = errorReply(refusal("limit-exceeded", "", "solving this takes more memory than the service has"));

export interface Trip {
  entries: Queued[];
  mode: Mode;
  beganAt: number;
}

export interface Observers {
  log: Logger;
  onSolve?: (problem: string, solves: Solves) => void;
}

/** Answers what the worker finished, and returns the rest. */
export function deliver(
  { entries, mode }: Trip,
  { replies, bytes, outgrew }: TripReport,
  observers: Observers,
): Queued[] {
  let start = bytes.byteOffset;
  for (const [index, [status, length, solves = [], extras, stack]] of replies.entries()) {
    const { work, caller, resolve } = entries[index];
    if (stack)
      observers.log.error({ problem: work.problem, job: caller.job, stack: withSourceLines(stack) }, "a solver failed");
    for (const each of solves) observers.onSolve?.(work.problem, each);
    if (solves.length > 0 && entries.length === 1 && !work.slice) caller.skipsTrial = outlastedTrial(solves[0]);
    resolve({ status, body: Buffer.from(bytes.buffer, start, length), ...extras });
    start += length;
  }
  const rest = entries.slice(replies.length);
  if (outgrew === "memory") {
    rest[0].expandedBytes *= ESTIMATE_GROWTH;
    rest[0].stage = "needs-thread";
  } else if (outgrew === "time") {
    rest[0].stage = mode === "trial" ? "failed-trial" : "needs-thread";
    rest[0].caller.skipsRetrial ||= mode === "retrial";
  }
  return rest;
}

function outlastedTrial({ seconds }: Solves): boolean {
  return seconds.some((each) => each > TRIAL_SECONDS.trial);
}

/** After a solve was ended because the process was nearly out of memory. */
export function evicted([entry]: Queued[], wasAlone: boolean, log: Logger): Queued[] {
  log.warn({ problem: entry.work.problem, job: entry.caller.job }, "ended a solve, since the memory was nearly full");
  if (wasAlone || entry.exclusive) {
    entry.resolve(OUT_OF_MEMORY);
    return [];
  }
  entry.exclusive = true;
  return [entry];
}

/**
 * After a worker died or was replaced. Only a request that had it for itself, and for its own time, is the cause.
 * `readMs` is the time that reading may take, if that is what the worker was doing.
 */
export function recover({ entries, mode }: Trip, error: unknown, log: Logger, readMs: number | undefined): Queued[] {
  const { name, code } = error instanceof Error ? (error as NodeJS.ErrnoException) : { name: "", code: "" };
  const replaced = name === "AbortError";
  const job = entries.length === 1 ? entries[0].caller.job : undefined;
  log.warn({ job, err: replaced ? undefined : error }, replaced ? "replaced a worker that overran" : "a worker died");
  const fail = (reply: Reply): Queued[] => {
    entries[0].resolve(reply);
    return [];
  };
  if (isTrial(mode)) for (const entry of entries) entry.stage = entries.length > 1 ? "failed-trial" : "needs-thread";
  // Node's own flags may set a lower limit on the heap than ours.
  else if (code === "ERR_WORKER_OUT_OF_MEMORY") return fail(OUT_OF_MEMORY);
  else if (replaced && readMs !== undefined && !entries[0].caller.stopped)
    return fail(errorReply(refusal("limit-exceeded", "", `reading this takes longer than the limit of ${readMs} ms`)));
  else if (replaced && mode === "alone" && !entries[0].work.slice) entries[0].stage = "overran";
  else return fail(errorReply(refusal("worker-failed", "", "the worker ended while it solved this request")));
  return entries;
}
