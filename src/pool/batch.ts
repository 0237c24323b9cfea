import { RequestError } from "../contract/errors.ts";
import { splitBatch } from "../formats/batch.ts";
import type { BatchEntry } from "../formats/batch-results.ts";
import { decodeJson } from "../formats/json.ts";
import type { Holding } from "./byte-budget.ts";
import type { Caller } from "./caller.ts";
import { entryOf, noRoomReply, solveMany } from "./many.ts";
import type { Pool } from "./pool.ts";
import { NOT_STARTED, noRoomForAnswer, type Reply } from "./protocol.ts";
import { delimitRequests, requestAt } from "./quick-batch/batch-pattern.ts";
import { solveInSlices } from "./quick-batch/slices.ts";

/** A body up to this size is taken apart at once: that takes milliseconds, and waits for no worker. */
const SPLIT_HERE = 2 ** 20;

/** The text of each request in the body of a batch or a job. */
export async function splitRequests(pool: Pool, problem: string, bytes: Buffer, caller: Caller): Promise<string[]> {
  const text = decodeJson(bytes);
  if (text.length <= SPLIT_HERE) return splitBatch(text, pool.limits);
  const { requests, body } = (await pool.run({ problem, body: text, output: "requests" }, caller)) ?? NOT_STARTED;
  if (requests) return requests;
  const { code, errors } = JSON.parse(String(body));
  throw new RequestError(code, errors);
}

/**
 * The entries of the batch's results, within the time limit of a single request. If `answer` cannot grow to hold them,
 * the batch is refused whole: what it gives back lets the others finish.
 */
export async function solveBatch(
  pool: Pool,
  problem: string,
  bytes: Buffer,
  caller: Caller,
  answer: Holding,
): Promise<BatchEntry[]> {
  const stop = (): void => pool.stop(caller);
  const timeUp = setTimeout(stop, pool.limits.maxTimeLimitMs);
  try {
    const delimiters = await delimitRequests(bytes, pool.limits);
    const texts = delimiters ? [] : await splitRequests(pool, problem, bytes, caller);
    const count = delimiters ? delimiters.length - 1 : texts.length;
    const results = new BatchReplies(count, pool.limits.maxResultBytes, answer, stop);
    if (delimiters)
      await solveInSlices(pool, { problem, bytes, delimiters }, caller, (first, reply) => results.add(first, reply));
    const unanswered = results.unanswered();
    const requests = delimiters ? unanswered.map((index) => requestAt(bytes, delimiters, index)) : texts;
    await solveMany(pool, problem, requests, caller, (at, reply) => results.add(unanswered[at], reply));
    return results.inOrder();
  } finally {
    clearTimeout(timeUp);
  }
}

/** The replies to a batch's requests, as they come in any order. */
class BatchReplies {
  private readonly isUnanswered: boolean[];
  private readonly mostBytes: number;
  private readonly answer: Holding;
  private readonly stop: () => void;
  /** Undefined once other answers have left no room for this one. */
  private entries: BatchEntry[] | undefined = [];
  private bytes = 0;
  private noRoom: Reply | undefined;

  constructor(count: number, mostBytes: number, answer: Holding, stop: () => void) {
    this.isUnanswered = new Array<boolean>(count).fill(true);
    this.mostBytes = mostBytes;
    this.answer = answer;
    this.stop = stop;
  }

  /** False for a slice that is past the limit. Its requests stay unanswered, since one by one some of them may still fit. */
  add(index: number, reply: Reply): boolean {
    if (this.entries === undefined) return false;
    const { body, answered = 1, framing = 0 } = reply;
    const bytes = this.bytes + body.length - framing;
    if (bytes > this.mostBytes) {
      if (answered > 1) return false;
      this.noRoom ??= noRoomReply(this.mostBytes);
      this.entries.push(entryOf(index, this.noRoom));
    } else if (this.answer.growTo(bytes)) {
      this.bytes = bytes;
      this.entries.push(entryOf(index, reply));
    } else {
      this.entries = undefined;
      this.answer.set(0);
      this.stop();
    }
    this.isUnanswered.fill(false, index, index + answered);
    return true;
  }

  /** The indexes of the requests that have no reply yet. */
  unanswered(): number[] {
    const { isUnanswered } = this;
    return isUnanswered.includes(true) ? [...isUnanswered.keys()].filter((index) => isUnanswered[index]) : [];
  }

  inOrder(): BatchEntry[] {
    if (this.entries === undefined) throw noRoomForAnswer();
    const notStarted = this.unanswered().map((index) => entryOf(index, NOT_STARTED));
    return this.entries.concat(notStarted).sort((a, b) => a.index - b.index);
  }
}
