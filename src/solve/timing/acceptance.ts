// Which assumptions the caller has accepted.

import { refusal } from "../../contract/errors.ts";
import type { ReportingOptions } from "../../contract/reporting.ts";
import { type RaisedWarning, WARNINGS, type WarningCode } from "../../contract/warnings.ts";
import { nearest, quote } from "../../contract/wording.ts";

/** The options `strict` and `accept`, validated. */
export interface Acceptance {
  strict: boolean;
  accept: readonly string[];
}

const NO_CODES: readonly string[] = [];

/** @throws {RequestError} if `accept` has a code that no warning has. */
export function readAcceptance(options: ReportingOptions): Acceptance {
  const { strict = true } = options;
  const accept = options.accept ?? NO_CODES;
  const index = accept.findIndex((code) => !Object.hasOwn(WARNINGS, code));
  if (index >= 0) {
    const code = String(accept[index]);
    const detail = `no warning has the code ${quote(code)}: did you mean ${quote(nearest(code, Object.keys(WARNINGS)))}?`;
    throw refusal("invalid-request", `/accept/${index}`, detail);
  }
  return { strict, accept };
}

export function isAccepted(code: WarningCode, { strict, accept }: Acceptance): boolean {
  return !strict || accept.includes(code);
}

/** Whether `warning` is an assumption that can change some task's time and that the caller has not accepted. */
export function isUnresolved({ code, affectedTasks }: RaisedWarning, acceptance: Acceptance): boolean {
  return WARNINGS[code].isAssumption && affectedTasks?.length !== 0 && !isAccepted(code, acceptance);
}
