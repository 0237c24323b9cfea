// HiGHS on a thread of its own. Its presolve never looks at the clock, and only a thread can be stopped from outside.

import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import type { Highs, ModelData } from "highs";

/** WebAssembly memory never shrinks and no worker limit covers it, so a search stops here and the thread is replaced. */
const MOST_MEMORY_BYTES = 400 * 2 ** 20;
const FEASIBLE_SOLUTION = 2;
const SECOND_OPINION = { presolve: "off", mip_max_nodes: 200 } as const;

export interface HighsSetup {
  replies: MessagePort;
  /** Each is set to 1: by the thread once its last reply is there, and by the caller to stop it. */
  done: Int32Array;
  stop: Int32Array;
}

export interface HighsJob {
  /** Without `integrality` it is a linear program. */
  data: ModelData;
  seconds: number;
  tolerance: number;
  /** Without presolve, and only for a short search: see `mixed.ts`. */
  isSecondOpinion?: boolean;
}

export interface HighsReply {
  end: "optimal" | "infeasible" | "stopped" | "failed";
  /** Whether an objective without a bound may be why it is "infeasible" or "failed". */
  mayBeUnbounded?: boolean;
  values?: Float64Array;
  /** Of an integer program. */
  dualBound?: number;
  /** Of a linear program, one for each row. */
  multipliers?: Float64Array;
  error?: string;
}

export interface HighsMessage {
  reply: HighsReply;
  /** The thread must not be used again. */
  isSpent?: boolean;
}

const { replies, done, stop } = workerData as HighsSetup;
// The package's one declaration file describes its CommonJS build, hence the cast.
const highs = await ((await import("highs")).default as unknown as () => Promise<Highs>)();
const isFull = (): boolean => highs.memoryBytes > MOST_MEMORY_BYTES;
const send = (message: HighsMessage): void => replies.postMessage(message);

function run({ data, seconds, tolerance, isSecondOpinion }: HighsJob): HighsReply {
  const model = highs.createModel(data);
  try {
    model.options.set({
      output_flag: false,
      mip_rel_gap: 0,
      mip_abs_gap: 0,
      time_limit: seconds,
      mip_feasibility_tolerance: tolerance,
      primal_feasibility_tolerance: tolerance / 10,
      ...(isSecondOpinion && SECOND_OPINION),
    });
    const { mipInterrupt, mipImprovingSolution, simplexInterrupt } = highs.constants.callbackType;
    const heed = (event: { interrupt(): void }): undefined =>
      void ((Atomics.load(stop, 0) === 1 || isFull()) && event.interrupt());
    const { modelStatus } = model.run(
      data.integrality
        ? {
            [mipInterrupt]: heed,
            // Each point is sent at once, since the thread may be ended before HiGHS looks up again.
            [mipImprovingSolution]: ({ data: { mip_solution: values, mip_dual_bound: dualBound } }) =>
              void send({ reply: { end: "stopped", values, dualBound } }),
          }
        : { [simplexInterrupt]: heed },
    );
    const { colValue, rowDual } = model.getSolution();
    const { unbounded, unboundedOrInfeasible } = highs.constants.modelStatus;
    return {
      end: endOf(modelStatus),
      mayBeUnbounded: modelStatus === unbounded || modelStatus === unboundedOrInfeasible,
      values: model.info.get("primal_solution_status") === FEASIBLE_SOLUTION ? colValue : undefined,
      ...(data.integrality ? { dualBound: Number(model.info.get("mip_dual_bound")) } : { multipliers: rowDual }),
    };
  } finally {
    model.dispose();
  }
}

function endOf(status: number): HighsReply["end"] {
  const { optimal, infeasible, unboundedOrInfeasible, timeLimit, interrupted } = highs.constants.modelStatus;
  if (status === optimal) return "optimal";
  if (status === timeLimit || status === interrupted) return "stopped";
  // With a bounded objective, "unbounded or infeasible" is the latter.
  return status === infeasible || status === unboundedOrInfeasible ? "infeasible" : "failed";
}

parentPort?.on("message", (job: HighsJob) => {
  let reply: HighsReply;
  try {
    reply = run(job);
  } catch (error) {
    reply = { end: "failed", error: error instanceof Error ? error.message : String(error) };
  }
  send({ reply, isSpent: isFull() || reply.error !== undefined });
  Atomics.store(done, 0, 1);
  Atomics.notify(done, 0);
});
parentPort?.postMessage("ready");
