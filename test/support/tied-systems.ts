// Requests with offsets, followers and joins, and a simulation of them on the kernel simulator's processors.

import { processorOf } from "./kernel-simulator.ts";
import { FINE, machineOf, randomParts, supplyOf } from "./model-oracles.ts";
import { modelRequests, protectionOf, randomFrom } from "./model-sets.ts";
import { int } from "./property.ts";

/** One processor under every model of fixed priorities, with most tasks that may have one on a clock. */
export const offsetRequests = modelRequests(["fixed-priority"]).chain((request) =>
  int(0, 1e9).map((seed) => {
    const random = randomFrom(seed);
    const slower = 1 + random(2);
    const twoClocks = random(4) === 0;
    const tasks = request.tasks.map(({ burst, minDistance, ...task }) => {
      const period = slower * task.period;
      if (random(5) === 0) return { ...task, period, burst, minDistance };
      return { ...task, period, offset: random(2 * period), ...(twoClocks && random(2) === 0 && { clock: "other" }) };
    });
    return JSON.parse(JSON.stringify({ ...request, tasks }));
  }),
);

/** In microseconds, where a bit of the bus takes one. Each resource's tasks are listed from the highest down. */
export const tiedSystems = int(0, 1e9).map((seed) => {
  const random = randomFrom(seed);
  const pick = (...items) => items[random(items.length)];
  const processor = (name, scheduler) => ({
    ...{
      name,
      scheduler,
      preemptive: pick(undefined, undefined, false),
      contextSwitch: random(8) === 0 ? 1 : undefined,
    },
    locking: pick("ceiling", "non-preemptive", ...(scheduler === "edf" ? [] : ["inheritance", "inheritance-hand-off"])),
    supply: random(6) === 0 ? pick({ budget: 3, period: 4 }, { budget: 5, period: 6 }) : undefined,
  });
  const processors = [
    processor("a", "fixed-priority"),
    processor("b", pick(...Array(4).fill("fixed-priority"), "fifo", "edf")),
  ];
  const homes = pick(["a"], ["a", "a", "b"], ["a", "b", "bus"], ["a", "bus", "bus"], ["bus"]);
  const schedulerOf = (resource) => processors.find(({ name }) => name === resource)?.scheduler ?? "fixed-priority";
  const clocks = pick(["a"], ["a"], ["a", "x"]);

  const steps = [];
  const paths = Array.from({ length: 2 + random(3) }, () => {
    const period = pick(24, 36, 48, 48, 72);
    const path = [];
    for (let left = pick(1, 1, 2, 3, 4); left > 0; left--) {
      const home = pick(...homes);
      const resource = path.length > 0 && schedulerOf(home) === "edf" ? "a" : home;
      const wcet = 1 + random(period / pick(4, 6, 12));
      const before = [...new Set([path.at(-1), pick(path.at(-1), path[random(path.length || 1)])])];
      const clock = schedulerOf(resource) === "fixed-priority" &&
        random(3) > 0 && { offset: random(period), clock: pick(...clocks) };
      const arrival =
        path.length === 0
          ? { period, jitter: pick(0, 0, random(8), random(2 * period)), ...clock }
          : {
              ...(random(4) === 0 ? { afterAll: before } : { after: before.at(-1) }),
              jitter: pick(0, 0, 0, random(6), random(40)),
            };
      const blocking = random(10) === 0 ? 1 : undefined;
      path.push(`s${steps.length}`);
      steps.push({
        name: path.at(-1),
        resource,
        wcet,
        bcet: pick(0, wcet, wcet, random(wcet)),
        blocking,
        ...arrival,
        order: random(1000),
      });
    }
    return path;
  });
  steps.sort((x, y) => x.order - y.order);
  for (const step of steps)
    if (step.period && !step.clock && paths.some((path) => String(path) === step.name) && random(2))
      Object.assign(step, { burst: 2, minDistance: random(5) });

  const tasks = steps
    .filter(({ resource }) => resource === "bus")
    .map(({ burst, minDistance, ...frame }, id) => ({ ...frame, id }));
  for (const options of processors) {
    const own = steps.filter(({ resource }) => resource === options.name);
    const handlers = pick(0, 0, 1, 2);
    const isPlain = random(3) === 0;
    for (const [i, step] of own.entries()) {
      const { threshold, locks, ...keys } = isPlain
        ? {}
        : protectionOf(random, step.wcet, i, options, Math.min(handlers, own.length));
      const named = Object.entries(locks ?? {}).map(([lock, time]) => [options.name + lock, time]);
      tasks.push({
        ...step,
        ...keys,
        threshold: threshold && own[threshold.slice(1) - 1].name,
        locks: Object.fromEntries(named),
      });
    }
  }
  const byName = new Map(tasks.map((task) => [task.name, task]));
  const walkBack = (name) => {
    const { after, afterAll = [after] } = byName.get(name);
    return afterAll[0] ? [...walkBack(pick(...afterAll)), name] : [name];
  };
  const [first, second] = paths.map((path) => walkBack(path.at(-1)));
  const chains = [
    { name: "event", tasks: first.slice(random(first.length)) },
    { name: "data", kind: "data", tasks: [...first, ...second] },
  ];
  const resources = [...processors, { name: "bus", kind: "can", bitRate: 1e6 }];
  const listed = tasks.map(({ order: _, ...task }) => task);
  return JSON.parse(JSON.stringify({ unit: "us", horizon: 20, resources, tasks: listed, chains }));
});

/**
 * One random run, with shorter executions, late roots where they have no offset, and any phase between clocks. Gives
 * each task's jobs with their times and their root's arrival, in ticks.
 */
export function runTiedSystem({ resources, tasks }, random, end = 300 * FINE) {
  const pick = (...items) => items[random(items.length)];
  const places = new Map();
  const processors = resources.map(({ kind, ...options }) => {
    const own = tasks.filter(({ resource }) => resource === options.name);
    const machine = machineOf({ ...options, ...(kind && { preemptive: false }), tasks: own });
    const gaps = new Map();
    const supplied = supplyOf(machine, (k, room) => gaps.get(k) ?? gaps.set(k, pick(0, room, random(room + 1))).get(k));
    const processor = processorOf(machine, { supplied, victim: random(own.length || 1) });
    for (const [index, task] of own.entries()) places.set(task.name, { task, index, machine, processor, jobs: [] });
    return processor;
  });

  // Each run has its own habits, since the worst cases need many jobs to go the same way.
  const shortness = pick(0, 2, 4, 8);
  const arrive = (name, arrival, root) => {
    const { task, index, machine, processor, jobs } = places.get(name);
    const model = machine.tasks[index];
    const lag = pick(0, model.jitter, model.jitter, random(model.jitter + 1));
    const release = Math.max(arrival + lag, jobs.length > 0 ? jobs.at(-1).release + model.distance : 0);
    const least = FINE * (task.bcet ?? 0);
    const parts =
      random(8) < shortness && model.parts.length === 1
        ? [
            {
              ...model.parts[0],
              time: Math.max(1, pick(least, least, least + random(model.parts[0].time - least + 1))),
            },
          ]
        : model.parts;
    const job = {
      name,
      task: index,
      arrival,
      release,
      root,
      parts: randomParts(machine, { ...model, parts }, random, least || 1),
    };
    jobs.push(job);
    processor.add(job);
  };
  const phases = new Map();
  for (const { name, resource, period, offset, clock = resource, burst = 1, minDistance = 0 } of tasks) {
    if (period === undefined) continue;
    const anyPhase = () => FINE * random(72) + pick(0, 0, 1, FINE - 1);
    if (!phases.has(clock)) phases.set(clock, anyPhase());
    const first =
      offset === undefined ? anyPhase() % (FINE * period) : (phases.get(clock) + FINE * offset) % (FINE * period);
    for (
      let t = first;
      t < end;
      t += FINE * period + (offset === undefined && random(3) === 0 ? random(FINE * period) : 0)
    )
      for (let k = 0; k < burst; k++) arrive(name, t + k * FINE * minDistance, t + k * FINE * minDistance);
  }

  for (let t = 0; processors.some((processor) => !processor.isIdle()) && t < 3 * end; ) {
    const step = Math.min(...processors.map((processor) => processor.dispatch(t)));
    t += step;
    for (const { name, root } of processors.flatMap((processor) => processor.run(step, t) ?? [])) {
      const activation = places.get(name).jobs.findLastIndex((job) => job.finish !== undefined);
      for (const { name: follower, after, afterAll = [after] } of tasks) {
        const isDue =
          afterAll.includes(name) && afterAll.every((each) => places.get(each).jobs[activation]?.finish !== undefined);
        if (isDue && places.get(follower).jobs.length === activation) arrive(follower, t, root);
      }
    }
  }
  const inTicks = (job) =>
    Object.fromEntries(["arrival", "release", "root", "start", "finish"].map((key) => [key, job[key] / FINE]));
  return new Map(
    [...places].map(([name, { jobs }]) => [name, jobs.filter(({ finish }) => finish !== undefined).map(inTicks)]),
  );
}
