import type { Logger } from "pino";

/** The same fault is logged no more often than this, and counted each time. */
const QUIET_MS = 10_000;

const MESSAGES = {
  full: "Redis is full: free ended jobs, cancel others, or raise its maxmemory",
  "read-only": "Redis is a read-only replica: connecting again",
  cluster: "Redis is a node of a cluster, which cannot keep jobs: name a single primary in REDIS_URL",
  "no-scripts": "Redis runs no scripts, so it may be a Sentinel: name the primary itself in REDIS_URL",
  database: "Redis does not have the database that REDIS_URL names",
  tls: "the TLS handshake with Redis failed",
  unreachable: "Redis is not reachable",
  command: "a Redis command failed",
  queue: "the job queue reported an error",
};

export type Cause = keyof typeof MESSAGES;

const READ_ONLY = /\bREADONLY\b/;

/** The refusals that name their cause, and what a caller is told of each. */
const REFUSALS: [cause: Cause, words: RegExp, told: string][] = [
  ["full", /\bOOM\b/, "is full: free ended jobs, or try again later"],
  ["read-only", READ_ONLY, "is a read-only replica"],
  ["cluster", /\b(CROSSSLOT|CLUSTERDOWN|MOVED)\b/, "is a node of a cluster, which is not supported"],
  ["no-scripts", /unknown command\W+eval/i, "runs no scripts: it may be a Sentinel, which is not supported"],
];

/** Why a command failed, for a caller. Redis's own words may name its users and addresses, so they stay in the log. */
export function reasonOf(error: unknown): string {
  const isRefusal = error instanceof Error && error.name === "ReplyError";
  const otherwise = isRefusal ? "refuses a command: the log has its words" : "does not answer: try again shortly";
  return REFUSALS.find(([, words]) => words.test(messageOf(error)))?.[2] ?? otherwise;
}

/** Where everything that goes wrong with Redis is logged and counted, by its cause. */
export class RedisFaults {
  private readonly log: Logger;
  private readonly count: (cause: Cause) => void;
  private readonly loggedAt = new Map<Cause, number>();

  constructor(log: Logger, count: (cause: Cause) => void) {
    this.log = log;
    this.count = count;
  }

  /** Under the cause that the error names, or else the one given. */
  report(error: unknown, otherwise: Cause): void {
    const message = messageOf(error);
    const cause = REFUSALS.find(([, words]) => words.test(message))?.[0] ?? otherwise;
    this.count(cause);
    const now = performance.now();
    if (now - (this.loggedAt.get(cause) ?? Number.NEGATIVE_INFINITY) >= QUIET_MS) {
      this.loggedAt.set(cause, now);
      this.log.warn({ cause: message }, MESSAGES[cause]);
    }
  }

  reachableAgain(): void {
    if (this.loggedAt.delete("unreachable") || this.loggedAt.delete("tls")) this.log.info("Redis is reachable again");
  }
}

export function isReadOnly(message: string): boolean {
  return READ_ONLY.test(message);
}

/** A name with several addresses fails with one error for each, and no message of its own. */
function messageOf(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(messageOf).join("; ");
  return error instanceof Error ? error.message : String(error);
}
