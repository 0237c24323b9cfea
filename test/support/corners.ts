// Plain task sets in the corners where doubles round, overflow or change their sign.

import fc from "fast-check";
import { int } from "./property.ts";

/** The longest period is 24 of these: far below 2⁵⁰, around 2⁵⁰, 2⁵¹ and 2⁵³, and far past them. */
const UNITS = [1n, 1n, 1n, 1000n, 2n ** 45n, 2n ** 46n, 2n ** 48n + 1n, 2n ** 49n, 10n ** 40n];
/** With this many decimal places, a time of 10¹⁹⁹ is past the range of a double. */
const PLACES = 120;

const task = fc.record({
  period: fc.constantFrom(2, 3, 4, 6, 8, 12, 24),
  share: int(1, 4),
  deadline: fc.option(int(0, 30), { nil: undefined, freq: 2 }),
  jitter: fc.oneof(fc.constant(0), fc.constant(0), int(0, 3), int(0, 60), fc.constantFrom(2e10, 1e13)),
  blocking: fc.oneof(fc.constant(0), int(0, 3)),
  nudge: fc.constantFrom(0n, 0n, 1n, -1n),
});

/** Whole wcets that fill `room` 24ths of the processor. The last task has the period 24, and takes the rest. */
function filled(tasks, room) {
  let left = room;
  return tasks.map(({ share, period, ...rest }, i) => {
    if (i === tasks.length - 1) return { ...rest, period: 24, wcet: Math.max(1, left) };
    const wcet = Math.max(1, Math.floor((left * period * share) / (24 * 6)));
    left -= (24 * wcet) / period;
    return { ...rest, period, wcet };
  });
}

/**
 * Requests with loads below, at and one tick past 1, jitters past the deadline, and numbers of any size. Some have
 * one more task below a full processor. Some end with a task whose period and jitter no double holds, and which `only`
 * leaves out.
 */
export const cornerRequests = fc
  .record({
    tasks: fc.array(task, { minLength: 1, maxLength: 4 }),
    room: fc.constantFrom(8, 16, 20, 24, 24, 24, 25),
    unit: fc.constantFrom(...UNITS),
    starved: fc.option(fc.constantFrom(0, 2e10, 1e13), { nil: undefined, freq: 2 }),
    giant: fc.constantFrom(false, false, false, true),
    lastOnly: fc.boolean(),
  })
  .map(({ tasks, room, unit, starved, giant, lastOnly }) => {
    const spell = (time, nudge = 0n) => {
      const ticks = BigInt(time) * unit + (time > 1 || unit > 1n ? nudge : 0n);
      const whole = ticks < 0n ? 0n : ticks;
      return giant ? `${whole}e-${PLACES}` : whole <= Number.MAX_SAFE_INTEGER ? Number(whole) : String(whole);
    };
    const below = starved === undefined ? [] : [{ wcet: 1, period: 24, jitter: starved, blocking: 0, nudge: 0n }];
    const spelled = [...filled(tasks, room), ...below].map(
      ({ wcet, period, deadline, jitter, blocking, nudge }, i) => ({
        ...{ name: `t${i + 1}`, period: spell(period), jitter: spell(jitter), blocking: spell(blocking) },
        wcet: spell(wcet, i === tasks.length - 1 ? nudge : 0n),
        ...(deadline !== undefined && { deadline: spell(deadline, nudge) }),
      }),
    );
    const names = spelled.map(({ name }) => name);
    return {
      tasks: giant ? [...spelled, { wcet: 1, period: 1e199, jitter: 1e199 }] : spelled,
      only: lastOnly ? names.slice(-1) : names,
    };
  });
