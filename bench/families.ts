// Seeded instance families: the same seed gives the same instance everywhere.

import type { Brick, FourBlockRequest, RtcRequest, SystemRequest, SystemTask } from "rta-duality";

export interface Task {
  wcet: number;
  period: number;
  jitter: number;
}

export interface MixingSet {
  capacities: number[];
  rhs: number[];
  weights: number[];
}

/** Lehmer's generator with the multiplier 48271, whose products stay exact in doubles. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = 1 + ((seed * 1_000_003 + 987_654_321) % 2_147_483_646);
    for (let i = 0; i < 4; i++) this.unit();
  }

  unit(): number {
    this.state = (this.state * 48_271) % 2_147_483_647;
    return this.state / 2_147_483_647;
  }

  int(least: number, most: number): number {
    return least + Math.floor(this.unit() * (most - least + 1));
  }

  ints(count: number, least: number, most: number): number[] {
    return Array.from({ length: count }, () => this.int(least, most));
  }

  logUniform(least: number, most: number): number {
    return Math.round(least * (most / least) ** this.unit());
  }

  /** UUniFast: `count` shares, uniform among those that add up to `total`. */
  shares(count: number, total: number): number[] {
    let left = total;
    return Array.from({ length: count }, (_, i) => {
      const share = i === count - 1 ? left : left * (1 - this.unit() ** (1 / (count - 1 - i)));
      left -= share;
      return share;
    });
  }
}

/** Whole wcets for the periods, with the last taking up what rounding down the others left. */
function fill(random: Random, periods: readonly number[], utilization: number, jitterShare: number): Task[] {
  const shares = random.shares(periods.length, utilization);
  let used = 0;
  return periods.map((period, i) => {
    const wcet = Math.max(1, Math.floor(period * (i === periods.length - 1 ? utilization - used : shares[i])));
    used += wcet / period;
    return { wcet, period, jitter: random.int(0, Math.floor(period * jitterShare)) };
  });
}

const ascending = (a: number, b: number): number => a - b;

/** Periods log-uniform in 10⁶..10⁹ in rate-monotonic order, and jitter up to a tenth of the period. */
export function arbitraryTasks(seed: number, count: number, utilization = 0.9): Task[] {
  const random = new Random(seed);
  const periods = Array.from({ length: count }, () => random.logUniform(1e6, 1e9));
  return fill(random, periods.sort(ascending), utilization, 0.1);
}

/** Unrelated periods in 10¹²..10¹⁵, which are long enough for whole wcets to come within 1 − U = 10^−`digits`. */
export function saturatedTasks(seed: number, count: number, digits: number): Task[] {
  const random = new Random(seed);
  const periods = Array.from({ length: count }, () => random.logUniform(1e12, 1e15)).sort(ascending);
  const shares = random.shares(count, 1 - 10 ** -digits);
  const whole = 10n ** 40n;
  let left = whole - whole / 10n ** BigInt(digits);
  return periods.map((period, i) => {
    const wcet = i < count - 1 ? Math.ceil(period * shares[i]) : Number((left * BigInt(period)) / whole);
    left -= (BigInt(wcet) * whole) / BigInt(period) + 1n;
    return { wcet, period, jitter: random.int(0, Math.floor(period / 10)) };
  });
}

/** Periods 10⁸·2ᵏ on 15 levels, and jitter up to `jitterShare` of the period. */
export function harmonicTasks(seed: number, count: number, utilization: number, jitterShare = 1): Task[] {
  const periods = Array.from({ length: count }, (_, i) => 1e8 * 2 ** Math.floor((15 * i) / count));
  return fill(new Random(seed), periods, utilization, jitterShare);
}

/** Periods that divide 360·10⁶ without being harmonic, and jitter up to the period. */
export function shortHyperperiodTasks(seed: number, count: number, utilization: number): Task[] {
  const random = new Random(seed);
  const periods = Array.from({ length: count }, (_, i) => 1e6 * [20, 24, 30, 36, 40, 45, 60, 72, 90, 120][i % 10]);
  return fill(random, periods.sort(ascending), utilization, 1);
}

/**
 * For each of `groups`: five processors at a load of 0.6, a bus, and 50 chains of two tasks, a frame and a task, with
 * periods log-uniform in 10..1,000 ms and rate-monotonic priorities. One chain in ten ends in the next group.
 */
export function chainedSystem(seed: number, groups: number): SystemRequest {
  const random = new Random(seed);
  const periods = Array.from({ length: 50 * groups }, () => random.logUniform(1e4, 1e6)).sort(ascending);
  const steps = periods.flatMap((period, chain) => {
    const group = chain % groups;
    const cpu = (of: number): string => `cpu${of}.${random.int(1, 5)}`;
    const homes = [cpu(group), cpu(group), `bus${group}`, cpu(random.int(0, 9) === 0 ? (group + 1) % groups : group)];
    return homes.map((resource, step) => ({ resource, period, chain, step, weight: random.unit() }));
  });
  const weights = new Map<string, number>();
  for (const { resource, weight } of steps) weights.set(resource, (weights.get(resource) ?? 0) + weight);
  const tasks = steps.map(({ resource, period, chain, step, weight }): SystemTask => {
    const wcet = Math.ceil((0.6 * period * weight) / (weights.get(resource) as number));
    const work = step === 2 ? { id: Math.floor(chain / groups), bytes: 8 } : { wcet, bcet: Math.floor(wcet / 2) };
    return {
      name: `t${chain}.${step}`,
      resource,
      ...work,
      ...(step === 0 ? { period } : { after: `t${chain}.${step - 1}` }),
    };
  });
  return {
    unit: "us",
    resources: [...weights.keys()].map((name) =>
      name.startsWith("bus") ? { name, kind: "can", bitRate: 500_000 } : { name },
    ),
    tasks,
    chains: periods.map((_, chain) => ({ tasks: [0, 1, 2, 3].map((step) => `t${chain}.${step}`) })),
  };
}

/** Buses at 500 kbit/s, each with 100 frames of 8 bytes from six nodes. Periods are 10 ms to 1 s, and offsets whole ms. */
export function timedBuses(seed: number, count: number): SystemRequest {
  const random = new Random(seed);
  const resources = Array.from({ length: count }, (_, bus) => ({
    name: `bus${bus}`,
    kind: "can" as const,
    bitRate: 500_000,
  }));
  const tasks = resources.flatMap(({ name: resource }) => {
    const periods = Array.from({ length: 100 }, (_, k) => [10, 20, 50, 100, 200, 500, 1000][k % 7]);
    return periods.sort(ascending).map((period, id) => {
      const clock = `${resource}.${random.int(1, 6)}`;
      return { resource, id, bytes: 8, period, clock, offset: random.int(0, period - 1) };
    });
  });
  return { unit: "ms", resources, tasks };
}

/** 100 tasks on one clock at U = 0.7, in rate-monotonic order. Periods are 1 ms to 1 s, and offsets any microsecond. */
export function scheduleTable(seed: number): RtcRequest {
  const random = new Random(seed);
  const periods = random.ints(100, 0, 8).map((k) => 1000 * [1, 2, 5, 10, 20, 50, 100, 200, 1000][k]);
  const tasks = fill(random, periods.sort(ascending), 0.7, 0);
  return { tasks: tasks.map((task) => ({ ...task, offset: random.int(0, task.period - 1) })) };
}

/** Capacities in 10⁶..10⁹, right-hand sides up to 10⁹, and Σ w/a about `load`. */
export function mixingSet(seed: number, rows: number, load: number, harmonic: boolean): MixingSet {
  const random = new Random(seed);
  const capacities = Array.from({ length: rows }, () =>
    harmonic ? 976_562 * 2 ** random.int(0, 10) : random.logUniform(1e6, 1e9),
  );
  const weights = random.shares(rows, load).map((share, i) => Math.floor(share * capacities[i]));
  return { capacities, rhs: random.ints(rows, 0, 1e9), weights };
}

const dot = (row: readonly number[], x: readonly number[]): number => row.reduce((sum, c, j) => sum + c * x[j], 0);

/**
 * Two first-stage variables in 0..20, and bricks of two equations over four variables in 0..10. The coupling row
 * asks for all that the bricks can give at one planted first stage, so almost no point satisfies it.
 */
export function tightProgram(seed: number, count: number): FourBlockRequest {
  const random = new Random(seed);
  const x0 = random.ints(2, 5, 12);
  const D = random.ints(2, -3, 5);
  let most = dot(D, x0);
  const bricks = Array.from({ length: count }, (_, index): Brick => {
    const A = [
      [...random.ints(2, -3, 3), 1, 0],
      [...random.ints(2, -3, 3), 0, 1],
    ];
    const B = [random.ints(2, -1, 1), random.ints(2, -1, 1)];
    const C = random.ints(4, -3, 5);
    const planted = random.ints(4, 2, 8);
    const points = Array.from({ length: 121 }, (_, cell) => {
      const free = [cell % 11, Math.floor(cell / 11), 0, 0];
      return [free[0], free[1], ...A.map((row) => dot(row, planted) - dot(row, free))];
    });
    most += Math.max(...points.filter((x) => x.every((value) => value >= 0 && value <= 10)).map((x) => dot(C, x)));
    const rhs = A.map((row, r) => dot(row, planted) + dot(B[r], x0));
    return { A, B, C: [C], rhs, ...(index === 0 && { objective: random.ints(4, -9, 9) }) };
  });
  const firstStage = { objective: random.ints(2, 1, 9), upper: [20, 20] };
  return { firstStage, brickDefaults: { upper: [10, 10, 10, 10] }, bricks, coupling: { D: [D], rhs: [most] } };
}

/** Two first-stage variables in 0..10⁶, which relieve bricks of one covering row each. The coupling row caps their cost. */
export function wideProgram(seed: number, count: number): FourBlockRequest {
  const random = new Random(seed);
  const x0 = random.ints(2, 300_000, 500_000);
  let cost = 0;
  const bricks = Array.from({ length: count }, (): Brick => {
    const a = random.int(1000, 50_000);
    const B = random.ints(2, 0, 6);
    const c = random.int(1, 9);
    const rhs = random.int(1e6, 4e6);
    cost += c * Math.max(0, Math.ceil((rhs - dot(B, x0)) / a));
    return { A: [[a]], B: [B], C: [[-c]], rhs: [rhs] };
  });
  const firstStage = { objective: random.ints(2, 5, 9), upper: [1e6, 1e6] };
  return { firstStage, brickDefaults: { upper: [5000], sense: ["ge"] }, bricks, coupling: { rhs: [-cost] } };
}
