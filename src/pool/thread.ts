import { EventEmitter } from "node:events";
import type { Logger } from "pino";
import { Piscina } from "piscina";
import type { Limits } from "../contract/limits.ts";
import { builtFile } from "../installation.ts";
import type { Memory } from "./memory.ts";
import type { Assignment, TripReport, WorkerSetup } from "./protocol.ts";

/** How long a solver that was told to stop has before its worker is replaced. */
const STOP_GRACE_SECONDS = 1;

export interface ThreadOptions {
  limits: Limits;
  memory: Memory;
  log: Logger;
  /** Starts the worker on first need, and ends it when idle. */
  lazy?: boolean;
  /** Another worker than ours. */
  worker?: { filename: string; execArgv: string[] };
}

/** One worker thread, which is replaced when it dies, overruns, or has memory to give back. */
export class Thread {
  private readonly options: ThreadOptions;
  private readonly shared: WorkerSetup;
  private piscina: Piscina<Assignment, TripReport> | undefined;
  private abort: EventEmitter | undefined;
  /** The uptime at which the worker is replaced for not stopping. */
  private stopBy = Number.POSITIVE_INFINITY;

  constructor(options: ThreadOptions) {
    this.options = options;
    this.shared = {
      limits: options.limits,
      stopFlag: new Int32Array(new SharedArrayBuffer(4)),
      deadline: new Float64Array(new SharedArrayBuffer(8)),
      readingFlag: new Int32Array(new SharedArrayBuffer(4)),
      heapBytes: new Float64Array(new SharedArrayBuffer(8)),
    };
    if (!options.lazy) this.started();
  }

  /** Rejects if the worker dies, and with an `AbortError` if it was killed. */
  async run(assignment: Assignment): Promise<TripReport> {
    this.abort = new EventEmitter();
    this.stopBy = Number.POSITIVE_INFINITY;
    this.shared.stopFlag[0] = 0;
    this.shared.readingFlag[0] = 0;
    this.shared.heapBytes[0] = 0;
    this.shared.deadline[0] = Number.POSITIVE_INFINITY;
    try {
      return await this.started().run(assignment, { signal: this.abort });
    } finally {
      this.abort = undefined;
    }
  }

  get isReading(): boolean {
    return this.shared.readingFlag[0] === 1;
  }

  /** The size of the worker's heap, if it has told that since the last call. */
  measure(): number | undefined {
    const [bytes] = this.shared.heapBytes;
    this.shared.heapBytes[0] = 0;
    return bytes || undefined;
  }

  /** Ends the solve as its time limit would. */
  stop(): void {
    Atomics.store(this.shared.stopFlag, 0, 1);
    this.stopBy = Math.min(this.stopBy, process.uptime() + STOP_GRACE_SECONDS);
  }

  kill(): void {
    this.abort?.emit("abort");
  }

  killIfOverrun(): void {
    if (process.uptime() > Math.min(this.stopBy, this.shared.deadline[0])) this.kill();
  }

  /** An idle worker collects no garbage, and WebAssembly never shrinks: only its end gives memory back. */
  async end(): Promise<void> {
    const { piscina } = this;
    this.piscina = undefined;
    // A worker that reports ready while it is ended stops holding the process open, which could then quit in mid-wait.
    const holdOpen = setInterval(() => undefined, 1000);
    await piscina?.destroy();
    clearInterval(holdOpen);
  }

  /** Resolves when a new worker has loaded, so that no request waits for that. */
  async warmUp(): Promise<void> {
    if (!this.options.lazy) await this.run({ works: [], mode: "trial", expandedBytes: 0 }).catch(() => undefined);
  }

  private started(): Piscina<Assignment, TripReport> {
    const { lazy, log, memory, worker } = this.options;
    this.piscina ??= new Piscina<Assignment, TripReport>({
      filename: builtFile("pool/worker.cjs").href,
      name: "performTrip",
      ...worker,
      minThreads: lazy ? 0 : 1,
      maxThreads: 1,
      idleTimeout: lazy ? 60_000 : Number.POSITIVE_INFINITY,
      // In a container V8 would give up at half of the memory. It is for `Memory` to say when there is no more.
      resourceLimits: { maxOldGenerationSizeMb: Math.ceil(memory.total / 2 ** 20) },
      workerData: this.shared,
      recordTiming: false,
    }).on("error", (err) => log.error({ err }, "an idle worker failed"));
    return this.piscina;
  }
}
