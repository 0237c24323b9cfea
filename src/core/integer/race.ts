import type { Budget } from "../budget.ts";
import { BeyondSolver } from "./program.ts";

/** A search that pauses after each step, so that another can have its turn. */
export type Search<Result = void> = Generator<undefined, Result, undefined>;

export function finish<Result>(search: Search<Result>): Result {
  for (;;) {
    const step = search.next();
    if (step.done) return step.value;
  }
}

/** The same search, with `between` called after each of its steps. */
export function* interleaved<Result>(search: Search<Result>, between: () => void): Search<Result> {
  for (;;) {
    const step = search.next();
    if (step.done) return step.value;
    between();
    yield;
  }
}

/**
 * An algorithm portfolio (Gomes and Selman 2001): runs searches for one goal by turns until one ends, so each must be
 * complete. No rule tells which kind suits a program, and this costs a small factor where a wrong choice could cost years.
 * Turns go by counted work. The first search has a head start, so that an easy program never sets up the others.
 */
export function* race(searches: readonly Search[], headStart: number, budget: Budget): Search {
  const runners = searches.map((search, index) => ({ search, spent: index === 0 ? -headStart : 0 }));
  for (;;) {
    const runner = runners.reduce((least, each) => (each.spent < least.spent ? each : least));
    const before = budget.spent;
    try {
      if (runner.search.next().done) return;
    } catch (error) {
      if (!(error instanceof BeyondSolver) || runners.length === 1) throw error;
      runners.splice(runners.indexOf(runner), 1);
    }
    runner.spent += budget.spent - before + 1;
    yield;
  }
}
