import type { Int } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import {
  boundFrom,
  costsForGuess,
  relaxByOwnSimplex,
  suitsOwnSimplex,
  wholeProgram,
} from "../../core/four-block/lp-bound.ts";
import { asOneBlock, entryCount, type FourBlockProgram } from "../../core/four-block/program.ts";
import { pointNear } from "../../core/integer/ejection-chains.ts";
import type { Presolved } from "../../core/integer/presolve.ts";
import { accept, NOTHING_KNOWN, type Progress } from "../../core/integer/program.ts";
import { nearestInt } from "../../core/lp/relaxation.ts";
import type { Bound } from "../../core/lp/rows.ts";
import { type FloatRow, highsData, MOST_ENTRIES, TOLERANCES } from "./highs-data.ts";
import { type HighsThread, highsThread } from "./highs-thread.ts";

/** A row or the objective with a larger coefficient is scaled down to this for HiGHS. */
const LARGEST_COEFFICIENT = 1e6;
/** The search for a point gets the lesser of these, and so ends well within its time. */
const POINT_WORK_PER_ENTRY = 2000;
const POINT_WORK_PER_MS = 15_000;

interface Guessing {
  thread: HighsThread;
  whole: Presolved;
  /** What each row's multiplier is multiplied by, to undo the scaling. */
  factors: number[];
}

/**
 * What the whole program's linear relaxation gives: a proven bound, and a point near its own. For a large one, HiGHS
 * solves it on its own thread while the search goes on, and is believed as little as our own simplex.
 */
export class WholeLp {
  readonly progress: Progress = { ...NOTHING_KNOWN };
  /** Whether HiGHS has a part in it, so that the clock says when `progress` has its result. */
  isConcurrent = false;
  private readonly program: FourBlockProgram;
  private readonly budget: Budget;
  private readonly timeLimitMs: number;
  private guessing: Guessing | undefined;

  constructor(program: FourBlockProgram, timeLimitMs: number, budget: Budget) {
    this.program = program;
    this.timeLimitMs = timeLimitMs;
    this.budget = budget;
    if (entryCount(program) >= MOST_ENTRIES) return;
    const own = budget.beside();
    own.attempt(() => {
      const whole = wholeProgram(program, program.box, own);
      if (whole === undefined) return;
      if (suitsOwnSimplex(whole)) {
        const { lower, point } = relaxByOwnSimplex(whole, own);
        this.progress.lower = lower;
        this.tryNear(point);
      } else this.guessing = startGuessing(whole, budget);
    });
    this.isConcurrent = this.guessing !== undefined;
  }

  /** Takes HiGHS's result if it is there. Until half of the time is gone, the search may well end without it. */
  poll(): void {
    if (this.guessing?.thread.isDone && this.budget.remainingMs() < this.timeLimitMs / 2) this.finish();
  }

  /** Waits for HiGHS, and at the time limit takes what it has reached. */
  finish(): void {
    if (this.guessing === undefined) return;
    const { thread, whole, factors } = this.guessing;
    this.guessing = undefined;
    const { multipliers, values } = thread.finish(this.budget);
    if (multipliers?.length === factors.length)
      this.progress.lower = boundFrom(
        whole,
        multipliers.map((multiplier, i) => multiplier * factors[i]),
      );
    this.tryNear(values && whole.lift(Array.from(values, nearestInt)));
  }

  /** For a solve that needs no result any more. */
  abandon(): void {
    this.guessing?.thread.abandon();
    this.guessing = undefined;
  }

  private tryNear(guess: Int[] | undefined): void {
    const { program } = this;
    const own = this.budget.beside();
    const work = Math.min(POINT_WORK_PER_ENTRY * entryCount(program), POINT_WORK_PER_MS * this.timeLimitMs);
    const point = guess && own.attempt(() => pointNear(asOneBlock(program, program.box), guess, work, own));
    if (point) accept(this.progress, point);
  }
}

function startGuessing(whole: Presolved, budget: Budget): Guessing {
  const costs = costsForGuess(whole);
  const costDivisor = divisorOf(costs);
  const divisors = whole.rows.map(({ terms }) => divisorOf(terms.coefficients));
  const rows = whole.rows.map(({ terms, lower, upper }, i): FloatRow => {
    const scaled = (value: Bound): number => Number(value) / divisors[i];
    return {
      columns: terms.columns,
      values: terms.coefficients.map(scaled),
      lower: scaled(lower),
      upper: scaled(upper),
    };
  });
  const { lower, upper } = whole.box;
  const columns = {
    costs: costs.map((cost) => cost / costDivisor),
    lower: lower.map(Number),
    upper: upper.map(Number),
  };
  const data = highsData(columns, rows);
  const thread = highsThread();
  thread.start({ data, tolerance: TOLERANCES[0] }, budget);
  return { thread, whole, factors: divisors.map((divisor) => costDivisor / divisor) };
}

function divisorOf(coefficients: Iterable<Int>): number {
  let divisor = 1;
  for (const each of coefficients) divisor = Math.max(divisor, Math.abs(Number(each)) / LARGEST_COEFFICIENT);
  return divisor;
}
