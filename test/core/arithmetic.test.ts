import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { add, ceilDiv, floorDiv, gcd, mod, mul, sub, toInt } from "../../src/core/arithmetic/int.ts";
import { Lines } from "../../src/core/arithmetic/line.ts";
import { Budget } from "../../src/core/budget.ts";
import { TaskOrder } from "../../src/core/rtc/interference.ts";
import { workload } from "../../src/core/rtc/task.ts";
import { forAll, int } from "../support/property.ts";

const near = (centre) => fc.bigInt({ min: centre - 40n, max: centre + 40n });
const positive = fc
  .oneof(near(41n), near(94_906_266n), near(2n ** 52n), near(2n ** 53n), fc.bigInt({ min: 1n, max: 2n ** 70n }))
  .filter((value) => value > 0n);
const signed = fc.tuple(positive, fc.constantFrom(-1n, 1n, 1n, 0n)).map(([value, sign]) => value * sign);
const floor = (a, b) => (a - (((a % b) + b) % b)) / b;

test("Int agrees with BigInt around 2⁵³, and has one form for each value", () =>
  forAll(fc.tuple(signed, signed, positive), 5000, ([a, b, d]) => {
    const same = (actual, expected) => assert.ok(actual === toInt(expected), `${actual} is not ${expected}`);
    const [x, y, divisor] = [a, b, d].map(toInt);
    same(add(x, y), a + b);
    same(sub(x, y), a - b);
    same(mul(x, y), a * b);
    same(floorDiv(x, divisor), floor(a, d));
    same(ceilDiv(x, divisor), -floor(-a, d));
    same(mod(x, divisor), a - floor(a, d) * d);
    same(mod(x, gcd(x, divisor)), 0n);
  }));

test("a line's answers are those of exact fractions, at ties and at any magnitude", () => {
  const size = fc.oneof(near(41n), fc.constantFrom(3n, 6n, 10n), positive, near(10n ** 120n));
  const term = fc.record({ weight: size, period: size, offset: fc.oneof(fc.constant(0n), size) });
  const terms = fc.array(term, { minLength: 1, maxLength: 6 });
  return forAll(fc.tuple(terms, int(0, 8), size, int(0, 2)), 3000, ([all, skip, lift, spare]) => {
    const kept = all.filter((_, i) => i !== skip);
    const q = kept.reduce((product, { period }) => product * period, 1n);
    const slope = kept.reduce((sum, { weight, period }) => sum + (weight * q) / period, 0n);
    const intercept = kept.reduce((sum, { weight, period, offset }) => sum + (weight * offset * q) / period, 0n);
    const [weights, periods, offsets] = ["weight", "period", "offset"].map((key) =>
      all.map((each) => toInt(each[key])),
    );
    const line = new Lines({ weights, periods, offsets }, new Budget(10_000)).prefix(all.length, skip);

    const rate = slope / q + BigInt(spare);
    const gap = rate * q - slope;
    assert.equal(line.compareSlope(toInt(rate)), gap > 0n ? -1 : gap < 0n ? 1 : 0);
    assert.equal(BigInt(line.floorAt(toInt(lift))), (slope * lift + intercept) / q);
    assert.equal(BigInt(line.riseOver(toInt(q))), slope);
    if (gap <= 0n) return;
    const [below, above] = [-1, 1].map((side) => line.nearCrossing(toInt(rate), toInt(lift), side));
    assert.ok(below <= (lift * q + intercept) / gap && (lift * q + intercept) / gap <= above);
    assert.equal(BigInt(line.floorCrossing(toInt(rate), toInt(lift))), (lift * q + intercept) / gap);
    assert.equal(BigInt(line.floorCrossing(toInt(rate), toInt(lift), 7)), (lift * q + 7n * intercept) / (7n * gap));
    assert.equal(BigInt(line.ceilCrossing(toInt(rate), toInt(lift))), -floor(-lift * q - intercept, gap));
  });
});

test("the sweep gives the plain workload for any order of questions, on both sides of 2⁵³, and above a giant", () => {
  const time = fc.oneof(fc.bigInt({ min: 1n, max: 10n ** 4n }), fc.bigInt({ min: 1n, max: 10n ** 12n }));
  const tasks = fc.array(fc.record({ wcet: time, period: time, jitter: time }), { maxLength: 90, size: "max" });
  const questions = fc.array(fc.tuple(int(0, 90), fc.oneof(time, time, positive)), { maxLength: 20 });
  return forAll(fc.tuple(tasks, questions), 300, ([all, asked]) => {
    const asInts = all.map((t) => ({ wcet: toInt(t.wcet), period: toInt(t.period), jitter: toInt(t.jitter) }));
    const giant = { wcet: 10n ** 320n, period: 10n ** 330n, jitter: 10n ** 330n };
    const order = new TaskOrder(all.length % 2 ? asInts : [...asInts, giant], new Budget(10_000));
    for (const [count, t] of asked) {
      const prefix = all.slice(0, count);
      const expected = prefix.reduce((sum, task) => sum - task.wcet * floor(-t - task.jitter, task.period), 0n);
      assert.equal(BigInt(order.interference(prefix.length).workload(toInt(t))), expected);
    }
  });
});

test("the sum by reciprocals is exact at releases, up to its limit and past it", () =>
  forAll(
    fc.tuple(fc.bigInt({ min: 1n, max: 10n ** 7n }), fc.bigInt({ min: 2n ** 47n, max: 2n ** 53n })),
    3000,
    ([period, near]) => {
      const hp = new TaskOrder([{ wcet: 1, period: toInt(period), jitter: 0 }], new Budget(10_000)).interference();
      const jobs = near / period;
      assert.deepEqual(
        [0n, 1n].map((past) => BigInt(hp.workload(toInt(jobs * period + past)))),
        [jobs, jobs + 1n],
      );
    },
  ));

test("the calendar of a large set gives the plain workload as t creeps on, falls back and leaps", () => {
  const task = fc.record({ wcet: int(1, 50), period: fc.oneof(int(1, 60), int(300, 9000)), jitter: int(0, 10_000) });
  const move = fc.oneof({ weight: 30, arbitrary: int(0, 1) }, { weight: 3, arbitrary: int(-3, 3) }, int(-40, 400));
  const steps = fc.array(fc.tuple(move, fc.constantFrom(0, 0, 0, 0, 1, 1, 2)), { minLength: 300, maxLength: 300 });
  const drawn = fc.tuple(
    fc.array(task, { minLength: 500, maxLength: 500 }),
    steps,
    fc.constantFrom(1, 1000),
    fc.constantFrom(1, 2 ** 36),
  );
  return forAll(fc.noShrink(drawn), 40, ([small, moves, stretch, weight]) => {
    const tasks = small.map(({ wcet, period, jitter }) => ({ wcet: wcet * weight, period: period * stretch, jitter }));
    const budget = new Budget(10_000);
    const order = new TaskOrder(tasks, budget);
    let [t, count] = [0, 260];
    for (const [step, more] of moves) {
      [t, count] = [Math.max(0, t + step), Math.min(500, count + more)];
      assert.equal(order.interference(count).workload(t), workload(tasks.slice(0, count), t));
    }
    // Plain sums would have cost more than this, so the calendar really answered.
    if (stretch > 1 && weight === 1) assert.ok(budget.spent < 260 * moves.length);
  });
});
