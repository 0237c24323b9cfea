import { createRequire } from "node:module";
import { RequestError, refusal } from "./contract/errors.ts";
import type { FourBlockRequest } from "./contract/four-block.ts";
import { DEFAULT_LIMITS, unhurried } from "./contract/limits.ts";
import type { MixingSetRequest } from "./contract/mixing-set.ts";
import type { PlacementRequest } from "./contract/placement.ts";
import type { RtcRequest } from "./contract/rtc.ts";
import type { SystemRequest } from "./contract/system.ts";
import { Budget } from "./core/budget.ts";
import { readProgram } from "./formats/programs/read.ts";
import type {
  FourBlockResponse,
  MixingSetResponse,
  PlacementResponse,
  ProgramReading,
  RtcResponse,
  SystemResponse,
} from "./published.ts";
import { answerFourBlock } from "./solve/four-block/answer.ts";
import { readFourBlock } from "./solve/four-block/read.ts";
import { answerMixingSet } from "./solve/mixing-set/answer.ts";
import { readMixingSet } from "./solve/mixing-set/read.ts";
import { answerPlacement, concludePlacement } from "./solve/placement/answer.ts";
import { readPlacement } from "./solve/placement/read.ts";
import { answerRtc } from "./solve/rtc/answer.ts";
import { concludeRtc } from "./solve/rtc/conclusion.ts";
import { readRtc } from "./solve/rtc/read.ts";
import { answerSystem } from "./solve/system/answer.ts";
import { concludeSystem } from "./solve/system/conclusion.ts";
import { readSystem } from "./solve/system/read.ts";
import type { FileOptions, FileReading } from "./solve/timing/read-file.ts";

export type { Exact } from "./contract/common.ts";
export { type ErrorCode, type Fault, RequestError } from "./contract/errors.ts";
export type { Brick, FourBlockRequest } from "./contract/four-block.ts";
export type { MixingSetRequest } from "./contract/mixing-set.ts";
export type { PlacementRequest, PlacementTask } from "./contract/placement.ts";
export type { RtcRequest, RtcTask, RtcTaskResult } from "./contract/rtc.ts";
export type {
  SystemChain,
  SystemChainResult,
  SystemRequest,
  SystemResource,
  SystemTask,
  SystemTaskResult,
} from "./contract/system.ts";
export type {
  FileOptions,
  FileReading,
  FourBlockResponse,
  MixingSetResponse,
  PlacementResponse,
  ProgramReading,
  RtcResponse,
  SystemResponse,
};

const LIMITS = unhurried(DEFAULT_LIMITS);

/**
 * Worst-case response times of the tasks of one processor, as POST /rtc gives them.
 * @throws {RequestError} for bad input, or a `method` that does not apply.
 */
export function solveRtc(request: RtcRequest): RtcResponse {
  const input = readRtc(request, LIMITS);
  return concludeRtc(answerRtc(input, new Budget(input.timeLimitMs)), input);
}

/**
 * Loads, response times and end-to-end latencies of processors and CAN buses, as POST /system gives them.
 * @throws {RequestError} for bad input.
 */
export function solveSystem(request: SystemRequest): SystemResponse {
  const input = readSystem(request, LIMITS);
  return concludeSystem(answerSystem(input, new Budget(input.timeLimitMs)), input);
}

/**
 * The best placement of tasks on processors, with their priorities, as POST /placement gives it.
 * @throws {RequestError} for bad input.
 */
export function solvePlacement(request: PlacementRequest): PlacementResponse {
  const input = readPlacement(request, LIMITS);
  return concludePlacement(answerPlacement(input, new Budget(input.timeLimitMs)), input);
}

/**
 * Turns a task table, a workbook or JSON, as text or as bytes, into a request for `solveRtc`. The options are those of
 * POST /rtc.
 * @throws {RequestError} for a file that cannot be read, with up to ten of its faults, or that has an unresolved warning.
 */
export function readRtcFile(content: string | Uint8Array, options: FileOptions = {}): FileReading<RtcRequest> {
  return readFile("rtc", content, options);
}

/**
 * The same for `solveSystem`, which takes DBC files too. The options are those of POST /system.
 * @throws {RequestError} for a file that cannot be read, or that has an unresolved warning.
 */
export function readSystemFile(content: string | Uint8Array, options: FileOptions = {}): FileReading<SystemRequest> {
  return readFile("system", content, options);
}

/**
 * The same for `solvePlacement`. The options are those of POST /placement.
 * @throws {RequestError} for a file that cannot be read, or that has an unresolved warning.
 */
export function readPlacementFile(
  content: string | Uint8Array,
  options: FileOptions = {},
): FileReading<PlacementRequest> {
  return readFile("placement", content, options);
}

function readFile<Request>(
  problem: "rtc" | "system" | "placement",
  content: unknown,
  options: unknown,
): FileReading<Request> {
  const readers: typeof import("./readers.ts") = createRequire(import.meta.url)("../dist/readers.cjs");
  const reading = readers.read<Request>(problem, content, options);
  if ("errors" in reading) throw new RequestError(reading.code, reading.errors);
  return reading;
}

/**
 * min w₀s + Σ wᵢxᵢ subject to s + aᵢxᵢ ≥ bᵢ, s ≥ 0 and x integer, as POST /mixing-set gives it.
 * @throws {RequestError} for bad input, or a `method` that does not apply.
 */
export function solveMixingSet(request: MixingSetRequest): MixingSetResponse {
  const input = readMixingSet(request, LIMITS);
  return answerMixingSet(input, new Budget(input.timeLimitMs));
}

/**
 * The optimum of a 4-block integer program, as POST /4block gives it. It is async only to load HiGHS on first
 * need; the calling thread is busy until the answer is there.
 * @throws {RequestError} for bad input, or a `method` or `oracle` that does not apply.
 */
export async function solveFourBlock(request: FourBlockRequest): Promise<FourBlockResponse> {
  const input = readFourBlock(request, LIMITS);
  return answerFourBlock(input, new Budget(input.timeLimitMs));
}

/**
 * Turns the texts of an SMPS triple, or of an MPS or LP file with or without a .dec, into a request for `solveFourBlock`.
 * @throws {RequestError} for files that cannot be read, or that hold more than an integer program.
 */
export function readFourBlockFiles(texts: readonly string[]): ProgramReading {
  if (!Array.isArray(texts) || texts.some((text) => typeof text !== "string"))
    throw refusal("invalid-request", "", "give the files as an array of their texts");
  return readProgram(
    texts.map((text) => ({ text })),
    LIMITS,
  );
}
