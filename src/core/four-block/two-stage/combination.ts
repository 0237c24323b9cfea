import { add, compare, type Int, max, min } from "../../arithmetic/int.ts";
import { type Budget, INT_ROW_WORK } from "../../budget.ts";
import { MOST_CELLS } from "../../integer/program.ts";
import type { Search } from "../../integer/race.ts";
import { isOpen, type Row } from "../../lp/rows.ts";

/** A point of one part, or of the parts so far: what it adds to each linking row, and what it gains. */
export interface Choice {
  activities: Int[];
  gain: Int;
  x: readonly Int[];
  /** The choice for the parts before. */
  before?: Choice;
}

type Range = Pick<Row, "lower" | "upper">;

/** The choices that no other beats. Under a single inequality, that is also one which uses more and gains no more. */
export function undominated(choices: readonly Choice[], links: readonly Range[]): Choice[] {
  const best = new Map<Int | string, Choice>();
  for (const choice of choices) {
    const key = links.length === 1 ? choice.activities[0] : choice.activities.join();
    const known = best.get(key);
    if (known === undefined || choice.gain > known.gain) best.set(key, choice);
  }
  const direction = links.length !== 1 ? 0 : isOpen(links[0].lower) ? 1 : isOpen(links[0].upper) ? -1 : 0;
  if (direction === 0) return [...best.values()];
  const front: Choice[] = [];
  for (const choice of [...best.values()].sort((a, b) => direction * compare(a.activities[0], b.activities[0]))) {
    if (front.length === 0 || choice.gain > front[front.length - 1].gain) front.push(choice);
  }
  return front;
}

/**
 * One choice from each list, with the activities within `links` and the greatest gain, if that is at least `enough`.
 * It is dynamic programming over the undominated sums of activities, as for a knapsack (Nemhauser and Ullmann 1969).
 * The result is "too-many" if those outgrow memory.
 */
export function* bestCombination(
  lists: readonly Choice[][],
  links: readonly Range[],
  enough: Int,
  budget: Budget,
): Search<Choice | "too-many" | undefined> {
  if (lists.some((list) => list.length === 0)) return undefined;
  // What the lists from each one on can still add, at least and at most.
  const zeros = links.map((): Int => 0);
  const rests = [{ least: zeros, most: zeros, gain: 0 as Int }];
  for (const list of lists.toReversed()) {
    const { least, most, gain } = rests[rests.length - 1];
    const extreme = (pick: typeof min, r: number): Int => list.map(({ activities }) => activities[r]).reduce(pick);
    rests.push({
      least: least.map((sum, r) => add(sum, extreme(min, r))),
      most: most.map((sum, r) => add(sum, extreme(max, r))),
      gain: add(gain, list.map((choice) => choice.gain).reduce(max)),
    });
  }

  let states: Choice[] = [{ activities: zeros, gain: 0, x: [] }];
  let kept = 0;
  const room = MOST_CELLS / (4 + links.length);
  for (const [position, list] of lists.entries()) {
    const rest = rests[lists.length - 1 - position];
    let next: Choice[] = [];
    for (const before of states) {
      yield;
      budget.spend(4 * INT_ROW_WORK * links.length * list.length);
      for (const choice of list) {
        const gain = add(before.gain, choice.gain);
        if (add(gain, rest.gain) < enough) continue;
        const activities = before.activities.map((sum, r) => add(sum, choice.activities[r]));
        const fits = links.every(
          ({ lower, upper }, r) =>
            add(activities[r], rest.least[r]) <= upper && add(activities[r], rest.most[r]) >= lower,
        );
        if (fits) next.push({ activities, gain, x: choice.x, before });
      }
      if (next.length < room) continue;
      next = undominated(next, links);
      if (next.length > room / 2) return "too-many";
    }
    states = undominated(next, links);
    kept += states.length;
    if (kept > room) return "too-many";
  }
  return states.reduce<Choice | undefined>(
    (best, state) => (best && best.gain >= state.gain ? best : state),
    undefined,
  );
}
