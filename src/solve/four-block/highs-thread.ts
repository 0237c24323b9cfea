import type { MessageChannel, Worker } from "node:worker_threads";
import type { Budget } from "../../core/budget.ts";
import { builtFile } from "../../installation.ts";
import type { HighsJob, HighsMessage, HighsReply, HighsSetup } from "./highs-worker.ts";

const POLL_MS = 20;
/** How long HiGHS has to hand over what it has once it was told to stop. */
const GRACE_MS = 200;

/** Node's threads take a while to load, and few callers ever need this one. */
const threads = (): typeof import("node:worker_threads") => process.getBuiltinModule("node:worker_threads");

/** Its seconds come from the budget. */
export type UntimedJob = Omit<HighsJob, "seconds">;

let current: HighsThread | undefined;

/** Starts it on first need: that takes a quarter of a second, and most programs never get here. A job waits for it. */
export function highsThread(): HighsThread {
  current ??= new HighsThread();
  return current;
}

/** Throws if HiGHS cannot be loaded, where a job would only wait until its time is up. */
export async function loadHighs(): Promise<void> {
  await highsThread().ready;
}

/** The caller's side of HiGHS. It has one job at a time, and each must be finished before the caller yields. */
export class HighsThread {
  readonly ready: Promise<unknown>;
  private readonly worker: Worker;
  private readonly channel: MessageChannel = new (threads().MessageChannel)();
  private readonly done = new Int32Array(new SharedArrayBuffer(4));
  private readonly stop = new Int32Array(new SharedArrayBuffer(4));
  private latest: HighsMessage | undefined;

  constructor() {
    const setup: HighsSetup = { replies: this.channel.port2, done: this.done, stop: this.stop };
    // The caller's own flags, such as --input-type, need not suit a worker.
    this.worker = new (threads().Worker)(builtFile("highs-worker.js"), {
      workerData: setup,
      transferList: [setup.replies],
      execArgv: [],
    });
    this.worker.on("error", () => this.abandon());
    this.ready = new Promise((resolve, reject) => {
      this.worker.once("message", resolve).once("exit", resolve).once("error", reject);
    }).then(() => this.worker.unref());
    // Only `loadHighs` reports a failure.
    this.ready.catch(() => undefined);
  }

  get isDone(): boolean {
    return Atomics.load(this.done, 0) === 1;
  }

  run(job: UntimedJob, budget: Budget): HighsReply {
    if (budget.remainingMs() === 0) return { end: "stopped" };
    this.start(job, budget);
    return this.finish(budget);
  }

  start(job: UntimedJob, budget: Budget): void {
    this.done[0] = this.stop[0] = 0;
    this.latest = undefined;
    this.worker.postMessage({ ...job, seconds: budget.remainingMs() / 1000 } satisfies HighsJob);
  }

  /** The last that HiGHS says of its job. This blocks, as every solver does, but never for much longer than the budget allows. */
  finish(budget: Budget): HighsReply {
    // The notification of the previous job can arrive late, so a wakeup does not imply `isDone`.
    while (budget.remainingMs() > 0 && !this.isDone) {
      Atomics.wait(this.done, 0, 0, POLL_MS);
      this.receive();
    }
    Atomics.store(this.stop, 0, 1);
    Atomics.wait(this.done, 0, 0, GRACE_MS);
    const { isDone } = this;
    this.receive();
    const message = this.latest;
    this.latest = undefined;
    if (!isDone || message?.isSpent) this.abandon();
    return message?.reply ?? { end: "stopped" };
  }

  private receive(): void {
    const next = (): HighsMessage | undefined => threads().receiveMessageOnPort(this.channel.port1)?.message;
    for (let message = next(); message; message = next()) this.latest = message;
  }

  /** Ends the thread. The next job gets a new one. */
  abandon(): void {
    if (current === this) current = undefined;
    this.channel.port1.close();
    void this.worker.terminate();
  }
}
