import { setTimeout as delay } from "node:timers/promises";
import type { Job } from "../contract/batch.ts";
import { hasEnded } from "./store.ts";

/** The pause between two looks is this share of the time waited, so that a short job is not held up. */
const PAUSE_SHARE = 0.1;
const LEAST_PAUSE_MS = 5;
const MOST_PAUSE_MS = 250;

/**
 * The job once it has ended, or as it is after `waitMs` or on `signal`. It looks again and again, because any process
 * may end a job, and those of earlier releases tell nobody.
 */
export async function waitForEnd(
  read: () => Promise<Job | undefined>,
  waitMs: number,
  signal: AbortSignal,
): Promise<Job | undefined> {
  const began = performance.now();
  for (;;) {
    const job = await read();
    const waited = performance.now() - began;
    if (job === undefined || hasEnded(job) || waited >= waitMs || signal.aborted) return job;
    const pause = Math.min(Math.max(LEAST_PAUSE_MS, PAUSE_SHARE * waited), MOST_PAUSE_MS, waitMs - waited);
    await delay(pause, undefined, { signal }).catch(() => undefined);
  }
}
