import fc from "fast-check";
import { int } from "./property.ts";

/** Lehmer's generator, as a function from n to a whole number below n. */
export function randomFrom(seed) {
  let state = 1 + ((seed * 7919) % 2_147_483_646);
  return (n) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % n;
  };
}

export function protectionOf(random, wcet, i, { scheduler, locking, preemptive }, handlers) {
  const split = 1 + random(wcet);
  const inherits = locking.startsWith("inheritance");
  const isHandler = i < handlers;
  const hasPriorities = scheduler === "fixed-priority" && !isHandler;
  const threshold = hasPriorities ? `t${1 + handlers + random(i + 1 - handlers)}` : undefined;
  const segments = split < wcet ? [split, wcet - split] : [wcet];
  const region = { nonPreemptiveRegion: split, ...(handlers > 0 && preemptive === false && { preemptive: true }) };
  const mayWait = [{ preemptive: true }, region];
  const kinds = [
    ...mayWait,
    {},
    { preemptive: false },
    ...(isHandler ? [] : [{ segments }, { threshold }, { threshold, ...region }]),
    ...(isHandler || handlers === 0
      ? []
      : [
          { ...region, preemptive: false },
          { nonPreemptiveRegion: split, segments },
        ]),
  ];
  const takesLocks = random(inherits ? 5 : 2) > 0 && !(inherits && isHandler);
  const kind = takesLocks && inherits ? mayWait[Number(random(4) === 0)] : kinds[random(kinds.length)];
  const room = Math.max(...(kind.segments ?? [wcet]));
  const locks = ["a", "b", "c"].filter(() => takesLocks && random(2)).map((lock) => [lock, 1 + random(room)]);
  return { ...(isHandler && { interrupt: true }), ...kind, locks: Object.fromEntries(locks) };
}

/**
 * Small requests that mix all keys of the models, with a short hyperperiod and a utilization often at or near 1. Any
 * handlers are listed first.
 */
export function modelRequests(schedulers, fixed = {}) {
  return fc.tuple(fc.constantFrom(...schedulers), int(0, 1e9)).map(([scheduler, seed]) => {
    const random = randomFrom(seed);
    const pick = (...items) => items[random(items.length)];
    const sometimes = (value) => pick(undefined, undefined, value);
    const inheritance = scheduler === "edf" ? [] : ["inheritance", "inheritance-hand-off"];
    const options = {
      scheduler,
      locking: pick("ceiling", "ceiling", "non-preemptive", ...inheritance),
      preemptive: sometimes(false),
      contextSwitch: random(8) === 0 ? 1 : undefined,
      supply: sometimes(
        pick({ budget: 2, period: 3 }, { budget: 3, period: 4 }, { budget: 5, period: 6 }, { budget: 2, period: 2 }),
      ),
      ...fixed,
    };
    const handlers = pick(0, 0, 1, 1, 2);
    const count = Math.max(handlers + random(2), 2 + random(scheduler === "fixed-priority" ? 3 : 2));
    let room = 24 * (options.supply ? options.supply.budget / options.supply.period : 1);
    const tasks = Array.from({ length: count }, (_, i) => {
      const isLast = i === count - 1;
      const [period, burst] = [isLast ? pick(12, 24, 24) : pick(4, 6, 8, 12, 24), pick(1, 1, 1, 2, 3)];
      const share =
        Math.floor((room * period) / (24 * burst * (isLast ? pick(1, 1, 2) : count - i))) -
        2 * (options.contextSwitch ?? 0);
      const wcet = Math.max(1, share);
      room -= (24 * burst * (wcet + 2 * (options.contextSwitch ?? 0))) / period;
      return {
        ...{ name: `t${i + 1}`, wcet, period, burst, deadline: pick(period, 1 + random(30), 20 + random(20)) },
        ...{ jitter: sometimes(random(pick(5, 20))), blocking: random(5) === 0 ? 1 + random(3) : undefined },
        minDistance: sometimes(
          pick(
            random(1 + Math.floor(period / burst / 1.4)),
            random(3) === 0 && period % burst === 0 ? period / burst : 1,
          ),
        ),
        ...protectionOf(random, wcet, i, options, handlers),
      };
    });
    return JSON.parse(JSON.stringify({ ...options, tasks }));
  });
}

/** The same request with every time changed by `change`. */
export function mapTimes(request, change, keys = TIME_KEYS) {
  const walk = (value, isTime) => {
    if (typeof value === "number") return isTime ? change(value) : value;
    if (Array.isArray(value)) return value.map((item) => walk(item, isTime));
    if (typeof value !== "object") return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, walk(item, isTime || keys.includes(key))]),
    );
  };
  return walk(request, false);
}

export const EXECUTION_KEYS = ["wcet", "segments", "nonPreemptiveRegion", "locks"];
const TIME_KEYS = [
  ...EXECUTION_KEYS,
  "period",
  "deadline",
  "jitter",
  "offset",
  "blocking",
  "minDistance",
  "contextSwitch",
  "supply",
];
