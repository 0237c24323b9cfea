import assert from "node:assert/strict";
import { type Exact, type RtcRequest, solveRtc } from "rta-duality";
import { arbitraryTasks, harmonicTasks, type Task } from "../families.ts";
import { type Comparison, duration, type Findings, progress, seeds, tenTo, timeOf } from "../measure.ts";

type Options = Omit<RtcRequest, "tasks">;

async function timeUnder(sets: readonly Task[][], options: Options): Promise<number> {
  const requests = sets.map((tasks): RtcRequest => ({ tasks, ...options }));
  for (const request of requests) {
    // Twice as fine a tick takes other steps, and must end at the same times.
    const doubled = request.tasks.map(({ wcet, period, jitter }) => ({
      wcet: 2 * Number(wcet),
      period: 2 * Number(period),
      jitter: 2 * Number(jitter),
    }));
    const latencies = (tasks: RtcRequest["tasks"], factor: bigint): bigint[] =>
      solveRtc({ ...request, tasks }).tasks.map(({ latency }) => BigInt(latency as Exact) * factor);
    assert.deepEqual(latencies(doubled, 1n), latencies(request.tasks, 2n));
  }
  return (await timeOf(() => requests.map(solveRtc), 600)) / sets.length;
}

/** Each scheduling model, as a multiple of the preemptive fixed-priority analysis of the same tasks. */
export default async function models(): Promise<Findings> {
  const ordinary = seeds(10).map((seed) => arbitraryTasks(seed, 100));
  const small = seeds(10).map((seed) => arbitraryTasks(seed, 25));
  const highUtilization = seeds(5).map((seed) => arbitraryTasks(seed, 100, 0.99));
  const large = [arbitraryTasks(1, 1000)];
  const saturated = seeds(3).map((seed) => harmonicTasks(seed, 30, 1 - 1e-7));
  const rows: [string, Task[][], Options][] = [
    ["Non-preemptive, 100 tasks", ordinary, { preemptive: false }],
    ["FIFO, 100 tasks", ordinary, { scheduler: "fifo" }],
    ["EDF, 25 tasks", small, { scheduler: "edf" }],
    ["EDF, 100 tasks", ordinary, { scheduler: "edf" }],
    ["EDF, 100 tasks, U = 0.99", highUtilization, { scheduler: "edf" }],
    ["Non-preemptive EDF, 100 tasks", ordinary, { scheduler: "edf", preemptive: false }],
    ["EDF, 1,000 tasks", large, { scheduler: "edf" }],
    [`Non-preemptive, 30 harmonic tasks, 1−U = ${tenTo(-7)}`, saturated, { preemptive: false }],
  ];
  // Before any model has run, so that the compiled code is that of a service with plain requests alone.
  const plain = new Map([
    [ordinary, await timeUnder(ordinary, {})],
    [small, await timeUnder(small, {})],
    [highUtilization, await timeUnder(highUtilization, {})],
    [large, await timeUnder(large, {})],
    [saturated, await timeUnder(saturated, {})],
  ]);
  const comparisons: Comparison[] = [];
  for (const [work, sets, options] of rows) {
    const ours = await timeUnder(sets, options);
    const preemptive = plain.get(sets) as number;
    comparisons.push({
      work,
      ours: duration(ours),
      peer: `preemptive: ${duration(preemptive)}`,
      ratio: ours / preemptive,
    });
    progress(work);
  }
  return { comparisons };
}
