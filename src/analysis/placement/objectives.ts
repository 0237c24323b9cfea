import { add, floorDiv, type Int, max, min, mul, sub } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { scaled, stretched } from "../model/scaling.ts";
import type { Task } from "../model/task.ts";
import type { OptimalityProof, Placement, Platform } from "./model.ts";
import { FIRST_TURN, Packer } from "./packer.ts";
import { Random } from "./random.ts";

/** A factor of headroom is a whole number of these. */
export const HEADROOM_DECIMALS = 2;
const UNSCALED = 10 ** HEADROOM_DECIMALS;

/** What is known of the optimum, at any time of a search. */
export interface OptimumSoFar {
  status: "optimal" | "infeasible" | "time-limit";
  best: Placement | undefined;
  /** On the number of processors, or on the factor in its units. */
  lower: Int | undefined;
  upper: Int | undefined;
  proof: OptimalityProof | undefined;
  homeless: readonly number[];
  verdicts: number;
}

/** A search that can say at any time how it stands. */
export interface PlacementSearch {
  /** It may strike the time limit. */
  run(): void;
  standing(): OptimumSoFar;
}

export function fewestProcessors(platform: Platform, budget: Budget): PlacementSearch {
  const packer = new Packer(platform, budget);
  return {
    run: () => packer.search("fewest", new Random()),
    standing() {
      const { best, least, proof, homeless, judge } = packer;
      const known = { best, proof, homeless, verdicts: judge.verdicts };
      if (!Number.isFinite(least)) return { ...known, status: "infeasible", lower: undefined, upper: undefined };
      return { ...known, status: least === best?.length ? "optimal" : "time-limit", lower: least, upper: best?.length };
    },
  };
}

/**
 * Bisects on the factor, and asks at each whether the processors suffice. A factor that is hard to decide must not hold
 * up the others, so each round gives up on those, and the next has twice the patience.
 */
export function mostHeadroom(platform: Platform, budget: Budget): PlacementSearch {
  const random = new Random();
  let reached: Int = UNSCALED - 1;
  let most: Int = largestFactorAlone(platform);
  let best: Placement | undefined;
  let proof: OptimalityProof | undefined = "task-alone";
  let homeless: readonly number[] = [];
  let verdicts = 0;

  /** Whether it was decided. */
  const probe = (factor: Int, longestTurn: number): boolean => {
    const packer = new Packer(atFactor(platform, factor), budget);
    try {
      packer.search("any", random, longestTurn);
    } finally {
      verdicts += packer.judge.verdicts;
    }
    if (packer.best) {
      best = packer.best;
      reached = factor;
    } else if (!Number.isFinite(packer.least)) {
      proof = packer.proof;
      most = sub(factor, 1);
    } else return false;
    if (factor === UNSCALED) homeless = packer.homeless;
    return true;
  };
  const above = (low: Int, high: Int): Int => add(low, floorDiv(add(sub(high, low), 1), 2));

  return {
    run() {
      probe(UNSCALED, 0);
      for (let turn = FIRST_TURN; reached < most; turn *= 2) {
        let hard: [lowest: Int, highest: Int] | undefined;
        for (let top = most; reached < top; top = hard ? min(most, sub(hard[0], 1)) : most) {
          const factor = above(reached, top);
          if (!probe(factor, turn)) hard = [factor, hard?.[1] ?? factor];
        }
        for (let bottom = max(reached, hard?.[1] ?? most); bottom < most; ) {
          const factor = above(bottom, most);
          if (!probe(factor, turn) || reached === factor) bottom = factor;
        }
      }
    },
    standing() {
      const known = { best, proof, homeless, verdicts };
      if (most < UNSCALED) return { ...known, status: "infeasible", lower: undefined, upper: undefined };
      return { ...known, status: reached === most ? "optimal" : "time-limit", lower: best && reached, upper: most };
    },
  };
}

/** With a larger one, some task takes longer than its deadline on every processor. */
function largestFactorAlone({ kinds }: Platform): Int {
  const factorOf = (task: Task | undefined): Int => (task ? floorDiv(mul(UNSCALED, task.deadline), task.wcet) : 0);
  return kinds[0].tasks.map((_, at) => kinds.map(({ tasks }) => factorOf(tasks[at])).reduce(max)).reduce(min);
}

function atFactor(platform: Platform, factor: Int): Platform {
  const setOf = (tasks: Task[]): ReturnType<typeof scaled> =>
    scaled(stretched({ tasks, levelEnds: [], processor: platform.processor }, UNSCALED), factor);
  const kinds = platform.kinds.map(({ count, tasks }) => ({
    count,
    tasks: tasks.map((task) => task && setOf([task]).tasks[0]),
  }));
  return { ...platform, kinds, processor: setOf([]).processor };
}
