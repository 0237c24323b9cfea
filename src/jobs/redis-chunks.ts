import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { queueOptions } from "./redis-connection.ts";
import { type Chunk, type ChunkRange, chunkId, FORMAT, QUEUE, QUEUE_PREFIX } from "./redis-records.ts";
import { LIST_NUMERIC_CHUNK_IDS } from "./redis-scripts.ts";

/** A job is cut into at least this many chunks if it can be, so that a few long solves spread over all workers. */
const LEAST_CHUNKS = 64;
const MOST_PER_CHUNK = 256;
const CHUNK_CHARACTERS = 2 ** 19;
const CHUNKS_PER_COMMAND = 8;

export function chunksOf(id: string, problem: string, requests: readonly string[]): Chunk[] {
  const most = Math.min(MOST_PER_CHUNK, Math.ceil(requests.length / LEAST_CHUNKS));
  const chunks: Chunk[] = [];
  let characters = 0;
  for (const [index, text] of requests.entries()) {
    const last = chunks.at(-1);
    characters += text.length;
    if (last && last.requests.length < most && characters <= CHUNK_CHARACTERS) last.requests.push(text);
    else {
      chunks.push({ format: FORMAT, id, problem, first: index, requests: [text] });
      characters = text.length;
    }
  }
  return chunks;
}

/** The side of the BullMQ queue that chunks go into. */
export class ChunkQueue {
  private readonly redis: Redis;
  private queue: Queue<Chunk> | undefined;

  constructor(redis: Redis) {
    this.redis = redis;
  }

  async add(chunks: readonly Chunk[]): Promise<void> {
    const queue = this.opened();
    // A chunk fails only when it is handed back or Redis is away, so it is tried until it is done.
    const opts = {
      attempts: 1e9,
      backoff: { type: "fixed", delay: 1000 },
      removeOnComplete: true,
      removeOnFail: true,
      stackTraceLimit: 1,
    };
    // The first chunks of all jobs go before the second ones, so a small job does not wait for all of a large one.
    const jobs = chunks.map((data, position) => ({
      name: data.problem,
      data,
      opts: { ...opts, jobId: chunkId(data.id, position), priority: position + 1 },
    }));
    for (let at = 0; at < jobs.length; at += CHUNKS_PER_COMMAND)
      await queue.addBulk(jobs.slice(at, at + CHUNKS_PER_COMMAND));
  }

  /** Workers would drop them too, but cannot take any while Redis is full. One that a worker holds stays. */
  async remove(id: string, count: number): Promise<void> {
    for (let position = 0; position < count; position++) await this.opened().remove(chunkId(id, position));
  }

  /**
   * Reads the range of each remaining chunk of a job from the chunk's data, one command per chunk. A chunk that
   * finishes meanwhile may be omitted, since its results are stored by then.
   */
  async readRanges(jobId: string, chunkCount: number | undefined): Promise<ChunkRange[]> {
    const candidateIds =
      chunkCount === undefined
        ? ((await this.redis.eval(LIST_NUMERIC_CHUNK_IDS, 0, QUEUE_PREFIX)) as string[])
        : Array.from({ length: chunkCount }, (_, index) => chunkId(jobId, index));
    const ranges: ChunkRange[] = [];
    for (const candidateId of candidateIds) {
      const data = await this.redis.hget(QUEUE_PREFIX + candidateId, "data");
      const chunk: Chunk | undefined = data === null ? undefined : JSON.parse(data);
      if (chunk?.id === jobId) ranges.push([candidateId, chunk.first, chunk.requests.length]);
    }
    return ranges;
  }

  async close(): Promise<void> {
    await this.queue?.close().catch(() => undefined);
  }

  private opened(): Queue<Chunk> {
    const options = { ...queueOptions(this.redis), skipWaitingForReady: true };
    // What fails here also fails a command or the connection, and is reported there.
    this.queue ??= new Queue<Chunk>(QUEUE, options).on("error", () => undefined);
    return this.queue;
  }
}
