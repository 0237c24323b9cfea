import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import type { Job } from "../contract/batch.ts";
import { RequestError, refusal } from "../contract/errors.ts";
import type { Backlog } from "../pool/metrics.ts";
import { JobLog } from "./job-log.ts";
import { startPeriodicTask } from "./periodic-task.ts";
import { ChunkQueue, chunksOf } from "./redis-chunks.ts";
import { connect, refusesDatabase } from "./redis-connection.ts";
import { DurabilityMonitor } from "./redis-durability.ts";
import { isReadOnly, type RedisFaults, reasonOf } from "./redis-faults.ts";
import { LossDetector } from "./redis-loss-detector.ts";
import { type Fetch, readPage } from "./redis-pages.ts";
import { FORMAT, type JobRecord, JobRecords, PENDING_MS } from "./redis-records.ts";
import {
  type Accepted,
  type Claim,
  createJobLostError,
  hasEnded,
  type JobStore,
  type ResultsPage,
  repeatOf,
} from "./store.ts";

const COMMAND_TIMEOUT_MS = 2000;
const RETRY_MS = 1000;
/** The delay between two pages of the background scan for lost jobs. */
const SCAN_INTERVAL_MS = 2000;

/** Jobs on BullMQ. It only stores and reads them; a `ChunkWorker`, in any process, solves them. */
export class RedisStore implements JobStore {
  private readonly redis: Redis;
  private readonly records: JobRecords;
  private readonly ttlMs: number;
  private readonly faults: RedisFaults;
  private readonly log: Logger;
  private readonly chunks: ChunkQueue;
  private readonly durability: DurabilityMonitor;
  private readonly lossDetector: LossDetector;
  private readonly stopScan: () => void;
  /** A replica's refusal ends the connection. What fails until that is back has the same cause. */
  private lastRefusal: { error: unknown; at: number } | undefined;
  private lastFetch: Promise<unknown> = Promise.resolve();

  /** Without an offline queue, a command fails at once while Redis is down. */
  constructor(url: string, ttlMs: number, faults: RedisFaults, log: Logger) {
    this.log = log;
    this.faults = faults;
    this.redis = connect(
      url,
      { enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: COMMAND_TIMEOUT_MS },
      faults,
    );
    this.records = new JobRecords(this.redis);
    this.chunks = new ChunkQueue(this.redis);
    this.ttlMs = ttlMs;
    this.durability = new DurabilityMonitor(this.redis, log);
    this.lossDetector = new LossDetector(this.records, this.chunks, log);
    this.stopScan = startPeriodicTask(
      () => this.guarded(() => this.lossDetector.verifyNextPage()).catch(() => undefined),
      SCAN_INTERVAL_MS,
    );
    // The log then says what is wrong with this server before a job meets it.
    this.redis.once("ready", () => void this.ping().catch(() => undefined));
  }

  /** Waits for the first try to connect. Gives Redis's words if it does not have the URL's database. */
  async databaseRefusal(): Promise<string | undefined> {
    try {
      await once(this.redis, "ready", { signal: AbortSignal.timeout(COMMAND_TIMEOUT_MS) });
    } catch (error) {
      if (refusesDatabase(error)) return error.message;
    }
    return undefined;
  }

  submit(problem: string, requests: string[], claim?: Claim): Promise<Accepted> {
    return this.guarded(async () => {
      for (;;) {
        const job = await this.store(problem, requests, claim);
        const accepted = job ? { job, repeated: false } : claim && (await this.findClaimedJob(problem, claim));
        if (accepted) return accepted;
      }
    });
  }

  claimed(problem: string, claim: Claim): Promise<Accepted | undefined> {
    return this.guarded(() => this.findClaimedJob(problem, claim));
  }

  get(problem: string, id: string): Promise<Job | undefined> {
    return this.guarded(async () => {
      const record = checkRecord(problem, await this.lossDetector.pollJob(id));
      if (record?.isLost) throw createJobLostError();
      return record && this.toJob(record);
    });
  }

  async results(problem: string, id: string, offset: number, limit: number): Promise<ResultsPage | undefined> {
    const job = await this.get(problem, id);
    if (job === undefined) return undefined;
    const { total } = job;
    return { total, entries: readPage(this.records, id, [offset, Math.min(total, offset + limit)], this.fetch) };
  }

  cancel(problem: string, id: string): Promise<Job | undefined> {
    return this.guarded(async () => {
      const record = checkRecord(problem, await this.lossDetector.verifyJob(id));
      if (record?.isLost) throw createJobLostError();
      if (record === undefined || record.job.state === "completed") return record && this.toJob(record);
      const wasOpen = await this.records.cancel(id);
      const ended = await this.lossDetector.pollJob(id);
      if (wasOpen) new JobLog(this.log, id, problem).noteEnd(ended?.job ?? { ...record.job, state: "cancelled" });
      await this.chunks.remove(id, record.chunkCount ?? 0);
      return ended && this.toJob(ended);
    });
  }

  free(problem: string, id: string): Promise<Job | undefined> {
    return this.guarded(async () => {
      const record = checkRecord(problem, await this.lossDetector.verifyJob(id));
      if (record && hasEnded(record.job)) {
        await this.chunks.remove(id, record.chunkCount ?? 0);
        await this.records.remove(id);
      }
      return record && this.toJob(record);
    });
  }

  backlog(): Promise<Backlog> {
    return this.guarded(() => this.records.backlog());
  }

  async ping(): Promise<void> {
    await this.guarded(() => this.records.probe());
  }

  async close(): Promise<void> {
    this.stopScan();
    this.durability.stop();
    this.redis.disconnect();
    await this.chunks.close();
  }

  /** Readers take turns, so that no command waits behind more than one piece, however many they are. */
  private readonly fetch: Fetch = (command) => {
    const fetched = this.lastFetch.then(() => this.guarded(command));
    this.lastFetch = fetched.then(
      () => undefined,
      () => undefined,
    );
    return fetched;
  };

  private async toJob({ job: { createdAt, endedAt, ...progress } }: JobRecord): Promise<Job> {
    return { ...progress, durable: await this.durability.isDurable(), createdAt, endedAt };
  }

  /** Returns undefined for a lost job, whose claim the verification has released. */
  private async findClaimedJob(problem: string, claim: Claim): Promise<Accepted | undefined> {
    const id = await this.records.getClaimedId(claim);
    const record = id === undefined ? undefined : checkRecord(problem, await this.lossDetector.verifyJob(id));
    if (record === undefined || record.isLost) return undefined;
    return repeatOf(await this.toJob(record), record.bodyDigest, claim);
  }

  /** Undefined if another submission with the same claim was stored meanwhile. */
  private async store(problem: string, requests: string[], claim: Claim | undefined): Promise<Job | undefined> {
    const id = randomUUID();
    const total = requests.length;
    const chunks = chunksOf(id, problem, requests);
    const createdAt = await this.records.create(id, problem, total, chunks, this.ttlMs);
    let confirmed = false;
    try {
      await this.chunks.add(chunks);
      confirmed = await this.records.confirm(id, claim);
    } finally {
      if (!confirmed) void this.abandon(id, chunks.length);
    }
    if (!confirmed) return undefined;
    const durable = await this.durability.isDurable();
    const job: Job = { id, state: "queued", total, done: 0, failed: 0, durable, createdAt };
    if (total > 0) return job;
    new JobLog(this.log, id, problem).noteEnd({ ...job, state: "completed" });
    return { ...job, state: "completed", endedAt: createdAt };
  }

  /** Its caller gets no id, so nobody should work on it, and nobody could free it. Redis may be away for a while. */
  private async abandon(id: string, chunks: number): Promise<void> {
    for (let waited = 0; waited < PENDING_MS && this.redis.status !== "end"; waited += RETRY_MS) {
      try {
        if (await this.records.abandon(id)) await this.chunks.remove(id, chunks);
        return;
      } catch {
        await delay(RETRY_MS, undefined, { ref: false });
      }
    }
  }

  private async guarded<T>(command: () => Promise<T>): Promise<T> {
    try {
      return await command();
    } catch (error) {
      if (error instanceof RequestError) throw error;
      // The connection reports its own loss.
      if (this.redis.status === "ready") this.faults.report(error, "command");
      const at = performance.now();
      if (error instanceof Error && isReadOnly(error.message)) this.lastRefusal = { error, at };
      const cause = this.lastRefusal && at - this.lastRefusal.at < RETRY_MS ? this.lastRefusal.error : error;
      throw refusal("unavailable", "", `Redis, where jobs are kept, ${reasonOf(cause)}`);
    }
  }
}

/**
 * Returns `record` if it belongs to `problem`.
 * @throws {RequestError} `unavailable` if its format is above FORMAT.
 */
function checkRecord(problem: string, record: JobRecord | undefined): JobRecord | undefined {
  if (record?.problem !== problem) return undefined;
  if (record.format <= FORMAT) return record;
  throw refusal("unavailable", "", `this job is stored in format ${record.format}, which requires a newer release`);
}
