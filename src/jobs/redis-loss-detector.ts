import type { Logger } from "pino";
import { JobLog } from "./job-log.ts";
import type { ChunkQueue } from "./redis-chunks.ts";
import type { JobRecord, JobRecords } from "./redis-records.ts";

/** A poll verifies the chunks of its job at most once in this interval, since the cost grows with their number. */
const VERIFY_INTERVAL_MS = 2000;

/** Reads jobs, and ends those whose chunks or results Redis has evicted. The script READ has the criterion. */
export class LossDetector {
  private readonly records: JobRecords;
  private readonly chunks: ChunkQueue;
  private readonly log: Logger;
  /** The jobs that were polled in the interval that began at `intervalStartMs`. */
  private readonly polledIds = new Set<string>();
  private intervalStartMs = 0;
  private scanCursor = "0";

  constructor(records: JobRecords, chunks: ChunkQueue, log: Logger) {
    this.records = records;
    this.chunks = chunks;
    this.log = log;
  }

  /** Reads a job, and verifies its results and its chunks. */
  verifyJob(id: string): Promise<JobRecord | undefined> {
    return this.readJob(id, true);
  }

  /** Like `verifyJob`, but may report evicted chunks up to VERIFY_INTERVAL_MS later. */
  pollJob(id: string): Promise<JobRecord | undefined> {
    const nowMs = performance.now();
    if (nowMs - this.intervalStartMs >= VERIFY_INTERVAL_MS) {
      this.intervalStartMs = nowMs;
      this.polledIds.clear();
    }
    const isFirstPoll = !this.polledIds.has(id);
    this.polledIds.add(id);
    return this.readJob(id, isFirstPoll);
  }

  /**
   * Verifies the unfinished jobs in the next page of the keyspace, so that a lost job expires even if no client reads
   * it. The set of open jobs cannot replace the scan: it can be evicted too, and lacks some jobs of format 1.
   */
  async verifyNextPage(): Promise<void> {
    const { cursor, ids } = await this.records.scanUnfinishedJobs(this.scanCursor);
    this.scanCursor = cursor;
    for (const id of ids) await this.verifyJob(id);
  }

  private async readJob(id: string, verifyChunks: boolean): Promise<JobRecord | undefined> {
    let record = await this.records.read(id, verifyChunks);
    if (record?.finding === "ranges-missing") {
      await this.records.saveChunkRanges(id, await this.chunks.readRanges(id, record.chunkCount));
      record = await this.records.read(id, true);
    }
    if (record?.finding === "chunks-evicted" || record?.finding === "results-evicted") {
      new JobLog(this.log, id, record.problem).logLoss(record.finding, record.job);
      await this.chunks.remove(id, record.chunkCount ?? 0);
    }
    return record;
  }
}
