import { clampedToDouble } from "../../core/arithmetic/int.ts";
import { type Bin, emptyBin, type Item, type Judge, type ProcessorClass } from "./bin.ts";
import type { Packing } from "./packing.ts";
import { hardestFirst, type Pricing } from "./prices.ts";

const ROTATIONS = 8;

export interface PartialPacking {
  bins: Bin[];
  unplaced: Item[];
}

/** Puts each item on the first processor that takes it, and opens at most `most`, of the classes in their order. */
export function firstFit(
  order: readonly Item[],
  hosts: readonly ProcessorClass[],
  most: number,
  judge: Judge,
): PartialPacking {
  const bins: Bin[] = [];
  const left = hosts.map(({ count }) => count);
  const unplaced = order.filter((item) => {
    if (placeIn(bins, 0, item, judge)) return false;
    const at = bins.length < most ? hosts.findIndex(({ pieces }, h) => left[h] > 0 && pieces[item.index]) : -1;
    const opened = at < 0 ? undefined : judge.withItem(emptyBin(hosts[at]), item, true);
    if (opened === undefined) return true;
    left[at]--;
    bins.push(opened);
    return false;
  });
  return { bins, unplaced };
}

/** Replaces the first of `bins` that takes the item, going round from the index `from`. */
export function placeIn(bins: Bin[], from: number, item: Item, judge: Judge): boolean {
  for (let step = 0; step < bins.length; step++) {
    const at = (from + step) % bins.length;
    const grown = judge.withItem(bins[at], item);
    if (grown === undefined) continue;
    bins[at] = grown;
    return true;
  }
  return false;
}

/** By falling load, and then by the fraction of log₂ of the period, which gathers nearly harmonic ones (Burchard et al. 1995). */
export function* ordersToTry(packing: Packing, pricing: Pricing): Generator<Item[]> {
  const byLoad = hardestFirst(packing, pricing);
  yield byLoad;
  const { items, classes, choices } = packing;
  const logarithms = items.map(({ index }) => {
    const period = classes.find(({ pieces }) => pieces[index])?.pieces[index]?.tasks[0].period ?? 1;
    return Math.log2(clampedToDouble(period));
  });
  for (let rotation = 0; rotation < ROTATIONS; rotation++) {
    const fractions = logarithms.map((logarithm) => (logarithm + rotation / ROTATIONS) % 1);
    yield byLoad.toSorted(({ index: a }, { index: b }) => choices[a] - choices[b] || fractions[a] - fractions[b]);
  }
}
