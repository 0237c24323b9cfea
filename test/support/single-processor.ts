// Generators and conversions for requests with one processor.

import fc from "fast-check";
import { modelRequests, randomFrom } from "./model-sets.ts";
import { int } from "./property.ts";

/** Returns the /system request that is equivalent to a /rtc request. */
export function toSystemRequest({ tasks, strict, accept, ...options }) {
  return {
    resources: [{ name: "cpu", ...options }],
    tasks: tasks.map((task) => ({ resource: "cpu", ...task })),
    strict,
    accept,
  };
}

/** Fixed-priority requests that use every model key. Half of them have inheritance or hand-off, and longer periods. */
const fixedPriorityRequests = fc.oneof(
  modelRequests(["fixed-priority"]),
  fc
    .record({ locking: fc.constantFrom("inheritance", "inheritance-hand-off"), contextSwitch: int(0, 1) })
    .chain((options) => fc.tuple(modelRequests(["fixed-priority"], options), int(1, 3)))
    .map(([request, factor]) => ({
      ...request,
      tasks: request.tasks.map((task) => ({ ...task, period: factor * task.period })),
    })),
);

/** Fixed-priority requests with only the keys of the basic model and `interrupt`, which `report: "verdict"` has a fast path for. */
const basicRequests = modelRequests(["fixed-priority"], { contextSwitch: undefined, supply: undefined }).map(
  ({ tasks }) => ({
    tasks: tasks.map(({ name, wcet, burst, period, deadline, jitter, blocking, interrupt }) => ({
      ...{ name, wcet: wcet * burst, period, deadline, jitter, blocking, interrupt },
    })),
  }),
);

/** Hand-off with context switches is rejected if tasks of equal priority share a lock. */
function allowsEqualPriorities({ locking, contextSwitch }) {
  return !(locking === "inheritance-hand-off" && contextSwitch > 0);
}

/** Numbers the tasks in listed order under low-number-first. Adjacent tasks often get the same priority. */
function addPriorityNumbers(request, random) {
  let priority = 0;
  const tasks = request.tasks.map((task) => {
    priority += allowsEqualPriorities(request) ? random(2) : 1;
    return { ...task, priority };
  });
  return { ...request, priorities: "low-number-first", tasks };
}

/** `optimal` rejects thresholds. A task that had one stays preemptive. */
function useOptimalPriorities(request) {
  const tasks = request.tasks.map(({ threshold, ...task }) => (threshold ? { ...task, preemptive: true } : task));
  return { ...request, priorities: "optimal", tasks };
}

const seededRequests = fc.tuple(fc.oneof({ arbitrary: fixedPriorityRequests, weight: 2 }, basicRequests), int(0, 1e6));

/** Requests by the way in which their tasks are ordered. Handlers are listed first. */
export const REQUESTS_BY_ORDER = {
  "listed priorities": fixedPriorityRequests,
  "equal priorities": seededRequests.map(([request, seed]) => addPriorityNumbers(request, randomFrom(seed))),
  "optimal priorities": seededRequests.map(([request]) => useOptimalPriorities(request)),
  "EDF and FIFO": modelRequests(["edf", "fifo"]),
};
