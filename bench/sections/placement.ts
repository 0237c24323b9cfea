import assert from "node:assert/strict";
import { solvePlacement, solveSystem } from "rta-duality";
import { duration, type Findings, markdownTable, median, progress } from "../measure.ts";
import { gradePeer } from "../peers/mip.ts";
import { firstFit, placementAsMip } from "../peers/placement.ts";
import { type PlacementSet, placementSets } from "../placement-families.ts";

const LIMIT_MS = 2000;
const SIZES = [
  [10, 13, 16, 20],
  [30, 40, 50],
  [100, 150, 200],
];
/** Past this, the integer program has up to half a million rows. */
const MOST_FOR_HIGHS = 50;

interface Outcome {
  isProven: boolean;
  ms: number;
  gap: number;
  beatsFirstFit: boolean;
  /** Undefined where it was not asked. */
  highsProves: boolean | undefined;
}

async function outcomeOf(set: PlacementSet): Promise<Outcome> {
  const start = performance.now();
  const { status, processorsUsed, bounds, system } = solvePlacement({ ...set, timeLimitMs: LIMIT_MS });
  const ms = performance.now() - start;
  assert.ok(system && processorsUsed, `a set of the family is ${status}, and has no placement`);
  assert.equal(solveSystem(system).verdict, "schedulable");
  const lower = Number(bounds.lower);
  const greedy = firstFit(set);
  assert.ok(lower <= greedy);
  const peer =
    set.tasks.length > MOST_FOR_HIGHS
      ? undefined
      : await gradePeer("HiGHS", placementAsMip(set, greedy), BigInt(lower), LIMIT_MS, BigInt(processorsUsed));
  return {
    isProven: status === "optimal",
    ms,
    gap: processorsUsed - lower,
    beatsFirstFit: processorsUsed < greedy,
    highsProves: peer && peer.grade === "right",
  };
}

export default async function placement(): Promise<Findings> {
  const rows = [
    ["Tasks", "Sets", "Proven optimal", "Median proof", "Largest gap", "Better than first fit", "Proven by HiGHS"],
  ];
  for (const sizes of SIZES) {
    const outcomes: Outcome[] = [];
    for (const set of sizes.flatMap(placementSets)) outcomes.push(await outcomeOf(set));
    const proven = outcomes.filter(({ isProven }) => isProven);
    const count = (key: keyof Outcome): string => String(outcomes.filter((outcome) => outcome[key]).length);
    rows.push([
      `${sizes[0]} to ${sizes.at(-1)}`,
      String(outcomes.length),
      `${proven.length} (${Math.floor((100 * proven.length) / outcomes.length)}%)`,
      duration(median(proven.map(({ ms }) => ms))),
      String(Math.max(...outcomes.map(({ gap }) => gap))),
      count("beatsFirstFit"),
      sizes[0] > MOST_FOR_HIGHS ? "not run" : count("highsProves"),
    ]);
    progress(rows[rows.length - 1].join(", "));
  }
  return { blocks: { placement: markdownTable(rows) } };
}
