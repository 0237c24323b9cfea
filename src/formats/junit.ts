// A JUnit report with one test case for each task and chain, which build servers show.

import type { RtcResponse, RtcTaskResult } from "../contract/rtc.ts";
import type { SystemChainResult, SystemResponse } from "../contract/system.ts";
import type { Warning } from "../contract/warnings.ts";
import { formatAssumptions } from "./assumptions.ts";
import { listBlockers } from "./blockers.ts";
import { type BoundWording, createBoundWording } from "./bound-wording.ts";
import { describeStanding } from "./standing.ts";
import { element, escapeXml } from "./xml.ts";

type TestedItem = Pick<RtcTaskResult, "name" | "verdict" | "latency" | "slack" | "blockedBy" | "assumptions"> &
  Pick<SystemChainResult, "cause"> & { status: string; exact?: boolean };

/** One more test case fails while the response has unresolved warnings. */
export function junitReport(response: RtcResponse | SystemResponse): string {
  const { verdict, status, unit, tasks, warnings } = response;
  const cases = [
    ...tasks.map((task): [string, TestedItem] => ["tasks", task]),
    ...("chains" in response ? response.chains : []).map((chain): [string, TestedItem] => ["chains", chain]),
  ];
  const assumptions = warnings.filter(({ unresolved }) => unresolved);
  const failed = assumptions.length > 0 ? [assumptionsCase(assumptions)] : [];
  // A verdict alone lists no task that is on time, and the report must never look better than the verdict.
  const showsVerdict = cases.some(([, result]) => result.verdict === verdict);
  if (!showsVerdict && !(verdict === "unknown" && failed.length > 0))
    cases.push(["set", { name: "all tasks", verdict, status }]);
  const count = (wanted: string): number => cases.filter(([, result]) => result.verdict === wanted).length;
  const getWording = createBoundWording(warnings);
  const lines = [
    ...cases.map(([group, result]) => testCase(group, result, unit ? ` ${unit}` : "", getWording(result))),
    ...failed,
    ...(warnings.length > 0
      ? [element("system-err", {}, warnings.map(({ detail }) => escapeXml(detail)).join("\n"))]
      : []),
  ];
  const failures = count("unschedulable") + failed.length;
  return documentOf({ tests: cases.length + failed.length, failures, errors: count("unknown") }, lines);
}

function assumptionsCase(assumptions: readonly Warning[]): string {
  const message = assumptions.map(({ code, detail }) => `${code}: ${detail}`).join(" ");
  const failure = element("failure", { type: "unresolved-assumption", message }, escapeXml(message));
  return element("testcase", { classname: "rta-duality.input", name: "no unresolved assumptions remain" }, failure);
}

/** For input that was refused. It takes the place of an earlier report, which a build server would show as current. */
export function junitRefusal(message: string): string {
  const error = element("error", { type: "bad-input", message }, escapeXml(message));
  const only = element("testcase", { classname: "rta-duality.input", name: "the input can be analysed" }, error);
  return documentOf({ tests: 1, failures: 0, errors: 1 }, [only]);
}

function documentOf(counts: Record<"tests" | "failures" | "errors", number>, lines: readonly string[]): string {
  const totals = { name: "rta-duality", ...counts };
  const suite = element("testsuite", totals, `\n${lines.join("\n")}\n`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element("testsuites", totals, `\n${suite}\n`)}\n`;
}

function testCase(
  group: string,
  { name, verdict, status, latency, slack, cause, blockedBy, assumptions }: TestedItem,
  unit: string,
  wording: BoundWording,
): string {
  const { latency: atMost, slack: atLeast } = wording;
  const facts = [
    verdict === "unschedulable" && "The deadline can be missed.",
    verdict === "unknown" && "Nothing is proven about the deadline.",
    status !== "solved" && `The status is ${describeStanding({ name, status, cause })}.`,
    latency !== undefined &&
      `The latency is ${atMost}${latency}${unit}${slack === undefined ? "" : `, and the slack ${atLeast}${slack}${unit}`}.`,
    assumptions && `The result ${formatAssumptions(assumptions)}.`,
    blockedBy && `It is blocked by ${listBlockers(blockedBy)}.`,
  ];
  const message = facts.filter(Boolean).join(" ");
  const content =
    verdict === "schedulable"
      ? element("system-out", {}, escapeXml(message))
      : element(verdict === "unknown" ? "error" : "failure", { type: verdict, message }, escapeXml(message));
  return element("testcase", { classname: `rta-duality.${group}`, name }, content);
}
