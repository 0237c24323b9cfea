// The lower bound. Under any weights on the items, k processors carry at most the k largest capacities. Each class has
// a price, an item weighs its cheapest priced load, and a capacity is that of a fractional knapsack (Dantzig 1957).

import type { Budget } from "../../core/budget.ts";
import type { Item, ProcessorClass } from "./bin.ts";
import { FULL_LOAD } from "./model.ts";
import type { Packing } from "./packing.ts";
import type { Random } from "./random.ts";

const CLIMBS = 150;

export interface Pricing {
  /** By item. They are whole numbers, so their sums are exact. */
  weights: readonly number[];
  total: number;
  /** The classes from the largest capacity down. */
  ranked: readonly { host: ProcessorClass; price: number; capacity: number }[];
  /** How many processors the weights need, with a fraction for the last. It may be more than there are. */
  needed: number;
}

/** The prices with the best bound that hill climbing finds. Every item must fit somewhere. */
export function bestPricing(packing: Packing, random: Random, budget: Budget): Pricing {
  let prices = packing.classes.map(() => 1);
  let best = pricingAt(prices, packing, budget);
  for (let climb = 0; climb < CLIMBS && prices.length > 1; climb++) {
    const at = random.below(prices.length);
    const changed = prices.with(at, prices[at] * 2 ** ((2 * random.unit() - 1) * (1 - climb / CLIMBS) ** 2));
    const highest = changed.reduce((a, b) => Math.max(a, b));
    const next = changed.map((price) => price / highest);
    const pricing = pricingAt(next, packing, budget);
    if (pricing.needed >= best.needed) {
      prices = next;
      best = pricing;
    }
  }
  return best;
}

function pricingAt(prices: readonly number[], { items, classes }: Packing, budget: Budget): Pricing {
  budget.spend(50 * items.length * classes.length);
  const weights = items.map(({ index }) =>
    classes.reduce((least, { pieces }, c) => {
      const piece = pieces[index];
      return piece ? Math.min(least, Math.floor(prices[c] * piece.load)) : least;
    }, FULL_LOAD),
  );
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const ranked = classes
    .map((host, c) => ({ host, price: prices[c], capacity: capacityOf(host, weights) }))
    .sort((a, b) => b.capacity - a.capacity);
  let needed = 0;
  let left = total;
  for (const { host, capacity } of ranked) {
    const taken = Math.min(left, host.count * capacity);
    needed += taken / capacity;
    left -= taken;
  }
  return { weights, total, ranked, needed: needed + left / ranked[0].capacity };
}

/** Rounded up, by far more than the doubles can be off. */
function capacityOf({ pieces }: ProcessorClass, weights: readonly number[]): number {
  const offers = pieces.flatMap((piece, i) =>
    piece && weights[i] > 0 ? { load: piece.load, weight: weights[i] } : [],
  );
  let room = FULL_LOAD;
  let carried = 0;
  for (const { load, weight } of offers.sort((a, b) => b.weight / b.load - a.weight / a.load)) {
    const taken = Math.min(room, load);
    room -= taken;
    carried += (weight * taken) / load;
    if (room === 0) break;
  }
  return Math.ceil(carried + 0.5);
}

export function weightOf(items: readonly Item[], { weights }: Pricing): number {
  let weight = 0;
  for (const { index } of items) weight += weights[index];
  return weight;
}

/** The most weight that `count` processors carry, where `left` says how many of each ranked class there are. */
export function capacityOfBest({ ranked }: Pricing, left: readonly number[], count: number): number {
  let capacity = 0;
  let wanted = count;
  for (let r = 0; r < ranked.length && wanted > 0; r++) {
    const taken = Math.min(wanted, left[r]);
    capacity += taken * ranked[r].capacity;
    wanted -= taken;
  }
  return capacity;
}

/** The fewest processors that can carry all weights. Infinite if all of them cannot. */
export function leastByLoad({ ranked, total }: Pricing): number {
  let count = 0;
  let left = total;
  for (const { host, capacity } of ranked) {
    if (left <= host.count * capacity) return Math.max(1, count + Math.ceil(left / capacity));
    count += host.count;
    left -= host.count * capacity;
  }
  return Number.POSITIVE_INFINITY;
}

/** The most restricted items first, and among those the heaviest. Twins stand side by side. */
export function hardestFirst({ items, choices, twins }: Packing, { weights }: Pricing): Item[] {
  return items.toSorted(
    ({ index: a }, { index: b }) => choices[a] - choices[b] || weights[b] - weights[a] || twins[a] - twins[b],
  );
}
