// A second complete search: it gives each item in turn, the hardest first, every processor that takes it, and turns back
// as soon as a later item fits none (forward checking; Haralick and Elliott 1980). Bin completion is slow where many
// light items could fill a processor, and this one seldom gets as far as those.

import { type Bin, emptyBin, type Item, type Judge } from "./bin.ts";
import type { Packing } from "./packing.ts";
import { capacityOfBest, hardestFirst, type Pricing, weightOf } from "./prices.ts";

/** With more, it would not end. */
export const MOST_ITEMS_ONE_BY_ONE = 60;
/** A set of items is two words of so many bits. */
const WORD = 30;
/** Each takes about a kilobyte. When there are more, all are forgotten. */
const MOST_KNOWN_BINS = 8000;

/** A bin, with what is known of the items after its last. The same bins recur all over the search. Items go by their turn. */
interface KnownBin {
  bin: Bin;
  /** The index of its class among the ranked. */
  rank: number;
  /** The weight that it has room for. */
  room: number;
  /** The items that fit it. */
  low: number;
  high: number;
  /** For each turn, the weight of those from then on. */
  offered: number[];
  grown: (KnownBin | undefined)[];
}

export class ItemSearch {
  readonly size: number;
  private readonly pricing: Pricing;
  private readonly judge: Judge;
  private readonly order: readonly Item[];
  /** For each turn, all items from then on. */
  private readonly rests: { weight: number; low: number; high: number }[];
  private readonly empty: KnownBin[];
  private readonly free: number[];
  /** An array of doubles to copy. One that began with small integers would be converted in each node. */
  private readonly zeros: number[];
  private readonly open: KnownBin[] = [];
  /** For each item that is placed: its choice, and the bin that was there before. Choices past `size` open a class. */
  private readonly path: { choice: number; before: KnownBin | undefined }[] = [];
  private nextChoice = 0;
  private parents: KnownBin[] = [];

  /** It may strike the time limit. */
  constructor(packing: Packing, pricing: Pricing, judge: Judge, size: number) {
    this.pricing = pricing;
    this.judge = judge;
    this.size = size;
    this.order = hardestFirst(packing, pricing);
    this.rests = this.order.map((_, turn, { length }) => ({
      weight: weightOf(this.order.slice(turn), pricing),
      low: bitsFrom(turn, length),
      high: bitsFrom(turn - WORD, length - WORD),
    }));
    this.zeros = Array.from({ length: this.order.length + 1 }, () => 0.5).fill(0);
    this.free = pricing.ranked.map(({ host }) => host.count);
    this.empty = pricing.ranked.map(({ host, capacity }, rank) => this.nodeOf(emptyBin(host), rank, capacity, 0));
  }

  /** A packing into at most `size` processors. It goes on where it left off, unless the budget has ended it. */
  run(work: number): Bin[] | "none" | undefined {
    const { budget } = this.judge;
    for (const until = budget.spent + work; budget.spent < until; ) {
      budget.spend(3 + (this.open.length >> 1) + this.empty.length);
      if (this.path.length === this.order.length) return this.open.map(({ bin }) => bin);
      const isHopeless = this.nextChoice === 0 && !this.mayHoldTheRest();
      if (!isHopeless && this.advance()) continue;
      const last = this.path.pop();
      if (last === undefined) return "none";
      if (last.before) this.open[last.choice] = last.before;
      else this.free[(this.open.pop() as KnownBin).rank]++;
      this.nextChoice = last.choice + 1;
    }
    return undefined;
  }

  private mayHoldTheRest(): boolean {
    const turn = this.path.length;
    const unopened = this.size - this.open.length;
    let room = unopened > 0 ? capacityOfBest(this.pricing, this.free, unopened) : 0;
    let low = 0;
    let high = 0;
    for (const node of this.open) {
      room += Math.min(node.room, node.offered[turn]);
      low |= node.low;
      high |= node.high;
    }
    const rest = this.rests[turn];
    return room >= rest.weight && (unopened > 0 || ((rest.low & ~low) === 0 && (rest.high & ~high) === 0));
  }

  /** Places the next item by its next choice. False if it has none left. */
  private advance(): boolean {
    const { open, empty, free, size } = this;
    const turn = this.path.length;
    let choice = this.nextChoice;
    while (choice < open.length && !fits(open[choice], turn)) choice++;
    if (choice < open.length) {
      this.path.push({ choice, before: open[choice] });
      open[choice] = this.grownFrom(open[choice], turn);
    } else {
      let rank = open.length < size ? Math.max(0, choice - size) : empty.length;
      while (rank < empty.length && !(free[rank] > 0 && fits(empty[rank], turn))) rank++;
      if (rank === empty.length) return false;
      this.path.push({ choice: size + rank, before: undefined });
      open.push(this.grownFrom(empty[rank], turn));
      free[rank]--;
    }
    this.nextChoice = 0;
    return true;
  }

  private grownFrom(node: KnownBin, turn: number): KnownBin {
    const known = node.grown[turn];
    if (known) return known;
    if (this.parents.push(node) > MOST_KNOWN_BINS)
      for (const parent of this.parents.splice(0, MOST_KNOWN_BINS)) parent.grown = [];
    const item = this.order[turn];
    const bin = this.judge.withItem(node.bin, item, true) as Bin;
    node.grown[turn] = this.nodeOf(bin, node.rank, node.room - this.pricing.weights[item.index], turn + 1, node);
    return node.grown[turn];
  }

  private nodeOf(bin: Bin, rank: number, room: number, from: number, parent?: KnownBin): KnownBin {
    const { order, judge, pricing } = this;
    judge.budget.spend(2 * order.length);
    const node = { bin, rank, room, low: 0, high: 0, offered: this.zeros.slice(), grown: [] };
    for (let turn = order.length - 1; turn >= from; turn--) {
      const isTaken = (!parent || fits(parent, turn)) && judge.withItem(bin, order[turn], true);
      node.offered[turn] = node.offered[turn + 1] + (isTaken ? pricing.weights[order[turn].index] : 0);
      if (isTaken) node[turn < WORD ? "low" : "high"] |= 1 << (turn % WORD);
    }
    return node;
  }
}

function fits({ low, high }: KnownBin, turn: number): boolean {
  return ((turn < WORD ? low >> turn : high >> (turn - WORD)) & 1) === 1;
}

/** The bits of one word from `first` up to `end`. */
function bitsFrom(first: number, end: number): number {
  const below = (count: number): number => (1 << Math.max(0, Math.min(WORD, count))) - 1;
  return below(end) & ~below(first);
}
