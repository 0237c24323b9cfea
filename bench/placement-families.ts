// Seeded sets of tasks that are to be placed.

import { Random } from "./families.ts";

export interface PlainTask {
  name: string;
  wcet: number;
  period: number;
  deadline: number;
  jitter: number;
  on?: string[];
  wcetOn?: Record<string, number>;
}

export interface PlacementSet {
  processors: { name: string; count: number }[];
  tasks: PlainTask[];
  together: string[][];
  apart: string[][];
}

const AUTOMOTIVE_MS = [1, 2, 5, 10, 10, 10, 20, 20, 20, 50, 100, 100, 200, 1000];
const PERIODS: ((random: Random) => number)[] = [
  (random) => 2000 * 2 ** random.int(0, 7),
  (random) => 1000 * AUTOMOTIVE_MS[random.int(0, AUTOMOTIVE_MS.length - 1)],
  (random) => random.logUniform(1e4, 1e6),
];
const LOADS = [
  [0.8, 0.95],
  [0.95, 0.998],
];
const VARIANTS = ["plain", "tight", "unlike"] as const;
const HEAVIEST_TASK = 0.9;

/** Eighteen sets: each kind of period, in each variant and at each range of load. */
export function placementSets(count: number): PlacementSet[] {
  const shapes = PERIODS.flatMap((period) =>
    VARIANTS.flatMap((variant) => LOADS.map((load) => ({ period, variant, load }))),
  );
  return shapes.map(({ period, variant, load: [least, most] }, index) => {
    const random = new Random(1000 * count + index);
    const cores = random.int(2, Math.min(16, Math.floor(count / 3)));
    const total = cores * (least + (most - least) * random.unit());
    let shares = random.shares(count, total);
    while (shares.some((share) => share > HEAVIEST_TASK)) shares = random.shares(count, total);
    const tasks = shares.map((share, i) => taskOf(`t${i + 1}`, share, period(random), variant !== "plain", random));
    if (variant === "unlike") return withUnlikeProcessors(tasks, cores, random);
    return { processors: [{ name: "core", count: 2 * cores + 2 }], tasks, together: [], apart: [] };
  });
}

/** Half of the tight ones have a deadline in the last half of their slack, and half have jitter of up to a fifth of it. */
function taskOf(name: string, share: number, period: number, isTight: boolean, random: Random): PlainTask {
  const wcet = Math.max(1, Math.floor(period * share));
  const partOfSlack = (most: number): number =>
    isTight && random.unit() < 0.5 ? Math.floor((period - wcet) * most * random.unit()) : 0;
  return { name, wcet, period, deadline: period - partOfSlack(0.5), jitter: partOfSlack(0.2) };
}

/** Half as many fast processors as the load needs, slower ones for the rest, and a few constraints among light tasks. */
function withUnlikeProcessors(given: readonly PlainTask[], cores: number, random: Random): PlacementSet {
  const tasks = given.map((task) => ({
    ...task,
    wcetOn: { slow: Math.ceil(task.wcet * (1.1 + 0.5 * random.unit())) },
    ...(random.unit() < 0.05 && { on: ["fast"] }),
  }));
  const light = tasks.filter(({ wcet, period }) => wcet < 0.2 * period).map(({ name }) => name);
  const pairs = Array.from({ length: Math.min(light.length >> 1, 2 + Math.floor(tasks.length / 10)) }, (_, i) =>
    light.slice(2 * i, 2 * i + 2),
  );
  return {
    processors: [
      { name: "fast", count: Math.ceil(cores / 2) + 1 },
      { name: "slow", count: cores + 1 },
    ],
    tasks,
    together: pairs.filter((_, i) => i % 3 === 0),
    apart: pairs.filter((_, i) => i % 3 !== 0),
  };
}

/** Undefined where it may not run. */
export function wcetOn({ wcet, wcetOn: own, on }: PlainTask, kind: string): number | undefined {
  return on && !on.includes(kind) ? undefined : (own?.[kind] ?? wcet);
}
