import { sizeOf } from "../solve/submission.ts";
import type { Queued } from "./queue.ts";
import { TRIAL_SECONDS } from "./stages.ts";

const LEAST_BYTES = 2 ** 17;
const MOST_BYTES = 2 ** 19;

/**
 * How many bytes of requests go on one trip: the speed of the last trip, times the length of a trial. With fewer, a
 * worker waits for the next trip. More are copied for nothing, since what a trial does not reach comes back.
 */
export class TripSize {
  bytes = LEAST_BYTES;

  note(answered: readonly Queued[], milliseconds: number): void {
    const bytes = answered.reduce((sum, { work }) => sum + sizeOf(work), 0);
    const perTrial = (bytes * 1000 * TRIAL_SECONDS.trial) / milliseconds;
    this.bytes = perTrial > LEAST_BYTES ? Math.min(perTrial, MOST_BYTES) : LEAST_BYTES;
  }
}
