import { withSwitches } from "../../analysis/model/switches.ts";
import { handlerCount, type StatedTask } from "../../analysis/model/task.ts";
import type { Exact } from "../../contract/common.ts";
import type { SystemChainResult, SystemResponse } from "../../contract/system.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import { percent } from "../../contract/wording.ts";
import type { Int } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { plus } from "../../formats/decimal-math.ts";
import { withLongNames } from "../../formats/long-names.ts";
import { describeStanding } from "../../formats/standing.ts";
import type { Bar } from "../../pictures/overview-row.ts";
import type { Ordered } from "../timing/order.ts";
import { type Bars, barGroupsOf, barOf, beyond, overviewPicture } from "../timing/overview.ts";
import { answerSystem, ordersOf } from "./answer.ts";
import { concludeSystem } from "./conclusion.ts";
import type { SystemInput } from "./read.ts";

function remarkOf(
  result: Pick<SystemChainResult, "name" | "status" | "cause" | "verdict" | "assumptions">,
): Pick<Bar, "remark"> {
  if (result.status !== "solved") return { remark: describeStanding(result) };
  return result.verdict === "unknown" && !result.assumptions
    ? { remark: "this is an upper bound, so it proves no miss" }
    : {};
}

/** The parts of its tasks, added up as far as the chain's latency holds them. The rest is waiting to be read or released. */
function partsOfChain(latency: Exact, members: readonly Bar[]): Bar["parts"] {
  const parts: Bar["parts"] = {};
  let left = latency;
  for (const part of ["own", "blocking", "interference"] as const) {
    const sum = members.reduce<Exact>((total, member) => plus(total, member.parts[part] ?? 0), 0);
    const rest = beyond(left, sum);
    parts[part] = beyond(left, rest);
    left = rest;
  }
  return { ...parts, waiting: left };
}

export const SYSTEM_OVERVIEW = overviewPicture<SystemInput>({
  operationId: "drawSystemOverview",
  chart: (input, fileWarnings, budget) => chartOfSystem(input, (own) => [...fileWarnings, ...own], budget),
});

/** `getWarnings` returns the warnings to apply, given those of the system's own analysis. */
export function chartOfSystem(
  input: SystemInput,
  getWarnings: (own: RaisedWarning[]) => RaisedWarning[],
  budget: Budget,
): Bars & { response: SystemResponse } {
  const orders = ordersOf(input, budget);
  const solved = answerSystem(input, budget, orders);
  const response = concludeSystem({ ...solved, warnings: getWarnings(solved.warnings) }, input);
  return { response, ...barsOf(input, orders, withLongNames(response)) };
}

function barsOf(input: SystemInput, orders: readonly Ordered<StatedTask>[], response: SystemResponse): Bars {
  const { tasks, chains, resources } = response;
  const report = (ticks: Int | undefined): Exact | undefined =>
    ticks === undefined ? undefined : input.clock.report(ticks);
  const byPosition: Bar[] = [];
  const groups = resources.flatMap(({ name, utilization }, index) => {
    const { set } = orders[index];
    const bars = withSwitches(set).tasks.map((task): Bar => {
      const result = tasks[task.position];
      const deadline = report(input.activities[task.position].deadline);
      byPosition[task.position] = { ...barOf(result, task, input.clock.report), deadline, ...remarkOf(result) };
      return byPosition[task.position];
    });
    return barGroupsOf(
      `${name}, at a load of ${percent(utilization)}`,
      bars,
      handlerCount(set),
      `${name}: interrupt handlers`,
    );
  });
  const bars = chains.map((chain, index): Bar => {
    const { name, verdict, exact, assumptions, latency, slack } = chain;
    const members = input.chains[index].activities.map(({ task }) => byPosition[task.position]);
    return {
      name,
      verdict,
      exact,
      assumptions,
      latency,
      slack,
      deadline: report(input.chains[index].deadline),
      parts: latency === undefined ? {} : partsOfChain(latency, members),
      ...remarkOf(chain),
    };
  });
  return {
    groups: [...groups, { title: "Chains", bars }],
    unit: input.unit,
    jitterLabel: input.activities.some(({ predecessors }) => predecessors.length > 0)
      ? "jitter and predecessors"
      : undefined,
  };
}
