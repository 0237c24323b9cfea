import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { type FourBlockRequest, solveFourBlock } from "rta-duality";
import { type Comparison, duration, type Findings, progress, REFERENCE_CASES, timeOf } from "../measure.ts";

const CASES = `${REFERENCE_CASES}/4block-outside.json`;

/** Stochastic programs of SIPLIB, which are not part of this repository. Both solvers must reach the published optimum. */
export default async function siplib(): Promise<Findings> {
  if (!existsSync(CASES)) {
    progress("skipped: the reference cases are not there");
    return {};
  }
  const cases: { name: string; request: FourBlockRequest; expected: { objective: number } }[] = JSON.parse(
    readFileSync(CASES, "utf8"),
  );
  // This loads HiGHS before it is timed.
  await solveFourBlock({ oracle: "highs", bricks: [{ A: [[3, 5]], rhs: [31], objective: [1, 1] }] });
  const comparisons: Comparison[] = [];
  for (const { name, request, expected } of cases) {
    const timeBy = (oracle: "auto" | "highs"): Promise<number> =>
      timeOf(async () => {
        const { status, objective, exact } = await solveFourBlock({ ...request, oracle, timeLimitMs: 120_000 });
        assert.deepEqual([status, objective, exact], ["optimal", expected.objective, oracle === "auto"]);
      }, 1500);
    const ours = await timeBy("auto");
    const theirs = await timeBy("highs");
    comparisons.push({
      work: `SIPLIB ${name}`,
      ours: duration(ours),
      peer: `HiGHS: ${duration(theirs)}`,
      ratio: theirs / ours,
    });
    progress(name);
  }
  return { comparisons };
}
