import { LONGEST_NAME } from "../../contract/models.ts";
import { leadersOf } from "../../core/connected.ts";
import type { Database, Message } from "./database.ts";

/**
 * Returns the `node` of each message, or undefined for one without a sender. Senders that share a frame count as one
 * node, since that frame can wait in the queue of any of them.
 */
export function findNodes(messages: readonly Message[], database: Database): (string | undefined)[] {
  const sendersByMessage = messages.map((message) => database.sendersOf(message));
  const senders = [...new Set(sendersByMessage.flat())];
  const indexBySender = new Map(senders.map((sender, index) => [sender, index]));
  const groups = sendersByMessage.map((names) => names.map((name) => indexBySender.get(name) as number));
  const roots = leadersOf(senders.length, groups);
  return groups.map(([first]) => (first === undefined ? undefined : senders[roots[first]].slice(0, LONGEST_NAME)));
}
