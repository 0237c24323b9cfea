// Looks for a packing into a given number of processors. Items that stay unplaced grow heavier until they displace
// others, as in the breakout method (Morris 1993). It proves nothing.

import { type Bin, emptyBin, type Item, type Judge, withoutItem } from "./bin.ts";
import { firstFit, type PartialPacking, placeIn } from "./first-fit.ts";
import { FULL_LOAD } from "./model.ts";
import type { Packing } from "./packing.ts";
import { type Pricing, weightOf } from "./prices.ts";
import type { Random } from "./random.ts";

const MOST_DISPLACED = 3;
// After so many steps for each processor, an unplaced item gains GAIN times its load plus LEAST_LOAD of a processor.
const STEPS_PER_GAIN = 4;
const GAIN = 0.3;
const LEAST_LOAD = 0.02;
// The first restart comes after so many steps for each item, and each later run is longer by RESTART_GROWTH.
const STEPS_PER_ITEM = 500;
const RESTART_GROWTH = 1.3;

export class LocalSearch {
  readonly size: number;
  private readonly packing: Packing;
  private readonly pricing: Pricing;
  private readonly judge: Judge;
  private readonly random: Random;
  private bins: Bin[] = [];
  private unplaced: Item[] = [];
  private weights: number[] = [];
  private steps = 0;
  private restartAt: number;

  /** It starts from the heaviest `size` bins of `start`. */
  constructor(packing: Packing, pricing: Pricing, judge: Judge, random: Random, size: number, start: PartialPacking) {
    this.packing = packing;
    this.pricing = pricing;
    this.judge = judge;
    this.random = random;
    this.size = size;
    this.restartAt = STEPS_PER_ITEM * packing.items.length;
    this.startFrom(start);
  }

  /** The bins, if it places every item within so much more work. It may strike the time limit. */
  run(work: number): Bin[] | undefined {
    const { budget } = this.judge;
    for (const until = budget.spent + work; this.unplaced.length > 0; ) {
      if (budget.spent >= until) return undefined;
      budget.spend(100 + 10 * this.unplaced.length + this.bins.length);
      this.refill();
      if (this.packing.classes.length > 1) this.swapUnlike();
      if (++this.steps % (STEPS_PER_GAIN * this.size) === 0)
        for (const { index } of this.unplaced)
          this.weights[index] += GAIN * (this.pricing.weights[index] + LEAST_LOAD * FULL_LOAD);
      if (this.steps >= this.restartAt && this.unplaced.length > 0) this.restart();
    }
    return this.bins.filter(({ items }) => items.length > 0);
  }

  private startFrom({ bins, unplaced }: PartialPacking): void {
    const { weights, ranked } = this.pricing;
    const heaviest = bins.toSorted((a, b) => weightOf(b.items, this.pricing) - weightOf(a.items, this.pricing));
    this.bins = heaviest.slice(0, this.size);
    this.unplaced = [...unplaced, ...heaviest.slice(this.size).flatMap(({ items }) => items)];
    for (const { host } of ranked) {
      const used = this.bins.filter((bin) => bin.host === host).length;
      for (let more = Math.min(host.count - used, this.size - this.bins.length); more > 0; more--)
        this.bins.push(emptyBin(host));
    }
    this.weights = [...weights];
    this.steps = 0;
  }

  /** From first fit, with the loads and the capacities blurred. */
  private restart(): void {
    const { packing, pricing, random } = this;
    const blurred = (value: number): number => value * (1 + random.unit() / 2);
    const weights = pricing.weights.map(blurred);
    const { choices } = packing;
    const order = packing.items.toSorted(
      ({ index: a }, { index: b }) => choices[a] - choices[b] || weights[b] - weights[a],
    );
    const hosts = pricing.ranked
      .map(({ host, capacity }) => ({ host, capacity: blurred(capacity) }))
      .sort((a, b) => b.capacity - a.capacity)
      .map(({ host }) => host);
    this.restartAt *= RESTART_GROWTH;
    this.startFrom(firstFit(order, hosts, this.size, this.judge));
  }

  /** Takes a few items off one processor, fills it from the unplaced, and puts those few wherever they fit. */
  private refill(): void {
    const { judge, random, weights } = this;
    const heavierFirst = (a: Item, b: Item): number => weights[b.index] - weights[a.index];
    const at = random.below(this.bins.length);
    let bin = this.bins[at];
    const displaced: Item[] = [];
    for (let count = Math.min(1 + random.below(MOST_DISPLACED), bin.items.length); count > 0; count--) {
      const item = bin.items[random.below(bin.items.length)];
      bin = withoutItem(bin, item);
      displaced.push(item);
    }
    let gain = 0;
    const unplaced: Item[] = [];
    for (const item of this.unplaced.sort(heavierFirst)) {
      const grown = judge.withItem(bin, item);
      if (grown === undefined) unplaced.push(item);
      else gain += weights[item.index];
      bin = grown ?? bin;
    }
    const bins = this.bins.with(at, bin);
    for (const item of displaced.sort(heavierFirst)) {
      if (placeIn(bins, at + 1, item, judge)) continue;
      gain -= weights[item.index];
      if (gain < 0) return;
      unplaced.push(item);
    }
    this.bins = bins;
    this.unplaced = unplaced;
  }

  /** Swaps two items between unlike processors if their priced load falls. */
  private swapUnlike(): void {
    const { bins, judge, random } = this;
    const i = random.below(bins.length);
    const j = random.below(bins.length);
    const first = bins[i];
    const second = bins[j];
    if (first.host === second.host || first.items.length === 0 || second.items.length === 0) return;
    const [a, b] = [first, second].map(({ items }) => items[random.below(items.length)]);
    const cost = ({ host }: Bin, { index }: Item): number =>
      (this.pricing.ranked.find((each) => each.host === host)?.price ?? 1) *
      (host.pieces[index]?.load ?? Number.POSITIVE_INFINITY);
    if (cost(first, b) + cost(second, a) >= cost(first, a) + cost(second, b)) return;
    const withB = judge.withItem(withoutItem(first, a), b);
    const withA = withB && judge.withItem(withoutItem(second, b), a);
    if (withB && withA) {
      bins[i] = withB;
      bins[j] = withA;
    }
  }
}
