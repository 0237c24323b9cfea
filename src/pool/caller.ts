/** Whoever waits for replies: a connection or a job. */
export class Caller {
  stopped = false;
  /** Its last request outlasted a trial, so the next one gets none. */
  skipsTrial = false;
  /** One of its requests outlasted a retrial, so no other gets one. */
  skipsRetrial = false;
  /** The round of its latest request in the queue. */
  round = 0;
  /** Its id, for the log, if it is a job. */
  readonly job: string | undefined;

  constructor(job?: string) {
    this.job = job;
  }
}
