// Release patterns for the simulator: random ones, and the family in which the worst case must lie.

import { runJobs } from "./kernel-simulator.ts";

/** Steps of the simulator in a tick, so that several blockers can each start just before a tick. */
export const FINE = 8;
const LONGEST_WINDOW = 150;

/** A request in the simulator's terms. Handlers come first, and all go from the highest down unless they have numbers. */
export function machineOf(request) {
  const switches = FINE * (request.contextSwitch ?? 0);
  const levelOf = (i) => request.tasks[i].priority ?? i;
  const tasks = request.tasks.map((task, i) => {
    const fine = (key, fallback = 0) => FINE * (task[key] ?? fallback);
    const ownKey = ["preemptive", "segments", "threshold", "nonPreemptiveRegion"].some(
      (key) => task[key] !== undefined,
    );
    const rigid = ownKey || task.interrupt ? task.preemptive === false : request.preemptive === false;
    const lengths = (task.segments ?? [task.wcet]).map((time) => FINE * time);
    lengths[0] += switches;
    lengths[lengths.length - 1] += switches;
    return {
      ...{
        period: fine("period"),
        deadline: fine("deadline", task.period),
        jitter: fine("jitter"),
        blocking: fine("blocking"),
      },
      ...{
        burst: task.burst ?? 1,
        distance: fine("minDistance"),
        region: fine("nonPreemptiveRegion"),
        level: levelOf(i),
        interrupt: task.interrupt,
      },
      shield: task.threshold && levelOf(request.tasks.findIndex(({ name }) => name === task.threshold)),
      locks: Object.fromEntries(Object.entries(task.locks ?? {}).map(([lock, time]) => [lock, FINE * time])),
      parts: lengths.map((time) => ({
        time,
        within: rigid || task.segments ? [{ rigid: true, masked: task.interrupt }] : [],
      })),
    };
  });
  return { ...request, waitCost: 2 * switches, tasks };
}

/** `placeIn(k)` says how far into its period the k-th budget lies. Period 0 starts one budget before time 0. */
export function supplyOf({ supply }, placeIn) {
  if (!supply) return () => [true, Number.POSITIVE_INFINITY];
  const [budget, period] = [FINE * supply.budget, FINE * supply.period];
  return (t) => {
    const k = Math.floor((t + budget) / period);
    const start = k * period - budget + placeIn(k, period - budget);
    return t < start
      ? [false, start]
      : t < start + budget
        ? [true, start + budget]
        : [false, (k + 1) * period - budget];
  };
}

/** A task's jobs up to `end`, each as early as its rules and `delay()` allow, and released `lag()` after that. */
function jobsOf(machine, i, first, end, delay, lag) {
  const { period, burst, distance, jitter, parts } = machine.tasks[i];
  const jobs = [];
  for (let q = 0; ; q++) {
    const before = jobs[q - 1];
    const arrival =
      Math.max(before ? before.arrival + distance : first, q < burst ? first : jobs[q - burst].arrival + period) +
      delay();
    const release = Math.max(arrival + Math.min(jitter, lag(arrival)), before ? before.release + distance : arrival);
    if (release > end) return jobs;
    jobs.push({ task: i, arrival, release, parts });
  }
}

function sectionsOf({ locks, region }) {
  const sections = Object.entries(locks).map(([lock, time]) => ({ lock, time }));
  return region > 0 ? [...sections, { masked: true, time: region }] : sections;
}

/** The parts of one job of a task: now and then shorter, and with its sections anywhere, nested where they may be. */
export function randomParts(machine, task, random, least = 1) {
  const pick = (items) => items[random(items.length)];
  const mayNest = (inner, { lock, masked }) =>
    inner.lock === undefined
      ? !masked
      : inner.lock !== lock && !(machine.locking?.startsWith("inheritance") && (masked || lock !== undefined));
  const cut = (time, within) => {
    const sections = sectionsOf(task).filter((inner) => within.every((outer) => mayNest(inner, outer)));
    const parts = [];
    for (let left = time; left > 0; ) {
      const section = pick([...sections, ...sections, undefined]);
      const length = Math.min(left, section?.time ?? 1 + random(left));
      if (!section) parts.push({ time: length, within });
      else if (random(3) === 0) parts.push(...cut(length, [...within, { ...section }]));
      else parts.push({ time: length, within: [...within, { ...section }] });
      left -= length;
    }
    return parts;
  };
  return task.parts.flatMap(({ time, within }) => {
    const shortest = Math.min(time, least);
    return cut(random(8) === 0 ? shortest + random(time - shortest + 1) : time, within);
  });
}

/** The worst response time and latency of each task in one random run, in ticks. */
export function randomRun(request, random) {
  const machine = machineOf(request);
  const pick = (items) => items[random(items.length)];
  const jobs = machine.tasks.flatMap((task, i) => {
    const first = pick([-task.jitter, -task.jitter - 1 - random(3), -random(task.period)]);
    const delay = () => (random(6) === 0 ? random(task.period) : 0);
    const lag = (arrival) => pick([Math.max(0, -arrival), Math.max(0, -arrival - random(4)), 0, task.jitter]);
    const jobs = jobsOf(machine, i, first, 70 * FINE, delay, lag);
    return jobs.map((job) => ({ ...job, parts: randomParts(machine, task, random) }));
  });
  const places = new Map();
  const supplied = supplyOf(
    machine,
    (k, room) => places.get(k) ?? places.set(k, pick([0, room, random(room + 1)])).get(k),
  );
  runJobs(machine, jobs, { supplied, victim: random(machine.tasks.length) });
  return machine.tasks.map((_, i) => worstOf(jobs.filter(({ task }) => task === i)));
}

function worstOf(jobs, worst = { responseTime: 0, latency: 0 }) {
  return {
    responseTime: Math.max(
      worst.responseTime,
      ...jobs.map(({ finish, release }) => Math.ceil((finish - release) / FINE)),
    ),
    latency: Math.max(worst.latency, ...jobs.map(({ finish, arrival }) => Math.ceil((finish - arrival) / FINE))),
  };
}

const lockOf = ({ within }) => within[0]?.lock;
const goesByPriority = ({ scheduler = "fixed-priority", tasks }, own) =>
  scheduler === "fixed-priority" || tasks[own].interrupt;

/** Every way for other tasks to be inside a section at time 0: one of them, or under inheritance one in each lock. */
function blockerChoices(machine, own) {
  const blockingParts = (task) => [
    ...task.parts.filter(({ within }) => within.length > 0 || task.shield !== undefined),
    ...sectionsOf(task).map((section) => ({ time: section.time, within: [section] })),
  ];
  const several = machine.locking?.startsWith("inheritance");
  const byPriority = goesByPriority(machine, own);
  return machine.tasks.reduceRight(
    (choices, task, i) => {
      if (byPriority ? i <= own : i === own || task.interrupt || machine.scheduler === "fifo") return choices;
      const fits = (chosen, part) =>
        chosen.length === 0 ||
        (several &&
          !machine.tasks[own].interrupt &&
          chosen.every(({ parts }) => ![undefined, lockOf(part)].includes(lockOf(parts[0]))));
      const more = choices.flatMap((chosen) =>
        blockingParts(task).flatMap((part) => (fits(chosen, part) ? [[...chosen, { task: i, parts: [part] }]] : [])),
      );
      return choices.concat(more);
    },
    [[]],
  );
}

/**
 * The worst that task `own` meets when all others are released at 0 as densely as they can be, under the least supply,
 * with any blockers, and under EDF and FIFO with its own last job at any offset. A task on a clock has its own `firstArrival`.
 */
export function worstRun(request, own, firstArrival = ({ jitter = 0 }) => -jitter) {
  const machine = machineOf(request);
  const { scheduler = "fixed-priority", tasks } = machine;
  const supplied = supplyOf(machine, (k, room) => (k <= 0 ? 0 : room));
  const densest = (i, end) =>
    jobsOf(
      machine,
      i,
      FINE * firstArrival(request.tasks[i]),
      end,
      () => 0,
      (arrival) => Math.max(0, -arrival),
    );
  const ownJobs = densest(own, LONGEST_WINDOW * FINE);
  const byPriority = goesByPriority(machine, own);
  const { jitter, deadline } = tasks[own];
  const patterns = byPriority ? [ownJobs] : [];
  for (let arrival = -jitter; !byPriority && arrival < (LONGEST_WINDOW / 2) * FINE; arrival += FINE) {
    const arrived = ownJobs.filter((job) => job.arrival <= arrival);
    const released = arrived.filter((job) => job.release <= arrival);
    for (const [jobs, release] of [
      [arrived, arrival + jitter],
      [arrived, arrived.at(-1).release],
      [released, arrival],
    ]) {
      const last = { ...jobs.at(-1), arrival, release: Math.max(arrival, release) };
      if (jobs.length > 0 && last.release >= jobs.at(-1).release) patterns.push([...jobs.slice(0, -1), last]);
    }
  }

  const others = tasks.map((_, i) =>
    i === own || (byPriority && i > own)
      ? []
      : densest(i, (byPriority || tasks[i].interrupt ? 12 : 2) * LONGEST_WINDOW * FINE),
  );
  const givers = byPriority
    ? [own]
    : [own, ...tasks.keys()].filter((i, place) => place === 0 || (i !== own && tasks[i].blocking > 0));
  let worst = { responseTime: 0, latency: 0 };
  const distinct = new Map(
    patterns.map((jobs) => [`${jobs.length} ${jobs.at(-1).arrival} ${jobs.at(-1).release}`, jobs]),
  );
  for (const pattern of distinct.values()) {
    const due = pattern.at(-1).arrival + deadline;
    const matters = (job) =>
      byPriority ||
      tasks[job.task].interrupt ||
      (scheduler === "edf" ? job.arrival + tasks[job.task].deadline <= due : job.release <= pattern.at(-1).release);
    for (const [chosen, giver] of blockerChoices(machine, own).flatMap((chosen) =>
      givers.map((giver) => [chosen, giver]),
    )) {
      const blockers = chosen.map((job, k) => ({ ...job, arrival: k - chosen.length, release: k - chosen.length }));
      const taken = (i) => blockers.some(({ task }) => task === i);
      // A task that uses a held lock asks for it at once.
      const asking = (job) => {
        const locks = blockers.map(({ parts }) => lockOf(parts[0])).filter((lock) => lock in tasks[job.task].locks);
        if (!machine.locking?.startsWith("inheritance") || locks.length === 0) return { ...job };
        return {
          ...job,
          parts: [
            ...locks.map((lock) => ({ within: [{ lock }], time: 1 })),
            { time: job.parts[0].time - locks.length },
          ],
        };
      };
      const { blocking, jitter: lead } = tasks[giver];
      const given =
        blocking > 0 && !taken(giver)
          ? [{ task: giver, arrival: -lead, release: 0, plain: true, parts: [{ time: blocking }] }]
          : [];
      const mine = pattern.map(asking);
      const rivals = others.flatMap((jobs, i) => (taken(i) ? [] : jobs.filter(matters).map(asking)));
      runJobs(machine, [...blockers, ...given, ...rivals, ...mine], { supplied, victim: own, last: mine.at(-1) });
      worst = worstOf(mine, worst);
    }
  }
  return worst;
}
