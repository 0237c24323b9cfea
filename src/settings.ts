import { DEFAULT_LIMITS, type Limits } from "./contract/limits.ts";
import { quote } from "./contract/wording.ts";
import { usableCpus, usableMemory } from "./machine.ts";
import { threadsWithin } from "./pool/memory.ts";

const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"];
const MOST_WORKERS = 256;
/** Timers take no longer delay. */
const LONGEST_MS = 2 ** 31 - 1;
/** What the other limits can be raised to before strings, arrays or timers give out. */
const CEILINGS: Partial<Limits> = { maxBodyBytes: 2 ** 28, maxDigits: 1000 };
/** What Kubernetes puts in <NAME>_PORT for each Service, and so in WORKER_PORT for one named "worker". */
const SERVICE_LINK = /^(tcp|udp|sctp):\/\//;

type Environment = Record<string, string | undefined>;

export interface Settings {
  host: string;
  port: number;
  /** Where a `worker` serves /health and /metrics. It is not PORT, which workers may share with a service. */
  workerPort: number | undefined;
  workers: number;
  jobWorkers: number;
  maxQueue: number;
  maxQueueBytes: number;
  maxMemoryBytes: number;
  stallMs: number;
  drainMs: number;
  jobTtlMs: number;
  logLevel: string;
  apiKey: string | undefined;
  redisUrl: string | undefined;
  limits: Limits;
}

/** A setting that is wrong. The message names it. */
export class SettingError extends Error {}

function integer<Fallback>(
  env: Environment,
  name: string,
  fallback: Fallback,
  least: number,
  most = LONGEST_MS,
): number | Fallback {
  const text = env[name]?.trim();
  if (!text) return fallback;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new SettingError(`${name} must be a whole number from ${least} to ${most}, not ${quote(text)}`);
}

export function readLimits(env: Environment): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const key of Object.keys(limits) as (keyof Limits)[]) {
    limits[key] = integer(env, key.replace(/[A-Z]/g, "_$&").toUpperCase(), limits[key], 1, CEILINGS[key]);
  }
  return limits;
}

/** An empty variable counts as unset, as Compose passes them. */
export function readSettings(env: Environment, command: "serve" | "worker" = "serve"): Settings {
  const limits = readLimits(env);
  const logLevel = env.LOG_LEVEL || "info";
  const apiKey = env.API_KEY || undefined;
  const redisUrl = env.REDIS_URL || undefined;
  if (!LOG_LEVELS.includes(logLevel))
    throw new SettingError(`LOG_LEVEL must be one of ${LOG_LEVELS.join(", ")}, not ${quote(logLevel)}`);
  // These two are secrets, so their messages leave the value out.
  if (apiKey && !/^[!-~]+$/.test(apiKey)) throw new SettingError("API_KEY must be printable ASCII without spaces");
  if (redisUrl && !(/^rediss?:\/\/./.test(redisUrl) && URL.canParse(redisUrl))) {
    throw new SettingError("REDIS_URL must be a URL that starts with redis:// or rediss://");
  }
  if (redisUrl && !namesDatabaseByNumber(new URL(redisUrl)))
    throw new SettingError("REDIS_URL must name its database by a whole number, as in redis://host/2, or name none");
  const maxMemoryBytes = integer(env, "MAX_MEMORY_BYTES", usableMemory(), 2 ** 26, Number.MAX_SAFE_INTEGER);
  // Only with Redis can another process do this one's jobs.
  const jobWorkers = integer(env, "JOB_WORKERS", undefined, redisUrl ? 0 : 1, MOST_WORKERS);
  const fitting = command === "worker" ? threadsWithin(maxMemoryBytes) - 1 : workersBeside(jobWorkers, maxMemoryBytes);
  const workers = integer(env, "WORKERS", Math.max(1, Math.min(usableCpus(), fitting, MOST_WORKERS)), 1, MOST_WORKERS);
  return {
    host: env.HOST || "127.0.0.1",
    port: integer(env, "PORT", 3000, 0, 65_535),
    workerPort: SERVICE_LINK.test(env.WORKER_PORT ?? "")
      ? undefined
      : integer(env, "WORKER_PORT", undefined, 0, 65_535),
    workers,
    jobWorkers: jobWorkers ?? workers,
    maxQueue: integer(env, "MAX_QUEUE", 256, 0),
    maxQueueBytes: integer(env, "MAX_QUEUE_BYTES", Math.ceil(1.5 * limits.maxBodyBytes), limits.maxBodyBytes),
    maxMemoryBytes,
    stallMs: integer(env, "STALL_MS", 20_000, 10),
    drainMs: integer(env, "DRAIN_MS", Math.min(LONGEST_MS, limits.maxTimeLimitMs + 5000), 0),
    jobTtlMs: integer(env, "JOB_TTL_MS", 86_400_000, 1),
    logLevel,
    apiKey,
    redisUrl,
    limits,
  };
}

/** The threads of a service's two pools, each of which has a spare. */
export function threadsOf(workers: number, jobWorkers: number): number {
  return workers + 1 + (jobWorkers > 0 ? jobWorkers + 1 : 0);
}

/** How many fit the memory beside the job workers, which are as many again unless they are set. */
function workersBeside(jobWorkers: number | undefined, memoryBytes: number): number {
  const threads = threadsWithin(memoryBytes);
  if (jobWorkers === undefined) return Math.floor(threads / 2) - 1;
  return threads - threadsOf(0, jobWorkers);
}

/** The client would take anything else for database 0, or for the number that it begins with. */
function namesDatabaseByNumber({ pathname, searchParams }: URL): boolean {
  return /^(\/|\/\d{1,9}\/?)?$/.test(pathname) && searchParams.getAll("db").every((db) => /^\d{1,9}$/.test(db));
}
