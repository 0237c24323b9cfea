// The library's readers of tables and DBC files. They are a bundle of their own, which is loaded on first use.

import { type ErrorCode, type Fault, RequestError } from "./contract/errors.ts";
import { DEFAULT_LIMITS, unhurried } from "./contract/limits.ts";
import { PLACEMENT } from "./solve/placement/problem.ts";
import { RTC } from "./solve/rtc/problem.ts";
import { SYSTEM } from "./solve/system/problem.ts";
import { type FileReading, readFile } from "./solve/timing/read-file.ts";

const PROBLEMS = { rtc: RTC, system: SYSTEM, placement: PLACEMENT };

/** A refusal is returned, since the RequestError of this bundle is not the class that the library exports. */
export function read<Request>(
  problem: keyof typeof PROBLEMS,
  content: unknown,
  options: unknown,
): FileReading<Request> | { code: ErrorCode; errors: Fault[] } {
  try {
    return readFile(PROBLEMS[problem], content, options, unhurried(DEFAULT_LIMITS));
  } catch (error) {
    if (error instanceof RequestError) return error;
    throw error;
  }
}
