import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type Findings, markdownTable, progress, REFERENCE_CASES, rounded } from "../measure.ts";
import type { Stand } from "./time-limit-process.ts";

const FOLDER = `${REFERENCE_CASES}/programs-large`;
const LIMITS_MS = [10_000, 40_000];

interface Case {
  files: string[];
  /** At the longest limit. */
  expected: { objectiveWithin?: number[]; lowerWithin?: number[] };
}

function standOf(files: readonly string[], oracle: string, limitMs: number): Stand {
  const script = fileURLToPath(new URL("time-limit-process.ts", import.meta.url));
  const paths = files.map((file) => `${FOLDER}/${file}`);
  return JSON.parse(
    String(execFileSync(process.execPath, [...process.execArgv, script, oracle, `${limitMs}`, ...paths])),
  );
}

function gapOf({ objective, lower }: Stand): string {
  if (objective === undefined) return "no point";
  const gap = `${rounded((100 * (objective - lower)) / Math.abs(objective))}%`;
  return `${gap} (${rounded(lower, 5)} to ${rounded(objective, 5)})`;
}

/** Public programs that neither side finishes. Each solve has a process of its own, whose peak of memory is taken. */
export default function timeLimit(): Findings {
  if (!existsSync(FOLDER)) {
    progress("skipped: the reference cases are not there");
    return {};
  }
  const cases: Case[] = JSON.parse(readFileSync(`${FOLDER}/expected.json`, "utf8"));
  const rows = [["Program", "Limit", "Our gap", "Our memory", "HiGHS's gap"]];
  for (const { files, expected } of cases) {
    const { objectiveWithin, lowerWithin } = expected;
    if (!objectiveWithin || !lowerWithin) continue;
    const name = files[0].replace(/\.\w+$/, "");
    for (const limitMs of LIMITS_MS) {
      const ours = standOf(files, "auto", limitMs);
      const theirs = standOf(files, "highs", limitMs);
      assert.ok(ours.lower <= lowerWithin[1] && (ours.objective ?? Infinity) >= objectiveWithin[0], name);
      rows.push([
        name,
        `${limitMs / 1000} s`,
        gapOf(ours),
        `${Math.round(ours.peakBytes / 2 ** 20)} MB`,
        gapOf(theirs),
      ]);
      progress(rows[rows.length - 1].join(", "));
    }
  }
  return { blocks: { "time-limit": markdownTable(rows) } };
}
