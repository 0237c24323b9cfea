// A worker has every solver from its start, so that no request waits for one to load.
import "../solve/four-block/answer.ts";
import { getHeapStatistics } from "node:v8";
import { Piscina } from "piscina";
import { Budget } from "../core/budget.ts";
import { limitsAt, UNRESERVED_BYTES } from "./expanded-size.ts";
import { type Parsed, type Performed, perform, type TripConditions } from "./perform.ts";
import type { Assignment, BatchSlice, Packed, TripReport, Work, WorkerSetup } from "./protocol.ts";
import { joinPerformed, requestsOf } from "./quick-batch/slice-worker.ts";
import { isTrial, type Mode, TRIAL_SECONDS } from "./stages.ts";

/** How far a solver may overrun its time limit before its worker is replaced. */
const GRACE_SECONDS = 2;
/** Writing an answer looks at no clock. Even the largest takes a fraction of this. */
const WRITING_SECONDS = 60;
/** How often a solve tells the pool its size. */
const MEASURING_SECONDS = 0.02;
/** A solver with a clock of its own gets this many trials' time, so that it outlasts the trial. */
const OWN_CLOCK_TRIALS = 8;
/** A worker that has grown to this is replaced, to get its memory back. */
const BLOATED_BYTES = 128 * 2 ** 20;

interface TripResult {
  performed: Performed[];
  outgrew?: TripReport["outgrew"];
}

const { limits, stopFlag, deadline, readingFlag, heapBytes }: WorkerSetup = Piscina.workerData;

function allow(seconds: number, from = process.uptime()): void {
  deadline[0] = from + seconds;
}

function heapSize(): number {
  const heap = getHeapStatistics();
  return heap.total_heap_size + heap.external_memory;
}

let measuredAt = 0;

/** A solver asks this whenever it looks at the clock, which makes it the place to tell the pool the heap's size. */
function isStopped(): boolean {
  const now = process.uptime();
  if (now - measuredAt > MEASURING_SECONDS) {
    measuredAt = now;
    heapBytes[0] = heapSize();
  }
  return Atomics.load(stopFlag, 0) === 1;
}

/** The one entry of all workers, for all problems. */
export async function performTrip({ works, mode, expandedBytes }: Assignment): Promise<TripReport> {
  const began = process.uptime();
  const report = pack(await performAll(works, mode, expandedBytes));
  if (process.uptime() - began < TRIAL_SECONDS.retrial) return report;
  return { ...report, bloated: heapSize() > BLOATED_BYTES };
}

async function performAll(works: Iterable<Work | Parsed>, mode: Mode, expandedBytes: number): Promise<TripResult> {
  const performed: Performed[] = [];
  const trialSeconds = isTrial(mode) ? TRIAL_SECONDS[mode] : Number.POSITIVE_INFINITY;
  const began = process.uptime();
  let started = began;
  // A solve too short to look at the clock is quick, however long the machine kept it waiting.
  let sawClock = false;
  const seconds = (): number => process.uptime() - started;
  const overTrial = (): boolean => {
    sawClock = true;
    return seconds() > trialSeconds;
  };
  const startSolving = (timeLimitMs: number): Budget => {
    readingFlag[0] = 0;
    if (mode === "expired") {
      allow(WRITING_SECONDS);
      return new Budget(0);
    }
    const milliseconds = Math.min(timeLimitMs, OWN_CLOCK_TRIALS * 1000 * trialSeconds);
    allow(GRACE_SECONDS + milliseconds / 1000);
    return new Budget(milliseconds, isTrial(mode) ? overTrial : isStopped);
  };
  const startWriting = (): void => allow(WRITING_SECONDS);
  const conditions: TripConditions = {
    limits,
    expandedBytes,
    cutLimits: limitsAt(expandedBytes, limits),
    startSolving,
    startWriting,
    seconds,
  };

  for (const work of works) {
    started = process.uptime();
    if (performed.length > 0 && started - began > trialSeconds) break;
    sawClock = false;
    readingFlag[0] = 1;
    allow(limits.maxReadMs / 1000, started);
    const pending = "body" in work && work.slice ? performSlice(work, work.slice) : perform(work, conditions);
    const result = pending instanceof Promise ? await pending : pending;
    if (result === undefined) return { performed, outgrew: "memory" };
    if (sawClock && overTrial()) return { performed, outgrew: "time" };
    performed.push(result);
  }
  return { performed };
}

async function performSlice(work: Work, slice: BatchSlice): Promise<Performed> {
  const { performed } = await performAll(requestsOf(work, slice), "trial", UNRESERVED_BYTES);
  return joinPerformed(performed, slice);
}

function pack({ performed, outgrew }: TripResult): TripReport {
  let length = 0;
  for (const { texts } of performed) for (const text of texts) length += Buffer.byteLength(text);
  // Not from Node's shared pool of small buffers, all of which would be copied with it.
  const bytes = Buffer.allocUnsafeSlow(length);
  let end = 0;
  const replies = performed.map(({ status, texts, solves, extras, stack }): Packed => {
    const start = end;
    for (const text of texts) end += bytes.write(text, end);
    return [status, end - start, solves, extras, stack];
  });
  return { replies, bytes, outgrew };
}
