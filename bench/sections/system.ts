import assert from "node:assert/strict";
import { type RtcRequest, type SystemRequest, solveRtc, solveSystem } from "rta-duality";
import { chainedSystem } from "../families.ts";
import { byTurns, duration, type Findings, seeds, timeOf } from "../measure.ts";

const FRAME_US = 270;

/** Each resource as a request of its own, in which every task arrives by the period of its chain. */
function apart({ resources, tasks }: SystemRequest): RtcRequest[] {
  return resources.map(({ name, kind }) => ({
    ...(kind === "can" && { preemptive: false }),
    tasks: tasks.flatMap(({ name: task, resource, wcet = FRAME_US }, index) =>
      resource === name ? { name: task, wcet, period: tasks[index - (index % 4)].period as number } : [],
    ),
  }));
}

/** What propagation costs on top of analysing each resource once. */
export default async function system(): Promise<Findings> {
  const systems = seeds(5).map((seed) => chainedSystem(seed, 1));
  const requests = systems.map(apart);
  for (const [index, request] of systems.entries()) {
    const { tasks } = solveSystem(request);
    // The roots of a processor can all arrive at once, so their times among themselves are lower bounds.
    const roots = requests[index].map((each) => each.tasks.filter(({ name }) => name?.endsWith(".0")));
    const alone = roots.flatMap((each) => (each.length > 0 ? solveRtc({ tasks: each }).tasks : []));
    const inSystem = new Map(tasks.map(({ name, responseTime }) => [name, Number(responseTime)]));
    assert.ok(alone.every(({ name, responseTime }) => Number(inSystem.get(name)) >= Number(responseTime)));
    assert.deepEqual(solveSystem({ ...request, resources: request.resources.toReversed() }).tasks, tasks);
  }
  const [once, ours] = await byTurns(
    () => timeOf(() => requests.flat().map(solveRtc), 600),
    () => timeOf(() => systems.map(solveSystem), 600),
  );
  const peer = `each resource once: ${duration(once / systems.length)}`;
  const work = "A system of 5 processors, a bus and 200 tasks in 50 chains";
  return {
    comparisons: [{ work, ours: duration(ours / systems.length), peer, ratio: ours / once }],
  };
}
