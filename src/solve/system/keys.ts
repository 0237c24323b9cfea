// Which keys each kind of resource and task takes. A key that went unread could change an answer unseen.

import { policyOf } from "../../analysis/schedulers/policies.ts";
import { refusal } from "../../contract/errors.ts";
import {
  busKeys,
  frameKeys,
  processorTaskKeys,
  resourceProcessorKeys,
  type SystemResource,
  type SystemTask,
} from "../../contract/system.ts";

const BUS_KEYS = new Set(Object.keys(busKeys));
const PROCESSOR_KEYS = new Set(Object.keys(resourceProcessorKeys));
const FRAME_KEYS = new Set(Object.keys(frameKeys));
const TASK_KEYS = new Set(Object.keys(processorTaskKeys));

function firstOf(object: object, keys: ReadonlySet<string>): string | undefined {
  for (const key in object) if (keys.has(key) && Reflect.get(object, key) !== undefined) return key;
  return undefined;
}

export function checkResourceKeys(resource: SystemResource, index: number): void {
  const refuse = (key: string, detail: string): never => {
    throw refusal("invalid-request", `/resources/${index}/${key}`, detail);
  };
  const isBus = resource.kind === "can";
  const foreign = firstOf(resource, isBus ? PROCESSOR_KEYS : BUS_KEYS);
  if (foreign)
    refuse(
      foreign,
      isBus ? "this key is for a processor: a bus goes by identifiers" : 'this key is for a bus: add "kind": "can"',
    );
  const { bitRate, dataBitRate } = resource;
  if (isBus && bitRate === undefined) refuse("bitRate", 'a bus needs a "bitRate"');
  if (dataBitRate !== undefined && dataBitRate < (bitRate ?? 0))
    refuse("dataBitRate", `must be at least the bitRate, ${bitRate}`);
}

export function checkTaskKeys(task: SystemTask, index: number, resource: SystemResource): void {
  const refuse = (key: string, detail: string): never => {
    throw refusal("invalid-request", `/tasks/${index}/${key}`, detail);
  };
  const { after, afterAll, period, maxPeriod, wcet, bcet, id, bytes, extended, fd } = task;
  const isFrame = resource.kind === "can";
  const foreign = firstOf(task, isFrame ? TASK_KEYS : FRAME_KEYS);
  if (foreign)
    refuse(
      foreign,
      isFrame
        ? "this key is for a task on a processor, and this is a frame on a bus"
        : "this key is for a frame on a bus, and this task is on a processor",
    );
  const follows = afterAll ? "afterAll" : after === undefined ? undefined : "after";
  if (afterAll && after !== undefined) refuse("afterAll", 'a task has "after" or "afterAll", and not both');
  if (follows && (period ?? maxPeriod) !== undefined) {
    refuse(
      period === undefined ? "maxPeriod" : "period",
      `a task with "${follows}" inherits its period, so it cannot have one of its own`,
    );
  }
  if (follows && !policyOf(resource).takesFollowers)
    refuse(
      follows,
      `under ${resource.scheduler} a deadline counts from the task's own arrival, so it cannot follow another`,
    );
  if (follows && resource.priorities === "optimal")
    refuse(follows, "optimal priorities cannot be found for a processor whose tasks follow others");
  if (!isFrame) {
    if (wcet === undefined) refuse("wcet", '"wcet" is required');
    return;
  }
  if (task.maxAssumedPeriod !== undefined && (period ?? follows) !== undefined)
    refuse("maxAssumedPeriod", 'no period is assumed for a frame that has "period" or "after"');
  if (task.offset !== undefined && task.clock === undefined && period !== undefined)
    refuse("clock", 'a frame with an "offset" needs a "clock", such as the name of the node that sends it');
  if (id === undefined) refuse("id", 'a frame needs an "id"');
  else if (id > 2047 && !extended) refuse("id", 'an identifier above 2047 needs "extended": true');
  if (bytes === undefined) {
    if (wcet === undefined) refuse("bytes", 'a frame needs "bytes", or else a "wcet"');
  } else if ((wcet ?? bcet) !== undefined)
    refuse(wcet === undefined ? "bcet" : "wcet", 'the times of a frame with "bytes" follow from those');
  else if (bytes > 8 && !fd) refuse("bytes", 'a frame of more than 8 bytes needs "fd": true');
}
