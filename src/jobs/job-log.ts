import type { Logger } from "pino";
import type { Job } from "../contract/batch.ts";
import type { Reply } from "../pool/protocol.ts";

/** A job of many bad requests must not flood the log. Its end has their number. */
const MOST_FAILURES = 10;

/** What becomes of a job, or of one chunk of it, in lines that carry its id. */
export class JobLog {
  private readonly log: Logger;
  private readonly fields: { job: string; problem: string };
  private failures = 0;

  constructor(log: Logger, job: string, problem: string) {
    this.log = log;
    this.fields = { job, problem };
  }

  /** The error's detail is left out, since it may quote the request. */
  noteReply(index: number, { status, body }: Reply): void {
    if (status === 200 || this.failures++ >= MOST_FAILURES) return;
    const { code } = JSON.parse(String(body));
    this.log.warn({ ...this.fields, index, code }, "a request of a job failed");
  }

  noteEnd({ state, total, done, failed }: Pick<Job, "state" | "total" | "done" | "failed">): void {
    this.log.info({ ...this.fields, state, total, done, failed }, "a job ended");
  }

  logLoss(cause: string, { total, done }: Pick<Job, "total" | "done">): void {
    this.log.warn({ ...this.fields, cause, total, done }, "job lost: Redis evicted its data");
  }
}
