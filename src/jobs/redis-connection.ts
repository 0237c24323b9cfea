import { isIP } from "node:net";
import { Redis, type RedisOptions } from "ioredis";
import { isReadOnly, type RedisFaults } from "./redis-faults.ts";
import { PREFIX } from "./redis-records.ts";

/** A server without TLS may wait for the rest of what it takes for a command, so a handshake can hang too. */
const CONNECT_TIMEOUT_MS = 4000;
/** Silence for this long ends a connection, which a command's timeout never does. BullMQ blocks for up to 10 s. */
const SILENCE_MS = 15_000;

export type ConnectionOptions = Pick<RedisOptions, "enableOfflineQueue" | "maxRetriesPerRequest" | "commandTimeout">;

/** A connection that keeps trying, follows a failover, and never works in another database than the URL's. */
export function connect(url: string, options: ConnectionOptions, faults: RedisFaults): Redis {
  const { protocol, hostname } = new URL(url);
  const isName = !isIP(hostname) && !hostname.startsWith("[");
  const redis = new Redis(url, {
    ...options,
    // Node sends no server name by itself, and a proxy may route by it.
    ...(protocol === "rediss:" && isName && { tls: { servername: hostname } }),
    socketTimeout: SILENCE_MS,
    connectTimeout: CONNECT_TIMEOUT_MS,
    retryStrategy: (attempt: number) => Math.min(100 * attempt, 1000),
    // After a failover the old primary still answers, while the name leads to the new one.
    reconnectOnError: ({ message }: Error) => isReadOnly(message),
  });
  redis.on("error", (error: Error) => {
    if (refusesDatabase(error)) {
      faults.report(error, "database");
      // The client would go on in database 0.
      redis.disconnect(true);
    } else faults.report(error, isInHandshake(redis, error) ? "tls" : "unreachable");
  });
  redis.on("ready", () => faults.reachableAgain());
  return redis;
}

/** What BullMQ needs of a connection. Its check of the version is the one step of a start that can fail, and for good. */
export function queueOptions(connection: Redis): { connection: Redis; prefix: string; skipVersionCheck: true } {
  return { connection, prefix: PREFIX, skipVersionCheck: true };
}

export function refusesDatabase(error: unknown): error is Error {
  if (!(error instanceof Error && "command" in error)) return false;
  // Without the right password every command fails, and the database is not to blame.
  return (error.command as { name?: string }).name === "select" && !/^(NOAUTH|WRONGPASS)/.test(error.message);
}

/** The server was reached, since something was sent to it, but no secure connection came of it. */
function isInHandshake({ options, status }: Redis, { code, syscall }: NodeJS.ErrnoException): boolean {
  const unreached = syscall === "getaddrinfo" || ["ECONNREFUSED", "EHOSTUNREACH", "ENETUNREACH"].includes(code ?? "");
  return Boolean(options.tls) && status === "connecting" && !unreached;
}
