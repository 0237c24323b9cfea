// Bin completion (Korf 2002): fill one processor with each maximal set around the hardest item that is left, and go on
// with the rest. Where that fails, no packing exists.

import { type Bin, emptyBin, type Item, type Judge } from "./bin.ts";
import type { Packing } from "./packing.ts";
import { capacityOfBest, hardestFirst, type Pricing, weightOf } from "./prices.ts";

/** It recurses once for each item. With more, it would not end anyway. */
export const MOST_ITEMS_BIN_BY_BIN = 1000;
/** What the remainders that failed may take. When they have more, all are forgotten. */
const MOST_REMEMBERED_BYTES = 24 * 2 ** 20;
const ENTRY_BYTES = 80;

/** One processor that is being filled. */
interface Filling {
  /** All items that it and the later processors must take. */
  remainder: readonly Item[];
  /** How many may follow it. */
  later: number;
  /** The weight that those cannot carry. */
  needed: number;
}

export class BinCompletion {
  private readonly packing: Packing;
  private readonly pricing: Pricing;
  private readonly judge: Judge;
  /** For each remainder of items and processors, the most of those with which it has failed. */
  private readonly failed = new Map<string, number>();
  private rememberedBytes = 0;
  /** How many of each ranked class are free. */
  private free: number[] = [];

  constructor(packing: Packing, pricing: Pricing, judge: Judge) {
    this.packing = packing;
    this.pricing = pricing;
    this.judge = judge;
  }

  /** A packing into at most `size` processors. If the budget ends it, the next run soon gets as far again. */
  run(size: number): Bin[] | "none" {
    this.free = this.pricing.ranked.map(({ host }) => host.count);
    return this.pack(hardestFirst(this.packing, this.pricing), size) ?? "none";
  }

  private pack(remainder: readonly Item[], size: number): Bin[] | undefined {
    if (remainder.length === 0) return [];
    const { pricing, judge, free } = this;
    judge.budget.spend(100 + 5 * this.packing.items.length);
    const weight = weightOf(remainder, pricing);
    if (size === 0 || weight > capacityOfBest(pricing, free, size)) return undefined;
    const key = this.keyOf(remainder);
    if ((this.failed.get(key) ?? 0) >= size) return undefined;
    const [hardest, ...others] = remainder;
    for (const [r, { host, capacity }] of pricing.ranked.entries()) {
      if (free[r] === 0) continue;
      free[r]--;
      const needed = weight - capacityOfBest(pricing, free, size - 1);
      const bin = needed <= capacity ? judge.withItem(emptyBin(host), hardest, true) : undefined;
      const bins = bin && this.fill(bin, others, [], { remainder, later: size - 1, needed });
      free[r]++;
      if (bins) return bins;
    }
    this.remember(key, size);
    return undefined;
  }

  /** Tries each way to add some of `open` to the bin, after which none of them and none of `passed` fits any more. */
  private fill(bin: Bin, open: readonly Item[], passed: readonly Item[], filling: Filling): Bin[] | undefined {
    const { judge, pricing } = this;
    judge.budget.spend(50 + 5 * (open.length + passed.length));
    const fitting: Item[] = [];
    let within = weightOf(bin.items, pricing) + weightOf(open, pricing);
    for (const item of open) {
      if (within < filling.needed) return undefined;
      // The bins are not kept, since those of all levels together would grow with the cube of the items.
      if (judge.withItem(bin, item, true)) fitting.push(item);
      else within -= pricing.weights[item.index];
    }
    if (fitting.length === 0) {
      if (within < filling.needed || passed.some((item) => judge.withItem(bin, item, true))) return undefined;
      const taken = new Set(bin.items);
      const rest = this.pack(
        filling.remainder.filter((item) => !taken.has(item)),
        filling.later,
      );
      return rest && [bin, ...rest];
    }
    const { twins } = this.packing;
    for (let k = 0; k < fitting.length && within >= filling.needed; within -= pricing.weights[fitting[k++].index]) {
      if (k > 0 && twins[fitting[k].index] === twins[fitting[k - 1].index]) continue;
      const grown = judge.withItem(bin, fitting[k], true) as Bin;
      const bins = this.fill(grown, fitting.slice(k + 1), [...passed, ...fitting.slice(0, k)], filling);
      if (bins) return bins;
    }
    return undefined;
  }

  private keyOf(remainder: readonly Item[]): string {
    const bits = new Array<number>(Math.ceil(this.packing.items.length / 16)).fill(0);
    for (const { index } of remainder) bits[index >> 4] |= 1 << (index & 15);
    // More processors of a class than items are as good as any number.
    return String.fromCharCode(...bits, ...this.free.map((count) => Math.min(count, remainder.length)));
  }

  private remember(key: string, size: number): void {
    this.rememberedBytes += ENTRY_BYTES + 2 * key.length;
    if (this.rememberedBytes > MOST_REMEMBERED_BYTES) {
      this.failed.clear();
      this.rememberedBytes = 0;
    }
    this.failed.set(key, size);
  }
}
