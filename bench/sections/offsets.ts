import assert from "node:assert/strict";
import { type Exact, type SystemRequest, solveRtc, solveSystem } from "rta-duality";
import { scheduleTable, timedBuses } from "../families.ts";
import { byTurns, type Comparison, duration, type Findings, progress, seeds, timeOf } from "../measure.ts";

interface Answer {
  status: string;
  tasks: { latency?: Exact }[];
}

/** What both passes cost, as a multiple of the first. Their latencies must be no higher, and some lower. */
async function compare<Request>(
  work: string,
  requests: readonly Request[],
  both: (request: Request) => Answer,
  [peer, first]: [string, (request: Request) => Answer],
): Promise<Comparison> {
  for (const request of requests) {
    const ours = both(request);
    const theirs = first(request);
    const gains = ours.tasks.map(({ latency }, i) => Number(theirs.tasks[i].latency) - Number(latency));
    assert.ok(ours.status === "solved" && gains.every((gain) => gain >= 0) && gains.some((gain) => gain > 0));
  }
  const [ours, theirs] = await byTurns(
    () => timeOf(() => requests.map(both)),
    () => timeOf(() => requests.map(first)),
  );
  progress(work);
  const each = (ms: number): string => duration(ms / requests.length);
  return { work, ours: each(ours), peer: `${peer}: ${each(theirs)}`, ratio: ours / theirs };
}

export default async function offsets(): Promise<Findings> {
  const buses = seeds(5).map((seed) => timedBuses(seed, 1));
  const ignoring: [string, (request: SystemRequest) => Answer] = [
    "offsets ignored",
    (request) => solveSystem({ ...request, offsets: "ignored" }),
  ];
  return {
    comparisons: [
      await compare("A bus of 100 frames on six clocks", buses, solveSystem, ignoring),
      await compare(
        "The same, with chosen offsets",
        buses,
        (bus) => solveSystem({ ...bus, offsets: "chosen" }),
        ignoring,
      ),
      await compare("100 tasks on one clock", seeds(3).map(scheduleTable), solveRtc, [
        "offsets ignored",
        (request) => solveRtc({ ...request, offsets: "ignored" }),
      ]),
    ],
  };
}
