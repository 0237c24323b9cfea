import type { SystemChainResult, SystemResponse, SystemTaskResult } from "../../contract/system.ts";
import { percent } from "../../contract/wording.ts";
import { createBoundWording } from "../bound-wording.ts";
import { describeStanding } from "../standing.ts";
import { describeGain, hasChosenOffsets } from "./offsets.ts";
import { describeBlockers, formatOrder, formatSummaryLine, noteOn } from "./tasks.ts";
import { type Cell, table, tableWithNotes } from "./text.ts";

export function describeSystem({ resources, tasks, chains, warnings }: SystemResponse): string[] {
  const getWording = createBoundWording(warnings);
  const remarkOn = (result: SystemTaskResult | SystemChainResult): string =>
    result.status === "solved" ? getWording(result).note : describeStanding(result);
  const loads = resources.map(({ name, utilization }): Cell[] => [name, percent(utilization)]);
  const hasOffsets = hasChosenOffsets(tasks);
  const taskRows = tasks.map(({ name, verdict, rank, responseTime, latency, slack, offset }): Cell[] => [
    name,
    verdict,
    rank,
    responseTime,
    latency,
    slack,
    ...(hasOffsets ? [offset] : []),
  ]);
  const chainRows = chains.map(({ name, verdict, latency, dataAge, slack }): Cell[] => [
    name,
    verdict,
    latency,
    dataAge,
    slack,
  ]);
  const taskHeader = ["task", "verdict", "rank", "response", "latency", "slack", ...(hasOffsets ? ["offset"] : [])];
  const chainHeader = ["chain", "verdict", "latency", "data age", "slack"];
  return [
    ...table([["resource", "load"], ...loads], 1),
    "",
    ...tableWithNotes(
      [taskHeader, ...taskRows],
      tasks.map((task) => noteOn(task, remarkOn(task))),
    ),
    // Every frame but the lowest is blocked, which is worth a line only for a late one.
    ...describeBlockers(tasks.filter(({ id, verdict }) => id === undefined || verdict === "unschedulable")),
    ...(chains.length > 0 ? ["", ...tableWithNotes([chainHeader, ...chainRows], chains.map(remarkOn))] : []),
    ...describeGain(tasks),
    "",
  ];
}

/** `orderNames` are the priority rules of the processors. With `isJson`, a processor's options are keys and no flags. */
export function summarizeSystem(response: SystemResponse, orderNames: readonly string[], isJson: boolean): string {
  return formatSummaryLine(response, orderNames.length > 0 ? [formatOrder(orderNames)] : [], isJson);
}
