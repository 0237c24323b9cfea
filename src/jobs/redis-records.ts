// What is stored in Redis. Every later release must open it, so a change here needs a new FORMAT and a migration.
//
//   rta-duality:job:<id>           hash: format, problem, state, total, done, failed, bytes, ttl (in ms, from its end)
//   rta-duality:job:<id>:results   hash: index → "r" and the response, or "e" and the problem, as JSON
//   rta-duality:chunks:*           the BullMQ queue, whose jobs hold a `Chunk`
//
// Format 2 differs from format 1 in its requests (see `chunk-migration.ts`), and in that a job of format 1 may lack
// any of the following.
//
//   the field `chunks` of a job    how many it has; their BullMQ ids are <id>-0, <id>-1 and so on, and else numeric
//   `ranges`                       until it ends: a JSON array with the `ChunkRange` of each chunk
//   `created` and `ended`          in ms since 1970, by Redis's clock
//   `pending`                      while it is being stored
//   `lost`                         once chunks or results were found evicted; an open job is then also cancelled
//   `claim` and `digest`           the SHA-256 of its Idempotency-Key, and that of its body
//   rta-duality:claims             hash: `claim` → the key of its job, which may be gone; and the `cursor` of a sweep
//   rta-duality:open               sorted set: the keys of the jobs that have not ended, by when they were accepted

import type { Redis } from "ioredis";
import type { Job } from "../contract/batch.ts";
import { refusal } from "../contract/errors.ts";
import type { BatchEntry } from "../formats/batch-results.ts";
import type { Backlog } from "../pool/metrics.ts";
import {
  BACKLOG,
  CANCEL,
  CONFIRM,
  CREATE,
  LENGTHS,
  READ,
  RECORD,
  REMOVE,
  SAVE_RANGES,
  SCAN_PERSISTENT_KEYS,
  SLICE,
} from "./redis-scripts.ts";
import { type Claim, createJobLostError, goneWhileRead, isJobId } from "./store.ts";

export const FORMAT = 2;
export const PREFIX = "rta-duality";
export const QUEUE = "chunks";
export const QUEUE_PREFIX = `${PREFIX}:${QUEUE}:`;
const OPEN = `${PREFIX}:open`;
const CLAIMS = `${PREFIX}:claims`;
const JOB_PREFIX = `${PREFIX}:job:`;
/** How long a job may take to be stored. */
export const PENDING_MS = 120_000;
const SCAN_PAGE_SIZE = 1000;

/** The fields that a poll fetches. `ranges` is omitted because of its size. */
const JOB_FIELDS = [
  "format",
  "problem",
  "state",
  "total",
  "done",
  "failed",
  "created",
  "ended",
  "chunks",
  "digest",
  "lost",
] as const;
type JobFields = Partial<Record<(typeof JOB_FIELDS)[number], string>>;

/** Some consecutive requests of a job, as JSON texts, so that their numbers stay as spelled. */
export interface Chunk {
  format: number;
  id: string;
  problem: string;
  first: number;
  requests: string[];
}

export type ChunkRange = [chunkId: string, firstIndex: number, requestCount: number];

/**
 * What one read detected. An eviction is reported only by the read that marks the job as lost. "ranges-missing": the
 * chunks of a format-1 job cannot be verified until `saveChunkRanges` is called.
 */
export type Finding = "none" | "chunks-evicted" | "results-evicted" | "ranges-missing";

export interface JobRecord {
  format: number;
  problem: string;
  job: Omit<Job, "durable">;
  /** Undefined if BullMQ generated the ids of its chunks. */
  chunkCount: number | undefined;
  bodyDigest: string | undefined;
  isLost: boolean;
  finding: Finding;
}

export type JobCounts = Pick<Job, "total" | "done" | "failed">;

export class JobRecords {
  private readonly redis: Redis;

  constructor(redis: Redis) {
    this.redis = redis;
  }

  /** Until it is confirmed all of it expires, so a submission that breaks off leaves nothing behind. Gives its time. */
  async create(id: string, problem: string, total: number, chunks: readonly Chunk[], ttl: number): Promise<string> {
    const ranges = chunks.map(({ first, requests }, index): ChunkRange => [chunkId(id, index), first, requests.length]);
    const fields = {
      ...{ format: FORMAT, problem, state: "queued", total, done: 0, failed: 0, bytes: 0, ttl },
      ...{ chunks: chunks.length, ranges: JSON.stringify(ranges) },
    };
    return timeOf(await this.script(CREATE, id, [PENDING_MS, ...Object.entries(fields).flat()]));
  }

  /** False if another job has made the same claim first. */
  async confirm(id: string, claim: Claim | undefined): Promise<boolean> {
    const standing = await this.script(CONFIRM, id, claim ? [claim.key, claim.digest] : []);
    if (standing === null) throw refusal("unavailable", "", "Redis dropped the job while it was stored: try again");
    return standing === keysOf(id)[0];
  }

  /** The id of the job that was stored under the claim's key. That job may no longer exist. */
  async getClaimedId(claim: Claim): Promise<string | undefined> {
    return (await this.redis.hget(CLAIMS, claim.key))?.slice(JOB_PREFIX.length);
  }

  /** False if it had ended already. */
  async cancel(id: string): Promise<boolean> {
    return (await this.script(CANCEL, id, [])) === 1;
  }

  async remove(id: string): Promise<void> {
    await this.script(REMOVE, id, []);
  }

  /** Removes a job whose id its caller never got. False if it stays, since a repeat of its claim may have got that. */
  async abandon(id: string): Promise<boolean> {
    return (await this.script(REMOVE, id, ["unless claimed"])) === 1;
  }

  /** Throws where no job can ever be stored. It writes to several keys by a script, as a job does, but takes no memory. */
  async probe(): Promise<void> {
    await this.remove("none");
  }

  async backlog(): Promise<Backlog> {
    const [jobs, requests, ageMs] = (await this.redis.eval(BACKLOG, 1, OPEN)) as number[];
    return { jobs, requests, ageSeconds: ageMs / 1000 };
  }

  /** Stores results and marks the job as running. Undefined if it has been cancelled, had ended or is gone. */
  async record(
    id: string,
    results: readonly BatchEntry[],
    mostBytes: number,
    noRoom: Buffer,
  ): Promise<JobCounts | undefined> {
    const rest = results.flatMap(({ index, ok, body }) => [index, ok ? "r" : "e", body]);
    const counts = (await this.script(RECORD, id, [mostBytes, noRoom, ...rest])) as number[] | null;
    return counts ? { total: counts[0], done: counts[1], failed: counts[2] } : undefined;
  }

  /** Marks the job as lost if results were evicted or, with `verifyChunks`, if chunks were. */
  async read(id: string, verifyChunks: boolean): Promise<JobRecord | undefined> {
    const reply = await this.script(READ, id, [FORMAT, QUEUE_PREFIX, Number(verifyChunks), ...JOB_FIELDS]);
    if (reply === null) return undefined;
    const [finding, ...values] = reply as [Finding, ...(string | null)[]];
    return toJobRecord(id, Object.fromEntries(JOB_FIELDS.map((field, i) => [field, values[i] ?? undefined])), finding);
  }

  async saveChunkRanges(id: string, ranges: readonly ChunkRange[]): Promise<void> {
    await this.script(SAVE_RANGES, id, [JSON.stringify(ranges)]);
  }

  /** One page of a SCAN for the jobs that are completely stored and have not ended. Only those have no expiry. */
  async scanUnfinishedJobs(cursor: string): Promise<{ cursor: string; ids: string[] }> {
    const reply = await this.redis.eval(SCAN_PERSISTENT_KEYS, 0, cursor, `${JOB_PREFIX}*`, SCAN_PAGE_SIZE);
    const [nextCursor, keys] = reply as [string, string[]];
    return { cursor: nextCursor, ids: keys.map((key) => key.slice(JOB_PREFIX.length)).filter(isJobId) };
  }

  /** The stored length of each of `count` entries from index `first` on, and whether the job has all that it counts. */
  async survey(id: string, first: number, count: number): Promise<{ lengths: Map<number, number>; isWhole: boolean }> {
    const reply = (await this.script(LENGTHS, id, [first, count])) as number[] | null;
    if (reply === null) throw goneWhileRead();
    const [missing, ...all] = reply;
    const lengths = new Map(all.flatMap((length, i) => (length > 0 ? [[first + i, length]] : [])));
    return { lengths, isWhole: missing <= 0 };
  }

  /** The lengths of the finished ones among those entries. Throws if Redis has evicted any of the job's. */
  async lengths(id: string, first: number, count: number): Promise<Map<number, number>> {
    const { lengths, isWhole } = await this.survey(id, first, count);
    if (isWhole) return lengths;
    throw createJobLostError();
  }

  /** Entries that have finished. */
  async entries(id: string, indexes: readonly number[]): Promise<BatchEntry[]> {
    const stored = await this.redis.hmgetBuffer(keysOf(id)[1], ...indexes.map(String));
    if (stored.includes(null)) return this.explainAbsence(id);
    return stored.map((value, i) => storedEntry(indexes[i], value as Buffer));
  }

  /** An entry with what its first stored bytes have of its body. */
  async beginning(id: string, index: number, length: number): Promise<BatchEntry> {
    return storedEntry(index, await this.slice(id, index, 0, length));
  }

  async slice(id: string, index: number, at: number, length: number): Promise<Buffer> {
    const slice = await this.redis.callBuffer("eval", SLICE, 2, ...keysOf(id), index, at + 1, at + length);
    return (slice as Buffer | null) ?? this.explainAbsence(id);
  }

  private async explainAbsence(id: string): Promise<never> {
    await this.lengths(id, 0, 0);
    throw goneWhileRead();
  }

  private script(source: string, id: string, rest: (string | number | Buffer)[]): Promise<unknown> {
    return this.redis.eval(source, 4, ...keysOf(id), OPEN, CLAIMS, ...rest);
  }
}

export function chunkId(id: string, position: number): string {
  return `${id}-${position}`;
}

function timeOf(stored: unknown): string {
  return new Date(Number(stored)).toISOString();
}

function toJobRecord(id: string, fields: JobFields, finding: Finding): JobRecord {
  const [format, total, done, failed] = [fields.format, fields.total, fields.done, fields.failed].map(Number);
  const job: JobRecord["job"] = { id, state: fields.state as Job["state"], total, done, failed };
  // A record of a later format may encode its times differently.
  if (fields.created && format <= FORMAT) {
    job.createdAt = timeOf(fields.created);
    if (fields.ended) job.endedAt = timeOf(total > 0 ? fields.ended : fields.created);
  }
  return {
    format,
    problem: fields.problem ?? "",
    job,
    chunkCount: fields.chunks === undefined ? undefined : Number(fields.chunks),
    bodyDigest: fields.digest,
    isLost: fields.lost !== undefined,
    finding,
  };
}

function storedEntry(index: number, value: Buffer): BatchEntry {
  return { index, ok: value.toString("latin1", 0, 1) === "r", body: value.subarray(1) };
}

function keysOf(id: string): [job: string, results: string] {
  return [JOB_PREFIX + id, `${JOB_PREFIX}${id}:results`];
}
