import assert from "node:assert/strict";
import { solveMixingSet } from "rta-duality";
import { mixingSet } from "../families.ts";
import { type Comparison, duration, type Findings, markdownTable, mean, progress, seeds, timeOf } from "../measure.ts";
import { exactValue, type Graded, gradePeer, mixingSetAsMip, tally } from "../peers/mip.ts";

const METHODS = ["harmonic", "scan", "reverse", "auto"] as const;

/** 200 rows against the faster peer on each instance, whether its answer was right or not. */
export default async function mixingSets(): Promise<Findings> {
  const comparisons: Comparison[] = [];
  const rows = [["200 rows", ...METHODS.map((method) => `\`${method}\``)]];
  for (const [harmonic, load] of [
    [true, 0.9],
    [true, 0.999],
    [false, 0.9],
    [false, 0.999],
  ] as const) {
    const family = `${harmonic ? "harmonic" : "arbitrary"}, load ${load}`;
    const instances = seeds(3).map((seed) => mixingSet(seed, 200, load, harmonic));
    const times: (number | undefined)[] = [];
    for (const method of METHODS) {
      const requests = instances.map((instance) => ({ ...instance, method }));
      times.push(
        method === "harmonic" && !harmonic
          ? undefined
          : (await timeOf(() => requests.map(solveMixingSet))) / requests.length,
      );
    }
    rows.push([family, ...times.map((time) => (time === undefined ? "–" : duration(time)))]);

    const highs: Graded[] = [];
    const glpk: Graded[] = [];
    for (const instance of instances) {
      const mip = mixingSetAsMip(instance);
      const { objective, s, x = [] } = solveMixingSet(instance);
      const optimum = BigInt(objective ?? "");
      assert.equal(exactValue(mip, [s, ...x].map(Number)), optimum);
      assert.equal(solveMixingSet({ ...instance, method: "reverse" }).objective, objective);
      highs.push(await gradePeer("HiGHS", mip, optimum));
      glpk.push(await gradePeer("glpk.js", mip, optimum));
      progress(`${family}: HiGHS ${highs.at(-1)?.grade}, glpk.js ${glpk.at(-1)?.grade}`);
    }
    const ours = times.at(-1) ?? Number.NaN;
    const summary = (graded: Graded[]): string => `${duration(mean(graded.map(({ ms }) => ms)))} (${tally(graded)})`;
    const faster = mean(highs.map(({ ms }, i) => Math.min(ms, glpk[i].ms)));
    const peer = `HiGHS: ${summary(highs)}; glpk.js: ${summary(glpk)}`;
    comparisons.push({
      work: `Mixing Set, 200 rows, ${family}`,
      ours: duration(ours),
      peer,
      ratio: faster / ours,
    });
  }
  return { comparisons, blocks: { "mixing-set": markdownTable(rows) } };
}
