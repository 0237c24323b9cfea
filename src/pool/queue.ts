import { sizeOf } from "../solve/submission.ts";
import type { Caller } from "./caller.ts";
import type { Reply, Work } from "./protocol.ts";
import type { Stage } from "./stages.ts";

export interface Queued {
  work: Work;
  caller: Caller;
  /** Undefined if the caller was stopped before the work began. */
  resolve: (reply: Reply | undefined) => void;
  stage: Stage;
  /** An estimate, which grows if it proves too small. */
  expandedBytes: number;
  /** It ran out of memory beside others, and now waits to have all of it. */
  exclusive: boolean;
  round: number;
  arrival: number;
  /** When it was first passed over for lack of memory. */
  passedOverAt: number | undefined;
}

/**
 * What waits for a thread, served round-robin. A caller has one request in each round, so a batch or a job delays the next
 * caller by one request and not by all. Single requests keep the order in which they came.
 */
export class FairQueue {
  private untriedLine: Queued[] = [];
  /** Those of every other stage, which travel alone. */
  private aloneLine: Queued[] = [];
  private round = 0;
  private arrivals = 0;
  private fromEnd = false;

  get length(): number {
    return this.untriedLine.length + this.aloneLine.length;
  }

  get untried(): number {
    return this.untriedLine.length;
  }

  add(work: Work, caller: Caller, resolve: Queued["resolve"], stage: Stage, expandedBytes: number): void {
    const round = Math.max(caller.round, this.round) + 1;
    caller.round = round;
    this.put({
      work,
      caller,
      resolve,
      stage,
      expandedBytes,
      exclusive: false,
      round,
      arrival: this.arrivals++,
      passedOverAt: undefined,
    });
  }

  /** Puts an entry in the place that its round and its arrival give it, also one that comes back from a thread. */
  put(entry: Queued): void {
    const line = entry.stage === "untried" ? this.untriedLine : this.aloneLine;
    let low = 0;
    let high = line.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (isBefore(line[middle], entry)) low = middle + 1;
      else high = middle;
    }
    if (low === line.length) line.push(entry);
    else line.splice(low, 0, entry);
  }

  takeUntried(count: number, mostBytes: number): Queued[] {
    return this.untriedLine.splice(0, fitting(this.untriedLine.slice(0, count), mostBytes));
  }

  /** From the two ends in turn, so that neither a flood before a request nor one after it keeps it from its trial. */
  takeUntriedFromEitherEnd(count: number, mostBytes: number): Queued[] {
    this.fromEnd = !this.fromEnd && this.untriedLine.length > 1;
    if (!this.fromEnd) return this.takeUntried(count, mostBytes);
    return this.untriedLine.splice(-fitting(this.untriedLine.slice(-count).reverse(), mostBytes)).reverse();
  }

  /** The first of the others that may start, unless an untried one comes before it. */
  takeAloneIfNext(mayStart: (entry: Queued) => boolean): Queued[] {
    const index = this.aloneLine.findIndex(mayStart);
    if (index < 0 || (this.untriedLine.length > 0 && isBefore(this.untriedLine[0], this.aloneLine[index]))) return [];
    return this.aloneLine.splice(index, 1);
  }

  /** The last in line that may get a second trial: the first ones are next for a thread of their own anyway. */
  takeForRetrial(): Queued[] {
    const index = this.aloneLine.findLastIndex(({ stage, caller }) => stage === "failed-trial" && !caller.skipsRetrial);
    return index < 0 ? [] : this.aloneLine.splice(index, 1);
  }

  remove(applies: (entry: Queued) => boolean): Queued[] {
    const removed = [...this.untriedLine.filter(applies), ...this.aloneLine.filter(applies)];
    if (removed.length === 0) return removed;
    this.untriedLine = this.untriedLine.filter((entry) => !applies(entry));
    this.aloneLine = this.aloneLine.filter((entry) => !applies(entry));
    return removed;
  }

  /** Newcomers join the round after this one. */
  advanceTo(round: number): void {
    this.round = Math.max(this.round, round);
  }
}

/** How many of the first entries fit in `mostBytes`. One always does. */
function fitting(entries: readonly Queued[], mostBytes: number): number {
  let bytes = 0;
  for (const [index, { work }] of entries.entries()) {
    bytes += sizeOf(work);
    if (index > 0 && bytes > mostBytes) return index;
  }
  return entries.length;
}

function isBefore(a: Queued, b: Queued): boolean {
  return (a.round - b.round || a.arrival - b.arrival) < 0;
}
