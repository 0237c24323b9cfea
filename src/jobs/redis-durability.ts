import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { startPeriodicTask } from "./periodic-task.ts";

/** With the command timeout of 2 s, this keeps `durable` within the 5 s that docs/deployment.md states. */
const REFRESH_INTERVAL_MS = 2000;

/** Tracks whether the connected Redis is a primary that has an append-only file and evicts nothing. */
export class DurabilityMonitor {
  private readonly redis: Redis;
  private readonly log: Logger;
  readonly stop: () => void;
  /** Pending only until the first INFO of a connection is answered. */
  private durable = Promise.resolve(false);
  private wasPrimary = false;
  private hasUsableAof = false;
  private lastPolicy: string | undefined;
  private lastAofEnabled: string | undefined;

  constructor(redis: Redis, log: Logger) {
    this.redis = redis;
    this.log = log;
    redis.on("ready", () => {
      this.wasPrimary = false;
      this.hasUsableAof = false;
      this.durable = this.queryDurability();
    });
    this.stop = startPeriodicTask(async () => {
      if (redis.status === "ready") this.durable = Promise.resolve(await this.queryDurability());
    }, REFRESH_INTERVAL_MS);
  }

  /** Returns the cached value and sends no command. */
  isDurable(): Promise<boolean> {
    return this.durable;
  }

  /** Returns false if INFO is rejected, times out, or lacks one of the fields. */
  private async queryDurability(): Promise<boolean> {
    const info = await this.redis.info().catch(() => "");
    const getField = (name: string): string | undefined => new RegExp(`^${name}:(\\S+)`, "m").exec(info)?.[1];
    const [role, aofEnabled, policy] = ["role", "aof_enabled", "maxmemory_policy"].map(getField);
    if (role === undefined) return false;
    this.logSettingChanges(aofEnabled, policy);
    // A demoted primary still serves reads, so a process that only polls would never reach the new primary.
    if (this.wasPrimary && role !== "master") this.redis.disconnect(true);
    this.wasPrimary = role === "master";
    // After `appendonly yes`, the file is usable only once its first rewrite has succeeded. Later rewrites keep it usable.
    const isRewriteComplete =
      getField("aof_rewrite_in_progress") === "0" &&
      getField("aof_rewrite_scheduled") === "0" &&
      getField("aof_last_bgrewrite_status") === "ok";
    this.hasUsableAof = aofEnabled === "1" && (this.hasUsableAof || isRewriteComplete);
    return role === "master" && this.hasUsableAof && policy === "noeviction";
  }

  private logSettingChanges(aofEnabled: string | undefined, policy: string | undefined): void {
    if (policy !== this.lastPolicy && policy !== undefined && policy !== "noeviction")
      this.log.warn({ policy }, "Redis may evict jobs and their results: set its maxmemory-policy to noeviction");
    if (aofEnabled !== this.lastAofEnabled && aofEnabled === "0")
      this.log.warn("Redis has no append-only file, so a crash loses jobs: set its appendonly to yes");
    this.lastPolicy = policy;
    this.lastAofEnabled = aofEnabled;
  }
}
