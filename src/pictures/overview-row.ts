// One row of the overview: a name, a bar split into its causes, and its figures.

import type { Exact } from "../contract/common.ts";
import { isZero, parseDecimal } from "../formats/decimal.ts";
import { ratioOf } from "../formats/decimal-math.ts";
import { element, escapeXml } from "../formats/xml.ts";
import { FAINT, FILLS, INK } from "./lanes.ts";
import { charactersIn, clipName, line, NARROW, text, wrap } from "./svg.ts";

/** In the order in which they are drawn. Each has a pattern of its own, so that no colour is needed. */
export const PARTS = {
  waiting: { label: "waiting between tasks", fill: "#f5f7fa", pattern: "M3 0v6" },
  jitter: { label: "jitter", fill: "#fff", pattern: "M3 2.4v1.2" },
  blocking: { label: "blocking", fill: "#cbd2d9", pattern: "M0 0l6 6M6 0l-6 6" },
  interference: { label: "interference", fill: "#d3e3f3", pattern: "M-1 7l8-8" },
  own: { label: "own execution", fill: FILLS.job, pattern: "" },
};
export type BarSegment = keyof typeof PARTS;

export interface Bar {
  name: string;
  verdict: "schedulable" | "unschedulable" | "unknown";
  exact: boolean;
  /** The codes of the unresolved warnings that can affect it. */
  assumptions?: readonly string[];
  deadline: Exact | undefined;
  /** Without a latency, `remark` says why there is none. */
  latency: Exact | undefined;
  slack: Exact | undefined;
  parts: Partial<Record<BarSegment, Exact>>;
  remark?: string;
}

/** Where the parts of a row stand, from the left. In a narrow picture the bar has a line of its own. */
export interface RowLayout {
  width: number;
  isNarrow: boolean;
  track: number;
  deadline: number;
  trackEnd: number;
}

export const MARGIN = 16;
export const NOTE = 16;
export const LATE = "#ba2525";
const ROW = 21;
const BAR = 13;
const LONGEST_FIGURE = 12;

const FRAMES = {
  schedulable: { fill: "#fff" },
  unschedulable: { fill: "#fdecec", stroke: LATE },
  unknown: { fill: "#fffbea", stroke: "#8d5a0b", "stroke-dasharray": "5 3" },
};
const STYLES = {
  schedulable: {},
  unschedulable: { "font-weight": "bold", fill: LATE },
  unknown: { "font-weight": "bold" },
};

export function rowLayout(width: number): RowLayout {
  const isNarrow = width < NARROW;
  const track = isNarrow ? MARGIN : 220;
  const trackEnd = width - (isNarrow ? MARGIN : 240);
  return { width, isNarrow, track, trackEnd, deadline: track + 0.72 * (trackEnd - track) };
}

export function swatch(part: BarSegment, x: number, y: number, width: number): string {
  const fill = PARTS[part].pattern ? `url(#part-${part})` : PARTS[part].fill;
  return element("rect", { class: part, x, y, width, height: BAR, fill, stroke: INK, "stroke-width": 0.6 });
}

/** A row that is not on time spells out its parts, and is higher for that. `sign` stands before its latency. */
export function drawRow(
  bar: Bar,
  y: number,
  layout: RowLayout,
  labelOf: (part: BarSegment) => string,
  sign: string,
): { drawn: string; height: number } {
  const { name, verdict, latency, assumptions } = bar;
  const remark = [assumptions && `unresolved: ${assumptions.join(", ")}`, bar.remark].filter(Boolean).join("; ");
  const { width, isNarrow, track, trackEnd } = layout;
  const style = STYLES[verdict];
  const sumOf = (spell: (value: Exact) => string): string =>
    segmentsOf(bar)
      .map((part) => `${labelOf(part)} ${spell(bar.parts[part] as Exact)}`)
      .join(" + ");
  const [figure = "", ofDeadline] = figuresOf(bar, sign);
  const lead = isNarrow && ofDeadline ? `${ofDeadline}: ` : "";
  const spelled = ofDeadline ? `${lead}${sumOf(shortened)}${remark ? `; ${remark}` : ""}` : "";
  const length = charactersIn(trackEnd - track, 11);
  const notes = wrap(latency === undefined ? remark : spelled, length, Math.ceil(240 / length));
  const barY = isNarrow ? y + NOTE + 2 : y;
  // Without a bar, the remark takes its place.
  const notesY = barY + (latency === undefined ? 14 : 31);
  const height = Math.max(barY + ROW, notesY + NOTE * (notes.length - 1) + 6) - y + (isNarrow ? 3 : 0);
  const isBold = verdict !== "schedulable";
  const nameRoom = isNarrow ? charactersIn(trackEnd - track, 12, isBold) - figure.length - 2 : isBold ? 25 : 28;
  const noteStyle = latency === undefined ? { ...style, "font-style": "italic", "font-weight": undefined } : {};
  const drawn = [
    element("title", {}, escapeXml(`${name}: ${sumOf(String) || remark}`)),
    element("rect", { x: MARGIN - 6, y, width: width - 2 * MARGIN + 12, height: height - 1, ...FRAMES[verdict] }),
    text(clipName(name, Math.max(6, nameRoom)), MARGIN, y + 14, style),
    isNarrow
      ? text(figure, trackEnd, y + 14, { ...style, "text-anchor": "end" })
      : text(figure, trackEnd + 10, y + 14, style),
    ofDeadline && !isNarrow ? text(ofDeadline, trackEnd + 10, y + 14 + NOTE) : "",
    ...notes.map((note, i) => text(note, track, notesY + NOTE * i, { "font-size": 11, ...noteStyle })),
    latency === undefined ? "" : drawBar(bar, latency, barY, layout),
  ];
  return { drawn: element("g", { class: verdict, "data-name": name }, drawn.join("")), height };
}

function segmentsOf({ parts }: Bar): BarSegment[] {
  return (Object.keys(PARTS) as BarSegment[]).filter((part) => !isZero(parts[part] ?? 0));
}

/** A bar that would leave the track is drawn smaller, and its deadline moves left with it. One without a deadline goes halfway. */
function drawBar(bar: Bar, latency: Exact, y: number, layout: RowLayout): string {
  const { deadline } = bar;
  const { track, trackEnd } = layout;
  const toDeadline = layout.deadline - track;
  const overruns = deadline !== undefined && ratioOf(latency, deadline) > (trackEnd - track) / toDeadline;
  const span = overruns ? trackEnd - track : toDeadline / (deadline === undefined ? 2 : 1);
  const widthOf = (time: Exact): number => span * ratioOf(time, overruns ? latency : (deadline ?? latency));
  const drawn: string[] = [];
  let x = track;
  for (const part of segmentsOf(bar)) {
    const width = widthOf(bar.parts[part] as Exact);
    drawn.push(swatch(part, x, y + 4, width));
    x += width;
  }
  if (deadline !== undefined) {
    const at = track + widthOf(deadline);
    if (x < at) drawn.push(line(x, y + 10.5, at, y + 10.5, FAINT));
    drawn.push(line(at, y, at, y + ROW, INK, { class: "deadline", "stroke-width": 2 }));
  }
  return drawn.join("");
}

/** The first line of the right column, and for a row that is spelled out a second. */
function figuresOf({ verdict, deadline, latency, slack }: Bar, mark: string): string[] {
  const late = deadline === undefined ? "UNBOUNDED" : "LATE";
  if (latency === undefined) return { schedulable: [], unschedulable: [late], unknown: ["UNDECIDED"] }[verdict];
  const figures = `${mark}${shortened(latency)}${deadline === undefined ? ", no deadline" : ` of ${shortened(deadline)}`}`;
  if (verdict === "schedulable") return [figures];
  return [verdict === "unknown" ? "UNDECIDED" : `LATE by ${mark}${shortened(String(slack).replace("-", ""))}`, figures];
}

/** A number that is too long is marked as rounded. Cut off, it would read as a smaller one. */
function shortened(value: Exact): string {
  if (String(value).length <= LONGEST_FIGURE) return String(value);
  const { digits, exponent } = parseDecimal(value);
  const size = digits.length + exponent;
  // Past the range of a double, only the digits go through one.
  return `≈${Math.abs(size) < 300 ? Number(value).toPrecision(5) : `${Number(`0.${digits}e1`).toPrecision(5)}e${size - 1}`}`;
}
