import type { Scheduler, WindowJob, WorstCase } from "../../analysis/schedulers/scheduler.ts";
import type { RtcExplanation } from "../../contract/rtc.ts";
import { mul, sub } from "../../core/arithmetic/int.ts";
import type { Budget } from "../../core/budget.ts";
import { RTC_METHODS } from "../../core/reductions/rtc-methods.ts";
import {
  boundOnS,
  hyperperiodUpperBound,
  jitterFreeBounds,
  linearUpperBound,
  lowerBound,
} from "../../core/rtc/bounds.ts";
import { Trace } from "../../core/trace.ts";
import { fromScaled, powerOfTen } from "../../formats/decimal.ts";
import { reportBounds, reportProbes, type Unscale } from "../solver.ts";

const LONGEST_HYPERPERIOD_DIGITS = 200;

/** Explains the tasks of one response, within one cap on the entries of all of them. */
export class Explainer {
  cut = false;
  private room: number;
  private readonly scheduler: Scheduler;
  private readonly budget: Budget;
  private readonly unscale: Unscale;

  constructor(scheduler: Scheduler, budget: Budget, room: number, unscale: Unscale) {
    this.scheduler = scheduler;
    this.budget = budget;
    this.room = room;
    this.unscale = unscale;
  }

  explain(index: number, { worstJob, status, trace }: WorstCase): RtcExplanation {
    const job = status === "solved" ? worstJob : undefined;
    this.cut ||= trace.probesDropped;
    const probes = this.fit(reportProbes(trace, this.unscale, this.unscale));
    const interference = job && !(this.cut && this.room === 0) ? this.interference(index, job) : [];
    return { ...(job && { job: fromScaled(job.q, 0) }), interference, ...this.quantities(index), probes };
  }

  private interference(index: number, job: WindowJob): RtcExplanation["interference"] {
    const interferers = this.budget.attempt(() => this.scheduler.scenario(index, job).interferers);
    this.cut ||= interferers === undefined;
    return this.fit(interferers ?? []).map(({ task, jobs }) => ({
      name: task.name,
      jobs: fromScaled(jobs, 0),
      time: this.unscale(mul(jobs, task.wcet)),
    }));
  }

  /** As many of the paper's quantities as the model has and the time allows. */
  private quantities(index: number): Partial<RtcExplanation> {
    const { unscale } = this;
    const found: Partial<RtcExplanation> = {};
    this.budget.attempt(() => {
      const instance = this.scheduler.paperInstance?.(index);
      if (instance === undefined || instance.hp.line.compareSlope(1) >= 0) return;
      const { hp, gamma } = instance;
      found.ell = unscale(lowerBound(hp, gamma));
      found.u1 = unscale(linearUpperBound(hp, gamma));
      const u2 = hyperperiodUpperBound(hp, gamma, powerOfTen(LONGEST_HYPERPERIOD_DIGITS));
      if (u2 !== undefined) found.u2 = unscale(u2);

      const jitterFree = hp.withoutJitter();
      const bracket = jitterFreeBounds(jitterFree, gamma);
      found.r0Bounds = reportBounds(bracket.lower, bracket.upper, unscale);
      const r0 = RTC_METHODS.auto(jitterFree)(gamma, bracket, new Trace());
      found.r0 = unscale(r0);
      found.sBound = unscale(boundOnS(jitterFree, sub(r0, gamma)));
    });
    return found;
  }

  private fit<T>(entries: readonly T[]): T[] {
    const kept = entries.slice(0, this.room);
    this.room -= kept.length;
    this.cut ||= kept.length < entries.length;
    return kept;
  }
}
