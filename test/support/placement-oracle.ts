// The best placement by enumeration, with /rtc as the only judge of a processor.

import { solveRtc } from "rta-duality";
import { protectionOf, randomFrom } from "./model-sets.ts";
import { int } from "./property.ts";

/** All times of the oracle are this many times as fine, so that those at a factor are whole. */
const FINE = 200;

function timedOn({ on, wcetOn, ...task }, kind, hundredths) {
  const own = wcetOn?.[kind.name];
  const factor = (hundredths * FINE * (own === undefined ? (kind.wcetFactor ?? 1) : 1)) / 100;
  const timed = { ...task, wcet: (own ?? task.wcet) * factor };
  for (const key of ["period", "deadline", "jitter", "blocking", "minDistance"]) if (task[key]) timed[key] *= FINE;
  if (task.nonPreemptiveRegion) timed.nonPreemptiveRegion *= factor;
  if (task.segments) timed.segments = task.segments.map((time) => time * factor);
  timed.locks = Object.fromEntries(Object.entries(task.locks ?? {}).map(([lock, time]) => [lock, time * factor]));
  return timed;
}

const shared = (a, b) => Object.keys(a.locks ?? {}).filter((lock) => a !== b && lock in (b.locks ?? {}));

/**
 * The switches are put into the wcets here, with a wait for every task that shares a lock. The placement search uses
 * the textbook model and reports its assumptions afterwards, so this oracle uses strict: false.
 */
function fits({ scheduler = "fixed-priority", preemptive, locking, contextSwitch = 0 }, own, kind, hundredths) {
  if (own.some(({ on }) => on && !on.includes(kind.name))) return false;
  const cost = contextSwitch * FINE;
  const tasks = own.map((task) => {
    const timed = timedOn(task, kind, hundredths);
    const rivals = own.filter((other) => shared(task, other).length > 0).length;
    const locks = new Set(own.flatMap((other) => shared(task, other))).size;
    const waits = { inheritance: Math.min(rivals, locks), "inheritance-hand-off": rivals }[locking] ?? 0;
    timed.wcet += 2 * cost * (1 + (scheduler === "fixed-priority" ? waits : 0));
    for (const at of timed.segments ? [0, timed.segments.length - 1] : []) timed.segments[at] += cost;
    if (!own.some(({ interrupt }) => interrupt) && (task.segments || task.preemptive === false))
      delete timed.nonPreemptiveRegion;
    return timed;
  });
  const priorities = scheduler === "fixed-priority" ? "optimal" : undefined;
  return solveRtc({ tasks, scheduler, preemptive, locking, priorities, strict: false }).verdict === "schedulable";
}

/** The fewest processors at a factor in hundredths, or Infinity. */
export function fewestByEnumeration(request, hundredths = 100) {
  const { tasks, processors, together = [], apart = [] } = request;
  const hosts = processors.flatMap((kind) => Array(kind.count ?? 1).fill(kind));
  const isAllowed = (own) => {
    const among = (names) => own.filter(({ name }) => names.includes(name)).length;
    const keepsLocks = own.every((task) => tasks.every((other) => own.includes(other) || !shared(task, other).length));
    return (
      keepsLocks &&
      together.every((names) => [0, names.length].includes(among(names))) &&
      apart.every((names) => among(names) < 2)
    );
  };
  const all = 2 ** tasks.length - 1;
  const subsets = Array.from({ length: all + 1 }, (_, mask) => tasks.filter((_, i) => (mask >> i) & 1));
  const fitting = new Map(
    processors.map((kind) => [
      kind,
      subsets.map((own) => own.length > 0 && isAllowed(own) && fits(request, own, kind, hundredths)),
    ]),
  );
  let fewest = subsets.map((_, mask) => (mask === 0 ? 0 : Number.POSITIVE_INFINITY));
  for (const kind of hosts) {
    fewest = fewest.map((least, mask, before) => {
      let best = least;
      for (let own = mask; own > 0; own = (own - 1) & mask)
        if (fitting.get(kind)[own]) best = Math.min(best, 1 + before[mask ^ own]);
      return best;
    });
  }
  return fewest[all];
}

/** Requests of up to `most` tasks. With `models` they have locks, handlers, bursts and every scheduler. */
export function placementRequests({ most, models }) {
  return int(0, 1e9).map((seed) => {
    const random = randomFrom(seed);
    const pick = (...items) => items[random(items.length)];
    const rarely = (value) => (random(5) === 0 ? value : undefined);
    const scheduler = models ? pick("fixed-priority", "fixed-priority", "edf", "fifo") : "fixed-priority";
    const inheritance = scheduler === "edf" ? [] : ["inheritance", "inheritance-hand-off"];
    const options = models && {
      scheduler,
      locking: pick("ceiling", "non-preemptive", ...inheritance),
      preemptive: rarely(false),
      contextSwitch: pick(undefined, undefined, 0.5),
    };
    const processors = pick(
      [{ name: "a", count: 2 + random(4) }],
      [
        { name: "a", count: 1 + random(2) },
        { name: "b", count: 1 + random(3), wcetFactor: pick(1, 1.5, 2) },
      ],
      [{ name: "a" }, { name: "b", wcetFactor: 0.5 }, { name: "c", count: 2, wcetFactor: 1.5 }],
    );
    const handlers = models ? pick(0, 0, 1, 2) : 0;
    const tasks = [];
    for (let i = 0, count = most - random(3); i < count; i++) {
      const period = pick(12, 15, 20, 24, 30, 40, 60);
      const wcet = 1 + random(Math.floor(period * pick(0.3, 0.6)));
      const { threshold, ...keys } =
        models && (i < handlers || random(2)) ? protectionOf(random, wcet, i, options, handlers) : {};
      if (keys.locks && random(2)) keys.locks = {};
      if (threshold && keys.nonPreemptiveRegion) keys.preemptive = true;
      const hasSections = keys.segments || keys.nonPreemptiveRegion || Object.keys(keys.locks ?? {}).length > 0;
      const fresh = {
        ...{ wcet, period, ...keys },
        deadline: pick(period, period, wcet + random(period), models ? 2 * period : period),
        jitter: rarely(random(4)),
        ...(models && { burst: rarely(rarely(2)), blocking: rarely(1) }),
        on: rarely([pick(...processors).name]),
        wcetOn: hasSections ? undefined : rarely({ [pick(...processors).name]: 1 + random(2 * wcet) }),
      };
      tasks.push({ ...((i > handlers && rarely(tasks[i - 1])) || fresh), name: `t${i + 1}` });
    }
    const group = (size) => [...new Set(Array.from({ length: size }, () => pick(...tasks).name))];
    const groups = (size) => [group(size), group(2)].filter((names) => names.length > 1 && random(3) === 0);
    return JSON.parse(JSON.stringify({ ...options, processors, tasks, together: groups(2), apart: groups(3) }));
  });
}

/** A request with its times made as long as a placement's headroom says. */
export function atHundredths(system, hundredths) {
  const tasks = system.tasks.map((task) => timedOn(task, {}, hundredths));
  const resources = system.resources.map((each) => ({ ...each, contextSwitch: (each.contextSwitch ?? 0) * FINE }));
  return { ...system, resources, tasks };
}
