// The verdict rule: nothing that an unresolved assumption can affect is "schedulable".

import type { Verdict } from "../../analysis/verdict.ts";
import { pickDiagnosticContext } from "../../contract/diagnostics.ts";
import { MOST_FAULTS, RequestError } from "../../contract/errors.ts";
import { type RaisedWarning, WARNINGS, type Warning, type WarningCode } from "../../contract/warnings.ts";
import { type Acceptance, isUnresolved } from "./acceptance.ts";

/** The part of a task's or a chain's result that an assumption changes. */
export interface DeadlineResult {
  status: string;
  verdict: Verdict;
  exact: boolean;
  assumptions?: string[];
}

export interface ResponseWithVerdict {
  verdict: Verdict;
  warnings: RaisedWarning[];
}

/**
 * Returns the results that depend on the times of the named tasks, or with undefined on those of any task. It returns
 * undefined if the verdict of the request does not depend on them.
 */
export type FindAffectedResults = (taskNames: ReadonlySet<string> | undefined) => Iterable<DeadlineResult> | undefined;

/**
 * Completes `response` in place, once it has all its warnings. It marks the unresolved warnings, and lowers the verdict
 * of the request and of each result that they can affect from "schedulable" to "unknown". A proven miss stays.
 */
export function applyUnresolvedWarnings<Response extends ResponseWithVerdict>(
  response: Response,
  acceptance: Acceptance,
  findAffectedResults: FindAffectedResults,
): Response {
  if (response.warnings.length === 0) return response;
  const candidates = new Set(response.warnings.filter((warning) => isUnresolved(warning, acceptance)));
  const unresolvedCodes = new Set<WarningCode>();
  for (const [code, taskNames] of collectAffectedTasks(candidates)) {
    const results = findAffectedResults(taskNames);
    if (results === undefined) continue;
    unresolvedCodes.add(code);
    for (const result of results) addAssumption(result, code);
  }
  for (const warning of candidates)
    if ("mayOverstate" in WARNINGS[warning.code]) downgradeMisses(response, warning, findAffectedResults);
  if (unresolvedCodes.size > 0 && response.verdict === "schedulable") response.verdict = "unknown";
  response.warnings = response.warnings.map((warning) =>
    toPublicWarning(warning, candidates.has(warning) && unresolvedCodes.has(warning.code)),
  );
  return response;
}

/** Returns, for each code, the union of its warnings' `affectedTasks`. Undefined stands for all tasks. */
function collectAffectedTasks(warnings: Iterable<RaisedWarning>): Map<WarningCode, Set<string> | undefined> {
  const namesByCode = new Map<WarningCode, Set<string> | undefined>();
  for (const { code, affectedTasks } of warnings) {
    const names = namesByCode.has(code) ? namesByCode.get(code) : new Set<string>();
    for (const name of affectedTasks ?? []) names?.add(name);
    namesByCode.set(code, affectedTasks && names);
  }
  return namesByCode;
}

function addAssumption(result: DeadlineResult, code: WarningCode): void {
  // A proven overload holds in every variant.
  if (result.status === "unbounded" && result.exact) return;
  if (result.verdict === "schedulable") result.verdict = "unknown";
  result.exact = false;
  result.assumptions = [...(result.assumptions ?? []), code];
}

/** Sets the verdict "unknown" for the misses that another reading of the file could avoid. */
function downgradeMisses(
  response: ResponseWithVerdict,
  { code, tasks }: RaisedWarning,
  findAffectedResults: FindAffectedResults,
): void {
  if (response.verdict !== "unschedulable") return;
  // Marking rows as handlers lowers only their own times. Any other reading can change every time.
  const taskNames = code === "handler-unmarked" && tasks ? new Set(tasks) : undefined;
  for (const result of findAffectedResults(taskNames) ?? []) {
    if (result.verdict !== "unschedulable") continue;
    result.verdict = "unknown";
    result.exact = false;
    result.assumptions = [...new Set([...(result.assumptions ?? []), code])];
  }
  const results = [...(findAffectedResults(undefined) ?? [])];
  if (!results.some(({ verdict }) => verdict === "unschedulable")) response.verdict = "unknown";
}

/** An unresolved warning that no other option resolves names `accept`. */
function toPublicWarning({ affectedTasks: _, ...warning }: RaisedWarning, unresolved: boolean): Warning {
  return unresolved ? { ...warning, unresolved, option: warning.option ?? "accept" } : warning;
}

/**
 * Returns the warnings of a file that is converted to a request.
 * @throws {RequestError} if one is unresolved, since the request cannot carry it and would pass without it.
 */
export function checkFileWarningsResolved(warnings: readonly RaisedWarning[], acceptance: Acceptance): Warning[] {
  const faults = warnings
    .filter((warning) => isUnresolved(warning, acceptance))
    .map((warning) => ({
      pointer: "",
      ...pickDiagnosticContext(toPublicWarning(warning, true)),
      detail: `a request cannot carry the unresolved warning ${warning.code}. ${warning.detail}`,
    }));
  if (faults.length > 0) throw new RequestError("invalid-request", faults.slice(0, MOST_FAULTS));
  return warnings.map((warning) => toPublicWarning(warning, false));
}
