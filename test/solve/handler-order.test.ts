// Without `interruptPriorities`, the results of interrupt handlers bound both directions of their priority numbers.

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { solveRtc, solveSystem } from "rta-duality";
import { modelRequests } from "../support/model-sets.ts";
import { forAll, int } from "../support/property.ts";
import { toSystemRequest } from "../support/single-processor.ts";

const NUMERIC_RULES = ["low-number-first", "high-number-first"];

const extraHandler = fc.record(
  { period: fc.constantFrom(24, 48), deadline: int(1, 12), jitter: int(0, 5), preemptive: fc.boolean() },
  { requiredKeys: ["period"] },
);

/** Requests with two to four handlers, whose numbers are arbitrary. The other tasks keep their listed order. */
const requests = fc
  .record({
    request: modelRequests(["fixed-priority"]).filter(({ tasks }) => tasks[0].interrupt),
    extraHandlers: fc.array(extraHandler, { minLength: 1, maxLength: 2 }),
    handlerNumbers: fc.array(int(0, 3), { minLength: 4, maxLength: 4 }),
    priorities: fc.constantFrom(...NUMERIC_RULES),
    periodFactor: int(1, 2),
  })
  .map(({ request, extraHandlers, handlerNumbers, priorities, periodFactor }) => {
    const tasks = [
      ...extraHandlers.map((handler, index) => ({ name: `isr${index}`, wcet: 1, interrupt: true, ...handler })),
      ...request.tasks.map((task) => ({ ...task, period: periodFactor * task.period })),
    ];
    const getPriority = ({ interrupt }, index) =>
      interrupt ? handlerNumbers[index] : priorities === "low-number-first" ? index : tasks.length - index;
    return {
      ...request,
      priorities,
      tasks: tasks.map((task, index) => ({ ...task, priority: getPriority(task, index) })),
    };
  });

const getLatency = ({ status, latency }) => (status === "unbounded" ? Number.POSITIVE_INFINITY : latency);

for (const [functionName, solve] of [
  ["solveRtc", solveRtc],
  ["solveSystem", (request) => solveSystem(toSystemRequest(request))],
]) {
  test(`${functionName} without interruptPriorities bounds each handler's latency in both orders, and keeps that of other tasks`, async () => {
    let strictlyGreaterCount = 0;
    await forAll(requests, 1500, (request) => {
      const defaultResults = solve(request).tasks;
      for (const interruptPriorities of NUMERIC_RULES) {
        for (const [index, explicit] of solve({ ...request, interruptPriorities }).tasks.entries()) {
          const [bound, latency] = [defaultResults[index], explicit].map(getLatency);
          const message = `${explicit.name} has the latency ${bound} by default and ${latency} with ${interruptPriorities}`;
          if (request.tasks[index].interrupt) assert.ok(bound >= latency, message);
          else assert.equal(bound, latency, message);
          if (bound > latency) strictlyGreaterCount++;
          // Except for an overload of the handlers together, a definite verdict must hold in both orders.
          const { status, verdict } = defaultResults[index];
          if (status === "solved" && verdict !== "unknown")
            assert.equal(explicit.slack >= 0, verdict === "schedulable", message);
        }
      }
    });
    assert.ok(strictlyGreaterCount > 0);
  });
}
