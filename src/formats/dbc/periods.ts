// How often a frame of a DBC file can be sent.

import type { SystemTask } from "../../contract/system.ts";
import type { RaisedWarning } from "../../contract/warnings.ts";
import { listNames } from "../../contract/wording.ts";
import { isLess } from "../decimal.ts";
import { type Database, EXTENDED, type Message } from "./database.ts";

/** Labels that mean purely cyclic, or that state no send type. */
const PURELY_CYCLIC = /^(|cyclic|cycle|cyclicx|periodic|fixedperiodic|no(msg|sig)sendtype|none|not ?used)$/i;
const SENT_ON_EVENTS = /^CE$|event|spontan|change|write|trigger/i;

function labelsOf(message: Message, database: Database): string[] {
  const ofSignals = message.signals.map((signal) => database.valueOf("GenSigSendType", message, signal));
  return [database.valueOf("GenMsgSendType", message), ...ofSignals].map((value) => value?.text ?? "");
}

export function sendTypeOf(message: Message, database: Database): "cyclic" | "events" | "unknown" {
  const labels = labelsOf(message, database);
  if (labels.some((label) => SENT_ON_EVENTS.test(label))) return "events";
  return labels.every((label) => PURELY_CYCLIC.test(label)) ? "cyclic" : "unknown";
}

function least(times: readonly (string | undefined)[]): string | undefined {
  return times.reduce((shortest, time) => (time && (!shortest || isLess(time, shortest)) ? time : shortest), undefined);
}

export function periodsOf(
  message: Message,
  database: Database,
): Pick<SystemTask, "period" | "deadline" | "maxPeriod" | "maxAssumedPeriod"> {
  const stated = database.numberOf("GenMsgCycleTime", message);
  const isOwn = stated !== undefined && !database.valueOf("GenMsgCycleTime", message)?.isDefault;
  // The signals' default holds only for a frame that has no cycle time at all.
  const speaks = (signal: string): boolean =>
    !(stated && database.valueOf("GenSigCycleTime", message, signal)?.isDefault);
  const ofSignal = (signal: string): string | undefined => database.numberOf("GenSigCycleTime", message, signal);
  const cycle = least([stated, ...message.signals.filter(speaks).map(ofSignal)]);
  const fast = database.numberOf("GenMsgCycleTimeFast", message);
  const delay = database.numberOf("GenMsgDelayTime", message);
  const sendType = cycle === undefined ? "events" : sendTypeOf(message, database);
  const gap = { cyclic: cycle, events: delay, unknown: delay ?? cycle }[sendType];
  const period = gap && least([gap, cycle, fast]);
  return {
    period,
    deadline: cycle,
    maxPeriod: isOwn ? stated : cycle,
    ...(period === undefined && fast && { maxAssumedPeriod: fast }),
  };
}

/** Returns the warnings about how often the frames are sent. `frames` are those of `messages`, in the same order. */
export function createPeriodWarnings(
  messages: readonly Message[],
  frames: readonly SystemTask[],
  database: Database,
): RaisedWarning[] {
  const irregular = messages.filter((message, i) => frames[i].maxPeriod && sendTypeOf(message, database) !== "cyclic");
  const hasDelay = (message: Message): boolean => database.numberOf("GenMsgDelayTime", message) !== undefined;
  const getContext = (subjects: readonly Message[]): Pick<RaisedWarning, "tasks" | "line"> => ({
    tasks: subjects.map(({ name }) => name),
    line: subjects[0].line,
  });
  const warnings: RaisedWarning[] = [];

  const unknown = irregular.filter((message) => sendTypeOf(message, database) === "unknown");
  if (unknown.length > 0) {
    const labels = new Set(
      unknown.flatMap((message) => labelsOf(message, database)).filter((label) => !PURELY_CYCLIC.test(label)),
    );
    const undelayed = unknown.filter((message) => !hasDelay(message));
    const advice =
      undelayed.length > 0
        ? ' One without it is taken to be purely cyclic: if it is, set "accept" to send-type-unknown.'
        : "";
    const detail = `The send type ${listNames([...labels])} is not known, so GenMsgDelayTime caps the period of ${listNames(unknown.map(({ name }) => name))}.${advice}`;
    const affectedTasks = findFramesAtOrBelow(undelayed, messages);
    warnings.push({ code: "send-type-unknown", detail, ...getContext(unknown), affectedTasks });
  }

  const delayed = irregular.filter(hasDelay);
  if (delayed.length > 0) {
    const detail = `These frames are sent both cyclically and on events: ${listNames(delayed.map(({ name }) => name))}. GenMsgDelayTime is assumed to separate all their transmissions, but in some stacks an event may follow a cyclic one at once. If yours keeps that gap, set "accept" to event-gap-assumed.`;
    const affectedTasks = findFramesAtOrBelow(delayed, messages);
    warnings.push({ code: "event-gap-assumed", detail, ...getContext(delayed), affectedTasks });
  }

  const multiplexed = messages.filter((message, i) => needsShorterPeriod(message, frames[i], database));
  if (multiplexed.length > 0) {
    const detail = `These multiplexed frames are assumed to be sent once in each period, which is too seldom for every multiplexer value to keep its signals' cycle time: ${listNames(multiplexed.map(({ name }) => name))}. Give each the GenMsgCycleTime between two of its transmissions, or set "accept" to multiplexing-assumed.`;
    const affectedTasks = findFramesAtOrBelow(multiplexed, messages);
    warnings.push({ code: "multiplexing-assumed", detail, ...getContext(multiplexed), affectedTasks });
  }

  const [firstUnread] = database.unreadCycleTimes.values();
  if (firstUnread) {
    const detail = `These attributes are not read, and may say that a frame is sent more often: ${listNames([...database.unreadCycleTimes.keys()])}. Give such a frame its GenMsgCycleTime in ms, or if they do not, set "accept" to attribute-unknown.`;
    warnings.push({ code: "attribute-unknown", detail, line: firstUnread.line });
  }
  return warnings;
}

/** Whether sending the multiplexer values in turn, one in each period, would miss the cycle time of some signal. */
function needsShorterPeriod(message: Message, { period }: SystemTask, database: Database): boolean {
  const cyclicSignals = [...(message.multiplexValues ?? [])].flatMap(([signal, multiplexValue]) => {
    const isOwn = !database.valueOf("GenSigCycleTime", message, signal)?.isDefault;
    const cycleTime = isOwn ? database.numberOf("GenSigCycleTime", message, signal) : undefined;
    return cycleTime ? { multiplexValue, cycleTime } : [];
  });
  const valueCount = new Set(cyclicSignals.map(({ multiplexValue }) => multiplexValue)).size;
  // The product is approximate, since an exact one could have any number of digits before the limits are checked.
  const rotationTime = Number(period) * valueCount;
  return valueCount > 1 && cyclicSignals.some(({ cycleTime }) => Number(cycleTime) < rotationTime);
}

/** Returns the names of the `messages` that do not win arbitration against all `subjects` in their first 11 bits. */
function findFramesAtOrBelow(subjects: readonly Message[], messages: readonly Message[]): string[] {
  const getBaseId = ({ id }: Message): number => (id > 2047 ? (id % EXTENDED) >> 18 : id);
  const firstId = subjects.reduce((lowest, message) => Math.min(lowest, getBaseId(message)), Number.POSITIVE_INFINITY);
  return messages.filter((message) => getBaseId(message) >= firstId).map(({ name }) => name);
}
