// Every task's latency against its own deadline, so that deadlines a thousand times apart fit in one picture.

import { PICTURE_WIDTHS } from "../contract/limits.ts";
import type { PictureOptions } from "../contract/pictures.ts";
import type { Warning } from "../contract/warnings.ts";
import { countOf, listNames } from "../contract/wording.ts";
import { formatVerdictAssumptions, sortUnresolvedFirst } from "../formats/assumptions.ts";
import { createBoundWording } from "../formats/bound-wording.ts";
import { ratioOf } from "../formats/decimal-math.ts";
import { element, escapeXml } from "../formats/xml.ts";
import { FAINT, INK, MUTED } from "./lanes.ts";
import { type Bar, type BarSegment, drawRow, LATE, MARGIN, NOTE, PARTS, rowLayout, swatch } from "./overview-row.ts";
import { charactersIn, clipName, type LegendEntry, line, picture, TextColumn, text } from "./svg.ts";

interface BarGroup {
  title: string;
  bars: Bar[];
}

export interface OverviewSubject {
  groups: BarGroup[];
  verdict: Bar["verdict"];
  unit?: string;
  /** For a subject without bars. */
  headline?: string;
  /** What the first part of a bar is called, where it is more than jitter. */
  jitterLabel?: string;
  warnings: Warning[];
}

const MOST_BARS = 1000;
/** With more bars than a screen holds, the worst few are repeated at the top. */
const SCREENFUL = 24;
const WORST = 5;
const MOST_WARNINGS = 8;

export function overviewSvg(subject: OverviewSubject, { width = PICTURE_WIDTHS.usual, bare }: PictureOptions): string {
  const all = subject.groups.flatMap(({ bars }) => bars);
  const late = all.filter(({ verdict }) => verdict === "unschedulable");
  const open = all.filter(({ verdict }) => verdict === "unknown");
  const shown = new Set([...new Set([...late, ...open, ...all])].slice(0, MOST_BARS));
  const labelOf = (part: BarSegment): string => (part === "jitter" && subject.jitterLabel) || PARTS[part].label;
  const layout = rowLayout(width);
  const page = new TextColumn(MARGIN, width - 2 * MARGIN);
  const { elements } = page;

  const title = subject.headline ?? headline(subject, late, open);
  const fill = subject.verdict === "unschedulable" ? LATE : INK;
  page.y = 8;
  page.write(title, { "font-size": 16, "font-weight": "bold", fill }, 20, 180);
  const unit = subject.unit ? ` Times are in ${subject.unit}.` : "";
  const caption = `Each bar is a worst-case latency, drawn against its own deadline.${unit}`;
  page.write(caption, { "font-size": 12, fill: MUTED }, 20, 180);
  elements.push(page.flow(legendOf(all, labelOf), 22));
  page.y += 14;

  const getWording = createBoundWording(subject.warnings);
  const groups = subject.groups.map(({ title, bars }) => ({ title, bars: bars.filter((bar) => shown.has(bar)) }));
  for (const { title, bars } of all.length > SCREENFUL ? [worstOf(late, open), ...groups] : groups) {
    if (bars.length === 0) continue;
    const room = charactersIn(layout.deadline - MARGIN - 30, 13, true);
    page.y += 18;
    // The word "deadline" gives way to a title that would run into it.
    const hasRoom = !layout.isNarrow || title.length <= room;
    elements.push(
      text(clipName(title, hasRoom ? room : charactersIn(width - 2 * MARGIN, 13, true)), MARGIN, page.y, {
        "font-weight": "bold",
        "font-size": 13,
      }),
      hasRoom ? text("deadline", layout.deadline, page.y, { "text-anchor": "middle", fill: MUTED }) : "",
      line(MARGIN, page.y + 6, width - MARGIN, page.y + 6, FAINT),
    );
    page.y += 10;
    for (const bar of bars) {
      const { drawn, height } = drawRow(bar, page.y, layout, labelOf, getWording(bar).sign);
      elements.push(drawn);
      page.y += height;
    }
    page.y += 8;
  }

  const cut =
    shown.size < all.length ? [`This shows ${shown.size} of ${all.length} bars, among them the late ones.`] : [];
  const unresolvedFirst = sortUnresolvedFirst(subject.warnings);
  const warnings = bare ? [] : unresolvedFirst.slice(0, MOST_WARNINGS).map(({ detail }) => detail);
  for (const note of [...cut, ...warnings]) page.write(note, { "font-size": 11, fill: MUTED }, NOTE, 450);

  const height = page.y + 12;
  const head = [
    element("title", {}, escapeXml(title)),
    element("defs", {}, patterns()),
    element("rect", { width, height, fill: "#fff" }),
  ];
  return picture(width, height, INK, [...head, ...elements]);
}

function headline(subject: OverviewSubject, late: readonly Bar[], open: readonly Bar[]): string {
  const names = (bars: readonly Bar[]): string =>
    listNames(
      bars.map(({ name }) => clipName(name, 22)),
      2,
    );
  const missed = late.filter(({ deadline }) => deadline !== undefined);
  if (missed.length > 0) return `${countOf(missed.length, "deadline")} can be missed: ${names(missed)}`;
  if (late.length > 0) return `Unbounded: ${names(late)}`;
  if (subject.verdict === "unschedulable") return "Overloaded: a load is above 100%";
  if (subject.verdict === "schedulable") return "Every deadline is met";
  const basis = formatVerdictAssumptions(subject);
  return `Undecided: ${[names(open), basis && `the verdict ${basis}`].filter(Boolean).join("; ")}`;
}

/** The late ones first, by how many times their deadline they take. */
function worstOf(late: readonly Bar[], open: readonly Bar[]): BarGroup {
  const overrun = ({ latency, deadline }: Bar): number =>
    latency === undefined ? Number.MAX_VALUE : ratioOf(latency, deadline ?? latency);
  const bars = [late, open].flatMap((each) => each.toSorted((a, b) => overrun(b) - overrun(a)));
  const title = bars.length > WORST ? `The worst ${WORST} of the ${bars.length} that need a look` : "What needs a look";
  return { title, bars: bars.slice(0, WORST) };
}

function patterns(): string {
  const tiles = Object.entries(PARTS).map(([part, { fill, pattern }]) => {
    const strokes = pattern && element("path", { d: pattern, stroke: INK, "stroke-width": 0.8 });
    const tile = { id: `part-${part}`, width: 6, height: 6, patternUnits: "userSpaceOnUse" };
    return element("pattern", tile, element("rect", { width: 6, height: 6, fill }) + strokes);
  });
  return tiles.join("");
}

function legendOf(bars: readonly Bar[], labelOf: (part: BarSegment) => string): LegendEntry[] {
  const drawn = (Object.keys(PARTS) as BarSegment[]).filter((part) =>
    bars.some(({ parts }) => parts[part] !== undefined),
  );
  return drawn.map((part) => ({
    width: 48 + 6.5 * labelOf(part).length,
    draw: (x, y) => swatch(part, x, y - 11, 24) + text(labelOf(part), x + 30, y),
  }));
}
