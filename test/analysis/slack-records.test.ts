import assert from "node:assert/strict";
import { test } from "node:test";
import { arbitraryTasks, Random } from "../../bench/families.ts";
import { SetMargins } from "../../src/analysis/margins/set-margins.ts";
import { roomFromRecords } from "../../src/analysis/margins/slack-records.ts";
import { schedulerOf } from "../../src/analysis/schedulers/policies.ts";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { readRtc } from "../../src/solve/rtc/read.ts";
import { orderTasks } from "../../src/solve/timing/order.ts";
import { scaled } from "../support/property.ts";

function assertSameAsBisection(request) {
  const budget = new Budget(60_000);
  const { set } = orderTasks(readRtc(request, DEFAULT_LIMITS), budget);
  assert.ok(roomFromRecords(set, schedulerOf(set, budget), budget), "one pass applies");
  const [atOnce, bisected] = [false, true].map((bisect) => {
    const margins = new SetMargins(set, budget, bisect);
    return JSON.stringify([margins.scalingFactor(), ...set.tasks.map((_, i) => [margins.delay(i), margins.wcet(i)])]);
  });
  assert.equal(atOnce, bisected, JSON.stringify(request));
}

test("one pass gives the margins of bisection, for late sets, equal priorities, locks, switches and supplies too", () => {
  const random = new Random(1);
  const sometimes = (part) => (random.int(0, 3) === 0 ? part : {});
  for (let round = 0; round < scaled(1500); round++) {
    const tasks = Array.from({ length: random.int(1, 5) }, () => {
      const period = random.int(8, 120);
      const wcet = random.int(1, Math.ceil(period / 4));
      return {
        ...{ wcet, period, priority: random.int(1, 6) },
        ...sometimes({ deadline: random.int(0, period) }),
        ...sometimes({ jitter: random.int(0, random.int(0, 7) === 0 ? 2 * period : 5) }),
        ...sometimes({ blocking: random.int(0, 9) }),
        ...sometimes({ locks: { [`m${random.int(1, 2)}`]: random.int(1, wcet) } }),
        ...(round % 2 === 0 && sometimes({ nonPreemptiveRegion: random.int(0, wcet) })),
      };
    });
    assertSameAsBisection({
      ...{ tasks, priorities: "low-number-first" },
      ...sometimes({ contextSwitch: 1 }),
      ...sometimes({ supply: { budget: random.int(6, 10), period: 10 } }),
      ...(round % 2 === 1 && sometimes({ locking: "inheritance" })),
    });
  }
});

test("and for ordinary sets of 40 tasks, on time or not", () => {
  for (const [seed, utilization] of [0.7, 0.9, 0.99].entries())
    assertSameAsBisection({ tasks: arbitraryTasks(seed, 40, utilization) });
});
