// What the overviews of /rtc, /system and /placement share.

import type { StatedTask } from "../../analysis/model/task.ts";
import type { Exact } from "../../contract/common.ts";
import { PictureOptions } from "../../contract/pictures.ts";
import type { RtcTaskResult } from "../../contract/rtc.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import type { Budget } from "../../core/budget.ts";
import { listBlockers } from "../../formats/blockers.ts";
import { isNegative, negated, plus } from "../../formats/decimal-math.ts";
import { type OverviewSubject, overviewSvg } from "../../pictures/overview.ts";
import type { Bar } from "../../pictures/overview-row.ts";
import type { Picture } from "../problem.ts";
import type { Unscale } from "../solver.ts";
import type { ResponseWithVerdict } from "./conclusion.ts";

type DrawnResult = Pick<
  RtcTaskResult,
  "name" | "verdict" | "exact" | "assumptions" | "responseTime" | "latency" | "slack" | "blocking" | "blockedBy"
>;

export type Bars = Pick<OverviewSubject, "groups" | "jitterLabel" | "unit" | "headline">;

/** What the overview takes from a problem. */
interface Drawable<Checked> {
  operationId: string;
  /** Returns the bars and their response, in which `fileWarnings` and its own are applied to the verdicts. */
  chart(
    input: Checked,
    fileWarnings: readonly RaisedWarning[],
    budget: Budget,
  ): Bars & { response: ResponseWithVerdict };
}

export function overviewPicture<Checked>({ operationId, chart }: Drawable<Checked>): Picture<Checked> {
  return {
    name: "overview",
    operationId,
    summary: "A picture of every task's latency against its deadline",
    description: "Draws a bar for each task, split by what delays it, beside its deadline.",
    flagHelp: "Writes an SVG of every task's latency against its deadline.",
    options: PictureOptions,
    prepare: (input, options: PictureOptions, notes) => (budget) => {
      const { response, ...subject } = chart(input, notes.warnings, budget);
      return overviewSvg({ ...subject, verdict: response.verdict, warnings: response.warnings }, options);
    },
  };
}

/** One processor's bars, which are in the order of its set. Its handlers are a group of their own. */
export function barGroupsOf(title: string, bars: Bar[], handlers: number, handlerTitle: string): Bars["groups"] {
  const others = { title, bars: bars.slice(handlers) };
  return handlers > 0 ? [{ title: handlerTitle, bars: bars.slice(0, handlers) }, others] : [others];
}

/** What `part` leaves of `whole`, or 0. */
export function beyond(whole: Exact, part: Exact): Exact {
  const rest = plus(whole, negated(part));
  return isNegative(rest) ? 0 : rest;
}

/**
 * For a task with its switches. What the response time leaves of the latency is jitter, and what blocking and the task
 * itself leave of it is interference.
 */
export function barOf(result: DrawnResult, task: StatedTask, unscale: Unscale): Omit<Bar, "deadline"> {
  const {
    name,
    verdict,
    exact,
    assumptions,
    responseTime,
    latency,
    slack,
    blocking: most = unscale(task.blocking),
    blockedBy,
  } = result;
  const bar = { name, verdict, exact, assumptions, latency, slack };
  if (responseTime === undefined || latency === undefined) return { ...bar, parts: {} };
  const jitter = beyond(latency, responseTime);
  const own = unscale(task.wcet);
  const waiting = beyond(beyond(latency, jitter), own);
  const interference = beyond(waiting, most);
  const parts = { jitter, blocking: beyond(waiting, interference), interference, own };
  return { ...bar, parts, remark: blockedBy && `blocked by ${listBlockers(blockedBy)}` };
}
