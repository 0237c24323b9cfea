import { ceilDiv, floorDiv, type Int, mod, mul, neg } from "../arithmetic/int.ts";
import type { Budget } from "../budget.ts";
import { type FourBlockProgram, type FourBlockResult, isFeasible } from "../four-block/program.ts";
import { NOTHING_KNOWN } from "../integer/program.ts";
import { type Bound, isOpen, UNBOUNDED } from "../lp/rows.ts";
import { responseTimeBounds } from "../rtc/bounds.ts";
import { TaskOrder } from "../rtc/interference.ts";
import { jobsWithin, type PeriodicTask } from "../rtc/task.ts";
import type { Trace } from "../trace.ts";
import { RTC_METHODS } from "./rtc-methods.ts";

/** The paper's appendix A, with jitter added: min t with t − Σ cᵢxᵢ ≥ γ and pᵢxᵢ − t ≥ ηᵢ. A task may have c = 0. */
export interface ResponseTimeProgram {
  gamma: Int;
  tasks: PeriodicTask[];
}

/** The side that an inequality has, as `sign`·row ≥ `rhs`; undefined for an equation. */
function asAtLeast(lower: Bound, upper: Bound): { sign: number; rhs: Int } | undefined {
  return isOpen(upper) ? { sign: 1, rhs: lower } : isOpen(lower) ? { sign: -1, rhs: neg(upper) } : undefined;
}

/** The program as a task set, or why it is none. Rows may be negated or multiplied through. */
export function asResponseTime(program: FourBlockProgram): ResponseTimeProgram | string {
  const { firstStageSize, objective, coupling, bricks, box } = program;
  if (
    firstStageSize !== 1 ||
    objective.columns.length !== 1 ||
    objective.columns[0] !== 0 ||
    objective.coefficients[0] < 0
  ) {
    return "the objective must minimize a single first-stage variable t and nothing else";
  }
  const side = coupling.length === 1 ? asAtLeast(coupling[0].lower, coupling[0].upper) : undefined;
  const { columns = [], coefficients = [] } = coupling[0]?.terms ?? {};
  const unit = side && columns[0] === 0 ? mul(side.sign, coefficients[0]) : 0;
  if (!side || unit <= 0 || side.rhs <= 0) return "there must be one coupling row t − Σ cᵢxᵢ ≥ γ, with γ > 0";
  const gamma = ceilDiv(side.rhs, unit);
  if (box.lower[0] < 0 || box.lower[0] > gamma) return "the lower bound of t must be between 0 and γ";
  const costs = new Map(columns.map((column, j) => [column, mul(-side.sign, coefficients[j])]));

  const tasks: PeriodicTask[] = [];
  for (const [index, { size, own, first, lower, upper, offset }] of bricks.entries()) {
    const row = size === 1 && own.length === 1 ? asAtLeast(lower[0], upper[0]) : undefined;
    const period = row ? mul(row.sign, own[0].coefficients[0] ?? 0) : 0;
    const scale = row ? mul(-row.sign, first[0].coefficients[0] ?? 0) : 0;
    const cost = costs.get(offset) ?? 0;
    const shaped = row && period > 0 && scale > 0 && row.rhs >= 0 && cost >= 0 && box.lower[offset] <= 1;
    if (!shaped || mod(period, scale) !== 0 || mod(cost, unit) !== 0) {
      return `brick ${index} must be one variable x with one row p·x − t ≥ η, for whole p > 0, η ≥ 0 and c ≥ 0`;
    }
    tasks.push({ wcet: floorDiv(cost, unit), period: floorDiv(period, scale), jitter: ceilDiv(row.rhs, scale) });
  }
  return { gamma, tasks };
}

/** The response time with its job counts is the least solution in every variable, so upper bounds can only refuse it. */
export function solveAsResponseTime(
  program: FourBlockProgram,
  { gamma, tasks }: ResponseTimeProgram,
  trace: Trace,
  budget: Budget,
): FourBlockResult {
  const delaying = tasks.filter((task) => task.wcet > 0);
  const hp = new TaskOrder(delaying, budget).interference();
  const bracket = budget.attempt(() => (hp.line.compareSlope(1) < 0 ? responseTimeBounds(hp, gamma) : "saturated"));
  if (typeof bracket !== "object") return { ...NOTHING_KNOWN, status: bracket ? "infeasible" : "time-limit" };

  const [weight] = program.objective.coefficients;
  const start = { ...bracket };
  const solved = budget.attempt(() => RTC_METHODS.auto(hp)(gamma, bracket, trace));
  // The bracket's upper end is always a solution, if not the least.
  const t = solved ?? bracket.upper;
  const x = [t, ...tasks.map((task) => jobsWithin(task, t))];
  const best = isFeasible(program, x) ? { x, value: mul(weight, t) } : undefined;
  if (solved === undefined)
    return { status: "time-limit", best, lower: mul(weight, bracket.lower), upper: best?.value ?? UNBOUNDED };
  if (best === undefined) return { ...NOTHING_KNOWN, status: "infeasible" };
  return { status: "optimal", best, lower: mul(weight, start.lower), upper: mul(weight, start.upper) };
}
