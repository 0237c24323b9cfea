// The offsets of a DBC file. A node sends its cyclic frames by one clock, each from its start delay on.

import type { SystemRequest, SystemTask } from "../../contract/system.ts";
import type { Hints } from "../hints.ts";
import type { Database, Message } from "./database.ts";
import { sendTypeOf } from "./periods.ts";

const START_DELAY = "GenMsgStartDelayTime";

/** Gives the frames of the messages their offsets and clocks, if the request asks for those. */
export function addStartDelays(
  frames: SystemTask[],
  messages: readonly Message[],
  database: Database,
  offsets: SystemRequest["offsets"],
): Hints {
  const hasOffsets = messages.some((message) => /[1-9]/.test(database.valueOf(START_DELAY, message)?.text ?? ""));
  if (offsets === undefined || offsets === "ignored") return { hasOffsets };
  if (offsets === "given" && database.startDelayError) throw database.startDelayError;
  if (offsets === "given" && !database.mentioned.has(START_DELAY))
    return { whyNoOffsets: `The file never mentions ${START_DELAY}. To get start delays, set "offsets" to chosen.` };
  for (const [index, message] of messages.entries()) {
    const clock = clockOf(message, frames[index], database);
    if (clock === undefined) continue;
    const offset = (offsets === "given" && database.numberOf(START_DELAY, message)) || 0;
    Object.assign(frames[index], { clock, offset });
  }
  return { hasOffsets, whyNoOffsets: "Only a frame that is purely cyclic and has exactly one sender can have one." };
}

/** The node whose clock times the frame, if it is purely cyclic and has exactly one sender. */
function clockOf(message: Message, { period, maxPeriod }: SystemTask, database: Database): string | undefined {
  const senders = database.sendersOf(message);
  const isCyclic = period !== undefined && period === maxPeriod && sendTypeOf(message, database) === "cyclic";
  return isCyclic && senders.length === 1 ? senders[0] : undefined;
}
