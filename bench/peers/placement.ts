// What one would do without /placement: first fit around the verdicts of /rtc, or an integer program.

import { solveRtc } from "rta-duality";
import { type PlacementSet, type PlainTask, wcetOn } from "../placement-families.ts";
import type { Mip } from "./mip.ts";

const LOAD_UNIT = 1e6;

function processorsOf({ processors }: PlacementSet): string[] {
  return processors.flatMap(({ name, count }) => Array<string>(count).fill(name));
}

/** The processors that first fit takes, with restricted tasks first and then by falling load. Infinite if it fails. */
export function firstFit(set: PlacementSet): number {
  const { tasks, together, apart } = set;
  const items = tasks.flatMap((task) => {
    const group = together.find((names) => names.includes(task.name)) ?? [task.name];
    return group[0] === task.name ? [tasks.filter(({ name }) => group.includes(name))] : [];
  });
  const urgency = (item: readonly PlainTask[]): number =>
    item.reduce((sum, { wcet, period, on }) => sum + wcet / period + (on ? 10 : 0), 0);
  const fits = (own: readonly PlainTask[], kind: string): boolean => {
    const timed = own.map((task) => ({
      period: task.period,
      deadline: task.deadline,
      jitter: task.jitter,
      wcet: wcetOn(task, kind) ?? 0,
    }));
    const isTorn = apart.some((names) => own.filter(({ name }) => names.includes(name)).length > 1);
    if (isTorn || timed.some(({ wcet }) => wcet === 0)) return false;
    return solveRtc({ tasks: timed, priorities: "optimal", report: "verdict" }).verdict === "schedulable";
  };
  const bins = processorsOf(set).map((kind) => ({ kind, own: [] as PlainTask[] }));
  for (const item of items.sort((a, b) => urgency(b) - urgency(a))) {
    const bin = bins.find(({ kind, own }) => fits([...own, ...item], kind));
    if (bin === undefined) return Number.POSITIVE_INFINITY;
    bin.own.push(...item);
  }
  return bins.filter(({ own }) => own.length > 0).length;
}

/**
 * With a binary for each task and processor, each task's response time, and how often each task above preempts it. The
 * order is deadline minus jitter. No kind has more processors than `most`.
 */
export function placementAsMip(set: PlacementSet, most: number): Mip {
  const mip: Mip = { cost: [], lower: [], upper: [], rows: [] };
  const column = (upper: number, cost = 0): number => {
    mip.lower.push(0);
    mip.upper.push(upper);
    return mip.cost.push(cost) - 1;
  };
  const row = (terms: [number, number][], rhs: number, equal = false): void =>
    void mip.rows.push({ terms, rhs, equal });
  const hosts = processorsOf({
    ...set,
    processors: set.processors.map(({ name, count }) => ({ name, count: Math.min(count, most) })),
  });
  const tasks = set.tasks.toSorted((a, b) => a.deadline - a.jitter - (b.deadline - b.jitter));
  const used = hosts.map(() => column(1, 1));
  const on = tasks.map((task) => hosts.map((kind) => column(wcetOn(task, kind) === undefined ? 0 : 1)));
  for (const [p, kind] of hosts.entries()) {
    const loads = tasks.map((task, i): [number, number] => [
      on[i][p],
      -Math.max(1, Math.floor((LOAD_UNIT * (wcetOn(task, kind) ?? 0)) / task.period)),
    ]);
    row([[used[p], LOAD_UNIT], ...loads], 0);
    if (hosts[p + 1] === kind)
      row(
        [
          [used[p], 1],
          [used[p + 1], -1],
        ],
        0,
      );
    const pairOf = (names: readonly string[]): number[] =>
      names.map((name) => on[tasks.findIndex((task) => task.name === name)][p]);
    for (const [a, b] of set.together.map(pairOf))
      row(
        [
          [a, 1],
          [b, -1],
        ],
        0,
        true,
      );
    for (const [a, b] of set.apart.map(pairOf))
      row(
        [
          [a, -1],
          [b, -1],
        ],
        -1,
      );
  }
  for (const [i, task] of tasks.entries()) {
    row(
      on[i].map((each) => [each, 1]),
      1,
      true,
    );
    const end = task.deadline - task.jitter;
    const response = column(end);
    const work = hosts.map((kind, p): [number, number] => [on[i][p], -(wcetOn(task, kind) ?? 1)]);
    for (const [j, above] of tasks.slice(0, i).entries()) {
      const reach = end + above.jitter;
      for (const { name } of set.processors) {
        const preemptions = column(Math.ceil(reach / above.period));
        work.push([preemptions, -(wcetOn(above, name) ?? 1)]);
        for (const p of hosts.keys())
          if (hosts[p] === name)
            row(
              [
                [preemptions, above.period],
                [response, -1],
                [on[i][p], -reach],
                [on[j][p], -reach],
              ],
              above.jitter - 2 * reach,
            );
      }
    }
    row([[response, 1], ...work], 0);
  }
  return mip;
}
