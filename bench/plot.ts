import { element } from "../src/formats/xml.ts";
import { line, picture, text } from "../src/pictures/svg.ts";
import { duration, seeds, tenTo } from "./measure.ts";

const WIDTH = 800;
const HEIGHT = 400;
const LEFT = 70;
const RIGHT = 610;
const TOP = 50;
const BOTTOM = 345;
/** The vertical axis, in powers of ten of a millisecond. */
const LOWEST = -3;
const HIGHEST = 4;
/** By a curve's place in its family, and by the family's place. */
const COLOURS = ["#ba2525", "#0b5cad", "#207227"];
const DASHES = ["none", "6 4"];
const LEGEND_ROW = 22;

/** The times at 1 − U = 10⁻¹, 10⁻², …, for as long as they are within the limit. */
export interface Curve {
  label: string;
  times: number[];
}

export interface Family {
  title: string;
  curves: Curve[];
}

/** Time against 1 − U, down to 10^−digits, on logarithmic axes. */
export function plotTimes(title: string, families: readonly Family[], digits: number, limitMs: number): string {
  const x = (index: number): number => LEFT + ((RIGHT - LEFT) * index) / (digits - 1);
  const y = (ms: number): number => BOTTOM - ((BOTTOM - TOP) * (Math.log10(ms) - LOWEST)) / (HIGHEST - LOWEST);
  const parts = [
    element("title", {}, title),
    element("rect", { width: WIDTH, height: HEIGHT, fill: "#fff" }),
    text(title, LEFT, 28, { "font-size": 15, "font-weight": "bold" }),
    text("1 − U", (LEFT + RIGHT) / 2, BOTTOM + 42, { "text-anchor": "middle" }),
    ...seeds(digits).map((digit) => text(tenTo(-digit), x(digit - 1), BOTTOM + 20, { "text-anchor": "middle" })),
    text("time limit", LEFT + 4, y(limitMs) - 5, { fill: "#52606d" }),
  ];
  for (let power = LOWEST; power <= HIGHEST; power++) {
    const level = y(10 ** power);
    parts.push(
      line(LEFT, level, RIGHT, level, "#e4e7eb"),
      text(duration(10 ** power), LEFT - 8, level + 4, { "text-anchor": "end" }),
    );
  }
  parts.push(line(LEFT, y(limitMs), RIGHT, y(limitMs), "#7b8794"));
  for (const [f, family] of families.entries()) {
    const legendTop = TOP + LEGEND_ROW * (1 + f * (2 + family.curves.length));
    parts.push(text(family.title, RIGHT + 25, legendTop, { "font-weight": "bold" }));
    for (const [c, { label, times }] of family.curves.entries()) {
      const points = times.map((ms, i) => [x(i), y(ms)].map(Math.round));
      const style = { "stroke-width": 2, "stroke-dasharray": DASHES[f] };
      const row = legendTop + LEGEND_ROW * (1 + c);
      parts.push(
        element("polyline", { points: points.join(" "), fill: "none", stroke: COLOURS[c], ...style }),
        ...points.map(([cx, cy]) => element("circle", { cx, cy, r: 3, fill: COLOURS[c] })),
        line(RIGHT + 25, row - 4, RIGHT + 55, row - 4, COLOURS[c], style),
        text(label, RIGHT + 63, row),
      );
    }
  }
  return picture(WIDTH, HEIGHT, "#1f2933", parts);
}
