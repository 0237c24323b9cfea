import assert from "node:assert/strict";
import { solveFourBlock } from "rta-duality";
import { tightProgram, wideProgram } from "../families.ts";
import { type Comparison, duration, type Findings, mean, progress, seeds, timeOf } from "../measure.ts";
import { exactValue, fourBlockAsMip, type Graded, gradePeer, tally } from "../peers/mip.ts";

const FAMILIES = [
  ["tight, 100 bricks", tightProgram, 100],
  ["tight, 1,000 bricks", tightProgram, 1000],
  ["wide, 200 bricks", wideProgram, 200],
] as const;

export default async function fourBlock(): Promise<Findings> {
  const comparisons: Comparison[] = [];
  for (const [family, generate, bricks] of FAMILIES) {
    const times: number[] = [];
    const highs: Graded[] = [];
    for (const request of seeds(3).map((seed) => generate(seed, bricks))) {
      const { status, exact, objective = "", firstStage = [], bricks: points = [] } = await solveFourBlock(request);
      const mip = fourBlockAsMip(request);
      assert.deepEqual(
        [status, exact, exactValue(mip, [...firstStage, ...points.flat()].map(Number))],
        ["optimal", true, BigInt(objective)],
      );
      times.push(await timeOf(() => solveFourBlock(request), 500));
      highs.push(await gradePeer("HiGHS", mip, BigInt(objective)));
      progress(`${family}: ${duration(times.at(-1) ?? 0)}, HiGHS ${duration(highs.at(-1)?.ms ?? 0)}`);
    }
    const ours = mean(times);
    const theirs = mean(highs.map(({ ms }) => ms));
    comparisons.push({
      work: `4-block, ${family}`,
      ours: duration(ours),
      peer: `HiGHS: ${duration(theirs)} (${tally(highs)})`,
      ratio: theirs / ours,
    });
  }
  return { comparisons };
}
