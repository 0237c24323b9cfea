import type { Job } from "../contract/batch.ts";
import { type RequestError, refusal } from "../contract/errors.ts";
import type { EntryGroups } from "../formats/batch-results.ts";
import type { Backlog } from "../pool/metrics.ts";

export interface ResultsPage {
  /** The number of the job's requests. */
  total: number;
  entries: EntryGroups;
}

/** An `Idempotency-Key` and the body that came with it, both as digests. */
export interface Claim {
  key: string;
  digest: string;
}

export interface Accepted {
  job: Job;
  /** Whether an earlier submission with the same claim made it. */
  repeated: boolean;
}

/**
 * Where jobs are kept and who solves them. A job that is unknown, expired or of another problem is undefined.
 * Any method may throw a `RequestError` with status 503. For a job whose chunks or results were evicted, `get`,
 * `results` and `cancel` throw `results-lost`, and its claim is released.
 */
export interface JobStore {
  /** Resolves once the job is stored. `requests` are JSON texts. A claim lasts for as long as its job is kept. */
  submit(problem: string, requests: string[], claim?: Claim): Promise<Accepted>;
  /** What `submit` would give for a claim that a job holds already. */
  claimed(problem: string, claim: Claim): Promise<Accepted | undefined>;
  get(problem: string, id: string): Promise<Job | undefined>;
  /** The finished entries of `results` in that range of indexes, fetched as they are read. That throws if any are lost. */
  results(problem: string, id: string, offset: number, limit: number): Promise<ResultsPage | undefined>;
  /** Keeps what has finished. A completed job stays completed. */
  cancel(problem: string, id: string): Promise<Job | undefined>;
  /** Returns the job, and removes it with its results if it has ended. A lost job has ended. */
  free(problem: string, id: string): Promise<Job | undefined>;
  backlog(): Promise<Backlog>;
  /** Throws unless the store can keep jobs. One that is full for now can. */
  ping(): Promise<void>;
  close(): Promise<void>;
}

/** Whether a text can be the id of a job. No other may reach a store, which makes its keys of them. */
export function isJobId(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(text);
}

export function hasEnded({ state }: Pick<Job, "state">): boolean {
  return state === "completed" || state === "cancelled";
}

/** The answer to a claim on a key that `job` holds, whose body had `digest`. */
export function repeatOf(job: Job, digest: string | undefined, claim: Claim): Accepted {
  if (digest === claim.digest) return { job, repeated: true };
  const detail = "this Idempotency-Key was used with another body: send the same bytes again, or use a new key";
  throw refusal("idempotency-key-reused", "", detail);
}

export function createJobLostError(): RequestError {
  return refusal("results-lost", "", "Redis evicted requests or results of this job: submit its requests again");
}

export function goneWhileRead(): RequestError {
  return refusal("not-found", "", "the job expired or was freed while its results were read");
}
