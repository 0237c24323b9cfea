import type { BatchEntry } from "../formats/batch-results.ts";
import type { JobRecords } from "./redis-records.ts";

const INDEXES_PER_COMMAND = 1000;
/** Shorter results are fetched together, up to this many bytes. */
const GROUP_BYTES = 2 ** 20;
/** A longer one is fetched in slices. Redis copies all of it for each, so the longest get longer slices. */
const SLICE_BYTES = 4 * 2 ** 20;
const MOST_SLICES = 16;

/** Runs one command in its turn. */
export type Fetch = <T>(command: () => Promise<T>) => Promise<T>;

/** The finished entries from index `first` up to `end`, by commands that each bring a bounded number of bytes. */
export async function* readPage(
  records: JobRecords,
  id: string,
  [first, end]: [number, number],
  fetch: Fetch,
): AsyncGenerator<BatchEntry[]> {
  async function* slices(index: number, length: number, step: number): AsyncGenerator<Buffer> {
    for (let at = step; at < length; at += step) yield await fetch(() => records.slice(id, index, at, step));
  }
  for (let from = first; from < end; from += INDEXES_PER_COMMAND) {
    const lengths = await fetch(() => records.lengths(id, from, Math.min(INDEXES_PER_COMMAND, end - from)));
    for (const group of grouped(lengths)) {
      const [[index, length]] = group;
      if (length <= SLICE_BYTES) {
        const indexes = group.map(([each]) => each);
        yield await fetch(() => records.entries(id, indexes));
      } else {
        const step = Math.max(SLICE_BYTES, Math.ceil(length / MOST_SLICES));
        const beginning = await fetch(() => records.beginning(id, index, step));
        yield [{ ...beginning, rest: slices(index, length, step) }];
      }
    }
  }
}

function grouped(lengths: ReadonlyMap<number, number>): [index: number, length: number][][] {
  const groups: [number, number][][] = [];
  let bytes = Number.POSITIVE_INFINITY;
  for (const [index, length] of lengths) {
    if (bytes + length > GROUP_BYTES) {
      groups.push([]);
      bytes = 0;
    }
    groups[groups.length - 1].push([index, length]);
    bytes += length;
  }
  return groups;
}
