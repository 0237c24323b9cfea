import type { Processor } from "../analysis/model/task.ts";
import type { Schedule, SpanKind } from "../analysis/schedule/schedule.ts";
import { policyOf } from "../analysis/schedulers/policies.ts";
import type { JobTimes, Scenario, WindowJob, WorstCase } from "../analysis/schedulers/scheduler.ts";
import { PICTURE_WIDTHS } from "../contract/limits.ts";
import type { PictureOptions } from "../contract/pictures.ts";
import type { Warning } from "../contract/warnings.ts";
import { add, type Int, max, mul, neg, sub } from "../core/arithmetic/int.ts";
import { formatAssumptions } from "../formats/assumptions.ts";
import { createBoundWording } from "../formats/bound-wording.ts";
import { fromScaled } from "../formats/decimal.ts";
import { element, escapeXml } from "../formats/xml.ts";
import { Axis, timeLabel } from "./axis.ts";
import {
  arrivalMarker,
  BAR_HEIGHT,
  drawLane,
  FAINT,
  FILLS,
  INK,
  jitterMarker,
  LABEL_HEIGHT,
  LANE_HEIGHT,
  MUTED,
  releaseMarker,
} from "./lanes.ts";
import { clipName, type LegendEntry, line, NARROW, picture, TextColumn, text } from "./svg.ts";

const MARGIN = 20;
/** The room for the lanes' names on the left, and for their shares on the right. */
const NAMES_WIDTH = 180;
const SHARES_WIDTH = 48;
const NOTE_HEIGHT = 18;
const MOST_BLOCKERS_NAMED = 4;
const LATE = "#ba2525";
const ON_TIME = "#207227";
const INTERFERERS: Record<Processor["scheduler"], string> = {
  "fixed-priority": "higher priority",
  edf: "earlier deadline",
  fifo: "released earlier",
};
const LEGEND: Record<Exclude<SpanKind, "interference">, string> = {
  "no-supply": "no supply",
  handler: "interrupt handlers",
  blocking: "blocking",
  "earlier-job": "earlier jobs",
  job: "this job",
};

export interface TimelineSubject {
  analysis: WorstCase;
  /** The codes of the unresolved warnings that can affect the task. */
  assumptions: readonly string[] | undefined;
  /** Undefined if the time limit left nothing to draw. */
  drawn: { scenario: Scenario; schedule: Schedule } | undefined;
  processor: Processor;
  /** Some job pays switches for waiting on a lock. */
  paysForWaiting: boolean;
  /** A tick is 10^−places of the unit. */
  places: number;
  unit: string | undefined;
  warnings: readonly Warning[];
}

/** A task's worst case in the manner of the paper's Figure 1: a lane for each task, on one time axis. */
export class Timeline {
  private readonly subject: TimelineSubject;
  private readonly width: number;
  private readonly bare: boolean;
  private readonly page: TextColumn;

  constructor(subject: TimelineSubject, { width = PICTURE_WIDTHS.usual, bare = false }: PictureOptions) {
    this.subject = subject;
    this.width = width;
    this.bare = bare;
    this.page = new TextColumn(MARGIN, width - 2 * MARGIN);
  }

  toSvg(): string {
    const { page, width } = this;
    const { analysis, drawn } = this.subject;
    const headline = `${clipName(analysis.task.name, 30)}${analysis.task.interrupt ? " (handler)" : ""}: ${this.finding()}`;
    const notes = this.notes();
    page.y = 8;
    page.write(headline, { "font-size": 16, "font-weight": "bold" }, 20, 180);
    page.y += 2;
    for (const note of notes) page.write(note, { "font-size": 12, fill: MUTED }, NOTE_HEIGHT, 450);
    const plot = drawn ? this.plot(drawn.scenario, drawn.schedule, page.y + 34) : "";
    const height = page.y + 16;
    const head = [
      element("title", {}, escapeXml(headline)),
      element("desc", {}, escapeXml(notes.join(" "))),
      element("rect", { width, height, fill: "#fff" }),
    ];
    return picture(width, height, INK, [...head, ...page.elements, plot]);
  }

  private time(ticks: Int): string {
    const { places, unit } = this.subject;
    return timeLabel(ticks, places, 21) + (unit ? ` ${unit}` : "");
  }

  private finding(): string {
    const { status, verdict, responseTime, exact } = this.subject.analysis;
    const { warnings, assumptions } = this.subject;
    const qualifier = createBoundWording(warnings)({ exact, assumptions }).latency;
    if (status === "unbounded")
      return `${exact ? "unbounded response time" : "no bound on the response time"}, ${verdict}`;
    return status === "solved"
      ? `response time ${qualifier}${this.time(responseTime)}, ${verdict}`
      : `time limit reached, ${verdict}`;
  }

  private notes(): string[] {
    const { analysis, assumptions, drawn, warnings } = this.subject;
    const { status, responseTime, lower = 0, upper, task } = analysis;
    const schedule = drawn?.schedule;
    const worstJob = drawn?.scenario.job ?? analysis.worstJob;
    const notes = assumptions ? [`The result ${formatAssumptions(assumptions)}.`] : [];
    if (status === "time-limit") {
      const upperBound = upper === undefined || assumptions ? "" : ` and at most ${this.time(upper)}`;
      notes.push(`The response time is at least ${this.time(lower)}${upperBound}.`);
    } else if (status === "unbounded") {
      notes.push(
        worstJob
          ? "The processor is overloaded, so jobs end ever later. This is the first."
          : "The tasks above it fill the processor.",
      );
    } else if (worstJob) {
      const deadline = `against a deadline of ${this.time(task.deadline)}`;
      notes.push(
        `Job ${timeLabel(worstJob.q, 0, 21)} of the busy window has the worst latency: ${this.time(worstJob.latency)} from arrival, ${deadline}.`,
      );
      if (drawn && sub(worstJob.finish, drawn.scenario.ownJob(worstJob.q).release) !== responseTime)
        notes.push(
          `${policyOf(this.subject.processor).hasPriorities || task.interrupt ? "A later" : "Another"} job has the longest time from release to completion, which is the response time.`,
        );
    }
    if (drawn) notes.push(...this.modelNotes(drawn.scenario));
    if (!schedule && status !== "time-limit") notes.push("The time limit struck before the schedule was drawn.");
    if (schedule && !schedule.detailed)
      notes.push(
        "There are too many jobs to draw one by one. Heights compare shares of the processor; each lane's total is on the right.",
      );
    if (schedule && schedule.from > 0)
      notes.push(`The axis counts from this job's arrival, ${this.time(schedule.from)} into the busy window.`);
    return this.bare ? notes : [...notes, ...warnings.map(({ detail }) => detail)];
  }

  private modelNotes({ derived, opensAt }: Scenario): string[] {
    const { contextSwitch } = this.subject.processor;
    const notes = derived.sections.slice(0, MOST_BLOCKERS_NAMED).map(({ task, lock, time }) => {
      const why = lock === undefined ? "it cannot preempt" : `holds ${clipName(lock, 30)}`;
      return `It is blocked for ${this.time(time)} by ${clipName(task.name, 30)}, which ${why}.`;
    });
    const clock = opensAt?.clock ? `the clock ${clipName(opensAt.clock, 30)}` : "the processor's clock";
    if (opensAt) notes.unshift(`Time 0 is ${this.time(opensAt.time)} of ${clock}.`);
    if (this.subject.analysis.offsets === "bound")
      notes.push("The analysis of offsets is not exact, so the job that is drawn may end before the result.");
    const waits = this.subject.paysForWaiting ? ", and two for each time that it may wait for a lock" : "";
    return contextSwitch > 0
      ? [...notes, `Each job includes two context switches of ${this.time(contextSwitch)}${waits}.`]
      : notes;
  }

  private plot({ task, job, ownJob }: Scenario, schedule: Schedule, top: number): string {
    const { analysis, places, unit, processor } = this.subject;
    const times = ownJob(job?.q ?? 1);
    const { arrival } = times;
    const deadline = add(arrival, task.deadline);
    // Arrivals before 0 and the deadline are in view unless they would squeeze the schedule.
    const length = sub(schedule.to, schedule.from);
    const jitters = schedule.lanes.flatMap(({ tasks }) =>
      tasks.length === 1 && tasks[0].jitter <= mul(2, length) ? tasks[0].jitter : [],
    );
    const first = schedule.from > 0 ? schedule.from : neg(jitters.reduce(max, 0));
    const last = deadline <= add(schedule.to, mul(2, length)) ? max(deadline, schedule.to) : schedule.to;
    const isNarrow = this.width < NARROW;
    const right = this.width - (isNarrow && schedule.detailed ? MARGIN : SHARES_WIDTH);
    const axis = new Axis(first, last, isNarrow ? MARGIN : NAMES_WIDTH, right);

    const above = isNarrow ? LABEL_HEIGHT : 0;
    const baselineOf = (lane: number): number => top + above + BAR_HEIGHT + 4 + (LANE_HEIGHT + above) * lane;
    const ownBaseline = baselineOf(schedule.lanes.length - 1);
    const axisY = ownBaseline + 76;
    const exact = (t: Int): string => String(fromScaled(t, places));
    const deadlineX = axis.x(deadline);
    const colour = analysis.verdict === "schedulable" ? ON_TIME : LATE;
    const deadlineLabel = `${deadline < first ? "← " : ""}deadline ${this.time(task.deadline)}${deadline > last ? " →" : ""}`;
    const axisTitle = unit ? `time (${unit})` : "time";
    this.page.y = axisY + (isNarrow ? 38 : 26);
    const parts = [
      ...axis.ticks(schedule.from).flatMap((tick) => {
        const x = axis.x(add(schedule.from, tick));
        const grid = line(x, top, x, axisY + 4, tick === 0 ? FAINT : "#eef1f4");
        return [grid, this.centred(timeLabel(tick, places, 8), x, axisY + 18, MUTED)];
      }),
      line(axis.left, axisY, axis.right, axisY, MUTED),
      text(axisTitle, isNarrow ? axis.right : axis.left - 36, axisY + (isNarrow ? 34 : 18), {
        "text-anchor": "end",
        fill: MUTED,
      }),
      ...schedule.lanes.map((lane, i) =>
        drawLane(lane, schedule, axis, baselineOf(i), exact, { isOwn: lane.tasks[0] === task, isNarrow }),
      ),
      axis.shows(deadline)
        ? line(deadlineX, top - 2, deadlineX, ownBaseline + 14, colour, {
            class: "deadline",
            "stroke-width": 1.5,
            "stroke-dasharray": "5 3",
          })
        : "",
      this.centred(deadlineLabel, deadlineX, top - 7, colour),
      job ? this.measures(axis, job, times, ownBaseline) : "",
      element("g", { class: "legend" }, this.page.flow(legendOf(schedule, INTERFERERS[processor.scheduler]), 20)),
    ];
    return parts.join("\n");
  }

  /** A label around x, or as near to it as the picture's edges allow. */
  private centred(label: string, x: number, y: number, fill?: string): string {
    const half = 4 + 3.6 * label.length;
    return text(label, Math.max(half, Math.min(this.width - half, x)), y, { "text-anchor": "middle", fill });
  }

  /** The job's time from release, and from arrival where that differs. */
  private measures(axis: Axis, job: WindowJob, { arrival, release }: JobTimes, baseline: number): string {
    const { responseTime, status } = this.subject.analysis;
    const measure = (name: string, start: Int, y: number): string => {
      const from = axis.x(start);
      const to = axis.x(job.finish);
      const ends = (axis.shows(start) ? [from, to] : [to]).map((x) => line(x, y - 4, x, y + 4, INK));
      const label = this.centred(`${name} ${this.time(sub(job.finish, start))}`, (from + to) / 2, y + 15);
      return element("g", { class: "measure" }, [line(from, y, to, y, INK), ...ends, label].join(""));
    };
    const isWorst = status === "solved" && sub(job.finish, release) === responseTime;
    const fromRelease = measure(isWorst ? "response time" : "from release", release, baseline + 24);
    return arrival === release ? fromRelease : fromRelease + measure("latency", arrival, baseline + 52);
  }
}

function legendOf({ lanes }: Schedule, interferers: string): LegendEntry[] {
  const entry = (label: string, symbol: LegendEntry["draw"]): LegendEntry => ({
    width: 34 + 6.5 * label.length,
    draw: (x, y) => symbol(x + 7, y) + text(label, x + 19, y, { fill: MUTED }),
  });
  const drawn = new Set(lanes.flatMap(({ spans }) => spans.map(({ activity }) => activity)));
  return [
    entry("arrival", (x, y) => arrivalMarker(x, y - 13)),
    entry("jitter", (x, y) => jitterMarker(x - 7, x + 7, y - 13)),
    entry("release", (x, y) => releaseMarker(x, y - 9)),
    ...[...drawn].map((kind) =>
      entry(kind === "interference" ? interferers : LEGEND[kind], (x, y) =>
        element("rect", { x: x - 7, y: y - 10, width: 14, height: 11, fill: FILLS[kind] }),
      ),
    ),
  ];
}
