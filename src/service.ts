import { type Logger, pino, stdSerializers } from "pino";
import { unhurried } from "./contract/limits.ts";
import { MemoryStore } from "./jobs/memory-store.ts";
import type { JobStore } from "./jobs/store.ts";
import { Admission } from "./pool/admission.ts";
import { ByteBudget } from "./pool/byte-budget.ts";
import { Memory } from "./pool/memory.ts";
import { Metrics } from "./pool/metrics.ts";
import { Pool } from "./pool/pool.ts";
import { SettingError, type Settings, threadsOf } from "./settings.ts";
import { withSourceLines } from "./source-lines.ts";

/** All answers in memory may be this many times MAX_RESULT_BYTES. */
const ANSWERS_AT_ONCE = 2;
/** So that a low limit on one answer leaves room for many, and for the pieces of stored ones. */
const LEAST_ANSWER_BYTES = 32 * 2 ** 20;

/** Jobs in memory may take this share of it. */
const JOB_SHARE = 1 / 4;

/** Something that runs until it is told to end. */
export interface Running {
  /** Ends running solves as at their time limit, and starts no more. */
  hurry(): void;
  close(): Promise<void>;
}

/** What every process has, and /metrics and the request log work with. */
export interface Daemon extends Running {
  settings: Settings;
  log: Logger;
  metrics: Metrics;
}

/** All that the routes work with. */
export interface Service extends Daemon {
  pool: Pool;
  admission: Admission;
  /** The answers that are being made or read. */
  answers: ByteBudget;
  jobs: JobStore;
  /** Takes no more work from Redis, and resolves when that in hand is done. */
  drain(): Promise<void>;
}

export function createLog({ logLevel }: Settings): Logger {
  const err = (error: Error): unknown => {
    const fields = stdSerializers.err(error);
    return typeof fields?.stack === "string" ? { ...fields, stack: withSourceLines(fields.stack) } : fields;
  };
  return pino({ level: logLevel, serializers: { err } });
}

type Surroundings = Pick<Daemon, "settings" | "log" | "metrics"> & { memory: Memory };

/** Jobs have threads of their own, so a direct request never waits for a thread that one holds. */
function jobPool({ settings: { jobWorkers, limits }, log, metrics, memory }: Surroundings): Pool {
  const pool = new Pool({
    ...{ threads: jobWorkers, limits: unhurried(limits), lazy: true },
    ...{ log, memory, onSolve: metrics.recordSolve },
  });
  metrics.gauge("rta_job_workers_busy", "Workers that are solving jobs.", () => pool.busy);
  return pool;
}

/** The jobs in Redis, and what solves them if this process does. BullMQ is loaded only where it is used. */
async function startRedisJobs(url: string, surroundings: Surroundings): Promise<[JobStore, Running | undefined]> {
  const { settings, log, metrics } = surroundings;
  const [{ RedisStore }, { ChunkWorker }, { RedisFaults }] = await Promise.all([
    import("./jobs/redis-store.ts"),
    import("./jobs/chunk-worker.ts"),
    import("./jobs/redis-faults.ts"),
  ]);
  const faults = new RedisFaults(log, metrics.recordStoreFault);
  const store = new RedisStore(url, settings.jobTtlMs, faults, log);
  const refused = await store.databaseRefusal();
  if (refused) {
    await store.close();
    throw new SettingError(`REDIS_URL must name a database that Redis has: it answers "${refused}"`);
  }
  if (settings.jobWorkers === 0) return [store, undefined];
  const pool = jobPool(surroundings);
  const worker = new ChunkWorker(url, pool, faults, log);
  let closing: Promise<void> | undefined;
  return [store, { hurry: () => pool.stopAll(), close: () => (closing ??= worker.close().then(() => pool.close())) }];
}

/** A process that only solves the jobs in Redis. */
export async function startWorker(url: string, settings: Settings, log: Logger): Promise<Daemon> {
  const metrics = new Metrics();
  const memory = new Memory(settings.maxMemoryBytes, settings.jobWorkers + 1, settings.limits.maxResultBytes);
  const [store, worker] = await startRedisJobs(url, { settings, log, metrics, memory });
  metrics.watchBacklog(() => store.backlog());
  return {
    ...{ settings, log, metrics },
    hurry: () => worker?.hurry(),
    close: async () => {
      await worker?.close();
      await store.close();
    },
  };
}

export async function startService(settings: Settings, log: Logger): Promise<Service> {
  const { workers, limits, maxQueue, maxQueueBytes, redisUrl } = settings;
  const metrics = new Metrics();
  const jobBytes = Math.min(limits.maxResultBytes, Math.floor(JOB_SHARE * settings.maxMemoryBytes));
  // A waiting body is held as bytes, and then as text.
  const setAside = 2 * maxQueueBytes + (settings.jobWorkers > 0 ? jobBytes : 0);
  const memory = new Memory(settings.maxMemoryBytes, threadsOf(workers, settings.jobWorkers), setAside);
  const surroundings = { settings, log, metrics, memory };
  const [jobs, redisWorker] =
    redisUrl === undefined
      ? [new MemoryStore(jobPool(surroundings), settings.jobTtlMs, jobBytes, log)]
      : await startRedisJobs(redisUrl, surroundings);
  const pool = new Pool({
    ...{ threads: workers, limits, patienceMs: limits.maxTimeLimitMs },
    ...{ log, memory, onSolve: metrics.recordSolve },
  });
  const admission = new Admission(workers + maxQueue, maxQueueBytes);
  const answers = new ByteBudget(Math.max(LEAST_ANSWER_BYTES, ANSWERS_AT_ONCE * limits.maxResultBytes), memory);
  metrics.watchLoad({ pool, admission, answers, memory });
  metrics.watchBacklog(() => jobs.backlog());
  return {
    ...{ settings, log, pool, admission, answers, jobs, metrics },
    drain: async () => redisWorker?.close(),
    hurry: () => {
      pool.stopAll();
      redisWorker?.hurry();
    },
    close: async () => void (await Promise.all([redisWorker?.close(), jobs.close(), pool.close()])),
  };
}
