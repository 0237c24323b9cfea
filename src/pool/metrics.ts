import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { version } from "../installation.ts";
import type { Admission } from "./admission.ts";
import type { ByteBudget } from "./byte-budget.ts";
import type { Memory } from "./memory.ts";
import type { Pool } from "./pool.ts";
import type { Solves } from "./protocol.ts";

interface LoadSources {
  pool: Pool;
  admission: Admission;
  answers: ByteBudget;
  memory: Memory;
}

/** The jobs that have not ended. */
export interface Backlog {
  jobs: number;
  /** Their requests that have no result yet. */
  requests: number;
  /** Since the oldest was accepted. */
  ageSeconds: number;
}

const BACKLOG_GAUGES: [keyof Backlog, name: string, help: string][] = [
  ["jobs", "rta_jobs_open", "Jobs that are queued or running."],
  ["requests", "rta_job_backlog_requests", "Requests of those jobs that have no result yet."],
  ["ageSeconds", "rta_job_backlog_age_seconds", "How long ago the oldest of those jobs was accepted."],
];

export class Metrics {
  readonly registry = new Registry();
  private readonly solves = new Counter({
    name: "rta_solves_total",
    help: "Solves that gave an answer.",
    labelNames: ["problem", "method", "status"],
    registers: [this.registry],
  });
  private readonly durations = new Histogram({
    name: "rta_solve_duration_seconds",
    help: "Time in the worker, from the request's text to the answer's.",
    labelNames: ["problem"],
    buckets: [0.0001, 0.001, 0.01, 0.1, 1, 10, 60, 600, 3600],
    registers: [this.registry],
  });
  private readonly requests = new Counter({
    name: "rta_http_requests_total",
    help: "Requests that have ended.",
    labelNames: ["method", "route", "status"],
    registers: [this.registry],
  });
  private readonly requestDurations = new Histogram({
    name: "rta_http_request_duration_seconds",
    help: "Time from a request's headers until its answer is out.",
    labelNames: ["method", "route", "status"],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 30, 120],
    registers: [this.registry],
  });
  private readonly errorResponses = new Counter({
    name: "rta_error_responses_total",
    help: "Requests that were answered with an error.",
    labelNames: ["status"],
    registers: [this.registry],
  });
  private readonly storeFaults = new Counter({
    name: "rta_job_store_errors_total",
    help: "Commands and connections to Redis that failed.",
    labelNames: ["cause"],
    registers: [this.registry],
  });

  constructor() {
    collectDefaultMetrics({ register: this.registry });
    const build = { name: "rta_build_info", help: "Always 1, with the release as a label.", labelNames: ["version"] };
    new Gauge({ ...build, registers: [this.registry] }).set({ version: version() }, 1);
  }

  /** A gauge that is read at each scrape, and left out while it has no value. */
  gauge(name: string, help: string, read: () => number | Promise<number | undefined>): void {
    const collect = async (): Promise<void> => {
      const value = await read();
      if (value === undefined) gauge.remove();
      else gauge.set(value);
    };
    const gauge: Gauge = new Gauge({ name, help, registers: [this.registry], collect });
  }

  watchLoad({ pool, admission, answers, memory }: LoadSources): void {
    this.gauge("rta_queue_depth", "Solves of direct requests and batches that wait for a worker.", () => pool.waiting);
    this.gauge("rta_workers_busy", "Workers that are solving direct requests or batches.", () => pool.busy);
    this.gauge("rta_requests_admitted", "Requests that are waiting or are being solved.", () => admission.count);
    this.gauge("rta_body_bytes", "Bodies that are arriving, waiting or being solved.", () => admission.bodies.held);
    this.gauge("rta_answer_bytes", "Answers that are being made or read.", () => answers.held);
    this.gauge("rta_memory_reserved_bytes", "Memory kept for running solves and for answers.", () => memory.held);
  }

  watchBacklog(read: () => Promise<Backlog>): void {
    // The gauges of a scrape are collected together, and share one reading.
    let reading: Promise<Backlog | undefined> | undefined;
    for (const [key, name, help] of BACKLOG_GAUGES) {
      this.gauge(name, help, async () => {
        reading ??= read()
          .catch(() => undefined)
          .finally(() => {
            reading = undefined;
          });
        return (await reading)?.[key];
      });
    }
  }

  readonly recordStoreFault = (cause: string): void => this.storeFaults.inc({ cause });

  readonly recordSolve = (problem: string, { method, status, seconds }: Solves): void => {
    this.solves.inc({ problem, method, status }, seconds.length);
    const labels = { problem };
    for (const each of seconds) this.durations.observe(labels, each);
  };

  /** `route` is a pattern, and never a caller's text. A request that could not be read has no duration. */
  recordRequest(labels: { method: string; route: string; status: number }, seconds?: number): void {
    this.requests.inc(labels);
    if (seconds !== undefined) this.requestDurations.observe(labels, seconds);
    if (labels.status >= 400) this.errorResponses.inc({ status: labels.status });
  }
}
