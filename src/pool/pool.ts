import { refusal } from "../contract/errors.ts";
import type { Limits } from "../contract/limits.ts";
import { sizeOf } from "../solve/submission.ts";
import type { Caller } from "./caller.ts";
import { expandedBytesOf, memoryFor } from "./expanded-size.ts";
import type { Reservation } from "./memory.ts";
import { errorReply, type Reply, type TripReport, type Work } from "./protocol.ts";
import { FairQueue, type Queued } from "./queue.ts";
import { isTrial, type Mode, modeFor, type Stage } from "./stages.ts";
import { Thread, type ThreadOptions } from "./thread.ts";
import { deliver, evicted, type Observers, recover, type Trip } from "./trip.ts";
import { TripSize } from "./trip-size.ts";

/** Requests up to this many characters may be quick, and so get a trial. */
export const SMALL_TEXT = 16_384;
export const MOST_PER_TRIP = 128;
const HELD_MS = 20;
const WATCH_INTERVAL_MS = 50;

const NO_MEMORY_NOW = errorReply(refusal("overloaded", "", "other requests hold the memory: try again shortly"));

interface ThreadSlot {
  thread: Thread;
  trip: Trip | undefined;
}

export interface PoolOptions extends ThreadOptions, Observers {
  threads: number;
  /** How long a request may wait for memory while a thread is free. Without it, for as long as that takes. */
  patienceMs?: number;
}

/**
 * Decides which request runs on which thread. Small requests travel together, since a trip costs more than solving
 * one. One further thread takes nothing but trials, and only while long solves hold all others, so that a quick
 * request never waits for a long one. The queue is ours, because piscina does not order tasks that can be aborted.
 */
export class Pool {
  readonly threads: number;
  readonly limits: Limits;
  readonly tripSize = new TripSize();
  stoppedAll = false;
  private readonly options: PoolOptions;
  private readonly general: ThreadSlot[];
  private readonly quick: ThreadSlot;
  private readonly slots: ThreadSlot[];
  private readonly queue = new FairQueue();
  private readonly watch: NodeJS.Timeout;
  private dispatchIsDue = false;

  constructor(options: PoolOptions) {
    this.options = options;
    this.threads = options.threads;
    this.limits = options.limits;
    this.slots = Array.from({ length: options.threads + 1 }, () => ({ thread: new Thread(options), trip: undefined }));
    [this.quick, ...this.general] = this.slots;
    this.watch = setInterval(() => this.inspect(), WATCH_INTERVAL_MS).unref();
  }

  /** Requests without a thread of their own, those on trial beside the long solves included. */
  get waiting(): number {
    return this.queue.length + (this.quick.trip?.entries.length ?? 0);
  }

  get busy(): number {
    return this.general.filter(({ trip }) => trip).length;
  }

  run(work: Work, caller: Caller): Promise<Reply | undefined> {
    return new Promise((resolve) => this.enqueue(work, caller, resolve));
  }

  enqueue(work: Work, caller: Caller, resolve: Queued["resolve"]): void {
    caller.stopped ||= this.stoppedAll;
    const stage = stageOf(work, caller);
    if (caller.stopped) queueMicrotask(() => resolve(undefined));
    else this.queue.add(work, caller, resolve, stage, expandedBytesOf(work));
    if (this.dispatchIsDue) return;
    // All that arrives in one turn of the event loop can then travel together.
    this.dispatchIsDue = true;
    setImmediate(() => {
      this.dispatchIsDue = false;
      this.dispatch();
    });
  }

  /** Withdraws the caller's waiting work. What is running ends as it would at its time limit. */
  stop(caller: Caller): void {
    caller.stopped = true;
    this.withdraw((entry) => entry.caller === caller);
  }

  /** Stops every caller, also those yet to come. */
  stopAll(): void {
    this.stoppedAll = true;
    this.withdraw(() => true);
  }

  async close(): Promise<void> {
    this.stopAll();
    clearInterval(this.watch);
    await Promise.all(this.slots.map(({ thread }) => thread.end()));
  }

  private withdraw(applies: (entry: Queued) => boolean): void {
    for (const { thread, trip } of this.slots) {
      const stopped = trip?.entries.filter(applies) ?? [];
      for (const { caller } of stopped) caller.stopped = true;
      if (stopped.length > 0 && trip?.mode === "alone") thread.stop();
    }
    for (const { caller, resolve } of this.queue.remove(applies)) {
      caller.stopped = true;
      resolve(undefined);
    }
  }

  private dispatch(): void {
    for (const slot of this.general) {
      if (this.queue.length === 0) return;
      if (slot.trip) continue;
      let entries = this.queue.takeAloneIfNext((entry) => this.mayStart(entry));
      if (entries.length === 0) {
        const share = Math.ceil(this.queue.untried / (this.threads - this.busy));
        entries = this.queue.takeUntried(Math.min(MOST_PER_TRIP, share), this.tripSize.bytes);
      }
      if (entries.length === 0) return;
      this.queue.advanceTo(Math.min(entries[0].round, ...this.slots.map(earliestRoundOnTrial)));
      void this.travel(slot, entries, modeFor(entries));
    }
    if (this.queue.length > 0 && !this.quick.trip && this.general.every(isHeld)) this.dispatchQuick();
  }

  private dispatchQuick(): void {
    const mode = this.queue.untried > 0 ? "trial" : "retrial";
    const entries =
      mode === "trial"
        ? this.queue.takeUntriedFromEitherEnd(MOST_PER_TRIP, this.tripSize.bytes)
        : this.queue.takeForRetrial();
    if (entries.length > 0) void this.travel(this.quick, entries, mode);
  }

  private memoryOf({ expandedBytes, exclusive }: Queued): number {
    const { most } = this.options.memory;
    return exclusive ? most : Math.min(most, memoryFor(expandedBytes, this.limits));
  }

  private mayStart(entry: Queued): boolean {
    const { memory } = this.options;
    const bytes = this.memoryOf(entry);
    const fits = bytes === 0 || (memory.fits(bytes) && !memory.settling);
    entry.passedOverAt = fits ? undefined : (entry.passedOverAt ?? performance.now());
    return fits;
  }

  private async travel(slot: ThreadSlot, entries: Queued[], mode: Mode): Promise<void> {
    const { memory, log } = this.options;
    const { thread } = slot;
    const trip = { entries, mode, beganAt: performance.now() };
    const reservation: Reservation = {
      bytes: this.memoryOf(entries[0]),
      isRetry: entries[0].exclusive,
      measure: () => thread.measure(),
      evict: () => thread.kill(),
    };
    slot.trip = trip;
    // What is on trial ends within milliseconds, and so does a slice of a batch.
    if (!isTrial(mode) && !entries[0].work.slice) memory.reserve(reservation);
    let report: TripReport | undefined;
    let failure: unknown;
    try {
      report = await thread.run({
        works: entries.map(({ work }) => work),
        mode,
        expandedBytes: entries[0].expandedBytes,
      });
    } catch (error) {
      failure = error;
    }
    if (report) this.tripSize.note(entries.slice(0, report.replies.length), performance.now() - trip.beganAt);
    const renews = !report || report.bloated;
    if (renews) await thread.end().then(() => memory.noteEndedWorker());
    memory.release(reservation);
    let rest = entries;
    if (report) rest = deliver(trip, report, this.options);
    else if (reservation.evicted) rest = evicted(entries, reservation.evicted === "alone", log);
    else if (!this.stoppedAll) rest = recover(trip, failure, log, thread.isReading ? this.limits.maxReadMs : undefined);
    for (const entry of rest) {
      if (entry.caller.stopped) entry.resolve(undefined);
      else this.queue.put(entry);
    }
    if (renews && !this.stoppedAll) {
      slot.trip = { ...trip, entries: [] };
      this.dispatch();
      await thread.warmUp();
    }
    slot.trip = undefined;
    this.dispatch();
  }

  /** Ends solves that overrun their time or the memory, and looks again at what waits for memory, which others may have given back. */
  private inspect(): void {
    const { memory, patienceMs } = this.options;
    for (const { thread } of this.slots) thread.killIfOverrun();
    memory.relieve();
    this.dispatch();
    if (patienceMs === undefined || this.busy === this.threads) return;
    const tooLate = performance.now() - patienceMs;
    const isOverdue = ({ passedOverAt }: Queued): boolean => passedOverAt !== undefined && passedOverAt < tooLate;
    for (const { resolve } of this.queue.remove(isOverdue)) resolve(NO_MEMORY_NOW);
  }
}

/** The queue must not pass a round on trial: its requests may come back, and would all stand before a newcomer. */
function earliestRoundOnTrial({ trip }: ThreadSlot): number {
  if (trip === undefined || !isTrial(trip.mode)) return Number.POSITIVE_INFINITY;
  return Math.min(...trip.entries.map(({ round }) => round));
}

function stageOf(work: Work, caller: Caller): Stage {
  if (sizeOf(work) > SMALL_TEXT && !work.slice) return "needs-thread";
  return caller.skipsTrial ? "failed-trial" : "untried";
}

/** A thread that will soon be back is worth waiting for: more threads only make the groups smaller. */
function isHeld({ trip }: ThreadSlot): boolean {
  return trip !== undefined && performance.now() - trip.beganAt > HELD_MS;
}
