// One curve for all tasks under EDF (after Guan and Yi 2014). g(d) is the end of the busy window of the jobs that are
// due by d. A preemptive task's worst lateness is the greatest g(d) − d from its own first deadline on, so one search
// from the last deadline to the first serves every task.

import { add, compare, countBelow, type Int, min, sub } from "../../../core/arithmetic/int.ts";
import type { Trace } from "../../../core/trace.ts";
import { type Maximum, maximizeOverOffsets, type Staircase, type Step } from "../staircase.ts";
import type { Deadlines } from "./deadlines.ts";

const MOST_POINTS_KEPT = 50_000;

export class Curve implements Staircase {
  private readonly deadlines: Deadlines;
  /** The first deadlines of the steps at which g is known, ascending, and g there. */
  private readonly known = { deadlines: [] as Int[], finishes: [] as Int[] };
  /** For each start of a search: the greatest g(d) − d found from there on, and whether the search came to its end. */
  private readonly worst = new Map<Int, Maximum & { isFinal: boolean }>();
  /** The starts of the last search that came to its end, ascending. */
  private starts: readonly Int[] = [];

  constructor(deadlines: Deadlines) {
    this.deadlines = deadlines;
  }

  stepAt(deadline: Int): Step {
    return this.deadlines.stepAt(deadline);
  }

  /** g(d). It never falls, so the nearest value to its left starts the iteration. */
  finishAt(deadline: Int): Int {
    const { deadlines, finishes } = this.known;
    const { from, bound } = this.stepAt(deadline);
    const place = countBelow(deadlines, add(from, 1));
    const least = finishes[place - 1] ?? 1;
    if (deadlines[place - 1] === from || least === min(bound, finishes[place] ?? bound)) return least;
    const finish = this.deadlines.endOfWindow(from, least);
    if (deadlines.length < MOST_POINTS_KEPT) {
      deadlines.splice(place, 0, from);
      finishes.splice(place, 0, finish);
    }
    return finish;
  }

  /** The greatest g(d) − d that is known for d ≥ `start`, with its d. */
  worstFrom(start: Int): (Maximum & { isFinal: boolean }) | undefined {
    return this.worst.get(start);
  }

  /** Finds `worstFrom` for each of the deadlines. None past `last` may matter. It may strike the time limit. */
  search(deadlines: readonly Int[], last: Int, trace: Trace): void {
    const starts = [...new Set(deadlines)].sort(compare);
    const found = starts.map((start) => {
      const finish = this.finishAt(start);
      trace.record(start, finish, true);
      const worst = { value: sub(finish, start), offset: start as Int | undefined, isFinal: false };
      if (!this.worst.get(start)?.isFinal) this.worst.set(start, worst);
      return worst;
    });
    for (let k = starts.length - 1; k >= 0; k--) {
      const later = found.at(k + 1);
      if (later && later.value > found[k].value) Object.assign(found[k], { value: later.value, offset: later.offset });
      maximizeOverOffsets(this, starts[k], later ? sub(starts[k + 1], 1) : last, found[k], trace);
      found[k].isFinal = true;
    }
    this.starts = starts;
  }

  /** A deadline, at most `last`, past which g(d) − d does not exceed `lateness`. */
  lastAbove(lateness: Int, last: Int): Int {
    const start = this.starts.find((each) => (this.worst.get(each) as Maximum).value <= lateness);
    return start === undefined ? last : min(last, sub(start, 1));
  }
}
