// A request's tasks and frames in ticks, each as if it were a root.

import { type Protection, type StatedTask, UNPROTECTED } from "../../analysis/model/task.ts";
import { arbitrationKey, type FrameFormat, frameTimes } from "../../analysis/system/can.ts";
import type { Activity } from "../../analysis/system/model.ts";
import type { SystemResource, SystemTask } from "../../contract/system.ts";
import { add, type Int, min } from "../../core/arithmetic/int.ts";
import { faultIn } from "../timing/faults.ts";
import { OR_IGNORE } from "../timing/offsets.ts";
import { readTask, type TaskAsGiven } from "../timing/read-task.ts";
import type { EveryKeyOf } from "../timing/task-keys.ts";
import type { TimeReader } from "../timing/time-reader.ts";
import type { Clock } from "./clock.ts";

const ON_A_BUS: Protection = { ...UNPROTECTED, preemptive: false };

export interface Activation {
  longName: string | undefined;
  resource: string;
  after: string | undefined;
  afterAll: readonly string[] | undefined;
  maxPeriod: Int | undefined;
  bcet: Int;
}

interface Frame extends Omit<FrameFormat, "bytes"> {
  id: number;
  bytes: number | undefined;
  brs: boolean;
  node: string | undefined;
  maxAssumedPeriod: Int | undefined;
}

/** All keys of a task or a frame, with their times in ticks. */
export interface TaskKeys {
  task: TaskAsGiven;
  activation: Activation;
  frame: Frame | undefined;
}

/** A bus's times. */
export interface Bus {
  bit: Int;
  dataBit: Int;
  assumedPeriod: Int | undefined;
}

export function readTaskKeys(given: SystemTask, position: number, home: SystemResource, times: TimeReader): TaskKeys {
  return {
    task: readTask(given, position, home, times),
    activation: readActivation(given, position, times),
    frame: readFrame(given, position, times),
  };
}

function readActivation(
  { longName, resource, after, afterAll, maxPeriod, bcet }: SystemTask,
  position: number,
  times: TimeReader,
): Activation {
  return {
    longName,
    resource,
    after,
    afterAll,
    maxPeriod: maxPeriod === undefined ? undefined : times.ofTask(maxPeriod, position, "maxPeriod"),
    bcet: bcet === undefined ? 0 : times.ofTask(bcet, position, "bcet"),
  } satisfies EveryKeyOf<"activation">;
}

/** Undefined for a task on a processor, which `checkTaskKeys` allows no key of a frame. */
function readFrame(given: SystemTask, position: number, times: TimeReader): Frame | undefined {
  const { id, bytes, extended = false, fd = false, brs = true, node, maxAssumedPeriod: cap } = given;
  if (id === undefined) return undefined;
  const maxAssumedPeriod = cap === undefined ? undefined : times.ofTask(cap, position, "maxAssumedPeriod");
  return { id, bytes, extended, fd, brs, node, maxAssumedPeriod } satisfies EveryKeyOf<"frame">;
}

export function activityOf(keys: TaskKeys, bus: Bus | undefined, clock: Clock): Activity {
  const { period: stated, deadline } = keys.task;
  const { maxPeriod = stated } = keys.activation;
  // `checkTaskKeys` has seen to it that only a frame lacks a wcet, and that such a frame has bytes.
  const { task, bcet } =
    keys.frame && bus ? onBus(keys, keys.frame, bus) : { task: keys.task as StatedTask, bcet: keys.activation.bcet };
  if (bcet > task.wcet) throw faultIn(task, "bcet", `must not exceed the wcet, ${clock.report(task.wcet)}`);
  if (bus && task.wcet < bus.bit)
    throw faultIn(task, "wcet", `a frame takes at least one bit, ${clock.report(bus.bit)}`);
  if (stated !== undefined && (maxPeriod ?? stated) < stated)
    throw faultIn(task, "maxPeriod", `must be at least the period, ${clock.report(stated)}`);
  if (task.offset !== undefined && stated !== undefined && (maxPeriod ?? stated) > stated) {
    const detail = `a task with an offset is strictly periodic, and so has no longer "maxPeriod": ${OR_IGNORE}`;
    throw faultIn(task, "offset", detail, "offsets");
  }
  if (task.offset !== undefined) task.clock ??= keys.activation.resource;
  const activity: Omit<Activity, "root"> = {
    task,
    bcet,
    maxPeriod,
    deadline,
    predecessors: [],
    followers: [],
    depth: 0,
    earliestArrival: 0,
    leastWorstCase: add(task.jitter, task.wcet),
  };
  return Object.assign(activity, { root: activity as Activity });
}

function onBus({ task, activation }: TaskKeys, frame: Frame, bus: Bus): Pick<Activity, "task" | "bcet"> {
  const { id, bytes, extended, fd, brs, maxAssumedPeriod } = frame;
  const { longest, shortest } =
    bytes === undefined
      ? { longest: task.wcet as Int, shortest: activation.bcet }
      : frameTimes({ extended, fd, bytes }, bus.bit, brs ? bus.dataBit : bus.bit);
  const assumed = (activation.after ?? activation.afterAll) === undefined ? bus.assumedPeriod : undefined;
  const period =
    task.period ?? (assumed && min(assumed, min(activation.maxPeriod ?? assumed, maxAssumedPeriod ?? assumed)));
  return {
    task: { ...task, wcet: longest, period, priority: arbitrationKey(id, extended), protection: ON_A_BUS },
    bcet: shortest,
  };
}
