import { refusal } from "../../contract/errors.ts";
import type { FourBlockResponse } from "../../contract/four-block.ts";
import type { Warning } from "../../contract/warnings.ts";
import { max, min } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { relaxedMinimum, startingBox } from "../../core/four-block/bounds.ts";
import { ExactOracle } from "../../core/four-block/exact-oracle.ts";
import type { FourBlockProgram } from "../../core/four-block/program.ts";
import { FourBlockSearch, type Oracle } from "../../core/four-block/search.ts";
import { directForm, dualForm } from "../../core/four-block/to-two-stage.ts";
import { accept, BeyondSolver, NOTHING_KNOWN, type Progress } from "../../core/integer/program.ts";
import { type Box, isOpen, leastOver, mostOver } from "../../core/lp/rows.ts";
import { Trace } from "../../core/trace.ts";
import { MOST_PROBES } from "../solver.ts";
import { type HighsModel, highsModel } from "./highs-model.ts";
import { HighsOracle } from "./highs-oracle.ts";
import { loadHighs } from "./highs-thread.ts";
import type { WholeInput } from "./read.ts";
import { WholeLp } from "./whole-lp.ts";

type Method = "dualization" | "direct";
type Doubt = HighsModel["doubt"] | "cannot take it";

export type SolveResult = Progress & Pick<FourBlockResponse, "status" | "claim">;

/** One method on one oracle: its result, or why it has none. */
export interface Attempt {
  result: SolveResult;
  trace: Trace;
  exact: boolean;
  /** Set if no amount of time would have helped. */
  obstacle?: string;
}

/** The work that `auto` gives the exact oracle for each millisecond of the time limit: somewhat over half of it. */
const EXACT_WORK_PER_MS = 120_000;

/** The share of that work after which the linear relaxation of the whole is solved too. */
const SHARE_BEFORE_WHOLE_LP = 0.1;

/** Ends the exact search from outside, through all of its attempts. */
class Halt extends Error {}

/** Chooses the methods and oracles for a program that is not a response time, and runs them. */
export class Strategy {
  readonly warnings: Warning[] = [];
  private readonly input: WholeInput;
  private readonly budget: Budget;
  /** What is known in exact arithmetic. */
  private readonly proven: Progress;
  private box: Box;
  /** What was known before any search. */
  private start: Progress = NOTHING_KNOWN;
  private doubt: Doubt | undefined;
  private wholeLp: WholeLp | undefined;

  constructor(input: WholeInput, budget: Budget) {
    this.input = input;
    this.budget = budget;
    this.box = input.program.box;
    this.proven = { ...NOTHING_KNOWN };
  }

  /** What the search and the whole LP know together. */
  get known(): Progress {
    const known = { ...this.proven };
    const { best, lower } = this.wholeLp?.progress ?? NOTHING_KNOWN;
    if (best) accept(known, best);
    return { ...known, lower: max(known.lower, min(lower, known.upper)) };
  }

  async run(): Promise<Attempt> {
    const { input, budget, proven } = this;
    const { program, oracle } = input;
    const box = budget.attempt(() => startingBox(program, budget) ?? "empty");
    if (box === "empty") return { result: { ...NOTHING_KNOWN, status: "infeasible" }, trace: new Trace(), exact: true };
    this.box = box ?? program.box;
    proven.lower =
      budget.attempt(() => relaxedMinimum(program, this.box, budget)) ?? leastOver(program.objective, this.box);
    proven.upper = mostOver(program.objective, this.box);
    this.start = { ...proven };
    if (box === undefined) return { result: { ...proven, status: "time-limit" }, trace: new Trace(), exact: true };
    if (box.lower.length === 0) {
      return { result: { ...proven, status: "optimal", best: { x: [], value: 0 } }, trace: new Trace(), exact: true };
    }

    const attempt = await (oracle === "auto" ? this.auto() : oracle === "highs" ? this.withHighs() : this.exactly());
    if (attempt.obstacle) {
      const detail = `${oracle === "auto" ? "no oracle can" : `${oracle} cannot`} decide this program: ${attempt.obstacle}`;
      throw refusal("method-not-applicable", "/oracle", detail, "oracle");
    }
    if (!attempt.exact && this.doubtInHighs() !== "none") {
      const detail =
        "HiGHS is known to call wrong points optimal with numbers this large. The point is feasible; the rest is unproven.";
      this.warnings.push({ code: "highs-unreliable", detail });
    }
    return attempt;
  }

  /** Runs the exact solver, then falls back to HiGHS. Of HiGHS's result, only exactly checked points and rays are used. */
  private async auto(): Promise<Attempt> {
    const { budget } = this;
    const exact = this.exactly(true);
    if (exact.result.status !== "time-limit") return exact;
    if (!exact.obstacle && budget.cutShort) {
      const detail =
        'HiGHS is not trusted with coefficients from 10⁶ up. Set "oracle" to highs to have its answer anyway.';
      if (this.doubtInHighs() === "coefficients")
        this.warnings.push({ code: "highs-not-used", detail, option: "oracle" });
      return exact;
    }

    // Where the exact oracle gave up at once, this is the only bound that will be proven.
    this.wholeLp ??= new WholeLp(this.narrowed, this.input.timeLimitMs, budget);
    this.wholeLp.finish();
    const { known } = this;
    if (isProvenBest(known)) return this.orOptimal({ ...exact, result: { ...known, status: "time-limit" } });
    const floating = await this.withHighs();
    const { status, best } = floating.result;
    if (best) accept(this.proven, best);
    if (floating.obstacle) {
      return exact.obstacle ? { ...exact, obstacle: `${exact.obstacle}; ${floating.obstacle}` } : this.exactly();
    }
    const { trace } = floating;
    // The search returns "unbounded" only for a checked point with a checked ray, or a checked point below `objectiveBound`.
    if (status === "unbounded") return { ...floating, exact: true };
    if (status === "optimal" || status === "infeasible")
      return this.orOptimal({ result: { ...this.known, status: "unproven", claim: status }, trace, exact: false });
    return this.orOptimal({ result: { ...this.known, status }, trace, exact: true });
  }

  /** The program with the bounds that propagation found, which show best how large its variables can get. */
  private get narrowed(): FourBlockProgram {
    return { ...this.input.program, box: this.box };
  }

  private doubtInHighs(): Doubt {
    try {
      this.doubt ??= highsModel(this.narrowed).doubt;
    } catch (error) {
      if (!(error instanceof BeyondSolver)) throw error;
      this.doubt = "cannot take it";
    }
    return this.doubt;
  }

  /** Dualization pays where it leaves the bricks independent, which takes exactly one coupling inequality. */
  private exactMethod(): Method {
    const { method, program } = this.input;
    if (method === "dualization" || method === "direct") return method;
    const [row, ...others] = program.coupling;
    return row && others.length === 0 && (isOpen(row.lower) || isOpen(row.upper)) ? "dualization" : "direct";
  }

  private exactly(mayHandOver = false): Attempt {
    const { budget, input } = this;
    const { program } = input;
    const method = this.exactMethod();
    const form = method === "direct" ? directForm(program) : dualForm(program);
    const oracle = new ExactOracle(program, this.box, form, budget);
    budget.watcher = () => this.watch(mayHandOver);
    try {
      const attempt = this.attempt(method, "decomposition", oracle, this.proven);
      if (attempt.result.status !== "time-limit") return attempt;
      if (mayHandOver || !attempt.obstacle) this.wholeLp?.finish();
      return this.orOptimal({ ...attempt, result: { ...this.known, status: "time-limit" } });
    } finally {
      budget.watcher = undefined;
      this.wholeLp?.abandon();
    }
  }

  private watch(mayHandOver: boolean): void {
    const { budget } = this;
    const share = budget.spent / (EXACT_WORK_PER_MS * this.input.timeLimitMs);
    if (share < SHARE_BEFORE_WHOLE_LP) return;
    this.wholeLp ??= new WholeLp(this.narrowed, this.input.timeLimitMs, budget);
    this.wholeLp.poll();
    const isHighsNext = mayHandOver && share >= 1 && ["none", "values"].includes(this.doubtInHighs());
    // What comes by the clock must not end the search, or the same request could give another answer.
    if (isHighsNext || (!this.wholeLp.isConcurrent && isProvenBest(this.known))) throw new Halt();
  }

  /** Upgrades the status to a proven "optimal" if the best point attains the proven lower bound. */
  private orOptimal(attempt: Attempt): Attempt {
    const { best } = attempt.result;
    if (!isProvenBest(attempt.result)) return attempt;
    return { result: { ...this.start, best, status: "optimal" }, trace: attempt.trace, exact: true };
  }

  private async withHighs(): Promise<Attempt> {
    await loadHighs();
    const oracle = new HighsOracle(this.narrowed, this.budget);
    return this.attempt(this.input.method === "dualization" ? "dualization" : "direct", "highs", oracle, {
      ...this.known,
    });
  }

  private attempt(method: Method, name: string, oracle: Oracle, progress: Progress): Attempt {
    const { budget } = this;
    const trace = new Trace(Math.min(MOST_PROBES, this.input.explainRoom));
    trace.start(method, name);
    const exact = name === "decomposition";
    const search = new FourBlockSearch(this.input.program, oracle, progress, trace, budget);
    try {
      const status = budget.attempt(() => search[method]()) ?? "time-limit";
      if (status === "time-limit") return { result: { ...progress, status }, trace, exact };
      const known = status === "optimal" ? { ...search.start, best: progress.best } : NOTHING_KNOWN;
      return { result: { ...known, status }, trace, exact };
    } catch (error) {
      if (error instanceof Halt) return { result: { ...progress, status: "time-limit" }, trace, exact };
      if (!(error instanceof BeyondSolver)) throw error;
      return { result: { ...progress, status: "time-limit" }, trace, exact, obstacle: error.message };
    }
  }
}

function isProvenBest({ best, lower }: Progress): boolean {
  return best !== undefined && best.value <= lower;
}
