// Narrows the number of processors from both sides: first fit and local search from above, and from below the bound on
// the load and the complete searches.

import type { Budget } from "../../core/budget.ts";
import { type Bin, Judge } from "./bin.ts";
import { BinCompletion, MOST_ITEMS_BIN_BY_BIN } from "./bin-completion.ts";
import { firstFit, ordersToTry, type PartialPacking } from "./first-fit.ts";
import { ItemSearch, MOST_ITEMS_ONE_BY_ONE } from "./item-search.ts";
import { LocalSearch } from "./local-search.ts";
import type { OptimalityProof, Placement, Platform } from "./model.ts";
import { packingOf, placementOf } from "./packing.ts";
import { bestPricing, leastByLoad } from "./prices.ts";
import type { Random } from "./random.ts";
import { isOnTime, placedSet } from "./verdict.ts";

/** The work of the searches' first turns. */
export const FIRST_TURN = 50_000;
/** Of the sets that are still open after a while, the search by items proves the most. */
const ITEM_TURNS = 2;

/** What is known of one platform. It holds whenever the time limit strikes. */
export class Packer {
  best: Placement | undefined;
  /** No placement has fewer processors. It is infinite if there is none. */
  least = 1;
  proof: OptimalityProof | undefined;
  /** The positions of the tasks that fit nowhere, even with only those that they must stay with. */
  homeless: number[] = [];
  readonly judge: Judge;
  private readonly platform: Platform;
  private readonly budget: Budget;
  private start: PartialPacking | undefined;

  constructor(platform: Platform, budget: Budget) {
    this.platform = platform;
    this.budget = budget;
    this.judge = new Judge(platform.processor, budget);
  }

  /**
   * Searches for the `fewest` processors, or for `any` placement. The searches take turns of doubling length, and it
   * gives up before one of more than `longestTurn`. It may strike the time limit.
   */
  search(goal: "fewest" | "any", random: Random, longestTurn = Number.POSITIVE_INFINITY): void {
    const { platform, judge, budget } = this;
    const packing = packingOf(platform, judge);
    const { items, classes, choices } = packing;
    this.homeless = items
      .flatMap(({ index, positions }) => (choices[index] === 0 ? positions : []))
      .sort((a, b) => a - b);
    if (this.homeless.length > 0) {
      this.least = Number.POSITIVE_INFINITY;
      this.proof = "task-alone";
      return;
    }
    const available = Math.min(
      items.length,
      classes.reduce((sum, { count }) => sum + count, 0),
    );
    const isOpen = (): boolean =>
      this.best ? goal === "fewest" && this.least < this.best.length : this.least <= available;

    const pricing = bestPricing(packing, random, budget);
    this.raise(leastByLoad(pricing), "load-bound", available);
    for (const { length } of platform.apart) this.raise(length, "apart", available);
    const hosts = pricing.ranked.map(({ host }) => host);
    for (const order of ordersToTry(packing, pricing)) {
      if (!isOpen()) return;
      this.offer(firstFit(order, hosts, available, judge));
    }

    const byBins = items.length <= MOST_ITEMS_BIN_BY_BIN ? new BinCompletion(packing, pricing, judge) : undefined;
    let local: LocalSearch | undefined;
    let byItems: ItemSearch | undefined;
    for (let turn = FIRST_TURN; isOpen() && turn <= longestTurn; ) {
      const size = this.best ? this.best.length - 1 : available;
      const tried = goal === "fewest" ? this.least : available;
      if (local?.size !== size)
        local = new LocalSearch(packing, pricing, judge, random, size, this.start as PartialPacking);
      let bins = local.run(turn) ?? budget.attempt(() => byBins?.run(tried), turn);
      if (bins === undefined && items.length <= MOST_ITEMS_ONE_BY_ONE) {
        const search: ItemSearch = byItems?.size === tried ? byItems : new ItemSearch(packing, pricing, judge, tried);
        // One verdict that takes far longer than the turn ends this search, and the next turn begins it anew.
        const ended = budget.attempt(() => ({ bins: search.run(ITEM_TURNS * turn) }), 2 * ITEM_TURNS * turn);
        bins = ended?.bins;
        byItems = ended && search;
      }
      if (bins === "none") this.raise(tried + 1, "complete-search", available);
      else if (bins) this.offer({ bins, unplaced: [] });
      else turn *= 2;
    }
  }

  private raise(least: number, proof: OptimalityProof, available: number): void {
    if (least <= this.least && this.proof) return;
    this.least = least > available ? Number.POSITIVE_INFINITY : least;
    this.proof = proof;
  }

  private offer(found: PartialPacking): void {
    const { start } = this;
    if (start && (found.unplaced.length - start.unplaced.length || found.bins.length - start.bins.length) >= 0) return;
    this.start = found;
    if (found.unplaced.length === 0) this.best = this.checked(found.bins);
  }

  /** The search's verdicts are quick, remembered, or on other switches. The general analysis has the last word. */
  private checked(bins: readonly Bin[]): Placement {
    const placement = placementOf(bins, this.platform);
    if (!placement.every((each) => isOnTime(placedSet(each, this.platform), this.budget)))
      throw new Error("The analysis refutes a placement that the search found");
    return placement;
  }
}
