// Two references for the first pass over a system, both independent of src/: the equations done plainly, and a simulation.

import { analyseSystem } from "../../src/analysis/system/propagation.ts";
import { DEFAULT_LIMITS } from "../../src/contract/limits.ts";
import { Budget } from "../../src/core/budget.ts";
import { ordersOf, resourcesOf } from "../../src/solve/system/answer.ts";
import { readSystem } from "../../src/solve/system/read.ts";
import { randomFrom } from "./model-sets.ts";
import { int } from "./property.ts";

/** Small systems in microseconds, where a bit of the bus takes one. Tasks are listed from the highest priority down. */
export const systems = int(0, 1e9).map((seed) => {
  const random = randomFrom(seed);
  const pick = (...items) => items[random(items.length)];
  const resources = [{ name: "a" }, { name: "b" }, { name: "bus", kind: "can", bitRate: 1e6 }];
  const tasks = [];
  const paths = Array.from({ length: 2 + random(3) }, () => {
    const period = pick(12, 16, 24, 48);
    return Array.from({ length: 1 + random(3) }, (_, step) => {
      const [resource, wcet] = [pick("a", "b", "bus"), 1 + random(period / pick(2, 4, 4))];
      const arrival =
        step === 0
          ? { period, jitter: pick(0, random(8), random(3 * period)) }
          : { after: tasks.at(-1).name, jitter: pick(0, 0, random(6)) };
      const kind = resource === "bus" || random(4) > 0 ? {} : { preemptive: false };
      tasks.push({
        name: `t${tasks.length}`,
        resource,
        wcet,
        bcet: pick(0, wcet, random(wcet)),
        ...arrival,
        ...kind,
        order: random(1000),
      });
      return tasks.at(-1).name;
    });
  });
  const listed = tasks
    .sort((x, y) => x.order - y.order)
    .map(({ order: _, ...task }, id) => (task.resource === "bus" ? { ...task, id } : task));
  const chains = [
    { name: "event", tasks: paths[0].slice(random(paths[0].length)) },
    { name: "data", kind: "data", tasks: [...paths[0], ...paths[1]] },
  ];
  return { unit: "us", horizon: 20, resources, tasks: listed, chains };
});

/** What they are held against: the product's first pass, which no response shows by itself. */
export function firstPass(request) {
  const input = readSystem(request, DEFAULT_LIMITS);
  const budget = new Budget(60_000);
  const { outcomes } = analyseSystem(resourcesOf(input, ordersOf(input, budget)), input.horizon, budget);
  return outcomes.map(({ status, times }) => ({
    status,
    responseTime: times && input.clock.report(times.responseTime),
    latency: times && input.clock.report(times.latency),
  }));
}

const isRigid = (task) => task.resource === "bus" || task.preemptive === false;

/** Each task's times by rounds over all tasks, for a system that converges and has no load of 1 or more. */
export function plainFixedPoint({ tasks }) {
  const byName = new Map(tasks.map((task) => [task.name, task]));
  const periodOf = (task) => task.period ?? periodOf(byName.get(task.after));
  const state = new Map(
    tasks.map((task) => [task.name, { out: (n) => (n - 1) * periodOf(task), latency: 0, finishes: [] }]),
  );
  const spanOf = (task) => {
    const { out } = state.get(task.after) ?? { out: (n) => (n - 1) * task.period };
    return (n) => Math.max(0, out(n) - task.jitter);
  };
  const count = (span, w) => {
    let n = 0;
    while (span(n + 1) < w) n++;
    return n;
  };
  const least = (demand) => {
    let t = demand(0.1);
    while (demand(t) > t) t = demand(t);
    return t;
  };

  for (let calm = 0; calm <= tasks.length; calm++) {
    for (const [i, task] of tasks.entries()) {
      const { wcet, bcet, resource } = task;
      const above = tasks.filter((other, k) => k < i && other.resource === resource);
      const blocking = Math.max(
        0,
        ...tasks
          .filter((other, k) => k > i && other.resource === resource && isRigid(other))
          .map((other) => other.wcet),
      );
      const span = spanOf(task);
      const others = (w) => above.reduce((sum, other) => sum + other.wcet * count(spanOf(other), w), blocking);
      const lead = resource === "bus" ? 1 : blocking > 0 ? 0 : 0.5;
      const jobs = count(
        span,
        least((t) => others(t) + wcet * count(span, t)),
      );
      const finishes = Array.from({ length: jobs }, (_, q) =>
        isRigid(task) ? least((w) => q * wcet + others(w + lead)) + wcet : least((t) => (q + 1) * wcet + others(t)),
      );
      const latency =
        (state.get(task.after)?.latency ?? 0) +
        task.jitter +
        Math.max(...finishes.map((f, q) => f - q * periodOf(task)));
      const responseTime = Math.max(...finishes.map((f, q) => f - span(q + 1)));
      const before = state.get(task.name);
      if (latency !== before.latency || String(finishes) !== String(before.finishes)) calm = 0;
      const known = [];
      const out = (n) => {
        known[n] ??= Math.max((n - 1) * bcet, Math.min(...finishes.map((f, q) => span(n + q) - f)) + bcet);
        return known[n];
      };
      state.set(task.name, { out, latency, responseTime, finishes });
    }
  }
  return tasks.map(({ name }) => ({ responseTime: state.get(name).responseTime, latency: state.get(name).latency }));
}

/** One random run, tick by tick. Gives each task's jobs, with their times and that of their root's arrival. */
export function runSystem({ tasks, resources }, random, end = 400) {
  const jobsOf = new Map(tasks.map(({ name }) => [name, []]));
  const arrive = (task, arrival, root) => {
    const jobs = jobsOf.get(task.name);
    const release = Math.max(jobs.at(-1)?.release ?? 0, arrival + [0, task.jitter, random(task.jitter + 1)][random(3)]);
    jobs.push({ arrival, root, release, left: [task.wcet, task.wcet, Math.max(1, task.bcet)][random(3)] });
  };
  for (const task of tasks.filter(({ period }) => period)) {
    for (let t = random(2) * random(task.period); t < end; t += task.period) arrive(task, t, t);
  }
  for (let t = 0; t < end; t++) {
    const ended = resources.flatMap(({ name }) => {
      const ready = tasks.flatMap((task) => {
        const job = task.resource === name && jobsOf.get(task.name).find(({ left }) => left > 0);
        return job && job.release <= t ? [{ task, job }] : [];
      });
      const running = ready.find(({ task, job }) => isRigid(task) && job.start !== undefined) ?? ready[0];
      if (!running) return [];
      running.job.start ??= t;
      return --running.job.left === 0 ? running : [];
    });
    for (const { task, job } of ended) {
      job.finish = t + 1;
      for (const follower of tasks.filter(({ after }) => after === task.name)) arrive(follower, t + 1, job.root);
    }
  }
  return jobsOf;
}

/** The longest from a change just after a reading of the first task to the first output that rests on it. */
export function worstReaction({ tasks }, names, jobsOf) {
  const readOf = (name, job) => (tasks.find((task) => task.name === name).resource === "bus" ? job.release : job.start);
  const reactions = jobsOf.get(names[0]).map((missed) => {
    const changed = readOf(names[0], missed);
    const end = names.reduce(
      (written, name) => jobsOf.get(name).find((job) => readOf(name, job) >= written)?.finish,
      changed + 0.5,
    );
    return end === undefined ? 0 : end - changed;
  });
  return Math.max(...reactions);
}
