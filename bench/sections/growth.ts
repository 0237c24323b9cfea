import { fork } from "node:child_process";
import { once } from "node:events";
import { duration, type Findings, markdownTable, progress, rounded, tenTo } from "../measure.ts";
import type { Cost } from "./growth-process.ts";

const WORKS = [
  ["rtc", "One harmonic response time", 4, "tasks"],
  ["system", "A system", 3, "chains"],
  ["buses", "Buses of 100 frames on six clocks", 1, "buses"],
  ["mixing-set", "Harmonic Mixing Set", 4, "rows"],
  ["4block", "4-block, tight", 3, "bricks"],
  ["wide", "4-block, wide", 3, "bricks"],
  ["markdown", "Reading Markdown", 3, "tasks"],
  ["batch", "A batch", 3, "requests"],
] as const;

async function costOf(work: string, size: number): Promise<Cost> {
  const child = fork(new URL("growth-process.ts", import.meta.url), [work, String(size)]);
  const [cost] = await Promise.race([once(child, "message"), once(child, "exit")]);
  if (typeof cost !== "object") throw new Error(`${work} failed at size ${size}`);
  return cost;
}

/** What ten times the size costs. Each size has one instance and a fresh process, so that its peak memory is its own. */
export default async function growth(): Promise<Findings> {
  const rows = [["Work", "Time", "Growth", "Memory", "Growth"]];
  for (const [key, name, power, unit] of WORKS) {
    const small = await costOf(key, 10 ** power);
    const large = await costOf(key, 10 ** (power + 1));
    const work = `${name}, ${tenTo(power + 1)} ${unit}`;
    const time = [duration(large.ms), `${rounded(large.ms / small.ms)}×`];
    rows.push([work, ...time, `${rounded(large.bytes / 2 ** 20)} MB`, `${rounded(large.bytes / small.bytes)}×`]);
    progress(work);
  }
  return { blocks: { growth: markdownTable(rows) } };
}
