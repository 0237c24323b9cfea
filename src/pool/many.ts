import { refusal } from "../contract/errors.ts";
import type { BatchEntry } from "../formats/batch-results.ts";
import type { Caller } from "./caller.ts";
import { MOST_PER_TRIP, type Pool } from "./pool.ts";
import { errorReply, type Reply } from "./protocol.ts";

/**
 * Solves many requests over the whole pool. Only a few trips' worth wait at any time, so other callers get their
 * turn. It ends early if the caller is stopped; requests that were not started then get no reply.
 */
export function solveMany(
  pool: Pool,
  problem: string,
  requests: readonly string[],
  caller: Caller,
  onReply: (index: number, reply: Reply) => void,
): Promise<void> {
  return new Promise((resolve) => {
    let next = 0;
    let inFlight = 0;
    const feed = (): void => {
      const window = pool.threads * (caller.skipsTrial ? 1 : 2 * MOST_PER_TRIP);
      for (; next < requests.length && inFlight < window && !caller.stopped; inFlight++) {
        const index = next++;
        pool.enqueue({ problem, body: requests[index] }, caller, (reply) => {
          inFlight--;
          if (reply) onReply(index, reply);
          feed();
        });
      }
      if (inFlight === 0) resolve();
    };
    feed();
  });
}

export function entryOf(index: number, { status, body }: Reply): BatchEntry {
  return { index, ok: status === 200, body };
}

/** What stands in the place of a result that would take a batch or a job past its limit. */
export function noRoomReply(limitBytes: number): Reply {
  return errorReply(
    refusal("limit-exceeded", "", `the results exceed ${limitBytes} bytes: send fewer requests at once`),
  );
}
