import { setTimeout as delay } from "node:timers/promises";
import { Worker } from "bullmq";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { refusal } from "../contract/errors.ts";
import type { BatchEntry } from "../formats/batch-results.ts";
import { Caller } from "../pool/caller.ts";
import { entryOf, noRoomReply, solveMany } from "../pool/many.ts";
import type { Pool } from "../pool/pool.ts";
import { errorReply, type Reply } from "../pool/protocol.ts";
import { migrateChunk } from "./chunk-migration.ts";
import { JobLog } from "./job-log.ts";
import { connect, queueOptions } from "./redis-connection.ts";
import type { RedisFaults } from "./redis-faults.ts";
import { type Chunk, JobRecords, QUEUE } from "./redis-records.ts";

// A killed process's chunk is taken up again when its lock has run out and two checks have seen that.
const LOCK_MS = 10_000;
const STALLED_CHECK_MS = 3000;
/** A chunk that has taken down this many processes would take down the next. */
const MOST_STALLS = 20;
/** How often results are stored and cancellation is looked for. */
const REPORT_INTERVAL_MS = 200;
/** How long to leave Redis alone after it has refused a command. */
const RETRY_MS = 500;
/** Results are stored this many bytes at a time, or singly, so that no script holds up Redis for long. */
const REPORT_BYTES = 4 * 2 ** 20;

/** Takes chunks from Redis and solves them on a pool. Any number of processes may run one. */
export class ChunkWorker {
  private readonly pool: Pool;
  private readonly redis: Redis;
  private readonly records: JobRecords;
  private readonly worker: Worker<Chunk>;
  private readonly faults: RedisFaults;
  private readonly log: Logger;
  private readonly noRoom: Reply;
  private closing = false;
  private readonly active = new Set<Promise<void>>();

  /** Commands on this connection wait for Redis to come back, so that no finished solve is thrown away. */
  constructor(url: string, pool: Pool, faults: RedisFaults, log: Logger) {
    this.faults = faults;
    this.log = log;
    this.pool = pool;
    this.noRoom = noRoomReply(pool.limits.maxResultBytes);
    this.redis = connect(url, { maxRetriesPerRequest: null }, faults);
    this.records = new JobRecords(this.redis);
    const take = ({ data, stalledCounter }: { data: Chunk; stalledCounter: number }): Promise<void> => {
      const solving = this.solve(data, stalledCounter).finally(() => this.active.delete(solving));
      this.active.add(solving);
      return solving;
    };
    this.worker = new Worker<Chunk>(QUEUE, take, {
      ...queueOptions(this.redis),
      concurrency: pool.threads,
      lockDuration: LOCK_MS,
      stalledInterval: STALLED_CHECK_MS,
      maxStalledCount: Number.MAX_SAFE_INTEGER,
      runRetryDelay: 1000,
      // An evicted chunk has lost its own removeOnComplete option.
      removeOnComplete: { count: 0 },
    });
    this.worker.on("error", (error) => {
      // The connection reports its own loss.
      if (this.redis.status === "ready") faults.report(error, "queue");
      if (error.name === "ReplyError") void this.rest();
    });
    this.worker.on("failed", (job, error) =>
      log.warn({ job: job?.data.id, cause: error.message }, "a chunk goes back to the queue"),
    );
  }

  /** Takes no more chunks and waits for those in hand. Without Redis they stay locked, and are taken up as after a kill. */
  async close(): Promise<void> {
    this.closing = true;
    const closed = this.worker.close(this.redis.status !== "ready").catch(() => undefined);
    while (this.active.size > 0 && this.redis.status === "ready" && !this.pool.stoppedAll) await delay(50);
    await Promise.race([closed, delay(2000, undefined, { ref: false })]);
    this.redis.disconnect();
  }

  /** BullMQ would ask again at once, and for as long as Redis refuses. */
  private async rest(): Promise<void> {
    if (this.worker.isPaused()) return;
    await this.worker.pause(true);
    await delay(RETRY_MS);
    if (!this.closing) await this.worker.resume();
  }

  /**
   * Moves `finished` to Redis, however long it refuses them. The chunk keeps its place meanwhile, so no other is
   * begun. False if the job has been cancelled or is gone.
   */
  private async store(id: string, finished: BatchEntry[], log: JobLog): Promise<boolean> {
    for (let left = finished.length; ; ) {
      let count = 0;
      let bytes = 0;
      while (count < left && bytes < REPORT_BYTES) bytes += finished[count++].body.length;
      try {
        const { maxResultBytes } = this.pool.limits;
        const progress = await this.records.record(id, finished.slice(0, count), maxResultBytes, this.noRoom.body);
        if (progress === undefined) return false;
        if (progress.done === progress.total) log.noteEnd({ ...progress, state: "completed" });
        finished.splice(0, count);
        left -= count;
        if (left === 0) return true;
      } catch (error) {
        if (this.pool.stoppedAll || this.redis.status === "end") throw error;
        this.faults.report(error, "command");
        await delay(RETRY_MS);
      }
    }
  }

  private async solve(chunk: Chunk, stalls: number): Promise<void> {
    // BullMQ delivers an evicted chunk with empty data. It is discarded here, and `LossDetector` reports its job.
    if (Object.keys(chunk).length === 0) return;
    const { id, problem, first, requests } = migrateChunk(chunk);
    const finished: BatchEntry[] = [];
    const log = new JobLog(this.log, id, problem);
    const report = (): Promise<boolean> => this.store(id, finished, log);
    if (!(await report())) return;

    const { lengths: stored } = await this.records.survey(id, first, requests.length);
    const open = [...requests.keys()].filter((i) => !stored.has(first + i));
    let bytes = 0;
    const caller = new Caller(id);
    const note = (position: number, reply: Reply): void => {
      // A solve that was stopped has no result, only bounds that nobody asked for.
      if (caller.stopped) return;
      // Redis would not keep more either, and this bounds what waits for it.
      const fits = bytes + reply.body.length <= this.pool.limits.maxResultBytes;
      if (fits) bytes += reply.body.length;
      const index = first + open[position];
      const kept = fits ? reply : this.noRoom;
      finished.push(entryOf(index, kept));
      log.noteReply(index, kept);
    };
    if (stalls > MOST_STALLS) {
      const reply = errorReply(refusal("worker-failed", "", `${stalls} processes ended while they held this request`));
      for (const position of open.keys()) note(position, reply);
      await report();
      return;
    }

    let solved = false;
    const solving = solveMany(
      this.pool,
      problem,
      open.map((i) => requests[i]),
      caller,
      note,
    ).then(() => {
      solved = true;
    });
    try {
      for (let last = false; !last; ) {
        await Promise.race([solving, delay(REPORT_INTERVAL_MS)]);
        last = solved;
        if (!(await report())) return;
      }
      if (caller.stopped) throw new Error("this process is shutting down");
    } finally {
      this.pool.stop(caller);
    }
  }
}
