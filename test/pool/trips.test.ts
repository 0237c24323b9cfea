import assert from "node:assert/strict";
import { test } from "node:test";
import { Caller } from "../../src/pool/caller.ts";
import { FairQueue } from "../../src/pool/queue.ts";
import { TripSize } from "../../src/pool/trip-size.ts";

const workOf = (length) => ({ problem: "rtc", body: "x".repeat(length) });
const lengthsOf = (entries) => entries.map(({ work }) => work.body.length);

function queueOf(lengths) {
  const queue = new FairQueue();
  for (const length of lengths) queue.add(workOf(length), new Caller(), () => undefined, "untried", 0);
  return queue;
}

test("a trip takes what fits in its bytes and its count, and always one request", () => {
  const queue = queueOf([40, 60, 10, 500, 1, 2, 3]);
  const trips = [5, 5, 5, 2, 2, 2].map((count) => lengthsOf(queue.takeUntried(count, 100)));
  assert.deepEqual(trips, [[40, 60], [10], [500], [1, 2], [3], []]);
});

test("a trip from the queue's end keeps to its bytes too", () => {
  const queue = queueOf([70, 80, 500, 40, 60]);
  const trips = Array.from({ length: 4 }, () => lengthsOf(queue.takeUntriedFromEitherEnd(5, 100)));
  assert.deepEqual(trips, [[60, 40], [70], [500], [80]]);
  assert.equal(queue.length, 0);
});

test("a trip's size is what the last trip would answer in 5 ms, within its bounds", () => {
  const size = new TripSize();
  const after = (lengths, milliseconds) => {
    const answered = lengths.map((length) => ({ work: workOf(length) }));
    size.note(answered, milliseconds);
    return size.bytes;
  };
  assert.deepEqual(
    [after([100_000, 20_000], 2), after([120_000], 60), after([120_000], 0.1), after([], 0)],
    [300_000, 2 ** 17, 2 ** 19, 2 ** 17],
  );
});
