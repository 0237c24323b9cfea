const MEGABYTE = 2 ** 20;
const PROCESS_BYTES = 120 * MEGABYTE;
const THREAD_BYTES = 60 * MEGABYTE;
/** Holdings this small keep nothing from starting. */
const NEGLIGIBLE_BYTES = 32 * MEGABYTE;
/** Past this share of the memory a solve is ended, before the system ends the process. */
const ALARM_SHARE = 0.9;
/** Node 24 keeps the pages of a worker that has ended for some seconds. */
const SETTLING_MS = 12_000;
const SETTLED_SHARE = 0.7;

/** How many threads a process may start with that much memory: they leave half of it to large solves. */
export function threadsWithin(totalBytes: number): number {
  return Math.floor((totalBytes / 2 - PROCESS_BYTES) / THREAD_BYTES);
}

export interface Reservation {
  /** 0 for a solve that is expected to fit in what is set aside for its thread. */
  bytes: number;
  /** It has been ended once for others, and so is the last to be ended again. */
  isRetry?: boolean;
  /** The size of its thread's heap, if that has told it since the last call. */
  measure(): number | undefined;
  /** Ends the solve, and so its use of memory. */
  evict(): void;
  /** Set when that was done: whether it had the memory to itself. */
  evicted?: "alone" | "crowded";
}

/** What a solve has taken beyond its thread's share. While it tells nothing, all growth of the process may be its own. */
class Growth {
  bytes = 0;
  private told = 0;
  private residentThen: number | undefined;

  update(heapBytes: number | undefined, resident: number): void {
    if (heapBytes !== undefined) {
      this.told = heapBytes;
      this.residentThen = resident;
    }
    this.residentThen ??= resident;
    this.bytes = Math.max(0, this.told + resident - this.residentThen - THREAD_BYTES);
  }
}

/**
 * The memory that the solves of all pools, and the answers that wait for their readers, share. Estimates decide what
 * runs together. They refuse nothing, since most requests take far less: only the resident size does that.
 */
export class Memory {
  held = 0;
  /** What a solve reserves to run alone. */
  readonly most: number;
  readonly total: number;
  private readonly shared: number;
  private readonly alarmBytes: number;
  private readonly settledBytes: number;
  private settledAt = 0;
  private readonly reservations = new Map<Reservation, Growth>();

  /** `setAside` is for what has a bound of its own, and is seldom full: waiting bodies, and jobs in memory. */
  constructor(totalBytes: number, threads: number, setAside: number) {
    this.total = totalBytes;
    this.most = Math.max(totalBytes / 2, totalBytes - PROCESS_BYTES - threads * THREAD_BYTES);
    this.shared = Math.max(this.most / 2, this.most - setAside);
    this.alarmBytes = ALARM_SHARE * totalBytes;
    this.settledBytes = SETTLED_SHARE * totalBytes;
  }

  fits(bytes: number): boolean {
    return bytes <= 0 || this.held + bytes <= this.shared || this.held <= NEGLIGIBLE_BYTES;
  }

  noteEndedWorker(): void {
    this.settledAt = performance.now() + SETTLING_MS;
  }

  /** Whether an ended worker's memory is yet to come back. A solve that began now would be blamed for it. */
  get settling(): boolean {
    return performance.now() < this.settledAt && process.memoryUsage.rss() > this.settledBytes;
  }

  reserve(reservation: Reservation): void {
    this.held += reservation.bytes;
    this.reservations.set(reservation, new Growth());
  }

  release(reservation: Reservation): void {
    if (this.reservations.delete(reservation)) this.held -= reservation.bytes;
  }

  /** Ends the largest solve if the process is nearly full, and no other is ending for that already. */
  relieve(): void {
    if (this.reservations.size === 0) return;
    const resident = process.memoryUsage.rss();
    for (const [reservation, growth] of this.reservations) growth.update(reservation.measure(), resident);
    if (resident < this.alarmBytes || [...this.reservations.keys()].some(({ evicted }) => evicted)) return;
    // Ending a solve that is small would free next to nothing: the memory is then held by others.
    const [first, ...others] = [...this.reservations]
      .filter(([solve, growth]) => solve.bytes > NEGLIGIBLE_BYTES || growth.bytes > 0)
      .map(([solve, growth]) => ({ solve, size: Math.max(solve.bytes, growth.bytes) }))
      .sort((a, b) => Number(a.solve.isRetry ?? false) - Number(b.solve.isRetry ?? false) || b.size - a.size);
    if (first === undefined) return;
    const besides = others.reduce((sum, { solve, size }) => sum + size - solve.bytes, this.held - first.solve.bytes);
    first.solve.evicted = besides <= NEGLIGIBLE_BYTES ? "alone" : "crowded";
    first.solve.evict();
  }
}
