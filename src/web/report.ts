// What the page says about each kind of response: a headline and a table.

import type { Exact } from "../contract/common.ts";
import type { FourBlockResponse } from "../contract/four-block.ts";
import type { MixingSetResponse } from "../contract/mixing-set.ts";
import type { PlacementResponse } from "../contract/placement.ts";
import type { RtcResponse, RtcTaskResult } from "../contract/rtc.ts";
import type { SystemChainResult, SystemResponse } from "../contract/system.ts";
import { percent } from "../contract/wording.ts";
import { formatAssumptions, formatVerdictAssumptions, getUnresolvedCodes } from "../formats/assumptions.ts";
import { listBlockers } from "../formats/blockers.ts";
import { type BoundWording, createBoundWording } from "../formats/bound-wording.ts";
import { withLongNames } from "../formats/long-names.ts";
import { formatPlacementFinding } from "../formats/placement-finding.ts";
import { describeStanding } from "../formats/standing.ts";

export type ShownAnswer = RtcResponse | SystemResponse | MixingSetResponse | FourBlockResponse;

export interface ReportRow {
  name: string;
  cells: (Exact | undefined)[];
  /** For a task or a chain. */
  verdict?: RtcResponse["verdict"];
  /** What to say when it is chosen. */
  detail?: string;
}

export interface Report {
  headline: string;
  verdict: string;
  header: string[];
  rows: ReportRow[];
}

const HEADLINES = {
  schedulable: "Every deadline is met.",
  unschedulable: "A deadline can be missed.",
  unknown: "Not every deadline could be decided.",
};
const VERDICTS = { schedulable: "on time", unschedulable: "late", unknown: "unknown" };

export function reportOf(answer: ShownAnswer): Report {
  if (!("verdict" in answer)) return reportOptimum(answer);
  const { verdict, unit } = answer;
  const times = unit ? ` Times are in ${unit}.` : "";
  const basis = formatVerdictAssumptions(answer);
  const finding = HEADLINES[verdict] + (basis ? ` The verdict ${basis}.` : "");
  const getWording = createBoundWording(answer.warnings);
  const chosen = answer.tasks.some(({ offset }) => offset !== undefined);
  const offsetOf = ({ offset }: { name: string; offset?: Exact }): ReportRow["cells"] => (chosen ? [offset] : []);
  const header = ["Task", "Verdict", "Response time", "Latency", "Slack", ...(chosen ? ["Offset"] : [])];
  if ("chains" in answer) {
    const { tasks, chains } = withLongNames(answer);
    const rows = [...tasks, ...chains.map((chain) => ({ ...chain, responseTime: "chain" }))].map((task) =>
      rowOf(task, getWording(task), [task.responseTime ?? task.status, task.latency, task.slack, ...offsetOf(task)]),
    );
    return { headline: finding + times, verdict, header: header.with(0, "Task or chain"), rows };
  }
  // A margin promises that every task stays on time, which no result with an unresolved assumption proves.
  const showsMargins = getUnresolvedCodes(answer.warnings).length === 0;
  const { scalingFactor } = answer;
  const scaling =
    showsMargins && scalingFactor !== undefined ? ` It fits with all WCETs times ${scalingFactor} or less.` : "";
  const rows = answer.tasks.map((task) => {
    const response = task.responseTime ?? (task.status === "unbounded" ? "unbounded" : `≥ ${task.bounds.lower}`);
    return rowOf(task, getWording(task), [
      response,
      task.latency,
      task.slack,
      ...offsetOf(task),
      ...(showsMargins ? [task.margins?.delay, task.margins?.wcet] : []),
      task.rank,
    ]);
  });
  const headline = `${finding} Utilization ${answer.utilization}.${scaling}${times}`;
  const marginHeader = showsMargins ? ["Delay margin", "WCET margin"] : [];
  return { headline, verdict, header: [...header, ...marginHeader, "Rank"], rows };
}

type ListedItem = Pick<RtcTaskResult, "name" | "verdict" | "latency" | "blockedBy" | "assumptions"> &
  Pick<SystemChainResult, "cause" | "dataAge"> & { status: string; interrupt?: boolean };

function rowOf(
  { name, verdict, status, cause, latency, dataAge, assumptions, blockedBy, interrupt }: ListedItem,
  wording: BoundWording,
  figures: ReportRow["cells"],
): ReportRow {
  const detail = [
    latency === undefined
      ? `The status of ${name} is ${describeStanding({ name, status, cause })}.`
      : `${name} has a latency of ${wording.latency}${latency}.`,
    interrupt && "It is an interrupt handler.",
    dataAge !== undefined && `Its data age is ${wording.latency}${dataAge}.`,
    assumptions && `That ${formatAssumptions(assumptions)}.`,
    verdict === "unknown" && latency !== undefined && !assumptions && "That neither proves a miss nor rules one out.",
    blockedBy && `It is blocked by ${listBlockers(blockedBy)}.`,
  ];
  const note = latency === undefined || !wording.note ? "" : ` (${wording.note})`;
  return { name, verdict, cells: [VERDICTS[verdict] + note, ...figures], detail: detail.filter(Boolean).join(" ") };
}

function reportOptimum(answer: MixingSetResponse | FourBlockResponse): Report {
  const { status, objective, bounds } = answer;
  const qualifier = "exact" in answer && !answer.exact ? ", by floating point" : "";
  const interval = `between ${bounds.lower ?? "−∞"} and ${bounds.upper ?? "∞"}`;
  const claim = {
    optimal: `the optimum is ${objective}`,
    infeasible: "there is no solution",
    unbounded: "the objective has no bound",
  }[("claim" in answer && answer.claim) || "optimal"];
  const headline = {
    optimal: `The optimum is ${objective}${qualifier}.`,
    infeasible: `There is no solution${qualifier}.`,
    unbounded: `The objective has no bound${qualifier}.`,
    unproven: `Unproven: only HiGHS, in floating point, claims that ${claim}. Any optimum lies ${interval}.`,
    "time-limit": `At the time limit, the optimum lies ${interval}.`,
  }[status];
  const row = (name: string, value: Exact | undefined): ReportRow[] =>
    value === undefined ? [] : [{ name, cells: [value] }];
  const rows =
    "exact" in answer
      ? (answer.variables?.flatMap(({ name, scenario, value }) =>
          row(scenario ? `${name} in ${scenario}` : name, value),
        ) ?? [
          ...row("first stage", answer.firstStage?.join(" ") || undefined),
          ...(answer.bricks ?? []).flatMap((x, index) => row(`brick ${index}`, x.join(" "))),
        ])
      : [...row("s", answer.s), ...(answer.x ?? []).flatMap((x, index) => row(`x${index + 1}`, x))];
  const verdict = status === "optimal" ? "schedulable" : status === "unproven" ? "unknown" : "";
  return { headline, verdict, header: ["Variable", "Value"], rows };
}

export function reportPlacement(answer: PlacementResponse): Report {
  const { status, verdict, placement = [] } = answer;
  const clause = formatPlacementFinding(answer);
  const finding = verdict === "unknown" ? `Undecided: ${clause}` : clause.replace(/^./, (first) => first.toUpperCase());
  const rows = placement.map(({ processor, utilization, headroom, tasks }) => ({
    name: processor,
    cells: [percent(utilization), headroom, tasks.join(", ")],
  }));
  return {
    headline: `${status === "time-limit" ? "The time limit was reached. " : ""}${finding}.`,
    verdict,
    header: rows.length > 0 ? ["Processor", "Load", "Headroom", "Tasks, in order"] : [],
    rows,
  };
}
