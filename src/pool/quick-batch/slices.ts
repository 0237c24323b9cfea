// The quick requests of a batch travel in slices: one piece of its body goes out, and one piece of its results comes
// back. Queueing each request by itself would cost more than a verdict does. A slice only gives its requests a trial, and
// what it leaves unanswered is solved one by one. `slice-worker.ts` is the other end.

import type { Caller } from "../caller.ts";
import { type Pool, SMALL_TEXT } from "../pool.ts";
import type { Reply } from "../protocol.ts";

const MOST_PER_SLICE = 256;
/** V8 takes fresh pages for each string that is longer. */
const MOST_SLICE_BYTES = 120_000;

export interface DelimitedBatch {
  problem: string;
  bytes: Buffer;
  delimiters: readonly number[];
}

/** `onReply` gets an index, and one reply for `reply.answered` requests from there on. Its false ends the sending. */
export async function solveInSlices(
  pool: Pool,
  { problem, bytes, delimiters }: DelimitedBatch,
  caller: Caller,
  onReply: (first: number, reply: Reply) => boolean,
): Promise<void> {
  const count = delimiters.length - 1;
  const most = Math.min(MOST_PER_SLICE, Math.ceil(count / pool.threads));
  const bytesOf = (first: number, end: number): number => delimiters[end] - delimiters[first];
  const endOfSlice = (first: number): number => {
    const last = Math.min(count, first + most);
    let end = first;
    while (end < last && bytesOf(end, end + 1) <= SMALL_TEXT && bytesOf(first, end + 1) <= MOST_SLICE_BYTES) end++;
    return end;
  };
  const send = (first: number, end: number): Promise<Reply | undefined> => {
    const body = bytes.toString("latin1", delimiters[first], delimiters[end] + 1);
    const slice = { first, delimiters: delimiters.slice(first, end + 1).map((at) => at - delimiters[first]) };
    return pool.run({ problem, body, slice }, caller);
  };

  let next = 0;
  const keepSending = async (): Promise<void> => {
    while (next < count && !caller.stopped) {
      let first = next;
      const end = endOfSlice(first);
      next = Math.max(end, first + 1);
      while (first < end) {
        const reply = await send(first, end);
        if (!reply?.answered) break;
        if (!onReply(first, reply)) {
          next = count;
          break;
        }
        first += reply.answered;
      }
    }
  };
  // A trip's worth for each thread, and one slice in reserve. Slices that wait for long only burden the garbage collector.
  const inFlight = pool.threads * (Math.floor(pool.tripSize.bytes / MOST_SLICE_BYTES) + 1);
  await Promise.all(Array.from({ length: inFlight }, keepSending));
}
