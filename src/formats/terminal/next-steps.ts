// What the caller can state or change so that an "unknown" verdict gets decided.

import type { Warning, WarningCode } from "../../contract/warnings.ts";
import { formatFlag } from "../../contract/wording.ts";
import { getUnresolvedCodes } from "../assumptions.ts";

/** A response with the verdict "unknown". */
interface UndecidedResponse {
  status: string;
  warnings: readonly Warning[];
  /** The results of its tasks and chains. */
  results: readonly { status: string; verdict: string; slack?: unknown; assumptions?: readonly string[] }[];
}

/** The options that a system's JSON has only as keys of a resource. */
const RESOURCE_KEYS = ["locking", "interruptPriorities", "assumedPeriod"];

/** The warnings that are never unresolved, but whose `option` can decide a task. */
const DECIDED_BY_OPTION: WarningCode[] = ["handler-order-assumed", "later-jobs-ignored", "period-missing"];

/** The edit that resolves a warning without an option of its own, as an alternative to accepting it. */
const EDITS: Partial<Record<WarningCode, string>> = {
  "column-assumed": "rename the column to period",
  "handler-unmarked": 'add a column "interrupt"',
  "negative-priority": 'state each task\'s "preemptive"',
  "rows-short": "complete the short rows",
  "unit-inherited": "add a unit to each header",
};

/**
 * Returns the steps as one clause, such as "set --locking; check and --accept queue-assumed".
 * @param hasResourceKeys The input is a system's JSON, where some options are keys of a resource and no flags.
 */
export function formatNextSteps(response: UndecidedResponse, hasResourceKeys: boolean): string {
  const { status, warnings, results } = response;
  const formatOption = (option: string): string =>
    hasResourceKeys && RESOURCE_KEYS.includes(option) ? `set the resource's "${option}"` : `set ${formatFlag(option)}`;
  const unresolved = warnings.filter((warning) => warning.unresolved);
  const steps = unresolved.flatMap(({ code, option = "accept" }) => {
    if (code === "columns-unknown") return `rename each unknown column, or --ignore it if it adds no delay (${code})`;
    if (code === "option-unit-assumed") return `${formatOption(option)} with a unit (${code})`;
    if (option !== "accept") return `${formatOption(option)} (${code})`;
    return EDITS[code] ? `${EDITS[code]}, or check and --accept ${code}` : [];
  });
  const codesToAccept = getUnresolvedCodes(
    unresolved.filter(({ code, option }) => option === "accept" && !EDITS[code]),
  );
  if (codesToAccept.length > 0) steps.push(`check and --accept ${codesToAccept.join(",")}`);

  const isUndecided = ({ verdict, status, slack, assumptions }: UndecidedResponse["results"][number]): boolean =>
    verdict === "unknown" && (!assumptions || status !== "solved" || String(slack).startsWith("-"));
  if (status === "time-limit") steps.push("raise --time-limit-ms");
  else if (unresolved.length === 0 || results.some(isUndecided))
    steps.push(...getAnalysisSteps(response, formatOption));
  return [...new Set(steps)].join("; ");
}

/** Returns the steps for results that the analysis could not decide, whatever the assumptions. */
function getAnalysisSteps(
  { warnings, results }: UndecidedResponse,
  formatOption: (option: string) => string,
): string[] {
  const steps = warnings.flatMap(({ code, option }) => {
    if (code === "equal-priorities") return "give the tasks of equal priority different ones";
    if (code === "order-undecided") return "state a priority order";
    if (!DECIDED_BY_OPTION.includes(code)) return [];
    return option === "jobs" ? "set --jobs all" : option ? formatOption(option) : "give each task a period";
  });
  if (results.some(({ status }) => status === "diverged")) steps.push("raise --horizon, or break the feedback loop");
  const isExplained = steps.length > 0 || warnings.some(({ unresolved }) => unresolved);
  return isExplained ? steps : ["only an upper bound exceeds a deadline, so shorten it or relax the deadline"];
}
