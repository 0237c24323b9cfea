import type { PlacementResponse } from "../../contract/placement.ts";
import { percent } from "../../contract/wording.ts";
import { formatPlacementFinding } from "../placement-finding.ts";
import { formatNextSteps } from "./next-steps.ts";
import { type Cell, firstLines, printable, table } from "./text.ts";

export function describePlacement({ placement }: PlacementResponse): string[] {
  if (placement === undefined) return [];
  const hasHeadroom = placement.some(({ headroom }) => headroom !== undefined);
  const rows = placement.map(({ processor, utilization, headroom }): Cell[] => [
    processor,
    percent(utilization),
    ...(hasHeadroom ? [headroom] : []),
  ]);
  const [header, ...lines] = table([["processor", "load", ...(hasHeadroom ? ["headroom"] : [])], ...rows], 1);
  const withTasks = lines.map((line, index) => `${line}  ${printable(placement[index].tasks.join(", "))}`);
  return [`${header}  tasks, in order`, ...firstLines(withTasks), ""];
}

export function summarizePlacement(response: PlacementResponse): string {
  const { status, verdict } = response;
  const finding = formatPlacementFinding(response);
  if (verdict !== "unknown") return printable(`${status}: ${finding}`);
  return printable(`unknown: ${finding}; to decide it, ${formatNextSteps({ ...response, results: [] }, false)}`);
}
