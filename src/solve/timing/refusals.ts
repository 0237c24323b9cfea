// What the models cannot combine, each with its reason.

import {
  finalSectionLength,
  inherits,
  type Processor,
  type StatedTask,
  UNPROTECTED,
} from "../../analysis/model/task.ts";
import { policyOf } from "../../analysis/schedulers/policies.ts";
import { refusal } from "../../contract/errors.ts";
import type { ProcessorOptions } from "../../contract/models.ts";
import type { RtcTask } from "../../contract/rtc.ts";
import { pointerSegment } from "../../contract/wording.ts";
import { add, max, mul } from "../../core/arithmetic/int.ts";
import type { Unscale } from "../solver.ts";
import { faultIn } from "./faults.ts";
import { checkOffsets } from "./offsets.ts";
import type { Listing } from "./order.ts";
import { checkEqualsUnderHandOff, checkPriorities, checkThresholds } from "./order-refusals.ts";

/** A processor and its tasks as the request spells them. `pointer` leads to the object that has the options. */
export interface Spelled {
  options: ProcessorOptions;
  tasks: readonly Partial<RtcTask>[];
  pointer: string;
}

export function checkModel(listing: Listing<StatedTask>, spelled: Spelled, unscale: Unscale): void {
  const { tasks, processor } = listing;
  const { supply } = processor;
  checkPriorities(listing, spelled.pointer);
  if (supply && supply.budget > supply.period) {
    throw refusal(
      "invalid-request",
      `${spelled.pointer}/supply/budget`,
      `the budget must not exceed the supply's period, ${unscale(supply.period)}`,
    );
  }
  checkOffsets(listing, spelled.tasks);
  const hasHandlers = tasks.some(({ interrupt }) => interrupt);
  let hasThresholds = false;
  for (let index = 0; index < tasks.length; index++) {
    const task = tasks[index];
    if (task.minDistance !== 0) checkDistances(task, unscale);
    if (task.protection === UNPROTECTED) continue;
    checkLengths(task, unscale);
    if (task.interrupt) checkHandler(task, processor);
    else if (hasHandlers && spelled.options.preemptive === false) checkRegionIsClear(task, spelled.tasks[index]);
    checkCombination(task, hasHandlers && !task.interrupt);
    if (inherits(processor)) checkMayWait(task, processor);
    hasThresholds ||= task.protection.threshold !== undefined;
  }
  if (hasThresholds) checkThresholds(listing);
  if (processor.locking === "inheritance-hand-off" && processor.contextSwitch > 0) checkEqualsUnderHandOff(listing);
}

function checkDistances(task: StatedTask, unscale: Unscale): void {
  const { period, burst, minDistance } = task;
  if (period !== undefined && mul(burst, minDistance) > period) {
    const what = burst === 1 ? "the least distance" : `${burst} arrivals that are ${unscale(minDistance)} apart`;
    throw faultIn(task, "minDistance", `${what} must fit into the period, ${unscale(period)}`);
  }
}

function checkLengths(task: StatedTask, unscale: Unscale): void {
  const { wcet } = task;
  const { nonPreemptiveRegion: region, segments, locks } = task.protection;
  const total = segments.reduce(add, 0);
  if (segments.length > 0 && total !== wcet) {
    throw faultIn(task, "segments", `the segments add up to ${unscale(total)}, but the wcet is ${unscale(wcet)}`);
  }
  const [room, what] = segments.length > 0 ? [segments.reduce(max), "longest segment"] : [wcet, "wcet"];
  if (region > room)
    throw faultIn(task, "nonPreemptiveRegion", `the region is longer than the ${what}, ${unscale(room)}`);
  const tooLong = locks.find(({ time }) => time > room);
  if (tooLong) {
    throw faultIn(
      task,
      `locks${pointerSegment(tooLong.lock)}`,
      `the critical section is longer than the ${what}, ${unscale(room)}`,
    );
  }
}

function checkHandler(task: StatedTask, processor: Processor): void {
  const { segments, threshold, locks } = task.protection;
  if (segments.length > 0 || threshold !== undefined) {
    const key = segments.length > 0 ? "segments" : "threshold";
    throw faultIn(task, key, `a handler cannot have "${key}": give it "preemptive": false, or a "nonPreemptiveRegion"`);
  }
  if (locks.length > 0 && inherits(processor)) {
    const detail = `under ${processor.locking} a handler cannot take locks, since it cannot wait: where tasks turn interrupts off to share data with it, give them a "nonPreemptiveRegion"`;
    throw faultIn(task, "locks", detail);
  }
}

/** A region makes a task preemptive elsewhere, which nobody expects who only means that it turns interrupts off. */
function checkRegionIsClear(task: StatedTask, given: Partial<RtcTask>): void {
  if (given.nonPreemptiveRegion === undefined || (given.preemptive ?? given.segments ?? given.threshold) !== undefined)
    return;
  const detail =
    'beside a handler, say whether other tasks can preempt this one outside its region: give it "preemptive" of its own';
  throw faultIn(task, "nonPreemptiveRegion", detail);
}

/** Below a handler a region adds to any other key, since it alone turns interrupts off. */
function checkCombination(task: StatedTask, isBelowHandlers: boolean): void {
  const { preemptive, nonPreemptiveRegion: region, segments, threshold } = task.protection;
  const has = {
    segments: segments.length > 0,
    threshold: threshold !== undefined,
    nonPreemptiveRegion: region > 0 && !isBelowHandlers,
  };
  const [first, second] = Object.entries(has).flatMap(([key, present]) => (present ? key : []));
  if (!preemptive && first) {
    throw faultIn(task, first, `a task that is not preemptive runs to its end, so it cannot have "${first}" too`);
  }
  if (has.segments && second) {
    throw faultIn(task, second, `"segments" gives all points of preemption, so the task cannot have "${second}" too`);
  }
}

/** Under inheritance. */
function checkMayWait(task: StatedTask, processor: Processor): void {
  const { scheduler, locking } = processor;
  const { takesInheritance, preempts } = policyOf(processor);
  const { preemptive, segments, locks } = task.protection;
  if (locks.length === 0 || !preempts) return;
  if (!takesInheritance) {
    throw faultIn(
      task,
      "locks",
      `${locking} is not analysed under ${scheduler}: set "locking" to ceiling, which is SRP, or non-preemptive`,
      "locking",
    );
  }
  if (finalSectionLength(task) === 0) return;
  const what = preemptive ? `has "${segments.length > 0 ? "segments" : "threshold"}"` : "is not preemptive";
  throw faultIn(
    task,
    "locks",
    `under ${locking} a task that ${what} cannot take locks: it could wait for one while nothing may preempt it`,
  );
}
