// The parts of the search, each by itself. Together, one that is wrong could hide behind another that comes first.

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { solveRtc } from "rta-duality";
import { Judge } from "../../src/analysis/placement/bin.ts";
import { BinCompletion } from "../../src/analysis/placement/bin-completion.ts";
import { ItemSearch } from "../../src/analysis/placement/item-search.ts";
import { packingOf } from "../../src/analysis/placement/packing.ts";
import { bestPricing, leastByLoad } from "../../src/analysis/placement/prices.ts";
import { asPlain, NO_TASKS, withoutTask, withTask } from "../../src/analysis/placement/quick-test.ts";
import { Random } from "../../src/analysis/placement/random.ts";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { readPlacement } from "../../src/solve/placement/read.ts";
import { fewestByEnumeration, placementRequests } from "../support/placement-oracle.ts";
import { forAll, int } from "../support/property.ts";

const ENDLESS = Number.POSITIVE_INFINITY;

function prepared(request) {
  const { platform } = readPlacement(request, DEFAULT_LIMITS);
  const judge = new Judge(platform.processor, new Budget(ENDLESS));
  const packing = packingOf(platform, judge);
  return {
    packing,
    judge,
    pricing: packing.choices.includes(0) ? undefined : bestPricing(packing, new Random(), judge.budget),
  };
}

const plainTask = fc.record({
  period: int(2, 60),
  share: int(1, 45),
  early: int(0, 40),
  jitter: fc.oneof(fc.constant(0), int(0, 9)),
});

test("the quick test is the scheduler's verdict, as tasks come and go", () =>
  forAll(
    fc.tuple(
      fc.array(fc.tuple(plainTask, int(0, 30)), { minLength: 1, maxLength: 14 }),
      fc.constantFrom(1, 2 ** 42 - 1),
    ),
    1500,
    ([steps, scale]) => {
      const tasks = steps.map(([{ period, share, early, jitter }]) => ({
        wcet: Math.ceil((period * scale * share) / 100),
        period: period * scale,
        deadline: period * scale - Math.floor((period * scale * early) / 100),
        jitter: jitter * scale,
      }));
      const { tasks: read, processor } = readPlacement({ tasks }, DEFAULT_LIMITS).listing;
      let set = NO_TASKS;
      for (const [position, [, leaving]] of steps.entries()) {
        const all = [...set.tasks.map((task) => tasks[task.position]), tasks[position]];
        const grown = withTask(set, asPlain(read[position], processor), new Budget(ENDLESS));
        const { verdict } = solveRtc({ tasks: all, priorities: "optimal" });
        assert.equal(grown?.isProven ?? false, verdict === "schedulable");
        set = grown?.set ?? set;
        if (leaving < set.tasks.length) set = withoutTask(set, set.tasks[leaving]);
      }
    },
  ));

for (const [kind, shape] of [
  ["plain sets", { most: 9 }],
  ["sets under every model", { most: 6, models: true }],
]) {
  test(`for ${kind}, each complete search packs exactly where enumeration does, and the bound holds`, () =>
    forAll(placementRequests(shape), 300, (request) => {
      const { packing, pricing, judge } = prepared(request);
      const fewest = fewestByEnumeration(request);
      if (pricing === undefined) return assert.equal(fewest, ENDLESS);
      assert.ok(leastByLoad(pricing) <= fewest);
      const byBins = new BinCompletion(packing, pricing, judge);
      for (let size = 1; size <= 5; size++) {
        const byItems = new ItemSearch(packing, pricing, judge, size);
        let resumed: ReturnType<typeof byItems.run>;
        while (resumed === undefined) resumed = byItems.run(50);
        for (const bins of [byBins.run(size), resumed]) {
          assert.equal(bins !== "none", size >= fewest);
          if (bins === "none") continue;
          assert.ok(bins.length <= size);
          assert.equal(new Set(bins.flatMap(({ items }) => items)).size, packing.items.length);
        }
      }
    }));
}

test("the search by items sees those past its first word of bits", () => {
  // The long ones fit one each, and only the last and lightest decides whether another processor is needed.
  const long = Array.from({ length: 40 }, (_, i) => ({ wcet: 600 + i, period: 1000 }));
  for (const [deadline, expected] of [
    [5000, 40],
    [2, undefined],
  ]) {
    const tasks = [...long.map((task) => ({ ...task, deadline: task.wcet })), { wcet: 2, period: 5000, deadline }];
    const { packing, pricing, judge } = prepared({ tasks });
    const bins = new ItemSearch(packing, pricing, judge, 40).run(ENDLESS);
    assert.equal(bins === "none" ? undefined : bins.length, expected);
  }
});
