const WORK_BETWEEN_CLOCK_READS = 50_000;

class TimeUp extends Error {}
const TIME_UP = new TimeUp("The time limit struck outside Budget.attempt");

/**
 * Counts a solve's work and ends it at the time limit. Methods are chosen by `spent` and never by the
 * clock, so the same request takes the same path. One unit is about one row of a loop in doubles.
 */
export class Budget {
  spent = 0;
  /** Whether the time limit has ended an attempt. */
  cutShort = false;
  /** How the solve stands, in words for someone who waits. */
  status: (() => string) | undefined;
  /** Called now and then during a solve, at amounts of work that do not depend on the clock. */
  watcher: (() => void) | undefined;
  private expired = false;
  private nextClockRead = WORK_BETWEEN_CLOCK_READS;
  private allowance = Number.POSITIVE_INFINITY;
  private readonly deadline: number;
  private readonly milliseconds: number;
  private readonly cancelled: (() => boolean) | undefined;

  constructor(milliseconds: number, cancelled?: () => boolean) {
    this.deadline = performance.now() + milliseconds;
    this.milliseconds = milliseconds;
    this.cancelled = cancelled;
    if (milliseconds <= 0) this.expire();
  }

  /** Unwinds to the enclosing `attempt` once the time or that attempt's allowance is used up. */
  spend(work: number): void {
    this.spent += work;
    if (this.spent >= this.nextClockRead) this.check();
  }

  /** Runs `solve` with at most `allowance` units of work; undefined if it was cut short. */
  attempt<T>(solve: () => T, allowance = Number.POSITIVE_INFINITY): T | undefined {
    const outer = this.allowance;
    this.allowance = Math.min(outer, this.spent + allowance);
    this.nextClockRead = Math.min(this.nextClockRead, this.allowance);
    try {
      return solve();
    } catch (error) {
      if (error !== TIME_UP) throw error;
      return undefined;
    } finally {
      this.allowance = outer;
    }
  }

  /** An attempt that ends when half of the whole time is gone, for a step that is of no use without those after it. */
  attemptInFirstHalf<T>(solve: (budget: Budget) => T): T | undefined {
    const kept = Number.isFinite(this.milliseconds) ? this.milliseconds / 2 : 0;
    const half = this.beside(this.remainingMs() - kept);
    const result = half.attempt(() => solve(half));
    this.spent += half.spent;
    this.cutShort ||= half.cutShort;
    return result;
  }

  /** A budget of its own for a step of this solve. Its work is not counted here. */
  beside(milliseconds = this.remainingMs()): Budget {
    return new Budget(milliseconds, this.cancelled);
  }

  /** Sets `status`. V8 allocates a closure that is assigned directly in old space, which doubles a small solve's time. */
  describe(status: () => string): void {
    this.status = status;
  }

  /** For a solver that keeps its own clock. */
  remainingMs(): number {
    return this.expired || this.cancelled?.() ? 0 : Math.max(0, this.deadline - performance.now());
  }

  /** For a solver whose own clock has run out. */
  interrupt(): never {
    this.expire();
    this.cutShort = true;
    throw TIME_UP;
  }

  private expire(): void {
    this.expired = true;
    this.nextClockRead = 0;
  }

  /** Unwinds as `spend` would. For a loop of attempts, each of which catches that. */
  check(): void {
    if (this.remainingMs() === 0) this.interrupt();
    if (this.spent >= this.allowance) throw TIME_UP;
    this.nextClockRead = Math.min(this.spent + WORK_BETWEEN_CLOCK_READS, this.allowance);
    this.watcher?.();
  }
}

/** The work of one row of a loop in `Int` arithmetic, and of one that is known to be in BigInt. */
export const INT_ROW_WORK = 16;
export const BIGINT_ROW_WORK = 100;
