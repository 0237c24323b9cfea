import { fileURLToPath } from "node:url";

/** Public instances, which are not part of this repository. */
export const REFERENCE_CASES =
  process.env.REFERENCE_CASES ?? fileURLToPath(new URL("../../shared/cases", import.meta.url));

/** One piece of work, beside what it is compared with. */
export interface Comparison {
  work: string;
  ours: string;
  peer: string;
  ratio: number;
}

/** What a section found: comparisons, and named blocks of Markdown or SVG for the docs. */
export interface Findings {
  comparisons?: Comparison[];
  blocks?: Record<string, string>;
}

export function progress(message: string): void {
  console.error(`  ${message}`);
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function seeds(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index + 1);
}

/** The median milliseconds of `run`, repeated for about `spanMs` after as long a warm-up. A longer run is timed once. */
export async function timeOf(run: () => unknown, spanMs = 300): Promise<number> {
  const times: number[] = [];
  const began = performance.now();
  while (performance.now() - began < 2 * spanMs || times.length === 0) {
    const start = performance.now();
    const pending = run();
    if (pending instanceof Promise) await pending;
    const end = performance.now();
    if (end - began > spanMs) times.push(end - start);
  }
  return median(times);
}

const TURNS = 5;

/** Measures two things by turns, and gives each its quickest turn. A busy host slows a turn for seconds at a time. */
export async function byTurns(
  first: () => number | Promise<number>,
  second: () => number | Promise<number>,
): Promise<[number, number]> {
  const best: [number, number] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (let turn = 0; turn < TURNS; turn++) {
    best[0] = Math.min(best[0], await first());
    best[1] = Math.min(best[1], await second());
  }
  return best;
}

export function rounded(value: number, digits = value >= 100 ? 3 : 2): string {
  return Number(value.toPrecision(digits)).toLocaleString("en-US", { maximumFractionDigits: 3 });
}

export function duration(ms: number): string {
  return ms >= 1000 ? `${rounded(ms / 1000)} s` : ms >= 1 ? `${rounded(ms)} ms` : `${rounded(ms * 1000)} µs`;
}

export function markdownTable([header, ...rows]: readonly string[][]): string {
  return [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

export function tenTo(exponent: number): string {
  return `10${String(exponent)
    .replace("-", "⁻")
    .replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)])}`;
}
