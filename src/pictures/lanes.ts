import type { Lane, Schedule, SpanKind } from "../analysis/schedule/schedule.ts";
import type { JobTimes } from "../analysis/schedulers/scheduler.ts";
import { approximateRatio, type Int, sub, sumOf } from "../core/arithmetic/int.ts";
import { element, escapeXml } from "../formats/xml.ts";
import type { Axis } from "./axis.ts";
import { clipName, line, text } from "./svg.ts";

export const INK = "#1f2933";
export const FAINT = "#cbd2d9";
export const MUTED = "#52606d";
export const FILLS: Record<SpanKind, string> = {
  "no-supply": "#e4e7eb",
  handler: "#9b6bc2",
  interference: "#8fb3d9",
  blocking: "#3e4c59",
  "earlier-job": "#f7d9a8",
  job: "#e8890c",
};

export const LANE_HEIGHT = 40;
/** What a lane needs more if its name stands above it. */
export const LABEL_HEIGHT = 16;
export const BAR_HEIGHT = 16;
const LONGEST_LABEL = 20;

export function arrivalMarker(x: number, baseline: number): string {
  return element("circle", { class: "arrival", cx: x, cy: baseline + 9, r: 2.8, fill: "#fff", stroke: INK });
}

export function releaseMarker(x: number, baseline: number): string {
  const spelled = (value: number): string => value.toFixed(1);
  return element("path", { class: "release", d: `M${spelled(x)} ${baseline + 1}l3.5 6h-7z`, fill: INK });
}

export function jitterMarker(from: number, to: number, baseline: number): string {
  return line(from, baseline + 9, to, baseline + 9, MUTED, { class: "jitter", "stroke-dasharray": "2 2" });
}

/** One lane, with its bars standing on `baseline`. */
export function drawLane(
  lane: Lane,
  schedule: Schedule,
  axis: Axis,
  baseline: number,
  exact: (t: Int) => string,
  { isOwn, isNarrow }: { isOwn: boolean; isNarrow: boolean },
): string {
  const [task] = lane.tasks;
  const name = lane.lock === undefined ? task.name : `${task.name} (${lane.lock})`;
  const label =
    lane.tasks.length === 1 ? clipName(name, LONGEST_LABEL) : `${clipName(task.name, 11)} +${lane.tasks.length - 1}`;
  const fullHeight = schedule.detailed ? 1 : largestShare(schedule);
  let column: { start: Int; top: number } | undefined;
  const bars = lane.spans.map(({ activity, start, end, busy }) => {
    // The shares of one stretch are stacked.
    const height = Math.max(0.7, (BAR_HEIGHT * approximateRatio(busy, sub(end, start))) / fullHeight);
    column = { start, top: (column?.start === start ? column.top : baseline) - height };
    const width = Math.max(1.2, axis.x(end) - axis.x(start));
    const times = schedule.detailed && { "data-start": exact(start), "data-end": exact(end) };
    const outline = schedule.detailed && width > 3 && { stroke: INK, "stroke-width": 0.6 };
    return element("rect", {
      class: activity,
      x: axis.x(start),
      y: column.top,
      width,
      height,
      fill: FILLS[activity],
      ...outline,
      ...times,
    });
  });
  return element(
    "g",
    { class: "lane" },
    [
      element("title", {}, escapeXml(lane.tasks.length === 1 ? name : `${task.name} … ${lane.tasks.at(-1)?.name}`)),
      (isNarrow ? labelAbove : labelBeside)(label, task.interrupt, axis.left, baseline, isOwn ? "bold" : undefined),
      line(axis.left, baseline, axis.right, baseline, FAINT),
      ...bars,
      schedule.detailed
        ? ""
        : text(percentOf(lane, schedule), axis.right + 4, baseline - 3, { fill: MUTED, "font-size": 10 }),
      ...lane.jobs.map((job) => drawJob(job, axis, baseline)),
    ].join(""),
  );
}

function labelBeside(label: string, isHandler: boolean, left: number, baseline: number, weight?: string): string {
  const name = text(label, left - 14, baseline - 3, { "text-anchor": "end", "font-weight": weight });
  const style = { "text-anchor": "end", fill: MUTED, "font-size": 10 };
  return isHandler ? name + text("handler", left - 14, baseline + 9, style) : name;
}

function labelAbove(label: string, isHandler: boolean, left: number, baseline: number, weight?: string): string {
  return text(isHandler ? `${label}, handler` : label, left, baseline - BAR_HEIGHT - 5, { "font-weight": weight });
}

function largestShare({ lanes }: Schedule): number {
  return Math.max(
    ...lanes.flatMap(({ spans }) => spans.map(({ busy, start, end }) => approximateRatio(busy, sub(end, start)))),
  );
}

function percentOf({ spans }: Lane, { from, to }: Schedule): string {
  const percent =
    100 *
    approximateRatio(
      sumOf(spans, ({ busy }) => busy),
      sub(to, from),
    );
  return percent > 0 && percent < 0.1 ? "<0.1%" : `${percent.toFixed(1)}%`;
}

function drawJob({ arrival, release }: JobTimes, axis: Axis, baseline: number): string {
  return [
    arrival < release ? jitterMarker(axis.x(arrival), axis.x(release), baseline) : "",
    releaseMarker(axis.x(release), baseline),
    axis.shows(arrival) ? arrivalMarker(axis.x(arrival), baseline) : "",
  ].join("");
}
