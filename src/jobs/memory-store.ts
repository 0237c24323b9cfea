import { randomUUID } from "node:crypto";
import type { Logger } from "pino";
import type { Job } from "../contract/batch.ts";
import { refusal } from "../contract/errors.ts";
import type { BatchEntry } from "../formats/batch-results.ts";
import { Caller } from "../pool/caller.ts";
import { entryOf, noRoomReply, solveMany } from "../pool/many.ts";
import type { Backlog } from "../pool/metrics.ts";
import type { Pool } from "../pool/pool.ts";
import type { Reply } from "../pool/protocol.ts";
import { JobLog } from "./job-log.ts";
import { type Accepted, type Claim, goneWhileRead, type JobStore, type ResultsPage, repeatOf } from "./store.ts";

// Roughly what the records themselves take, so that many tiny jobs are bounded too.
const BYTES_PER_JOB = 2000;
const BYTES_PER_REQUEST = 200;
/** Requests may fill this share of the store; the rest is for results. */
const REQUEST_SHARE = 0.25;
/** This many jobs take turns on the pool, request by request. More would only lengthen its queue. */
const MOST_RUNNING = 256;
const GROUP_BYTES = 2 ** 20;

interface Held {
  job: Job;
  problem: string;
  requests: string[];
  /** By index, with holes. */
  entries: BatchEntry[];
  requestBytes: number;
  bytes: number;
  caller: Caller;
  claim: Claim | undefined;
  log: JobLog;
  acceptedAt: number;
  expiry?: NodeJS.Timeout;
}

/** Jobs within this process and within a bound on memory. When that is reached, the oldest ended jobs expire early. */
export class MemoryStore implements JobStore {
  private readonly pool: Pool;
  private readonly ttlMs: number;
  private readonly log: Logger;
  private readonly mostBytes: number;
  private readonly noRoom: Reply;
  private readonly jobs = new Map<string, Held>();
  private readonly claims = new Map<string, Held>();
  private readonly waiting = new Set<Held>();
  private readonly ended = new Set<Held>();
  private running = 0;
  private bytes = 0;
  private requestBytes = 0;

  constructor(pool: Pool, ttlMs: number, mostBytes: number, log: Logger) {
    this.log = log;
    this.pool = pool;
    this.ttlMs = ttlMs;
    this.mostBytes = mostBytes;
    this.noRoom = noRoomReply(this.mostBytes);
  }

  async submit(problem: string, requests: string[], claim?: Claim): Promise<Accepted> {
    const first = claim && this.repeat(claim);
    if (first) return first;
    const bytes = requests.reduce((sum, text) => sum + text.length + BYTES_PER_REQUEST, BYTES_PER_JOB);
    const crowded = this.requestBytes > 0 && this.requestBytes + bytes > REQUEST_SHARE * this.mostBytes;
    if (crowded || !this.take(bytes))
      throw refusal("overloaded", "", "too many jobs are waiting: try again when some have ended");
    const job: Job = {
      id: randomUUID(),
      state: "queued",
      total: requests.length,
      done: 0,
      failed: 0,
      durable: false,
      createdAt: new Date().toISOString(),
    };
    const held: Held = {
      job,
      problem,
      requests,
      entries: [],
      requestBytes: bytes,
      bytes,
      caller: new Caller(job.id),
      claim,
      log: new JobLog(this.log, job.id, problem),
      acceptedAt: performance.now(),
    };
    this.requestBytes += bytes;
    this.jobs.set(job.id, held);
    if (claim) this.claims.set(claim.key, held);
    if (requests.length === 0) this.end(held, "completed");
    else this.waiting.add(held);
    queueMicrotask(() => this.startWaiting());
    return { job: { ...job }, repeated: false };
  }

  async claimed(_problem: string, claim: Claim): Promise<Accepted | undefined> {
    return this.repeat(claim);
  }

  async get(problem: string, id: string): Promise<Job | undefined> {
    return this.find(problem, id)?.job;
  }

  async results(problem: string, id: string, offset: number, limit: number): Promise<ResultsPage | undefined> {
    const held = this.find(problem, id);
    if (held === undefined) return undefined;
    const { total } = held.job;
    return { total, entries: this.page(held, offset, Math.min(total, offset + limit)) };
  }

  async cancel(problem: string, id: string): Promise<Job | undefined> {
    const held = this.find(problem, id);
    if (held && !this.ended.has(held)) this.end(held, "cancelled");
    return held?.job;
  }

  async free(problem: string, id: string): Promise<Job | undefined> {
    const held = this.find(problem, id);
    if (held && this.ended.has(held)) this.expire(held);
    return held?.job;
  }

  async backlog(): Promise<Backlog> {
    const open = [...this.jobs.values()].filter((held) => !this.ended.has(held));
    return {
      jobs: open.length,
      requests: open.reduce((sum, { job }) => sum + job.total - job.done, 0),
      ageSeconds: open.length > 0 ? (performance.now() - open[0].acceptedAt) / 1000 : 0,
    };
  }

  async ping(): Promise<void> {}

  async close(): Promise<void> {
    this.waiting.clear();
    for (const held of this.jobs.values()) clearTimeout(held.expiry);
    await this.pool.close();
  }

  private repeat(claim: Claim): Accepted | undefined {
    const first = this.claims.get(claim.key);
    return first && repeatOf({ ...first.job }, first.claim?.digest, claim);
  }

  private find(problem: string, id: string): Held | undefined {
    const held = this.jobs.get(id);
    return held?.problem === problem ? held : undefined;
  }

  /** A few entries at a time, so that a slow reader does not keep a job that is gone in memory. */
  private *page(held: Held, first: number, end: number): Generator<BatchEntry[]> {
    for (let index = first; index < end; ) {
      if (!this.jobs.has(held.job.id)) throw goneWhileRead();
      const group: BatchEntry[] = [];
      for (let bytes = 0; index < end && bytes < GROUP_BYTES; index++) {
        const entry = held.entries[index];
        if (entry === undefined) continue;
        group.push(entry);
        bytes += entry.body.length;
      }
      yield group;
    }
  }

  private startWaiting(): void {
    for (const held of this.waiting) {
      if (this.running === MOST_RUNNING) return;
      this.waiting.delete(held);
      this.running++;
      held.job.state = "running";
      void solveMany(this.pool, held.problem, held.requests, held.caller, (index, reply) =>
        this.record(held, index, reply),
      ).then(() => {
        this.running--;
        this.startWaiting();
      });
    }
  }

  private record(held: Held, index: number, reply: Reply): void {
    // A solve that was stopped has no result, only bounds that nobody asked for.
    if (held.caller.stopped) return;
    const fits = this.take(reply.body.length);
    if (fits) held.bytes += reply.body.length;
    const kept = fits ? reply : this.noRoom;
    held.entries[index] = entryOf(index, kept);
    held.log.noteReply(index, kept);
    if (!held.entries[index].ok) held.job.failed++;
    if (++held.job.done === held.job.total) this.end(held, "completed");
  }

  private end(held: Held, state: Job["state"]): void {
    held.job.state = state;
    held.job.endedAt = new Date().toISOString();
    held.log.noteEnd(held.job);
    held.requests = [];
    this.requestBytes -= held.requestBytes;
    this.waiting.delete(held);
    this.ended.add(held);
    this.pool.stop(held.caller);
    held.expiry = setTimeout(() => this.expire(held), this.ttlMs).unref();
  }

  private expire(held: Held): void {
    clearTimeout(held.expiry);
    this.jobs.delete(held.job.id);
    if (held.claim) this.claims.delete(held.claim.key);
    this.ended.delete(held);
    held.entries = [];
    this.bytes -= held.bytes;
  }

  private take(bytes: number): boolean {
    for (const oldest of this.ended) {
      if (this.bytes + bytes <= this.mostBytes) break;
      this.expire(oldest);
    }
    if (this.bytes + bytes > this.mostBytes) return false;
    this.bytes += bytes;
    return true;
  }
}
