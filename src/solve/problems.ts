import { FOUR_BLOCK } from "./four-block/problem.ts";
import { MIXING_SET } from "./mixing-set/problem.ts";
import { PLACEMENT } from "./placement/problem.ts";
import type { Descriptor } from "./problem.ts";
import { RTC } from "./rtc/problem.ts";
import { SYSTEM } from "./system/problem.ts";

export const PROBLEMS: readonly Descriptor[] = [RTC, SYSTEM, PLACEMENT, MIXING_SET, FOUR_BLOCK];

export function problemNamed(name: string): Descriptor {
  const problem = PROBLEMS.find((each) => each.name === name);
  if (problem === undefined) throw new RangeError(`There is no problem ${name}`);
  return problem;
}
