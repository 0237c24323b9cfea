import type { Int } from "../../core/arithmetic/int.ts";

/** In words of 8 bytes. */
const MOST_FINISH_WORDS = 4_000_000;
const MOST_SPANS = 200_000;

/** Bounds what all tasks of one analysis keep of their jobs together. A short request can have millions of them. */
export class Keeping {
  private words = 0;
  /** By task. Undefined for one that found no room. */
  private readonly wordsOf = new Map<object, number | undefined>();
  private spans = 0;
  private readonly caches = new Set<Map<Int, Int>>();

  /**
   * Whether `task` may keep these in the place of those that it had. A no is for good: a spacing that came back would
   * lower the times, and the fixed point needs them to grow.
   */
  admits(task: object, finishes: readonly Int[]): boolean {
    const before = this.wordsOf.get(task);
    if (before === undefined && this.wordsOf.has(task)) return false;
    const last = finishes[finishes.length - 1];
    const words = finishes.length * (typeof last === "bigint" ? 4 + Math.ceil(last.toString(16).length / 16) : 1);
    const others = this.words - (before ?? 0);
    const fits = others + words <= MOST_FINISH_WORDS;
    this.words = fits ? others + words : others;
    this.wordsOf.set(task, fits ? words : undefined);
    return fits;
  }

  /** Puts a span into one of the caches, and empties all of them when they are full. */
  cache(known: Map<Int, Int>, k: Int, span: Int): Int {
    if (++this.spans > MOST_SPANS) {
      for (const cache of this.caches) cache.clear();
      this.caches.clear();
      this.spans = 1;
    }
    this.caches.add(known.set(k, span));
    return span;
  }
}
