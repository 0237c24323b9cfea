import type { RtcResponse, RtcTaskResult } from "../../contract/rtc.ts";
import type { SystemResponse } from "../../contract/system.ts";
import { listBlockers } from "../blockers.ts";
import { createBoundWording } from "../bound-wording.ts";
import { formatNextSteps } from "./next-steps.ts";
import { describeGain, hasChosenOffsets } from "./offsets.ts";
import { type Cell, firstLines, interval, printable, route, tableWithNotes } from "./text.ts";

function explainTask({ name, explanation, reduction }: RtcTaskResult): string[] {
  if (explanation === undefined) return [];
  const { job, interference, ell, u1, u2, r0, sBound } = explanation;
  const known = Object.entries({ "worst job": job, ℓ: ell, "u₁": u1, "u₂": u2, "R₀": r0, "bound on s": sBound }).filter(
    ([, value]) => value !== undefined,
  );
  const delays = interference.map((entry) => `  delayed ${entry.time} by ${entry.jobs} × ${printable(entry.name)}`);
  return [
    "",
    `${printable(name)}: ${[route(reduction), ...known.map((pair) => pair.join(" "))].join("; ")}`,
    ...firstLines(delays),
  ];
}

/** What stands after a row: whether it is a handler, and a remark on its times. */
export function noteOn({ interrupt }: { interrupt?: boolean; name: string }, remark: string): string {
  return [interrupt && "handler", remark].filter(Boolean).join(", ");
}

/** Who blocks whom, late tasks first. */
export function describeBlockers(tasks: readonly Pick<RtcTaskResult, "name" | "verdict" | "blockedBy">[]): string[] {
  const isLate = ({ verdict }: Pick<RtcTaskResult, "verdict">): boolean => verdict === "unschedulable";
  const lines = [...tasks.filter(isLate), ...tasks.filter((task) => !isLate(task))].flatMap((task) =>
    task.blockedBy
      ? printable(`${task.name} is ${isLate(task) ? "late, and " : ""}blocked by ${listBlockers(task.blockedBy)}`)
      : [],
  );
  return lines.length > 0 ? ["", ...firstLines(lines)] : [];
}

export function describeTasks({ tasks, warnings }: RtcResponse): string[] {
  const hasMargins = tasks.some((task) => task.margins);
  const hasOffsets = hasChosenOffsets(tasks);
  const hasBlocking = tasks.some((task) => task.blocking);
  const header = [
    "task",
    "verdict",
    "rank",
    "response",
    "latency",
    "slack",
    ...(hasOffsets ? ["offset"] : []),
    ...(hasBlocking ? ["blocking"] : []),
    ...(hasMargins ? ["delay margin", "wcet margin"] : []),
  ];
  const rows = tasks.map((task): Cell[] => {
    const response = task.responseTime ?? (task.status === "unbounded" ? "unbounded" : interval(task.bounds));
    return [
      task.name,
      task.verdict,
      task.rank,
      response,
      task.latency,
      task.slack,
      ...(hasOffsets ? [task.offset] : []),
      ...(hasBlocking ? [task.blocking] : []),
      ...(hasMargins ? [task.margins?.delay, task.margins?.wcet] : []),
    ];
  });
  if (rows.length === 0) return [];
  const getWording = createBoundWording(warnings);
  const notes = tasks.map((task) => noteOn(task, task.latency === undefined ? "" : getWording(task).note));
  return [
    ...tableWithNotes([header, ...rows], notes),
    ...describeBlockers(tasks),
    ...describeGain(tasks),
    ...tasks.flatMap(explainTask),
    "",
  ];
}

/** `orderName` is the priority rule that was used, or the scheduler if that has no priorities. */
export function summarizeTasks(response: RtcResponse, orderName: string): string {
  const { utilization, scalingFactor } = response;
  const facts = [
    `utilization ${utilization}`,
    ...(scalingFactor === undefined ? [] : [`scaling factor ${scalingFactor}`]),
    formatOrder([orderName]),
  ];
  return formatSummaryLine(response, facts, false);
}

export function formatOrder(orderNames: readonly string[]): string {
  return `order ${orderNames.map((name) => (name === "listed" ? "as listed" : name)).join(" and ")}`;
}

/** Returns the verdict, `facts`, and for "unknown" what would decide it. See `formatNextSteps` for `hasResourceKeys`. */
export function formatSummaryLine(
  response: RtcResponse | SystemResponse,
  facts: readonly string[],
  hasResourceKeys: boolean,
): string {
  const { verdict, unit, tasks } = response;
  const results = "chains" in response ? [...tasks, ...response.chains] : tasks;
  const clauses = [
    [...facts, ...(unit ? [`times in ${unit}`] : [])].join(", "),
    verdict === "unknown" && `to decide it, ${formatNextSteps({ ...response, results }, hasResourceKeys)}`,
  ];
  const rest = clauses.filter(Boolean).join("; ");
  return rest ? `${verdict}: ${rest}` : verdict;
}
