import { applyUnresolvedWarnings, type DeadlineResult, type ResponseWithVerdict } from "../timing/conclusion.ts";
import type { RtcInput } from "./read.ts";

/** Applies the unresolved warnings to `response` in place. One that affects only tasks outside `only` does not count. */
export function concludeRtc<Response extends ResponseWithVerdict & { tasks: (DeadlineResult & { name: string })[] }>(
  response: Response,
  { acceptance, tasks, only }: RtcInput,
): Response {
  return applyUnresolvedWarnings(response, acceptance, (names) => {
    // A non-preemptive task with an offset blocks the tasks above it at times that follow from its own latency.
    const affectsAll =
      names === undefined ||
      tasks.some(({ name, offset, protection }) => offset !== undefined && !protection.preemptive && names.has(name));
    if (affectsAll) return response.tasks;
    if (only && ![...only].some((name) => names.has(name))) return undefined;
    return response.tasks.filter(({ name }) => names.has(name));
  });
}
