import type { Exact } from "../../contract/common.ts";
import type { FourBlockResponse } from "../../contract/four-block.ts";
import type { MixingSetResponse } from "../../contract/mixing-set.ts";
import { isNegative, negated, plus, ratioOf } from "../decimal-math.ts";
import { type Cell, firstLines, interval, printable, route, table } from "./text.ts";

export function describeOptimum(response: MixingSetResponse | FourBlockResponse): string[] {
  const { status, objective, bounds, reduction, explanation } = response;
  const spell = (values: readonly Exact[] | undefined): Cell =>
    values && (values.length > 0 ? firstLines(values.map(String)).join(" ") : undefined);
  const own: Cell[][] =
    "exact" in response
      ? [
          ["exact", response.exact ? "yes" : "no"],
          ["first stage", response.variables ? undefined : spell(response.firstStage)],
        ]
      : [
          ["reason", response.reason],
          ["s", response.s],
          ["x", spell(response.x)],
        ];
  const rows = [
    ["status", status],
    ["claim", "claim" in response ? response.claim : undefined],
    ["objective", objective],
    ...own,
    ["bounds", status === "optimal" ? `${interval(bounds)} (where the search began)` : interval(bounds)],
    [
      "gap",
      status === "time-limit" || ("claim" in response && response.claim === "optimal") ? gapOf(response) : undefined,
    ],
    ["method", route(reduction)],
  ];
  const named = ({ variables, bricks = [] }: FourBlockResponse): string[] =>
    variables?.map(({ name, scenario, value }) =>
      printable(`${name}${scenario ? ` in ${scenario}` : ""} = ${value}`),
    ) ?? bricks.map((x, index) => `brick ${index}: ${spell(x) ?? "-"}`);
  const bricks = "exact" in response ? named(response) : [];
  const probes =
    explanation?.probes.map(({ k, value, feasible }) => `probe ${k}: ${value ?? "-"}, ${feasible ? "yes" : "no"}`) ??
    [];
  return [
    ...table(
      rows.filter(([, value]) => value !== undefined),
      2,
    ),
    ...firstLines(bricks),
    ...firstLines(probes),
  ];
}

/** The last line of the terminal output: whether the status is proven, and which flag changes it if not. */
export function summarizeFourBlock({ status, claim, exact }: FourBlockResponse): string {
  if (status === "unproven")
    return `unproven: only HiGHS claims that the status is ${claim}; --oracle highs accepts its floating-point result`;
  if (status === "time-limit") return "time-limit: the search did not finish; raise --time-limit-ms";
  return `${status}: ${exact ? "proven in exact arithmetic" : "claimed by HiGHS in floating point, not proven"}`;
}

/** How much better than the point an optimum could be, as a share of the point's objective. It is rounded up. */
function gapOf(response: MixingSetResponse | FourBlockResponse): string {
  const { objective } = response;
  const { lower, upper } = response.bounds;
  if (objective === undefined) return "unknown, since no point was found";
  if ("exact" in response && !response.exact && objective !== lower && objective !== upper)
    return "unknown, since the point is feasible only within a tolerance";
  if (lower === undefined || upper === undefined) return "unknown, since no bound is proven";
  const width = plus(upper, negated(lower));
  if (objective === 0) return `${width}, from an objective of 0`;
  const percent = 100 * ratioOf(width, isNegative(objective) ? negated(objective) : objective);
  const steps = percent >= 10 ? 10 : 100;
  return `${(width === 0 ? 0 : Math.max(1, Math.ceil(percent * steps - 1e-9))) / steps}%`;
}
